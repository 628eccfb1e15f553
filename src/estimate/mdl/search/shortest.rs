//! The partition with the shortest description, and the weighing of the counts that goes with it.

use rand::RngExt;

use super::louvain::local_moves;
use super::{Fitted, Search};
use crate::backend::Backend;
use crate::estimate::Emission;
use crate::estimate::description::{Diagnosis, EffectiveCounts, Observed, Tolerance};
use crate::estimate::mdl::parameters::{FEW_CLUSTERS, FIRST_K, Heuristic, MOVABLE, SWEEPS};
use crate::limits::MAX_CLUSTERS;
use crate::partition::Partition;
use crate::{Progress, Result, random};

/// Also gives the nats that undecided labels take off its length.
///
/// The right weighing belongs to a partition, and the best partition depends on the weighing. A
/// poor partition calls for too much damping, so the two take turns, from the cautious side.
pub fn shortest(
    observed: Observed,
    seed: u64,
    device: Option<&dyn Backend>,
    progress: &Progress,
) -> Result<(EffectiveCounts, Fitted, f64)> {
    let (counts, n) = (observed.counts, observed.counts.n_states());
    let mut seeds = random::stream(seed, "mdl rounds");

    // 1. Start from a spectral clustering of the counts as one cluster would weigh them.
    let diagnosis = Diagnosis::new(observed, (&vec![0; n], 1), Tolerance::LOOSE, progress)?;
    let mut effective = EffectiveCounts::new(observed, diagnosis, progress)?;
    let mut search = Search::new(effective.objective(counts), seeds.random(), progress)?.on(device);
    let mut best = search.start()?;
    search.settle(&mut best)?;

    // 2. Weigh the counts for the clusters and grow the clusters, until a weighing comes up again.
    //    A block chain is spared the damping until its clusters have had their chance.
    let mut tried: Vec<Diagnosis> = Vec::new();
    for tolerance in [Tolerance::LOOSE, Tolerance::STRICT] {
        let diagnose = |own: &Fitted| {
            let clusters = (&own.clustering.labels[..], own.n_clusters());
            Diagnosis::new(observed, clusters, tolerance, progress)
        };
        // Clusters of one or two states explain any counts, so they cannot judge a weighing.
        while tried.is_empty() || 2 * best.n_clusters() <= n {
            let diagnosis = diagnose(&best)?;
            if tolerance == Tolerance::LOOSE && diagnosis.is_damped() {
                break;
            }
            if diagnosis.weighs_like(&effective.diagnosis) {
                effective.diagnosis = diagnosis;
            }
            if tried.iter().any(|earlier| earlier.is_near(&diagnosis)) {
                break;
            }
            tried.push(diagnosis);
            effective = EffectiveCounts::new(observed, diagnosis, progress)?;
            let mut search =
                Search::new(effective.objective(counts), seeds.random(), progress)?.on(device);
            if diagnosis.is_damped() {
                search.damped_whole = Some(search.fitted(vec![0; n])?.length());
            }
            best = search.grown(best.clustering.labels)?;
            let may_leap = diagnosis.hides_clusters() && Heuristic::Leap.is_on();
            if may_leap && diagnose(&best)?.hides_clusters() {
                search.leap(&mut best)?;
            }
        }
    }

    // 3. Look for the clusters that the degree-corrected model and hard labels cannot see.
    let mut search = Search::new(effective.objective(counts), seeds.random(), progress)?.on(device);
    let mut best = search.with_rate_clusters(Fitted::new(best.clustering, effective.criterion))?;
    search.polish(&mut best)?;
    let (fitted, bits_back) = match effective.diagnosis.takes_counts_as_they_are() {
        true => search.variational(best)?,
        false => (best, 0.0),
    };
    Ok((effective, fitted, bits_back))
}

impl Search<'_> {
    /// With as many more clusters as pay.
    fn grown(&mut self, labels: Vec<u32>) -> Result<Fitted> {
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
        let total = clusters.iter().map(|own| own.exits).sum::<u64>() as f64;
        let inside = clusters.iter().map(|own| own.inside).sum::<u64>() as f64;
        let by_chance = clusters
            .iter()
            .map(|own| own.exits as f64 * own.arrivals as f64 / total);
        // So many clusters come from an earlier weighing, under which it has had its turn.
        let is_late = clusters.len() > MOVABLE;
        if inside <= 2.0 * by_chance.sum::<f64>() || is_late || !Heuristic::Louvain.is_on() {
            return Ok(());
        }
        let labels = local_moves(self.neighbours, &mut self.random, self.progress)?;
        // The flows between more clusters than this would have more cells than there are links.
        let last = self.neighbours.n_links().isqrt().clamp(1, MAX_CLUSTERS - 1) as u32;
        let (labels, _) = Partition::complete(&labels).largest_first().with_rest();
        let mut trial = self.fitted(labels.into_iter().map(|own| own.min(last)).collect())?;
        if trial.length() < best.length() {
            self.settle(&mut trial)?;
            *best = trial;
        }
        Ok(())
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
