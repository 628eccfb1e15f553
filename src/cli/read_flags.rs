//! The flags that say how to read data files, made from the catalogue of reading options.

use clap::{Arg, ArgAction, ArgMatches, Command};

use crate::Setting;
use crate::input::{AND, OptionKind, READ_OPTIONS, ReadOption, ReadOptions};
use crate::setting::with_flags;

/// The reading options as typed. One that is absent leaves the preset's value alone.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ReadFlags(Vec<(Setting, String)>);

impl ReadFlags {
    /// Overrides the options for which a flag was given.
    pub fn apply(&self, options: &mut ReadOptions) {
        for (setting, text) in &self.0 {
            let outcome = options.set(*setting, text);
            outcome.expect("each value was checked when it was parsed");
        }
    }

    /// Whether no reading flag was given.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// The number of states is a flag of the model too, and is declared there.
fn with_a_flag() -> impl Iterator<Item = &'static ReadOption> {
    (READ_OPTIONS.iter()).filter(|option| option.setting != Setting::States)
}

/// What joins the values of a flag that may be repeated.
fn joint(setting: Setting) -> Option<&'static str> {
    match setting {
        Setting::Missing => Some(","),
        Setting::Where | Setting::CasesWhere => Some(AND),
        _ => None,
    }
}

fn argument(option: &ReadOption) -> Arg {
    let setting = option.setting;
    // clap keeps the names of flags for as long as the program runs.
    let long: &'static str = setting.name().replace('_', "-").leak();
    let argument = Arg::new(setting.name()).long(long).help(option.help);
    if option.kind == OptionKind::Switch {
        return argument.action(ArgAction::SetTrue);
    }
    let checked = move |text: &str| match ReadOptions::default().set(setting, text) {
        Ok(()) => Ok(text.to_owned()),
        Err(error) => Err(with_flags(&error.to_string())),
    };
    argument
        .value_name(option.placeholder)
        .value_parser(checked)
        .allow_hyphen_values(matches!(
            setting,
            Setting::Missing | Setting::Separator | Setting::Delimiter
        ))
        .action(joint(setting).map_or(ArgAction::Set, |_| ArgAction::Append))
}

impl clap::Args for ReadFlags {
    fn augment_args(command: Command) -> Command {
        (command.next_help_heading("Reading data")).args(with_a_flag().map(argument))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for ReadFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let typed = |option: &ReadOption| {
            let name = option.setting.name();
            let text = match (option.kind, option.setting) {
                (OptionKind::Switch, _) => matches.get_flag(name).then(|| "yes".to_owned())?,
                (_, setting) => {
                    let values: Vec<String> = matches.get_many(name)?.cloned().collect();
                    match (setting, values.join(joint(setting).unwrap_or_default())) {
                        // An empty list of columns or of missing values is not the default one.
                        (_, text) if text.is_empty() && option.choices.contains(&"none") => {
                            "none".to_owned()
                        }
                        (_, text) => text,
                    }
                }
            };
            Some((option.setting, text))
        };
        Ok(Self(with_a_flag().filter_map(typed).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.extend(Self::from_arg_matches(matches)?.0);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use clap::Parser;

    use super::*;

    #[derive(Parser)]
    struct Command {
        #[command(flatten)]
        flags: ReadFlags,
    }

    fn options(words: &[String]) -> ReadOptions {
        let line = ["bmcscope"]
            .into_iter()
            .chain(words.iter().map(String::as_str));
        let mut options = ReadOptions::default();
        Command::parse_from(line).flags.apply(&mut options);
        options
    }

    #[test]
    fn options_give_back_the_flags_that_made_them() {
        let every_flag = "--lag 5 --format table --tokens 4-mers --missing=-9,? --min-count 2 \
            --state-column a --group-column b --time-column c --from-column d --to-column e \
            --count-column f --path-column p --separator=-> --step-columns 2:9 \
            --duration-column h --where a=1,2 --where b!=x --cases-where c>=3 --session-gap 30m --ends outcome \
            --date-order year-first --sheet s --array g --delimiter :: \
            --encoding gbk --skip-lines 3 --join-lines";
        for line in [every_flag, "--missing none", ""] {
            let words: Vec<String> = line.split_whitespace().map(str::to_owned).collect();
            assert_eq!(options(&words).to_flags(), words);
        }
    }
}
