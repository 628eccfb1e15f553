//! The flags that override a preset's settings, made from the catalogue of settings.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use crate::Setting;
use crate::estimate::{LevelChoice, Method};
use crate::setting::with_flags;
use crate::settings::catalogue::{self, Choice, Entry, Place, Scope};
use crate::settings::{CATALOGUE, Labels, Settings};

/// The settings as typed. One that is absent leaves the preset's value alone.
#[derive(Clone, Debug)]
pub struct SettingFlags(ArgMatches);

impl SettingFlags {
    /// Whether a flag chose the methods, or speaks of one that needs the spectrum.
    pub fn asks_for_methods(&self) -> bool {
        let mut given = CATALOGUE.iter().filter(|entry| self.has(entry.setting));
        given.any(|entry| entry.scope == Scope::Thresholds || entry.setting == Setting::Methods)
    }

    fn has(&self, setting: Setting) -> bool {
        self.0.value_source(setting.name()) == Some(clap::parser::ValueSource::CommandLine)
    }

    fn value<T: Clone + Send + Sync + 'static>(&self, entry: &Entry) -> T {
        let value = self.0.get_one::<T>(entry.setting.name());
        value.expect("the flag was given").clone()
    }

    pub fn apply(&self, settings: &mut Settings) {
        for entry in CATALOGUE.iter().filter(|entry| self.has(entry.setting)) {
            entry.make_way(settings);
            match (entry.place)(settings) {
                Place::Switch(is_on) => *is_on = true,
                Place::Number(value) => *value = self.value(entry),
                Place::MaybeNumber(value) => *value = Some(self.value(entry)),
                Place::Whole(value) => *value = self.value(entry),
                Place::MaybeWhole(value) => *value = Some(self.value(entry)),
                Place::MaybeText(text) => *text = Some(self.value(entry)),
                Place::Choice(choice) => choice.choose(&self.value::<String>(entry)),
                Place::Centres(centres) => *centres = self.value(entry),
                Place::Labels(labels) => {
                    *labels = Some(Labels::from_file(self.value::<PathBuf>(entry)))
                }
                Place::Methods(methods) => {
                    // The only name that clap lets through and that is not a method's is `all`.
                    let named =
                        |name: &String| name.parse().map_or(Method::ALL.to_vec(), |own| vec![own]);
                    let names = self.0.get_many(entry.setting.name()).into_iter().flatten();
                    *methods = names.flat_map(named).collect();
                }
            }
        }
    }
}

fn argument(entry: &Entry) -> Arg {
    // clap keeps the names of flags for as long as the program runs.
    let flag: &'static str = entry.setting.flag().leak();
    let argument = Arg::new(entry.setting.name()).help(entry.help);
    let argument = match flag.strip_prefix("--") {
        Some(long) => argument.long(long),
        None => argument.short(flag.chars().last()),
    };
    let valued = argument.clone().value_name(entry.placeholder);
    let number = valued.clone().allow_negative_numbers(true);
    match (entry.place)(&mut Settings::default()) {
        Place::Switch(_) => argument.action(ArgAction::SetTrue),
        Place::Number(_) | Place::MaybeNumber(_) => number.value_parser(value_parser!(f64)),
        Place::Whole(_) | Place::MaybeWhole(_) => number.value_parser(value_parser!(usize)),
        Place::MaybeText(_) => valued,
        Place::Choice(choice) => valued.value_parser(choice.words()),
        Place::Centres(_) => valued.alias("centers").value_parser(|text: &str| {
            catalogue::centres(text).map_err(|error| with_flags(&error.to_string()))
        }),
        Place::Labels(_) => valued.value_parser(value_parser!(PathBuf)),
        Place::Methods(_) => (valued.value_parser(method_names()).ignore_case(true))
            .value_delimiter(',')
            .action(ArgAction::Append),
    }
}

impl clap::Args for SettingFlags {
    fn augment_args(command: Command) -> Command {
        let arguments = CATALOGUE.iter().map(|entry| match entry.setting {
            Setting::Level => argument(entry).conflicts_with(Setting::Clusters.name()),
            _ => argument(entry),
        });
        command.next_help_heading("Methods").args(arguments)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for SettingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(matches.clone()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.clone_from(matches);
        Ok(())
    }
}

pub fn level_names() -> impl TypedValueParser<Value = LevelChoice> {
    PossibleValuesParser::new(LevelChoice::Auto.words()).map(|word| {
        let mut level = LevelChoice::Auto;
        level.choose(&word);
        level
    })
}

fn method_names() -> PossibleValuesParser {
    PossibleValuesParser::new(
        Method::ALL
            .iter()
            .map(|method| method.name())
            .chain(["all"]),
    )
}
