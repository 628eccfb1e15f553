//! `bmcscope simulate`: the trajectory of a preset's model, or of a run's fitted one, as a file.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use npyz::WriterBuilder;

use super::meter::Meter;
use super::model_flags::Choice;
use super::run_flags::ModelFlags;
use super::{Usage, say};
use crate::counts::StateNames;
use crate::fitted::FittedModel;
use crate::model::BlockChain;
use crate::output::{Overwrite, write_file};
use crate::partition::Partition;
use crate::pipeline::Source;
use crate::preset::{DEFAULT_PRESET, Preset, stored_files};
use crate::text::counted;
use crate::{Error, Progress, Result};

const EXAMPLES: &str = "\
Examples:
  bmcscope simulate --preset easy --out easy.txt --truth labels.csv
  bmcscope simulate --preset large --states 10000 --out walk.npy
  bmcscope simulate --preset run --length 1000 --out like-mine.txt";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Simulate {
    /// The preset that holds the model, or the folder of a run on data, for its fitted model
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
    /// Draw from the fitted model of a run folder, even if the run was on a model
    #[arg(long)]
    fitted: bool,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    choice: Choice,
}

/// What is drawn from.
enum Chain {
    Planted(Box<BlockChain>),
    /// With the number of transitions and the seed.
    Fitted(FittedModel, u64, u64),
}

impl Chain {
    fn n_transitions(&self) -> u64 {
        match self {
            Self::Planted(chain) => chain.n_transitions,
            Self::Fitted(_, n_transitions, _) => *n_transitions,
        }
    }

    fn states(&self) -> (StateNames, &Partition) {
        match self {
            Self::Planted(chain) => {
                let names = StateNames::numbered(chain.partition.n_states());
                (names, &chain.partition)
            }
            Self::Fitted(model, ..) => (model.names().clone(), model.partition()),
        }
    }

    fn sample(&self, progress: &Progress, receive: impl FnMut(&[u32]) -> Result<()>) -> Result<()> {
        match self {
            Self::Planted(chain) => chain.sample(chain.n_transitions, progress, receive),
            Self::Fitted(model, length, seed) => model.simulate(*length, *seed, progress, receive),
        }
    }
}

impl Simulate {
    pub fn run(self) -> color_eyre::Result<()> {
        if self.truth.as_ref() == Some(&self.out) {
            return Err(Usage("--out and --truth name the same file".into()).into());
        }
        let chain = self.chain()?;
        let (names, partition) = chain.states();
        let overwrite = Overwrite::new(self.force).sparing(stored_files(&self.preset));
        (self.truth.iter()).try_for_each(|truth| overwrite.check_file(truth))?;

        let meter = Meter::start();
        let fill = |output: &mut dyn Write| self.write(&chain, &names, output, &meter.progress);
        if self.out == Path::new("-") {
            fill(&mut BufWriter::new(io::stdout().lock()))?;
        } else {
            write_file(&self.out, &overwrite, fill)?;
        }
        if let Some(truth) = &self.truth {
            write_file(truth, &overwrite, |output| {
                write_labels(&names, partition, output).map_err(|cause| Error::io(truth, cause))
            })?;
        }
        drop(meter);
        if let Chain::Fitted(model, ..) = &chain
            && model.lag() > 1
        {
            let lag = model.lag();
            say(
                "note",
                &format!("each step stands for {lag} of the run's data, which is its lag"),
            );
        }
        let steps = counted(chain.n_transitions(), "transition");
        say(
            "wrote",
            &format!("{steps} over {}", counted(names.len() as u64, "state")),
        );
        Ok(())
    }

    fn chain(&self) -> color_eyre::Result<Chain> {
        if !self.fitted && self.choice.is_empty() {
            match Preset::load(&self.preset)?.source {
                Source::Model(mut model) => {
                    self.model.apply(&mut model);
                    return Ok(Chain::Planted(Box::new(model.build()?)));
                }
                _ if self.preset.is_dir() => {}
                _ => {
                    let preset = self.preset.display();
                    let rule = "only a model or a run folder can be simulated";
                    return Err(Usage(format!("{preset} holds data files, and {rule}")).into());
                }
            }
        }
        if self.model.states.is_some() {
            return Err(Usage("--states cannot change the states of a fitted model".into()).into());
        }
        let model = self.choice.load(std::slice::from_ref(&self.preset), 0)?;
        let n_transitions = match self.model.length {
            Some(length) => length.steps(model.states().len()),
            None => model.n_transitions(),
        };
        Ok(Chain::Fitted(
            model,
            n_transitions,
            self.model.seed.unwrap_or(0),
        ))
    }

    fn write(
        &self,
        chain: &Chain,
        names: &StateNames,
        output: &mut dyn Write,
        progress: &Progress,
    ) -> Result<()> {
        let failed = |cause| Error::io(&self.out, cause);
        let unfit = |name: &str, remedy: &str| {
            let cause = format!("it cannot hold the state {name:?}{remedy}");
            Error::in_file(self.out.display(), cause)
        };
        if (self.out.extension()).is_some_and(|extension| extension.eq_ignore_ascii_case("npy")) {
            let number = |name: &str| {
                name.parse()
                    .map_err(|_| unfit(name, "; write text instead"))
            };
            let numbers: Vec<i32> = names.iter().map(number).collect::<Result<_>>()?;
            let options = npyz::WriteOptions::<i32>::new()
                .default_dtype()
                .shape(&[chain.n_transitions() + 1]);
            let mut array = options.writer(output).begin_nd().map_err(failed)?;
            chain.sample(progress, |states| {
                let states = states.iter().map(|&state| numbers[state as usize]);
                array.extend(states).map_err(failed)
            })?;
            return array.finish().map_err(failed);
        }
        if let Some(name) = names.iter().find(|name| name.contains(['\n', '\r'])) {
            return Err(unfit(name, " on one line"));
        }
        chain.sample(progress, |states| {
            let mut states = states.iter().map(|&state| names.get(state as usize));
            (states.try_for_each(|state| writeln!(output, "{state}"))).map_err(failed)
        })?;
        output.flush().map_err(failed)
    }
}

fn write_labels(
    names: &StateNames,
    clusters: &Partition,
    output: &mut dyn Write,
) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(output);
    table.write_record(["state", "label"])?;
    for (state, label) in names.iter().zip(clusters.labels()) {
        table.serialize((state, label))?;
    }
    table.flush()
}
