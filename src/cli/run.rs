//! `bmcscope run`: the pipeline without the screen.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use color_eyre::Result;

use super::meter::Meter;
use super::run_flags::RunFlags;
use super::say;
use crate::export::{self, Export, MAP_FILE};
use crate::input::unused_edits;
use crate::output::Overwrite;
use crate::pipeline::Pipeline;
use crate::setting::with_flags;

const EXAMPLES: &str = "\
Examples:
  bmcscope run events.csv                        the clusters of an event log
  bmcscope run book.txt --tokens chars --clusters 3
  bmcscope run traj.npy --lag 50 --json          the full result, for a script
  bmcscope run clicks.csv --holdout 0.2          also score the fits on held-out data
  bmcscope run clicks.csv --resample 20          also give a range for K
  bmcscope run --preset hard --tune --out tuned  search a, b and c, and export";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct RunCommand {
    /// Print the full result as one JSON object
    #[arg(long)]
    json: bool,
    /// Write a run folder: the preset, the result, tables and figures
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Let --out replace an earlier run
    #[arg(long, requires = "out")]
    force: bool,
    /// Add the stability map of a and c to the figures
    #[arg(long, requires = "out")]
    map: bool,
    /// First search for the a, b and c that give density its shortest description
    #[arg(long)]
    tune: bool,
    /// Also report the seconds that each stage took
    #[arg(long)]
    timings: bool,
    #[command(flatten)]
    flags: RunFlags,
}

impl RunCommand {
    pub fn run(self) -> Result<()> {
        let preset = self.flags.resolve()?;
        if let Some(folder) = &self.out {
            Overwrite::new(self.force).check_folder(folder)?;
        }
        let meter = Meter::start();
        let (source, progress) = (&preset.source, &meter.progress);
        let methods = &preset.settings.methods;
        if methods.iter().any(|method| method.is_cross_validated()) {
            source.keep_streams(progress)?;
        }

        let mut pipeline = Pipeline::new();
        let mut settings = preset.settings.clone();
        let shortcut = if self.tune {
            settings = pipeline.tune(source, &settings, progress)?;
            let note = "no exponents describe the data better than those that were given";
            (settings == preset.settings).then(|| note.to_owned())
        } else if self.flags.leaves_methods_open() {
            pipeline.skip_slow_density(source, &mut settings, progress)?
        } else {
            None
        };
        let mut run = pipeline.run(source, &settings, progress)?;
        run.warnings.extend(preset.changed_inputs(progress));
        let is_relabelled = settings
            .labels
            .as_ref()
            .is_some_and(|own| own.file().is_some());
        let unrelabelled = self.flags.preset.as_deref().filter(|_| !is_relabelled);
        let edits = unrelabelled.and_then(unused_edits);
        if let Some(folder) = &self.out {
            // The repeat of a folder has what that has.
            let mut repeated = self
                .flags
                .preset
                .iter()
                .filter(|_| self.flags.files.is_empty());
            let map = self.map || repeated.any(|folder| folder.join(MAP_FILE).is_file());
            Export::gather(&mut pipeline, &run, map, progress)?
                .write(folder, self.force, progress)?;
        }
        let seconds = self.timings.then(|| meter.seconds());
        drop(meter);

        // The last two are no part of the result, which a repeat from the folder must match.
        (run.warnings().iter().chain(&shortcut).chain(&edits))
            .for_each(|warning| say("note", warning));
        if let Some(folder) = &self.out {
            say("wrote", &folder.display().to_string());
        }
        let mut output = io::stdout().lock();
        if self.json {
            export::write_json(&run, seconds, &mut output)?;
        } else {
            let summary = export::summary(&run, seconds.as_deref(), with_flags);
            output.write_all(summary.as_bytes())?;
        }
        // The process is about to end, which frees gigabytes faster than dropping them does.
        std::mem::forget((pipeline, run));
        Ok(())
    }
}
