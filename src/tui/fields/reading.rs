//! The options for reading files. Every option in the engine's table is a field.

use std::path::PathBuf;

use super::field::{Editor, Field, Steps, label};
use super::parse::{AUTO, unless_auto};
use crate::Setting;
use crate::input::{OptionKind, READ_OPTIONS, ReadOption, ReadOptions};
use crate::pipeline::{Files, Source};
use crate::tui::paths;
use crate::tui::state::Setup;

/// The options that most files need come before the others.
const FIRST: [Setting; 10] = [
    Setting::Lag,
    Setting::Format,
    Setting::StateColumn,
    Setting::GroupColumn,
    Setting::TimeColumn,
    Setting::FromColumn,
    Setting::ToColumn,
    Setting::CountColumn,
    Setting::MinCount,
    Setting::Tokens,
];

pub fn file(title: String) -> Field {
    Field::shown(
        "file",
        title,
        "The data. Enter opens another file",
        Editor::Open,
    )
}

pub fn of(data: &Files, title: String) -> Vec<Field> {
    let title = if data.files.len() > 1 {
        format!("{} files", data.files.len())
    } else {
        title
    };
    let mut options = Vec::from_iter(READ_OPTIONS);
    options.sort_by_key(|option| {
        FIRST
            .iter()
            .position(|&first| first == option.setting)
            .unwrap_or(FIRST.len())
    });
    let mut fields = vec![file(title)];
    fields.extend(
        options
            .into_iter()
            .map(|option| field(option, &data.reading)),
    );
    fields.insert(FIRST.len() + 1, truth(data));
    fields
}

fn field(option: &'static ReadOption, reading: &ReadOptions) -> Field {
    let setting = option.setting;
    let (unset, steps) = match setting {
        Setting::Lag => ("1", Steps::Whole),
        Setting::MinCount | Setting::SkipLines => ("0", Steps::Whole),
        Setting::Where | Setting::CasesWhere | Setting::SessionGap | Setting::DurationColumn => {
            ("", Steps::None)
        }
        _ if option.choices.is_empty() => (AUTO, Steps::None),
        _ => (AUTO, Steps::Among([&[AUTO], option.choices].concat())),
    };
    let text = reading.get(setting).unwrap_or(unset.into());
    let mut field =
        Field::new(
            label(setting),
            text,
            option.help,
            move |setup, text| match &mut setup.source {
                Source::Files(data) => data
                    .reading
                    .set(setting, unless_auto(text).unwrap_or_default()),
                _ => Ok(()),
            },
        );
    (field.setting, field.steps, field.editor) = (Some(setting), steps, Editor::Reading);
    match option.kind {
        OptionKind::Switch => field.switch(reading.get(setting).is_some()),
        _ => field,
    }
}

fn truth(data: &Files) -> Field {
    let text = data
        .truth
        .as_ref()
        .map_or("none".into(), |file| file.display().to_string());
    let meaning = "A file of known labels (state,label) to measure the clusters against";
    let mut field = Field::new("truth", text, meaning, |setup, text| {
        if let Source::Files(data) = &mut setup.source {
            let is_set = !matches!(text, "" | "none");
            data.truth = is_set.then(|| paths::existing(text)).transpose()?;
        }
        Ok(())
    });
    field.editor = Editor::Path;
    field.of(Setting::Truth).typed("Or none.")
}

/// The first file, with the options that it would have if the field were set to this text. While
/// the text is not valid, they are those that it has now.
pub fn reading_with(field: &Field, text: &str, setup: &Setup) -> Option<(PathBuf, ReadOptions)> {
    match field
        .with_text(setup, text)
        .as_ref()
        .unwrap_or(setup)
        .source
        .clone()
    {
        Source::Files(data) => Some((data.files.into_iter().next()?, data.reading)),
        _ => None,
    }
}
