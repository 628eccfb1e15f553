//! `bmcscope apply`: a run's model labels and scores new data.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::slice;

use clap::Args;
use color_eyre::Result;

use super::meter::Meter;
use super::model_flags::{Choice, NewFiles, described};
use super::{Usage, say, worded};
use crate::fitted::{Applied, FittedModel};
use crate::output::Overwrite;
use crate::pipeline::Source;
use crate::text::counted;
use crate::{input, preset};

const EXAMPLES: &str = "\
Examples:
  bmcscope apply run june.csv                      how well the model predicts new data
  bmcscope apply run june.csv --out labelled.csv   the log with a cluster column
  bmcscope apply run traj.npy --out macro.npy --level coarsest";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Apply {
    /// A run folder
    #[arg(value_name = "RUN")]
    run: PathBuf,
    /// The data, read as the run's were unless a flag differs; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Write the data again with their clusters: a file, a folder for several, or - for standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Let --out replace a file
    #[arg(long, requires = "out")]
    force: bool,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    new_files: NewFiles,
    #[command(flatten)]
    choice: Choice,
}

impl Apply {
    pub fn run(self) -> Result<()> {
        let is_piped = self.out.as_deref() == Some(Path::new("-"));
        if is_piped && self.json {
            return Err(Usage("--json and --out - cannot share standard output".into()).into());
        }
        self.new_files.threads.start()?;
        let model = self.choice.load(slice::from_ref(&self.run), 0)?;
        let data = self.new_files.resolve(&model, &self.files)?;
        if let Some(out) = &self.out {
            let overwrite = Overwrite::new(self.force).sparing(preset::stored_files(&self.run));
            input::check_out(&data.files, out, &overwrite.sparing(data.files_read()))?;
        }
        let meter = Meter::start();
        let applied = match &self.out {
            Some(out) => model.relabel(&data, out, self.force, &meter.progress)?,
            None => model.apply(&Source::Files(data), &meter.progress)?,
        };
        drop(meter);

        applied.warnings.iter().for_each(|note| say("note", note));
        if is_piped {
            return Ok(write_summary(&model, &applied, &mut io::stderr())?);
        }
        if let Some(out) = &self.out {
            say("wrote", &out.display().to_string());
        }
        let mut output = io::stdout().lock();
        if !self.json {
            return Ok(write_summary(&model, &applied, &mut output)?);
        }
        let mut document = serde_json::to_value(&applied)?;
        document["method"] = model.method().name().into();
        document["k"] = model.k().into();
        document["warnings"] = worded(&applied.warnings).into();
        Ok(writeln!(output, "{document}")?)
    }
}

fn write_summary(model: &FittedModel, applied: &Applied, output: &mut dyn Write) -> io::Result<()> {
    let unseen = match applied.n_unseen_states {
        0 => "no unseen state".to_owned(),
        n => format!(
            "{} ({} placed)",
            counted(n as u64, "unseen state"),
            applied.n_placed_states
        ),
    };
    let than = if applied.bits_saved < 0.0 {
        "more"
    } else {
        "fewer"
    };
    writeln!(output, "model   {}", described(model))?;
    writeln!(
        output,
        "data    {}, {unseen}",
        counted(applied.n_transitions, "transition")
    )?;
    writeln!(
        output,
        "score   {:.3} bits a step, {:.3} {than} than with one cluster",
        applied.bits_a_step,
        applied.bits_saved.abs()
    )
}
