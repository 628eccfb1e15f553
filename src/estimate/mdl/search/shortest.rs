//! The steps of the search, from top to bottom.

use rand::RngExt;

use super::louvain::{communities, staying};
use super::{Fitted, Search};
use crate::backend::Backend;
use crate::estimate::Emission;
use crate::estimate::description::{Criterion, EffectiveCounts, Observed, Scatter};
use crate::estimate::mdl::parameters::{
    FEW_CLUSTERS, FIRST_K, Heuristic, MOVABLE, SPACING, SWEEPS,
};
use crate::estimate::network::Network;
use crate::limits::MAX_CLUSTERS;
use crate::partition::Partition;
use crate::{Progress, Result, random};

/// The best partition that the search finds, and the counts that it found it on.
///
/// What a count is worth depends on the partition, and a poor one makes it seem less. So the two
/// take turns, from the cautious side, for as long as the counts gain in worth.
pub fn propose(
    observed: Observed,
    seed: u64,
    device: Option<&dyn Backend>,
    progress: &Progress,
) -> Result<(EffectiveCounts, Fitted)> {
    let (counts, n) = (&observed.counts.matrix, observed.counts.names.len());
    let mut seeds = random::stream(seed, "mdl rounds");
    let suited = |own: &Fitted, last: &EffectiveCounts| {
        EffectiveCounts::suited_to(observed, own.clustering.clusters(), Some(last), progress)
    };
    let mut effective = EffectiveCounts::suited_to(observed, (&vec![0; n], 1), None, progress)?;
    let mut search = Search::new(effective.objective(counts), seeds.random(), progress)?.on(device);
    let mut best = search.start()?;
    search.settle(&mut best)?;
    let mut next = suited(&best, &effective)?;
    for _ in 0..SWEEPS[0] {
        effective = next;
        let mut search =
            Search::new(effective.objective(counts), seeds.random(), progress)?.on(device);
        best = search.grown(best.clustering.labels)?;
        let clusters = best.clustering.clusters();
        if effective.is_whole()
            && Heuristic::Leap.is_on()
            && Scatter::new(observed.evidence(), clusters, progress)?.has_more_repeats()
        {
            search.leap(&mut best)?;
        }
        next = suited(&best, &effective)?;
        let is_alike = next.is_whole() == effective.is_whole();
        // Clusters of one or two states explain any counts, so they cannot say what those are worth.
        if 2 * best.n_clusters() > n
            || is_alike && next.criterion.scale <= SPACING * effective.criterion.scale
        {
            break;
        }
    }
    Ok((effective, best))
}

/// Looks for the clusters of a block chain that the degree-corrected model and hard labels cannot
/// see. Also gives the nats that undecided labels take off the length.
pub fn block_chain(
    objective: (Network, Criterion),
    labels: Vec<u32>,
    seed: u64,
    device: Option<&dyn Backend>,
    progress: &Progress,
) -> Result<(Fitted, f64)> {
    let mut search =
        Search::new(objective, random::derive_seed(seed, "chain"), progress)?.on(device);
    let mut best = search.with_rate_clusters(search.fitted(labels)?)?;
    search.polish(&mut best)?;
    search.variational(best)
}

impl Search<'_> {
    /// With as many more clusters as pay.
    pub fn grown(&mut self, labels: Vec<u32>) -> Result<Fitted> {
        if !self.criterion.may_be_plain {
            self.rough_whole = Some(self.fitted(vec![0; labels.len()])?.length());
        }
        let mut best = self.fitted(labels)?;
        self.settle(&mut best)?;
        let is_crowded = |own: &Fitted| own.n_clusters() >= 3 * FIRST_K / 4;
        if !is_crowded(&best) {
            self.grow(&mut best, |own, _| is_crowded(own))?;
        }
        if is_crowded(&best) {
            self.try_louvain(&mut best)?;
            self.grow(&mut best, |_, _| false)?;
        }
        Ok(best)
    }

    /// Splits only double K in each round. Where clusters hold on to the walk, Louvain's local
    /// moves find a thousand of them in a few passes.
    fn try_louvain(&mut self, best: &mut Fitted) -> Result<()> {
        let clusters = &best.clustering.flows.clusters;
        let (inside, by_chance) = staying(clusters);
        // So many clusters come from an earlier weighing, under which it has had its turn.
        let is_late = clusters.len() > MOVABLE;
        if inside <= 2.0 * by_chance || is_late || !Heuristic::Louvain.is_on() {
            return Ok(());
        }
        let mut trial = self.communities()?;
        if trial.length() < best.length() {
            self.settle(&mut trial)?;
            *best = trial;
        }
        Ok(())
    }

    /// Those of Louvain's method. If there are too many, the smallest share one cluster.
    pub fn communities(&mut self) -> Result<Fitted> {
        let labels = communities(self.neighbours, &mut self.random, self.progress)?;
        let (labels, _) = Partition::complete(&labels).largest_first().with_rest();
        self.fitted(
            labels
                .into_iter()
                .map(|own| own.min(MAX_CLUSTERS as u32 - 1))
                .collect(),
        )
    }

    /// Many clusters that are all a little alike save nothing until most have been told apart. So
    /// this splits on without merging, while the flows have a few links a cell.
    fn leap(&mut self, best: &mut Fitted) -> Result<()> {
        let (mut trial, most) = (best.clone(), self.neighbours.n_links().isqrt() / 2);
        for _ in best.n_clusters().ilog2()..most.clamp(1, FIRST_K * FIRST_K).ilog2() {
            (trial, _) = self.halved(&trial)?;
            trial.refit();
            self.refine(&mut trial, SWEEPS[1])?;
        }
        self.settle(&mut trial)?;
        if trial.length() < best.length() {
            *best = self.grown(trial.clustering.labels)?;
        }
        Ok(())
    }

    /// The degree-corrected model cannot see clusters that differ only in their visit rates. The
    /// plain one can, and is stopped once it will not catch up.
    fn with_rate_clusters(&mut self, best: Fitted) -> Result<Fitted> {
        let has_a_chance = best.plain_is_close() || best.n_clusters() <= FEW_CLUSTERS;
        let is_open = best.code.emission != Emission::Plain && self.criterion.may_be_plain;
        if !(has_a_chance && is_open && Heuristic::RateClusters.is_on()) {
            return Ok(best);
        }
        let (mut plain, to_beat) = (best.under(Emission::Plain), best.length());
        let notable = self.notable_gain();
        self.settle(&mut plain)?;
        self.grow(&mut plain, |own, gain| {
            own.length() - to_beat > 2.0 * (gain + notable)
        })?;
        Ok(plain.or_shorter(best))
    }
}
