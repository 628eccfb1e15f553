//! Opening, saving and exporting.

use std::path::{Path, PathBuf};

use super::prompt::Prompt;
use crate::error::require;
use crate::input::ReadOptions;
use crate::output::Overwrite;
use crate::pipeline::Source;
use crate::preset::{self, Preset};
use crate::settings::Settings;
use crate::tui::component::{Reply, Subject};
use crate::tui::state::{Kind, Session, Setup};
use crate::tui::worker::{Report, tasks};
use crate::tui::{autosave, paths};
use crate::{Error, Progress, Result};

pub fn open(session: &Session) -> Reply {
    Prompt::new(
        "Open",
        "A data file, a .ron preset or a run folder. Enter on a path that ends in / reads all its files.",
        open_path,
    )
    .listing_paths()
    .previewing(|typed, _| {
        let file = paths::existing(typed)
            .ok()
            .filter(|file| !paths::is_preset(file))?;
        Some((file, ReadOptions::default()))
    })
    .open(session)
}

fn open_path(typed: &str, session: &mut Session) -> Result<Reply> {
    let path = paths::expanded(typed);
    if paths::is_preset(&path) {
        let preset = Preset::load(&path)?;
        session.open(Setup::new(path.to_string_lossy(), preset.clone()));
        session.jobs.worker.aside(move || {
            let changes = preset.changed_inputs(&Progress::default());
            changes.into_iter().map(Report::Note).collect()
        });
        return Ok(Reply::Reveal(Subject::Answer));
    }
    let source = Source::from_files([paths::existing(typed)?]);
    let mut settings = session.setup.settings.clone();
    if source == session.started {
        session.forget_files();
    } else {
        // All else belongs to the data that it was chosen for.
        settings = Settings {
            methods: settings.methods,
            backend: settings.backend,
            ..Settings::default()
        };
    }
    session.open(Setup::new("", Preset::new(source, settings)));
    Ok(Reply::Reveal(Subject::Answer))
}

pub fn save(session: &Session) -> Reply {
    let free = paths::first_free(&stem(&session.setup), |name| {
        preset::built_in_text(name).is_some() || saved_file(name).is_ok_and(|file| file.exists())
    });
    // Enter on the warning that a name is taken confirms it.
    let mut warned_of = String::new();
    let help = "A name for your presets folder, or a path that ends in .ron.";
    let prompt = Prompt::new("Save preset", help, move |name, session| {
        let may_replace = std::mem::replace(&mut warned_of, name.into()) == name;
        save_as(name.trim(), may_replace, session)
    });
    prompt.offering(free).open(session)
}

/// A bare name goes among the user's presets, and a path where it says.
fn save_as(name: &str, may_replace: bool, session: &mut Session) -> Result<Reply> {
    require!(!name.is_empty(), "type a name");
    require!(
        preset::built_in_text(name).is_none(),
        "{name} is a built-in preset; choose another name"
    );
    let is_path = name.contains(std::path::is_separator) || name.ends_with(".ron");
    let file = if is_path {
        paths::expanded(name)
    } else {
        saved_file(name)?
    };
    require!(
        may_replace || !file.exists(),
        "{name} exists; Enter again replaces it"
    );
    autosave::store(&session.setup_to_keep().preset(), &file)?;
    session.setup.name = if is_path {
        file.to_string_lossy().into()
    } else {
        name.into()
    };
    session.say(format!("saved {}", file.display()));
    Ok(Reply::Close)
}

pub fn export(session: &Session) -> Reply {
    let free = paths::first_free(&format!("{}-run", stem(&session.setup)), |name| {
        Path::new(name).exists()
    });
    let help =
        "A new folder for the report, the flow diagram, the figures, the tables and the preset.";
    Prompt::new("Export", help, |typed, session| {
        export_to(typed.trim(), session)
    })
    .offering(free)
    .open(session)
}

/// Exports the run in progress, or else the one on the screen.
fn export_to(typed: &str, session: &mut Session) -> Result<Reply> {
    require!(!typed.is_empty(), "type the name of a folder");
    let folder = paths::expanded(typed);
    Overwrite::new(true).check_folder(&folder)?;
    require!(
        Overwrite::new(false).check_folder(&folder).is_ok(),
        "{typed} already holds files; choose another name"
    );
    let is_running = session.jobs.has(Kind::Run);
    require!(
        is_running || session.results.run().is_some(),
        "there is no result to export"
    );
    let (setup, has_map) = (session.shown_setup(), session.results.map.is_some());
    let task = tasks::export(setup.source, setup.settings, has_map && !is_running, folder);
    session.jobs.add(Kind::Export, task);
    Ok(Reply::Close)
}

fn saved_file(name: &str) -> Result<PathBuf> {
    let folder = preset::user_folder()
        .ok_or_else(|| Error::Invalid("there is no home folder; type a path".into()))?;
    Ok(folder.join(format!("{name}.ron")))
}

fn stem(setup: &Setup) -> String {
    let title = setup.title();
    title
        .split('.')
        .find(|part| !part.is_empty())
        .unwrap_or("model")
        .to_owned()
}
