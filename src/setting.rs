//! The names of the settings, and how a message mentions one.
//!
//! The engine does not know whether its user types flags, presses keys or passes arguments. So an
//! error or a note mentions a setting in one neutral notation, `` `lag` `` or `` `lag=50` ``, and a
//! front end puts it into its own words with [`reword`]. The notation travels inside the text,
//! so that a sentence can mention several settings, and be stored and quoted as it is.

use std::fmt::{self, Display};

macro_rules! settings {
    ($($variant:ident $name:literal,)+) => {
        /// Something that a user can set, as errors and notes name it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Setting {
            $(#[doc = concat!("`", $name, "`")] $variant,)+
        }

        impl Setting {
            /// Every setting.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// Its name, in snake case.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }
    };
}

settings! {
    // Estimating.
    Methods "methods",
    A "a",
    B "b",
    C "c",
    Rank "rank",
    Clusters "clusters",
    Level "level",
    Repeats "repeats",
    Balance "balance",
    Centres "centres",
    Improve "improve",
    Inertia "inertia",
    RoundRho "round_rho",
    MaxRank "max_rank",
    MaxClusters "max_clusters",
    Seed "seed",
    Backend "backend",
    // Reading.
    Lag "lag",
    States "states",
    Format "format",
    Tokens "tokens",
    Missing "missing",
    JoinLines "join_lines",
    MinCount "min_count",
    StateColumn "state_column",
    GroupColumn "group_column",
    TimeColumn "time_column",
    FromColumn "from_column",
    ToColumn "to_column",
    CountColumn "count_column",
    PathColumn "path_column",
    StepColumns "step_columns",
    Separator "separator",
    Where "where",
    SessionGap "session_gap",
    DateOrder "date_order",
    Sheet "sheet",
    Array "array",
    Encoding "encoding",
    SkipLines "skip_lines",
    Truth "truth",
    // What to do with a run.
    Tune "tune",
    Holdout "holdout",
    Lags "lags",
    Length "length",
    Out "out",
    Force "force",
    Shard "shard",
    Resample "resample",
    Window "window",
    CasesWhere "cases_where",
    Delimiter "delimiter",
    DurationColumn "duration_column",
    Ends "ends",
    Labels "labels",
    By "by",
    Answer "answer",
}

/// A setting that a message mentions, with the value that it speaks of, if any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mention<'a> {
    /// Which setting.
    pub setting: Setting,
    /// The value that is advised or refused, as it would be typed.
    pub value: Option<&'a str>,
}

impl Setting {
    /// The setting with this [`name`](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|known| known.name() == name)
    }

    /// The mention of this setting with a value, for a message.
    pub(crate) fn set_to(self, value: impl Display) -> String {
        format!("`{}={value}`", self.name())
    }

    /// The flag that sets it on the command line.
    pub(crate) fn flag(self) -> String {
        match self {
            Self::A | Self::B | Self::C => format!("-{}", self.name()),
            Self::Methods => "--method".to_owned(),
            _ => format!("--{}", self.name().replace('_', "-")),
        }
    }
}

/// The mention of the setting, for a message.
impl Display for Setting {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "`{}`", self.name())
    }
}

impl<'a> Mention<'a> {
    /// Every mention in the text of an error or a note.
    pub fn all_in(text: &'a str) -> Vec<Self> {
        let mut mentions = Vec::new();
        reword(text, |mention| {
            mentions.push(mention);
            String::new()
        });
        mentions
    }

    /// The mention that `text` starts with, and the text after it.
    fn parse(text: &'a str) -> Option<(Self, &'a str)> {
        let (inside, rest) = text.strip_prefix('`')?.split_once('`')?;
        let (name, value) = match inside.split_once('=') {
            Some((name, value)) => (name, Some(value)),
            None => (inside, None),
        };
        let setting = Setting::named(name)?;
        Some((Self { setting, value }, rest))
    }

    /// The words to type in a shell, such as `--lag 50`.
    pub fn as_flag(self) -> String {
        let flag = self.setting.flag();
        let Some(value) = self.value else {
            return flag;
        };
        let is_plain = |c: char| c.is_alphanumeric() || "-_.,:/=+@%".contains(c);
        let joint = if value.starts_with('-') && value != "-" {
            '='
        } else {
            ' '
        };
        if !value.is_empty() && value.chars().all(is_plain) {
            format!("{flag}{joint}{value}")
        } else {
            format!("{flag}{joint}'{}'", value.replace('\'', r"'\''"))
        }
    }
}

/// The text of an error or a note, with each setting that it mentions put into other words.
///
/// ```
/// let note = "the dates could be day first: set `date_order=day-first`";
/// let worded = bmcscope::reword(note, |mention| mention.as_flag());
/// assert_eq!(worded, "the dates could be day first: set --date-order day-first");
/// ```
pub fn reword<'a>(text: &'a str, mut word: impl FnMut(Mention<'a>) -> String) -> String {
    let (mut worded, mut rest) = (String::new(), text);
    while let Some(start) = rest.find('`') {
        worded.push_str(&rest[..start]);
        rest = match Mention::parse(&rest[start..]) {
            Some((mention, after)) => {
                worded.push_str(&word(mention));
                after
            }
            None => {
                worded.push('`');
                &rest[start + 1..]
            }
        };
    }
    worded + rest
}

/// The text as the command line words it.
pub(crate) fn with_flags(text: &str) -> String {
    reword(text, Mention::as_flag)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_quoted_for_the_shell_when_it_needs_to_be() {
        let worded = |setting: Setting, value| with_flags(&setting.set_to(value));
        assert_eq!(worded(Setting::Lag, "50"), "--lag 50");
        assert_eq!(worded(Setting::Separator, ">"), "--separator '>'");
        assert_eq!(worded(Setting::Missing, "-1"), "--missing=-1");
        assert_eq!(worded(Setting::Where, "a=it's"), r"--where 'a=it'\''s'");
    }

    #[test]
    fn other_backticks_stay() {
        assert_eq!(
            with_flags("`x` and ` then `max_rank`"),
            "`x` and ` then --max-rank"
        );
    }
}
