//! The engine's errors and notes in Python's words.

use bmcscope::catalogue::{Entry, Place};
use bmcscope::{Error, ErrorKind, Mention, Setting, Settings, reword};
use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// The settings whose arguments have other names than they do.
const RENAMED: [(Setting, &str); 4] = [
    (Setting::Methods, "method"),
    (Setting::StateColumn, "state"),
    (Setting::GroupColumn, "group"),
    (Setting::TimeColumn, "time"),
];

fn is_switch(setting: Setting) -> bool {
    match Entry::of(setting) {
        Some(entry) => matches!((entry.place)(&mut Settings::default()), Place::Switch(_)),
        None => matches!(setting, Setting::JoinLines | Setting::Tune | Setting::Force),
    }
}

/// The setting that an argument stands for.
pub fn setting(argument: &str) -> Option<Setting> {
    let renamed = RENAMED.iter().find(|(_, name)| *name == argument);
    renamed.map_or(Setting::named(argument), |&(setting, _)| Some(setting))
}

/// As `` `lag` ``, `lag=50` or `format="paths"`.
pub fn as_argument(mention: Mention<'_>) -> String {
    let renamed = RENAMED.iter().find(|(it, _)| *it == mention.setting);
    let name = renamed.map_or(mention.setting.name(), |(_, name)| name);
    match mention.value {
        None if is_switch(mention.setting) => format!("{name}=True"),
        None => format!("`{name}`"),
        Some(value) if value.parse().is_ok_and(f64::is_finite) => format!("{name}={value}"),
        Some(value) => format!("{name}={value:?}"),
    }
}

pub fn worded(text: &str) -> String {
    reword(text, as_argument)
}

pub fn all_worded(notes: &[String]) -> Vec<String> {
    notes.iter().map(|note| worded(note)).collect()
}

pub fn raised(error: Error) -> PyErr {
    let message = worded(&error.to_string());
    if let Error::Io { path, cause, .. } = &error {
        let Some(number) = cause.raw_os_error().filter(|_| cfg!(unix)) else {
            return std::io::Error::new(cause.kind(), message).into();
        };
        // From the number, `OSError` picks its subclass, such as `FileNotFoundError`.
        let reason = cause
            .to_string()
            .replace(&format!(" (os error {number})"), "");
        return PyOSError::new_err((number, reason, path.as_os_str().to_owned()));
    }
    match error.kind() {
        ErrorKind::Cancelled => PyKeyboardInterrupt::new_err(()),
        ErrorKind::Device | ErrorKind::Numerical => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
