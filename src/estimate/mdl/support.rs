//! How many of the clusters that the search found the data support, where no block chain fits.
//!
//! The search weighs counts by rules of thumb, and proposes. The [`PairCode`] decides.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::clustering::composed;
use super::communities::communities;
use super::curve::Curve;
use super::fitted::Fitted;
use super::growth::N_FIRST_CUTS;
use super::path::Path;
use super::reason::Reason;
use super::search::Search;
use crate::counts::CountMatrix;
use crate::estimate::description::{Criterion, Observed, PairCode, Saving};
use crate::estimate::{Emission, Evidence};
use crate::{Progress, Result};

/// With more links than these, clusters are either plain to see or not there.
const FEW_LINKS: usize = 15_000;
/// Faint clusters and summaries are looked for up to this K, which is that of a fresh start.
const TOP_RUNG: usize = 1 << N_FIRST_CUTS;
/// Clusters are faint if they save less than so many nats a state, and keep less than this share of
/// what a state tells of the next.
const FAINT: f64 = 3.0;
const MOST: f64 = 2.0 / 3.0;
/// A summary keeps this share of it.
const NEARLY_ALL: f64 = 0.9;

/// A partition and its coarsenings, of which those up to some K are supported.
pub struct Support {
    pub evidence: Evidence,
    pub start: Fitted,
    pub path: Path,
    /// The answer has a K in this range, and no level has more.
    pub least: usize,
    pub most: usize,
}

impl Support {
    /// With every cluster of `start` taken as supported.
    pub fn whole(evidence: Evidence, start: Fitted, progress: &Progress) -> Result<Self> {
        Ok(Self {
            path: Path::descend(&start.clustering.flows, evidence.criterion, None, progress)?,
            least: 1,
            most: start.n_clusters(),
            evidence,
            start,
        })
    }

