//! `bmcscope simulate`: a model's trajectory as a file.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use npyz::WriterBuilder;

use super::job::ModelFlags;
use super::meter::Meter;
use super::{Usage, say};
use crate::export::{check_file, write_file};
use crate::model::BlockChain;
use crate::pipeline::Source;
use crate::preset::{DEFAULT_PRESET, Preset};
use crate::text::counted;
use crate::{Error, Progress, Result};

const EXAMPLES: &str = "\
Examples:
  bmcscope simulate --preset easy --out easy.txt --truth labels.csv
  bmcscope simulate --preset large --states 10000 --out walk.npy";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Simulate {
    /// The preset that holds the model
    #[arg(long, value_name = "P", default_value = DEFAULT_PRESET)]
    preset: PathBuf,
    /// Where the states go: a .npy file, or else text with one a line; - is standard output
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Also write each state's cluster, as state,label
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    model: ModelFlags,
}

impl Simulate {
    pub fn run(self) -> color_eyre::Result<()> {
        let Source::Model(mut model) = Preset::load(&self.preset)?.source else {
            return Err(Usage(format!(
                "{} holds data files, and only a model can be simulated",
                self.preset.display()
            ))
            .into());
        };
        if self.truth.as_ref() == Some(&self.out) {
            return Err(Usage("--out and --truth name the same file".into()).into());
        }
        self.model.apply(&mut model);
        let chain = model.build()?;
        self.truth
            .iter()
            .try_for_each(|truth| check_file(truth, self.force))?;

        let meter = Meter::start();
        let fill = |output: &mut dyn Write| self.write_states(&chain, output, &meter.progress);
        if self.out == Path::new("-") {
            fill(&mut BufWriter::new(io::stdout().lock()))?;
        } else {
            write_file(&self.out, self.force, fill)?;
        }
        if let Some(truth) = &self.truth {
            write_file(truth, self.force, |output| {
                write_labels(&chain, output).map_err(|cause| Error::io(truth, cause))
            })?;
        }
        drop(meter);
        say(
            "wrote",
            &format!(
                "{} over {}",
                counted(chain.n_transitions, "transition"),
                counted(model.states as u64, "state")
            ),
        );
        Ok(())
    }

    fn write_states(
        &self,
        chain: &BlockChain,
        output: &mut dyn Write,
        progress: &Progress,
    ) -> Result<()> {
        let failed = |cause| Error::io(&self.out, cause);
        if self
            .out
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("npy"))
        {
            let options = npyz::WriteOptions::<i32>::new()
                .default_dtype()
                .shape(&[chain.n_transitions + 1]);
            let mut array = options.writer(output).begin_nd().map_err(failed)?;
            chain.sample(chain.n_transitions, progress, |states| {
                array
                    .extend(states.iter().map(|&state| state as i32))
                    .map_err(failed)
            })?;
            return array.finish().map_err(failed);
        }
        chain.sample(chain.n_transitions, progress, |states| {
            states
                .iter()
                .try_for_each(|state| writeln!(output, "{state}"))
                .map_err(failed)
        })?;
        output.flush().map_err(failed)
    }
}

fn write_labels(chain: &BlockChain, output: &mut dyn Write) -> io::Result<()> {
    writeln!(output, "state,label")?;
    chain
        .partition
        .labels()
        .flatten()
        .enumerate()
        .try_for_each(|(state, label)| writeln!(output, "{state},{label}"))
}
