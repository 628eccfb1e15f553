//! The one error type of the crate.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

/// A result whose failure is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a request failed. The message names the file, the place and the cause where there are any.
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

    /// A model or a setting is not valid.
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
}

impl Error {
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

/// Returns [`Error::Invalid`] with a formatted message unless the condition holds.
///
/// State what must be true, so that a NaN, which fails every comparison, is refused too.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Invalid(format!($($message)+)));
        }
    }};
}
pub(crate) use require;