    /// Cuts the `shortest` description back to what the pairs support. If that is little, in little
    /// data, it looks for a summary and then for fainter clusters.
    pub fn tested(
        observed: Observed,
        (evidence, shortest): (Evidence, Fitted),
        seed: u64,
        progress: &Progress,
    ) -> Result<Self> {
        let counts = observed.counts;
        let mut support = Self::whole(evidence, shortest, progress)?;
        let is_small = counts.rows().n_entries() <= FEW_LINKS;
        if support.most == 1 && !is_small {
            return Ok(support);
        }
        progress.stage("mdl test")?;
        let pairs = PairCode::new(observed, progress)?;
        let (length, saved) = support.cut_back(&pairs, progress)?;
        if !is_small || support.most > TOP_RUNG || saved > FAINT * counts.n_states() as f64 {
            return Ok(support);
        }
        let saving = Saving::new(counts, support.evidence.lingers(), progress)?;
        let flows = saving.flows(&support.labels(support.most), support.most, progress)?;
        if saving.share_of_information(&flows) >= MOST {
            return Ok(support);
        }
        if let Some(summary) = support.summary(counts, &saving, seed, progress)? {
            return Ok(summary);
        }
        let bold = support.evidence.bolder(counts, progress)?;
        let mut proposals =
            Search::new(bold.network(counts), seed, progress)?.ladder(bold.criterion)?;
        proposals.retain(|own| own.n_clusters() + 1 >= support.most);
        // The best of many looks better than it is.
        let to_beat = length - (proposals.len() as f64).ln();
        let judged = proposals.into_par_iter().map(|own| {
            let length = pairs.length(&own.clustering.labels, own.n_clusters(), progress)?;
            Ok((length, own))
        });
        let judged: Vec<(f64, Fitted)> = judged.collect::<Result<_>>()?;
        match judged.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((length, faint)) if length < to_beat => Self::whole(bold, faint, progress),
            _ => Ok(support),
        }
    }

    /// The K that stands out among these description lengths, as far as it is supported.
    pub fn answer(&self, lengths: &[f64]) -> (usize, Reason) {
        let curve = Curve::new(lengths.iter().copied(), self.start.clustering.labels.len());
        let states_differ = self.start.n_clusters() > 1 || self.evidence.states_differ();
        match (self.most > 1).then(|| curve.answer()) {
            None => (1, Reason::no_groups(states_differ)),
            Some((k, Reason::Corner)) if self.least > 1 => (k.max(self.least), Reason::Summary),
            Some(_) if self.least > 1 => (self.least, Reason::Summary),
            Some((k, reason)) if k > self.most || reason.yields(k, self.most) => {
                (self.most, Reason::Finest)
            }
            Some(answer) => answer,
        }
    }

    /// The labels of the coarsening with `k` clusters.
    pub fn labels(&self, k: usize) -> Vec<u32> {
        composed(&self.start.clustering.labels, &self.path.at(k).renamed)
    }

    /// Lowers `most` to the K with the shortest description of the pairs, and returns that length
    /// and what it saves. It tries each halving of K, and then narrows in on the best.
    fn cut_back(&mut self, pairs: &PairCode, progress: &Progress) -> Result<(f64, f64)> {
        let mut ks: Vec<usize> =
            std::iter::successors(Some(self.most), |&k| (k > 1).then_some(k.div_ceil(2))).collect();
        ks.push(self.answer(&self.path.lengths()).0);
        let mut lengths = BTreeMap::new();
        loop {
            ks.sort_unstable();
            ks.dedup();
            let judge = |&k: &usize| Ok((k, pairs.length(&self.labels(k), k, progress)?));
            lengths.extend(ks.par_iter().map(judge).collect::<Result<Vec<_>>>()?);
            let shortest = lengths.iter().min_by(|a, b| a.1.total_cmp(b.1));
            let (&best, &length) = shortest.expect("one cluster was tried");
            let around = [
                lengths.range(..best).next_back(),
                lengths.range(best + 1..).next(),
            ];
            let gaps = around.into_iter().flatten().map(|(&k, _)| k);
            let wide = gaps.filter(|k| k.abs_diff(best) > 1 + best / 4);
            ks = wide.map(|k| k.midpoint(best)).collect();
            if ks.is_empty() {
                self.most = best;
                return Ok((length, lengths[&1] - length));
            }
        }
    }

    /// A small log has too few pairs to support anything, though a few clusters may say nearly all
    /// that its states do.
    fn summary(
        &self,
        counts: &CountMatrix,
        saving: &Saving,
        seed: u64,
        progress: &Progress,
    ) -> Result<Option<Self>> {
        let evidence = self.evidence.undamped(counts);
        let mut search = Search::new(evidence.network(counts), seed, progress)?;
        let mut summaries = Vec::new();
        for own in search.ladder(evidence.criterion)? {
            let flows = saving.flows(&own.clustering.labels, own.n_clusters(), progress)?;
            // Each of a handful of states may be a cluster, but more must be fewer by a third.
            let is_short = own.n_clusters() <= (2 * counts.n_states() / 3).max(4);
            let is_faithful = saving.share_of_information(&flows) >= NEARLY_ALL;
            if is_short && is_faithful && saving.of_flows(&flows) > 0.0 {
                summaries.push(own);
            }
        }
        let least = summaries.iter().map(Fitted::n_clusters).min();
        let shortest = (summaries.into_iter()).min_by(|a, b| a.length().total_cmp(&b.length()));
        let (Some(least), Some(shortest)) = (least, shortest) else {
            return Ok(None);
        };
        let whole = Self::whole(evidence, shortest, progress)?;
        Ok(Some(Self { least, ..whole }))
    }
}

impl Search<'_> {
    /// A partition for each K below that of a fresh start, whether or not it pays. There is one
    /// such ladder from a sketch, and one from communities.
    fn ladder(&mut self, criterion: Criterion) -> Result<Vec<Fitted>> {
        let communities = communities(self.neighbours, &mut self.random, self.progress)?;
        let clustering = self.clustering(communities)?;
        let code = criterion.code(Emission::DegreeCorrected, &clustering.flows);
        let mut rungs = Vec::new();
        for mut fitted in [self.start(criterion)?, Fitted { clustering, code }] {
            for k in (2..=fitted.n_clusters().min(TOP_RUNG)).rev() {
                self.shrink(&mut fitted, k)?;
                rungs.push(Fitted::new(fitted.clustering.clone(), criterion));
            }
        }
        Ok(rungs)
    }
}
