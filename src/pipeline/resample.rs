//! Fitting every method again to parts of the data, to see how much of its answer is chance.
//!
//! A resample is four fifths of the data, drawn as for a holdout. Drawing with replacement would
//! repeat whole sequences, and `mdl` would rightly take the repeats for dependence.

use std::sync::Arc;

use rayon::prelude::*;

use super::holdout::Parts;
use super::{Estimate, Run, Settings};
use crate::estimate::Method;
use crate::partition::{Confusion, Partition};
use crate::random::derive_seed;
use crate::text::counted;
use crate::{Error, Progress, Result, Setting};

/// The share of the data that a resample leaves out.
const LEFT_OUT: f64 = 0.2;
/// One resample in so many may lie beyond each end of the range.
const TAIL: usize = 20;

/// What one method found in the resamples so far.
#[derive(Clone, Debug, PartialEq)]
pub struct Resampled {
    /// The K of all the data, and that of each resample.
    k: usize,
    pub ks: Vec<usize>,
    n_states: usize,
    /// For each cluster, the sum of its Jaccard indices, and the resamples that had a state of it.
    jaccards: Vec<(f64, usize)>,
}

impl Resampled {
    fn new(estimate: &Estimate) -> Self {
        Self {
            k: estimate.k(),
            ks: Vec::new(),
            n_states: estimate.partition().n_states(),
            jaccards: vec![(0.0, 0); estimate.k()],
        }
    }

    /// It holds the answer's K and the middle 90% of the resamples'. Where a fifth less data loses
    /// clusters, a little more would show some, so it reaches as far above the answer as below, by
    /// up to a fifth and one more.
    pub fn k_range(&self) -> [usize; 2] {
        let mut ks = self.ks.clone();
        ks.sort_unstable();
        let middle = &ks[ks.len() / TAIL..ks.len() - ks.len() / TAIL];
        let low = middle.iter().copied().fold(self.k, usize::min);
        let unseen = (self.k - low).min(1 + self.k / 5);
        let high = middle.iter().copied().fold(self.k + unseen, usize::max);
        [low, high.min(self.n_states)]
    }

    /// For each cluster, the mean Jaccard index with its best match.
    pub fn stability(&self) -> Vec<f64> {
        let mean = |&(sum, n): &(f64, usize)| sum / n.max(1) as f64;
        self.jaccards.iter().map(mean).collect()
    }

    /// `found` is a partition of the states `seen` alone, and `whole` is of all of them.
    fn add(&mut self, whole: &Partition, found: &Partition, seen: &[usize]) {
        self.ks.push(found.n_clusters());
        let mut present: Vec<usize> = seen.iter().filter_map(|&x| whole.label(x)).collect();
        present.sort_unstable();
        present.dedup();
        let own = Partition::new(seen.iter().map(|&x| Some(whole.label(x)? as u32)));
        let mut best = vec![0.0; present.len()];
        for (row, column, shared) in Confusion::new(&own, found).cells() {
            if let Some(size) = found.sizes().get(column) {
                let either = own.sizes()[row] + size - shared;
                best[row] = f64::max(best[row], shared as f64 / either as f64);
            }
        }
        for (cluster, jaccard) in present.into_iter().zip(best) {
            let (sum, n) = self.jaccards[cluster];
            self.jaccards[cluster] = (sum + jaccard, n + 1);
        }
    }
}

impl Run {
    /// Goes on from the resamples `so_far`, one for each estimate or none, until there are
    /// `n_wanted`. It shows them to `on_growth` on the way.
    pub(crate) fn resample(
        &self,
        mut so_far: Vec<Resampled>,
        n_wanted: usize,
        progress: &Progress,
        mut on_growth: impl FnMut(&[Resampled]),
    ) -> Result<Vec<Resampled>> {
        if so_far.is_empty() {
            so_far = self.estimates.iter().map(Resampled::new).collect();
        }
        let (missing, quiet) = (
            Vec::from_iter(so_far[0].ks.len()..n_wanted),
            progress.silent(),
        );
        for round in missing.chunks(rayon::current_num_threads()) {
            progress.advance("resampling", round[0] as f64 / n_wanted as f64)?;
            let fits = round.par_iter().map(|&index| self.refit(index, &quiet));
            for (run, seen) in fits.collect::<Result<Vec<_>>>()? {
                let both = self.estimates.iter().zip(&run.estimates);
                for (resampled, (whole, found)) in so_far.iter_mut().zip(both) {
                    resampled.add(whole.partition(), found.partition(), &seen);
                }
            }
            on_growth(&so_far);
        }
        Ok(so_far)
    }

    /// With the estimate of one of its methods alone.
    #[cfg(feature = "cli")]
    pub(crate) fn only(&self, method: Method) -> Self {
        let mut only = self.clone();
        if let Some(estimate) = self.estimate(method) {
            (only.estimates, only.best, only.favoured) = (vec![estimate.clone()], 0, 0);
            (only.settings.methods, only.settings.answer) = (vec![method], None);
            only.settings.labels.take_if(|_| method != Method::Given);
        }
        only
    }

    /// The run on one resample, and the states that it has.
    fn refit(&self, index: usize, progress: &Progress) -> Result<(Run, Vec<usize>)> {
        let seed = derive_seed(self.settings.seed, &format!("resample {index}"));
        let parts = Parts {
            data: &self.data,
            share: LEFT_OUT,
            seed,
            progress,
        };
        let (counts, _) = parts.training_counts()?;
        let seen = (0..counts.names.len()).filter(|&state| counts.matrix.visits(state) > 0);
        let settings = Settings {
            seed,
            ..self.settings.clone()
        };
        let run = parts.fit(&counts, settings)?.ok_or_else(|| {
            let all = counted(self.n_transitions(), "transition");
            let cause = format!("{} needs more data than {all}", Setting::Resample);
            Error::Invalid(cause)
        })?;
        Ok((run, seen.collect()))
    }

    pub(super) fn set_resampled(&mut self, all: &[Resampled]) {
        let both = self.estimates.iter_mut().zip(all);
        for (estimate, own) in both.filter(|(own, _)| own.method != Method::Given) {
            estimate.resampled = Some(Arc::new(own.clone()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn resampled(k: usize, ks: &[usize]) -> Resampled {
        Resampled {
            k,
            ks: ks.to_vec(),
            n_states: 100,
            jaccards: vec![(0.0, 0); k],
        }
    }

    #[test]
    fn the_range_drops_a_twentieth_at_each_end_and_mirrors_a_loss() {
        let twenty = [&[1, 6, 9][..], &[5; 17]].concat();
        assert_eq!(resampled(5, &twenty).k_range(), [5, 6]);
        assert_eq!(resampled(5, &[3, 4, 4]).k_range(), [3, 7]);
        assert_eq!(resampled(6, &[1, 6]).k_range(), [1, 8]);
        assert_eq!(resampled(1, &[2, 2]).k_range(), [1, 2]);
    }

    #[test]
    fn stability_is_the_jaccard_index_among_the_states_that_were_drawn() {
        let whole = Partition::complete(&[0, 0, 0, 1, 2, 2]);
        let mut own = resampled(3, &[]);
        own.add(&whole, &whole, &[0, 1, 2, 3, 4, 5]);
        // State 3 is missing. {0, 1, 2} meets {0, 1}, and {4, 5} meets {2, 4, 5}.
        own.add(
            &whole,
            &Partition::complete(&[1, 1, 0, 0, 0]),
            &[0, 1, 2, 4, 5],
        );
        let both = (1.0 + 2.0 / 3.0) / 2.0;
        assert_eq!(own.stability(), [both, 1.0, both]);
    }
}
