//! `bmcscope dynamics`: how long a run's clusters last, and how long it takes from one to another.

use std::io::{self, Write};
use std::path::PathBuf;
use std::slice;

use clap::Args;
use color_eyre::Result;

use super::meter::Meter;
use super::model_flags::{Choice, NewFiles};
use super::{say, worded};
use crate::Error;
use crate::pipeline::Source;
use crate::preset::Preset;
use crate::text::TerminalSafe;

const EXAMPLES: &str = "\
Examples:
  bmcscope dynamics run                   lifetimes and passages in the run's own data
  bmcscope dynamics run june.csv --json   in other data, for a script
  bmcscope dynamics run --level coarsest  among fewer clusters";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Dynamics {
    /// A run folder
    #[arg(value_name = "RUN")]
    run: PathBuf,
    /// The data, read as the run's were unless a flag differs [default: the run's own]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    new_files: NewFiles,
    #[command(flatten)]
    choice: Choice,
}

impl Dynamics {
    pub fn run(self) -> Result<()> {
        self.new_files.threads.start()?;
        let model = self.choice.load(slice::from_ref(&self.run), 0)?;
        let meter = Meter::start();
        let own = self
            .files
            .is_empty()
            .then(|| Preset::load(self.run.join(".")))
            .transpose()?;
        let source = match own.as_ref().map(|preset| &preset.source) {
            None => Source::Files(self.new_files.resolve(&model, &self.files)?),
            Some(Source::Files(data)) if data.files.iter().any(|file| file.as_os_str() == "-") => {
                let cause = "its data came from standard input, so name them after it";
                return Err(Error::in_file(self.run.display(), cause).into());
            }
            Some(Source::Files(data)) => {
                Source::Files(self.new_files.resolve(&model, &data.files)?)
            }
            Some(simulated) => simulated.clone(),
        };
        let mut found = model.dynamics(&source, &meter.progress)?;
        (found.warnings).extend(
            own.iter()
                .flat_map(|own| own.changed_inputs(&meter.progress)),
        );
        drop(meter);

        found.warnings.iter().for_each(|note| say("note", note));
        let mut output = io::stdout().lock();
        if !self.json {
            return Ok(output.write_all(found.summary().as_bytes())?);
        }
        let mut document = serde_json::to_value(&found)?;
        document["verdict"] = found.verdict().into();
        document["warnings"] = worded(&found.warnings).into();
        Ok(writeln!(output, "{}", TerminalSafe::json(&document))?)
    }
}
