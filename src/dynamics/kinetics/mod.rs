//! How long each cluster lasts, how long it takes to get from one to another, and whether the chain
//! of clusters predicts that. `docs/dynamics.md` has the definitions and the method.

mod chain;
mod counted;
mod markov_test;
mod measures;
mod passages;
mod ratio;
#[cfg(test)]
mod tests;
mod walk;

use serde::Serialize;

use crate::counts::SequenceSink;
use crate::fitted::Interval;
use crate::text::{counted, grouped, percent, rounded};
use crate::{Progress, Result, Setting};
use chain::StateChain;
pub use counted::Counted;
use markov_test::MarkovTest;
pub use measures::{Passage, Prediction, Residence};
use passages::Passages;
use walk::Walk;

/// The kinetics of some data among the clusters of a partition, with 95% intervals.
///
/// Everything is from a visit that is picked at random, so brief recrossings of a border count for
/// no more than the time that they take. Times are in steps of the data, whatever the lag.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Dynamics {
    /// By number.
    pub clusters: Vec<Residence>,
    /// Between each two clusters that are visited, or of very many the most visited.
    pub passages: Vec<Passage>,
    /// The Chapman–Kolmogorov test of the chain of clusters.
    pub markov_test: Vec<Prediction>,
    /// How many steps apart the two states of a transition are.
    pub lag: usize,
    /// Whether the sequences end. Otherwise they merely stop, and are censored.
    pub ends_are_outcomes: bool,
    /// Whether the steps are those of the states' own chain at the lag, and not of the sequences.
    pub is_from_chain: bool,
    /// What a user should know about the reading and the estimates.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

impl Dynamics {
    /// `replay` gives a sink the sequences that were counted, with their runs of one state.
    pub(crate) fn measure(
        data: &Counted,
        replay: impl FnOnce(&mut dyn SequenceSink) -> Result<()>,
        progress: &Progress,
    ) -> Result<Self> {
        progress.stage("passages")?;
        let (followed, has_outcomes) = (data.followed(), data.counts.outcomes().is_some());
        let chain = match has_outcomes || data.has_times {
            true => None,
            false => StateChain::solve(data, progress)?,
        };
        let mut walk = Walk::new(
            data,
            Passages::new(data, &followed),
            MarkovTest::new(data),
            chain,
        );
        replay(&mut walk)?;
        walk.finish()?;
        let mut dynamics = Self {
            clusters: walk.passages.residences(),
            passages: walk.passages.passages(),
            markov_test: walk.markov_test.predictions(),
            lag: data.lag,
            ends_are_outcomes: has_outcomes,
            is_from_chain: walk.chain.is_some(),
            warnings: Vec::new(),
        };
        if let Some(chain) = &walk.chain {
            dynamics.adopt(chain);
        }
        if followed.len() < dynamics.clusters.len() {
            let n_clusters = followed.len();
            (dynamics.warnings).push(format!(
                "passages are among the {n_clusters} most visited clusters"
            ));
        }
        if has_outcomes && 20 * walk.n_cut > data.counts.n_sequences {
            dynamics.warnings.push(format!(
                "{} of {} stop at a gap or a filter, which is no outcome, so long passages are \
                 seen too seldom",
                grouped(walk.n_cut),
                counted(data.counts.n_sequences, "sequence")
            ));
        }
        Ok(dynamics)
    }

    /// Takes the times of the states' chain, and adds a note if the sequences contradict them.
    fn adopt(&mut self, chain: &StateChain) {
        for own in &mut self.clusters {
            own.lifetime = chain.lifetime(own.cluster).or(own.lifetime);
        }
        let mut worst: Option<(f64, String)> = None;
        for passage in &mut self.passages {
            let Some(steps) = chain.passage(passage.from, passage.to) else {
                continue;
            };
            // The chain looks only once a lag, so it misses what is as brief as that.
            if let Some(seen) = passage
                .steps
                .filter(|it| it.value > 10.0 * (self.lag - 1) as f64)
                && (seen.low > 1.25 * steps.high || steps.low > 1.25 * seen.high)
                && let ratio = (seen.value / steps.value).ln().abs()
                && worst.as_ref().is_none_or(|(most, _)| ratio > *most)
            {
                let note = format!(
                    "from #{} to #{} the states' chain takes {} steps, but the sequences themselves \
                     {}: even the states are no Markov chain at this {}",
                    passage.from,
                    passage.to,
                    rounded(steps.value),
                    rounded(seen.value),
                    Setting::Lag
                );
                worst = Some((ratio, note));
            }
            (passage.probability, passage.steps) = (Interval::exactly(1.0), Some(steps));
        }
        self.warnings.extend(worst.map(|(_, note)| note));
    }

    /// The prediction that is furthest off, of those that are so beyond doubt and by enough to matter.
    pub fn worst_prediction(&self) -> Option<&Prediction> {
        const MATTERS: f64 = 0.05;
        /// Many predictions are tested, so their intervals are widened by this.
        const WIDER: f64 = 1.5;
        let miss = |own: &Prediction| (own.predicted - own.observed.value).abs();
        let is_off = |own: &&Prediction| {
            let Interval { value, low, high } = own.observed;
            let margin = if own.predicted < value {
                value - low
            } else {
                high - value
            };
            miss(own) > MATTERS.max(WIDER * margin)
        };
        (self.markov_test.iter().filter(is_off)).max_by(|a, b| miss(a).total_cmp(&miss(b)))
    }

    /// One sentence on whether the chain of clusters can be believed.
    pub fn verdict(&self) -> String {
        let longest = self.markov_test.iter().map(|own| own.steps).max();
        match (self.worst_prediction(), longest) {
            (Some(worst), _) => format!(
                "the clusters are no Markov chain: {} after a visit to #{}, {} are there, where \
                 their chain predicts {}. Trust the times here, and not powers of p",
                counted(worst.steps as u64, "step"),
                worst.cluster,
                percent(worst.observed.value),
                percent(worst.predicted)
            ),
            (None, Some(steps)) if steps > self.lag => format!(
                "the chain of clusters passes the Chapman-Kolmogorov test: as far as the data can \
                 tell, it predicts how much stays in each for up to {}",
                counted(steps as u64, "step")
            ),
            _ => "the sequences are too short to test the chain of clusters".to_owned(),
        }
    }

    /// One sentence on what the times are taken from.
    pub fn basis(&self) -> String {
        let source = match self.is_from_chain {
            true => format!("the states' own chain at lag {}", self.lag),
            false => "the sequences themselves".to_owned(),
        };
        let ends = match self.ends_are_outcomes {
            true => "The end of a sequence is an outcome",
            false => "A sequence that stops has not ended",
        };
        format!("from a visit picked at random, by {source}, with 95% intervals. {ends}")
    }
}
