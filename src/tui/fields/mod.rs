//! The values that can be edited: how each reads, what it means, and how typed text or a step
//! changes it.

mod field;
mod model;
mod parse;
mod reading;
mod settings;

pub use field::{Editor, Field};
pub use reading::reading_with;
pub use settings::{exponent, of_settings};

use super::state::Setup;
use crate::pipeline::Source;
use crate::{Mention, Setting, reword};

/// The parameters of the model, or the options for reading the files.
pub fn of_source(setup: &Setup) -> Vec<Field> {
    match &setup.source {
        Source::Model(model) => model::of(model, setup.title()),
        Source::Files(data) => reading::of(data, setup.title()),
        _ => vec![reading::file(setup.title())],
    }
}

/// The field of the first setting that an error mentions, among those that have one.
pub fn mentioned(text: &str, setup: &Setup) -> Option<Field> {
    let mut fields = [of_source(setup), of_settings(setup)].concat();
    let place =
        |mention: Mention| (fields.iter()).position(|field| field.setting == Some(mention.setting));
    let first = Mention::all_in(text).into_iter().find_map(place);
    Some(fields.swap_remove(first?))
}

/// An error or a note, with each setting that it mentions named as its key or its field.
pub fn worded(text: &str) -> String {
    let text = &text.replace("bmcscope lags", "the Lags view (G)");
    reword(text, |mention @ Mention { setting, value, .. }| {
        match (setting, value) {
            (Setting::A | Setting::B | Setting::C, None) => setting.name().into(),
            (Setting::Tune, _) => "auto-tune (t)".into(),
            (Setting::Balance, _) => "balance (d)".into(),
            (Setting::Methods, Some(method)) => format!("{method} (M)"),
            // Only the command line has these.
            (Setting::Lags, _) => "lags with bmcscope lags --lags".into(),
            (Setting::Resample, _) => "resampling (0)".into(),
            (Setting::Out | Setting::Force | Setting::Shard | Setting::Holdout, _) => {
                mention.as_flag()
            }
            (_, None) => format!("[{}]", field::label(setting)),
            (_, Some(value)) => format!("[{}: {value}]", field::label(setting)),
        }
    })
}
