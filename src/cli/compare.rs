//! `bmcscope compare`: which of two runs' models predicts other data better.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use color_eyre::Result;
use serde_json::json;

use super::meter::Meter;
use super::model_flags::{Choice, NewFiles, described};
use super::{say, worded};
use crate::fitted::{Comparison, FittedModel, Interval};
use crate::input::ReadOptions;
use crate::pipeline::Source;
use crate::preset::Preset;
use crate::text::{counted, printable};

const ORDINALS: [&str; 2] = ["first", "second"];
const EXAMPLES: &str = "\
Examples:
  bmcscope compare coarse fine --on june.csv
  bmcscope compare run run --method mdl,density --on june.csv   two estimates of one run";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Compare {
    /// Two run folders
    #[arg(value_name = "RUN", num_args = 2, required = true, action = clap::ArgAction::Set)]
    runs: Vec<PathBuf>,
    /// Data that neither was fitted to, read as both runs' were unless a flag differs
    #[arg(long, value_name = "FILE", num_args = 1.., required = true)]
    on: Vec<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    new_files: NewFiles,
    #[command(flatten)]
    choice: Choice,
}

impl Compare {
    pub fn run(self) -> Result<()> {
        self.new_files.threads.start()?;
        let models = [
            self.choice.load(&self.runs, 0)?,
            self.choice.load(&self.runs, 1)?,
        ];
        let data = models[0].files_shared_with(&models[1], &self.on);
        let data = self.new_files.overrule(&models[0], data)?;
        let meter = Meter::start();
        let mut found =
            models[0].compare(&models[1], &Source::Files(data.clone()), &meter.progress)?;
        for (run, ordinal) in self.runs.iter().zip(ORDINALS) {
            let (preset, whose) = (Preset::load(run.join(".")), format!("the {ordinal}"));
            let is_said = found
                .warnings
                .iter()
                .any(|note| note.contains(&format!("{whose} was fitted")));
            let seen = preset
                .iter()
                .filter(|_| !is_said)
                .flat_map(|own| own.seen_among(&self.on, &whose, &meter.progress));
            found.warnings.extend(seen);
        }
        let mut reading = data.reading.clone();
        (reading.min_count, reading.states) = (0, None);
        drop(meter);

        found.warnings.iter().for_each(|note| say("note", note));
        let mut output = io::stdout().lock();
        if !self.json {
            return Ok(self.write_summary(&models, &reading, &found, &mut output)?);
        }
        let document = json!({
            "difference": found.difference.value,
            "interval": [found.difference.low, found.difference.high],
            "better": found.better(),
            "bits_a_step": found.bits_a_step,
            "n_transitions": found.n_transitions,
            "n_unseen_states": found.n_unseen_states,
            "reading": reading.to_flags(),
            "warnings": worded(&found.warnings),
        });
        Ok(writeln!(output, "{document}")?)
    }

    fn write_summary(
        &self,
        models: &[FittedModel; 2],
        reading: &ReadOptions,
        found: &Comparison,
        output: &mut dyn Write,
    ) -> io::Result<()> {
        writeln!(
            output,
            "data    {}",
            counted(found.n_transitions, "transition")
        )?;
        let rows = if reading.filters.is_empty() && reading.case_filters.is_empty() {
            "all rows"
        } else {
            "the same rows"
        };
        let flags = Some(reading.to_flags().join(" ")).filter(|flags| !flags.is_empty());
        writeln!(
            output,
            "read    {rows} for both, with {}",
            printable(flags.as_deref().unwrap_or("no flags"))
        )?;
        for (which, ordinal) in ORDINALS.iter().enumerate() {
            let (run, model) = (
                self.runs[which].to_string_lossy(),
                described(&models[which]),
            );
            let (run, bits) = (printable(&run), found.bits_a_step[which]);
            writeln!(
                output,
                "{ordinal:<8}{bits:.3} bits a step   {run} ({model})"
            )?;
        }
        let Interval { value, low, high } = found.difference;
        let (verdict, [value, low, high]) = match found.better() {
            Some(0) => ("the first is better: it", [value, low, high]),
            Some(_) => ("the second is better: it", [-value, -high, -low]),
            None => ("neither is clearly better: the first", [value, low, high]),
        };
        writeln!(
            output,
            "\n{verdict} saves {value:.4} bits a step (95%: {low:.4} to {high:.4})"
        )
    }
}
