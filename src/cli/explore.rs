//! `bmcscope` with no subcommand: the explorer.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::{env, fs};

use clap::Args;
use color_eyre::Result;

use super::meter::Meter;
use super::run_flags::RunFlags;
use super::{Usage, say};
use crate::pipeline::Source;
use crate::preset::{DEFAULT_PRESET, Preset};
use crate::tui::{self, Launch, Setup, Theme};
use crate::{Error, input};

#[derive(Args)]
pub struct Explore {
    /// Bring back the data and the settings of the last session
    #[arg(long, conflicts_with = "preset")]
    resume: bool,
    /// Draw with ASCII only [default: when the locale is not UTF-8]
    #[arg(long)]
    ascii: bool,
    /// Leave the mouse to the terminal, for selecting text
    #[arg(long)]
    no_mouse: bool,
    #[command(flatten)]
    flags: RunFlags,
}

impl Explore {
    pub fn run(self) -> Result<()> {
        if !has_terminal() {
            let advice = "the explorer needs a terminal; use `bmcscope run` to print the result, or `ssh -t` to get one";
            return Err(Usage(advice.into()).into());
        }
        let (name, preset) = if self.resume {
            (
                Some(Path::new("resumed")),
                self.flags.applied_to(tui::last_session()?)?,
            )
        } else {
            (self.flags.preset_name(), self.flags.resolve()?)
        };
        let notes = prepare_inputs(&preset)?;
        let is_kept = tui::explore(Launch {
            // Whoever forgets --resume must not lose the last session by it.
            is_worth_resuming: preset != Preset::load(DEFAULT_PRESET)?,
            setup: Setup::new(name.unwrap_or(Path::new("")).to_string_lossy(), preset),
            theme: Theme::detect(self.ascii),
            has_mouse: !self.no_mouse,
            notes,
        })?;
        if is_kept {
            let way_back = "`bmcscope --resume` brings this session back, and p lists earlier ones";
            say("note", way_back);
        }
        Ok(())
    }
}

/// With data on standard input, the keys come from the controlling terminal.
fn has_terminal() -> bool {
    let has_keys = io::stdin().is_terminal() || cfg!(windows) || fs::File::open("/dev/tty").is_ok();
    io::stdout().is_terminal() && has_keys && env::var_os("TERM").is_none_or(|kind| kind != "dumb")
}

/// Refuses missing files before the screen is taken, and keeps streams so that they can be read
/// again with other options. Returns what the user should know of the inputs.
fn prepare_inputs(preset: &Preset) -> Result<Vec<String>> {
    let Source::Files(data) = &preset.source else {
        return Ok(Vec::new());
    };
    for file in data.files.iter().chain(&data.truth) {
        if file != Path::new("-") {
            fs::metadata(file).map_err(|cause| Error::io(file, cause))?;
        } else if io::stdin().is_terminal() {
            return Err(Usage(
                "the data are to come from standard input, but nothing is piped in".into(),
            )
            .into());
        }
    }
    let meter = Meter::start();
    input::keep_streams(&data.files, &meter.progress)?;
    input::keep_streams(data.truth.as_slice(), &meter.progress)?;
    Ok(preset.changed_inputs(&meter.progress))
}
