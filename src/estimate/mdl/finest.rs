//! The finest level: the partition with the shortest description, among those that are proposed.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::clustering::Fitted;
use super::parameters::{FIRST_K, Heuristic, JUDGING_WORK};
use super::search::{Merger, Search, block_chain, propose};
use crate::backend::Backend;
use crate::counts::CountMatrix;
use crate::estimate::description::{EffectiveCounts, Observed, Pairs, Scatter, Verdict};
use crate::partition::Partition;
use crate::{Progress, Result};

pub struct Finest {
    /// The counts as they are worth under it.
    pub effective: EffectiveCounts,
    pub fitted: Fitted,
    /// If a block chain fits, the nats that undecided labels take off its length.
    pub bits_back: Option<f64>,
}

type Judged = (Fitted, Verdict);

impl Finest {
    pub fn find(
        observed: Observed,
        seed: u64,
        device: Option<&dyn Backend>,
        progress: &Progress,
    ) -> Result<Self> {
        let (effective, fitted) = propose(observed, seed, device, progress)?;
        let proposed = Self {
            effective,
            fitted,
            bits_back: None,
        };
        // In a block chain the search has gone by the criterion itself.
        if let Some(chain) = proposed.as_block_chain(observed, seed, device, progress)? {
            return Ok(chain);
        }
        progress.stage("mdl test")?;
        let fitted = proposed.judged(observed, seed, progress)?;
        let (clusters, last) = (fitted.clustering.clusters(), Some(&proposed.effective));
        let effective = EffectiveCounts::suited_to(observed, clusters, last, progress)?;
        let judged = Self {
            effective,
            fitted,
            bits_back: None,
        };
        Ok((judged.as_block_chain(observed, seed, device, progress)?).unwrap_or(judged))
    }

    /// With the clusters that only a block chain shows, if the pairs are then independent.
    fn as_block_chain(
        &self,
        observed: Observed,
        seed: u64,
        device: Option<&dyn Backend>,
        progress: &Progress,
    ) -> Result<Option<Self>> {
        let (labels, k) = self.fitted.clustering.clusters();
        // Clusters of one or two states fit any counts, so those do not make one.
        if !self.effective.is_whole() || 2 * k > labels.len() {
            return Ok(None);
        }
        let objective = self.effective.objective(&observed.counts.matrix);
        let (fitted, bits_back) = block_chain(objective, labels.to_vec(), seed, device, progress)?;
        let scatter = Scatter::new(observed.evidence(), fitted.clustering.clusters(), progress)?;
        Ok((!scatter.has_more_repeats()).then(|| Self {
            effective: self.effective.clone(),
            fitted,
            bits_back: Some(bits_back),
        }))
    }

    /// Whether the structure ends here, and not the data: merging even its two most alike clusters
    /// costs a nat a state. Where the data run out, the last split only just pays.
    pub fn is_clear_cut(&self, counts: &CountMatrix, progress: &Progress) -> Result<bool> {
        let search = Search::new(self.effective.objective(counts), 0, progress)?;
        let Fitted { clustering, code } = search.fitted(self.fitted.clustering.labels.clone())?;
        let mut merger = Merger::new(&code, &clustering.flows, None, progress)?;
        let before = merger.length();
        merger.merge_cheapest()?;
        Ok(merger.length() - before > counts.n_states() as f64)
    }

