//! The one error type of the crate.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use crate::setting::Setting;

/// A result whose failure is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a request failed. The message names the file, the place and the cause where there are any.
///
/// A message mentions a setting as `` `lag` `` or `` `lag=50` ``. [`reword`](crate::reword) puts
/// that into a front end's own words.
///
/// ```
/// use bmcscope::{ErrorKind, Pipeline, Progress, Setting, Settings, Source};
///
/// let mut settings = Settings::default();
/// settings.max_rank = 0;
/// let source = Source::from_states("abab".chars());
/// let error = Pipeline::new().run(&source, &settings, &Progress::default()).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Setting(Setting::MaxRank));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// [`Progress::cancel`](crate::Progress::cancel) was called.
    #[error("cancelled")]
    Cancelled,

    /// The operating system refused to read or write a file.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },

    /// A file holds something that cannot be read as asked.
    #[error("{file}{}: {cause}", place.as_ref().map_or(String::new(), |place| format!(", {place}")))]
    #[non_exhaustive]
    Input {
        /// The file, as the user named it.
        file: String,
        /// Where in the file, such as `line 12`.
        place: Option<String>,
        /// What is wrong, and what to do about it.
        cause: String,
    },

    /// The data, the model or the request is not valid, and no one setting is at fault.
    #[error("{0}")]
    Invalid(String),

    /// The request is past a documented limit, or past the memory there is.
    #[error("{0}")]
    Limit(String),

    /// The GPU is missing or has failed.
    #[error("{0}")]
    Device(String),

    /// A numerical routine broke down.
    #[error("{0}")]
    Numerical(String),

    /// A setting has a value that cannot be used.
    #[error("{setting} is {value}, but must be {expected}")]
    #[non_exhaustive]
    BadValue {
        /// Which setting.
        setting: Setting,
        /// What was given.
        value: String,
        /// What would do.
        expected: String,
    },

    /// A setting cannot be followed on these data.
    #[error("{setting} {cause}")]
    #[non_exhaustive]
    Refused {
        /// Which setting.
        setting: Setting,
        /// The rest of the sentence.
        cause: String,
    },

    /// Data in memory refer to a state that their list of states does not have.
    #[error("the data refer to state number {index}, but there are {n_states}, numbered from 0")]
    #[non_exhaustive]
    NoSuchState {
        /// The code, row or column.
        index: i64,
        /// The length of the list.
        n_states: usize,
    },

    /// The request needs the order of the steps, and the data are ready-made counts.
    #[error("ready-made counts have no order in time, so there can be no {purpose}")]
    #[non_exhaustive]
    NoOrder {
        /// What was asked for.
        purpose: &'static str,
    },

    /// No sequence has two states that are so far apart.
    #[error("{} is longer than every sequence, so there are no transitions", Setting::Lag.set_to(lag))]
    #[non_exhaustive]
    LagTooLong {
        /// The lag.
        lag: usize,
    },

    /// New data have none of a fitted model's states.
    #[error(
        "the data have no state in common with the model: they have states such as {found:?}, and \
         the model such as {known:?}"
    )]
    #[non_exhaustive]
    NoCommonState {
        /// The most visited state of the data.
        found: String,
        /// The most visited state of the model.
        known: String,
    },

    /// Two fitted models do not describe the same steps, so their scores cannot be compared.
    #[error(
        "one model was fitted with {} and the other with {}, so they do not describe the same steps",
        setting.set_to(&values[0]),
        setting.set_to(&values[1])
    )]
    #[non_exhaustive]
    Incomparable {
        /// What they differ in, such as the lag.
        setting: Setting,
        /// Its value in the first model and in the second.
        values: [String; 2],
    },
}

/// What a caller can do about an [`Error`], whichever variant it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The work was cancelled.
    Cancelled,
    /// The operating system refused a file, for this reason.
    Io(io::ErrorKind),
    /// The value of this setting is refused.
    Setting(Setting),
    /// The data or the model cannot be used as asked.
    Data,
    /// The request is too large.
    Limit,
    /// The GPU is missing or has failed.
    Device,
    /// A numerical routine broke down.
    Numerical,
}

impl Error {
    /// What kind of failure it is.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Cancelled => ErrorKind::Cancelled,
            Self::Io { cause, .. } => ErrorKind::Io(cause.kind()),
            Self::BadValue { setting, .. }
            | Self::Refused { setting, .. }
            | Self::Incomparable { setting, .. } => ErrorKind::Setting(*setting),
            Self::LagTooLong { .. } => ErrorKind::Setting(Setting::Lag),
            Self::Input { .. }
            | Self::Invalid(_)
            | Self::NoSuchState { .. }
            | Self::NoOrder { .. }
            | Self::NoCommonState { .. } => ErrorKind::Data,
            Self::Limit(_) => ErrorKind::Limit,
            Self::Device(_) => ErrorKind::Device,
            Self::Numerical(_) => ErrorKind::Numerical,
        }
    }

    /// `expected` completes "but must be".
    pub(crate) fn bad_value(setting: Setting, value: impl Display, expected: impl Display) -> Self {
        Self::BadValue {
            setting,
            value: value.to_string(),
            expected: expected.to_string(),
        }
    }

    pub(crate) fn refused(setting: Setting, cause: impl Display) -> Self {
        let cause = cause.to_string();
        Self::Refused { setting, cause }
    }

    pub(crate) fn io(path: impl AsRef<Path>, cause: io::Error) -> Self {
        let path = path.as_ref().to_owned();
        Self::Io { path, cause }
    }

    /// A fault of a file as a whole.
    pub(crate) fn in_file(file: impl Display, cause: impl Display) -> Self {
        Self::Input {
            file: file.to_string(),
            place: None,
            cause: cause.to_string(),
        }
    }

    /// A fault at one place in a file.
    pub(crate) fn at(file: impl Display, place: impl Display, cause: impl Display) -> Self {
        Self::Input {
            file: file.to_string(),
            place: Some(place.to_string()),
            cause: cause.to_string(),
        }
    }
}

/// Returns an error with a formatted message unless the condition holds. With `setting =>` before
/// the message it is [`Error::Refused`], whose sentence starts with the setting, and else
/// [`Error::Invalid`].
///
/// State what must be true, so that a NaN, which fails every comparison, is refused too.
macro_rules! require {
    ($condition:expr, $setting:expr => $($message:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::refused($setting, format!($($message)+)));
        }
    }};
    ($condition:expr, $($message:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Invalid(format!($($message)+)));
        }
    }};
}
pub(crate) use require;