    /// The best that lies near one of the proposals: this one, a bolder one, Louvain's communities,
    /// and each state on its own.
    fn judged(&self, observed: Observed, seed: u64, progress: &Progress) -> Result<Fitted> {
        let (counts, k) = (&observed.counts.matrix, self.fitted.n_clusters());
        let (pairs, n) = (Pairs::new(observed, progress)?, counts.n_states());
        let mut search = Search::new(self.effective.bold_objective(counts), seed, progress)?;
        let mut starts = vec![Fitted::new(
            self.fitted.clustering.clone(),
            search.criterion,
        )];
        // A search that finds many clusters is past its caution, and has had Louvain's.
        let are_few = k < FIRST_K;
        let is_bolder = search.criterion.scale > self.effective.criterion.scale
            && are_few
            && Heuristic::Bolder.is_on();
        let grow = || is_bolder.then(|| search.grown(self.fitted.clustering.labels.clone()));
        let (whole, bolder) = rayon::join(|| pairs.whole(progress), grow);
        let one = (search.fitted(vec![0; n])?, whole?);
        starts.extend(bolder.transpose()?);
        if are_few && Heuristic::Louvain.is_on() {
            let all = (0..search.n_restarts()).map(|_| search.communities());
            let judge = |own: Fitted| {
                let verdict = pairs.judge(own.clustering.clusters(), &one.1, progress)?;
                Ok((own, verdict))
            };
            let all = all.collect::<Result<Vec<_>>>()?.into_par_iter().map(judge);
            let judged: Vec<Judged> = all.collect::<Result<_>>()?;
            starts.extend(judged.into_iter().reduce(shorter).map(|own| own.0));
        }
        if n * pairs.n_links().max(n) <= 2 * JUDGING_WORK {
            starts.push(search.fitted((0..n as u32).collect())?);
        }
        starts.dedup_by_key(|own| Partition::complete(&own.clustering.labels).largest_first());
        let climbed = starts.into_par_iter().map(|start| {
            let mut search = Search::new(
                (search.neighbours.network, search.criterion),
                seed,
                progress,
            )?;
            climb(start, &one, &pairs, &mut search)
        });
        let climbed: Vec<Judged> = climbed.collect::<Result<_>>()?;
        Ok(climbed.into_iter().fold(one, shorter).0)
    }
}

/// Merges or splits from the `start` for as long as the description gets shorter.
fn climb(start: Fitted, one: &Judged, pairs: &Pairs, search: &mut Search) -> Result<Judged> {
    let (n, mut k) = (start.clustering.labels.len(), start.n_clusters());
    let (mut seen, mut due) = (BTreeMap::<usize, Judged>::new(), vec![(k, start)]);
    let mut from = due[0].1.clone();
    loop {
        let stride = (k * pairs.n_links() / JUDGING_WORK).min(k / 4).max(1);
        // Among many clusters, the search has seen to it that more do not pay.
        let finer = (k < FIRST_K.min(n)).then_some(k + stride);
        for next in finer.into_iter().chain((k > 2).then(|| k - stride)) {
            if !seen.contains_key(&next) {
                due.push((next, search.reach(from.clone(), next)?));
            }
        }
        let (near, progress) = (&seen.get(&k).unwrap_or(one).1, search.progress);
        let judge = |(k, own): (usize, Fitted)| {
            let verdict = match k {
                1 => one.1.clone(),
                _ => pairs.judge(own.clustering.clusters(), near, progress)?,
            };
            Ok((k, (own, verdict)))
        };
        let verdicts: Vec<_> = due.par_drain(..).map(judge).collect::<Result<_>>()?;
        seen.extend(verdicts);
        let best = seen
            .iter()
            .reduce(|a, b| if is_shorter(b.1, a.1) { b } else { a });
        let (&next, best) = best.expect("the start has been judged");
        if next == k {
            return Ok(best.clone());
        }
        (k, from) = (next, best.0.clone());
    }
}

/// Of two partitions, the finer says how much of the reciprocity is no matter of clusters.
fn is_shorter((own, verdict): &Judged, (rival, other): &Judged) -> bool {
    let finer = if own.n_clusters() > rival.n_clusters() {
        verdict
    } else {
        other
    };
    verdict.length(finer.reciprocity) < other.length(finer.reciprocity)
}

fn shorter(first: Judged, second: Judged) -> Judged {
    if is_shorter(&second, &first) {
        second
    } else {
        first
    }
}
