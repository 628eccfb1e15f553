//! The partition with the shortest description, and the weighing of the counts that goes with it.
//!
//! The right weighing belongs to a partition, and the best partition depends on the weighing. A
//! poor partition calls for too much damping, so the two are found together from the cautious side.

use rand::RngExt;

use super::fitted::Fitted;
use super::search::Search;
use crate::estimate::description::{Observed, Tolerance};
use crate::estimate::{Emission, Evidence};
use crate::{Progress, Result, random};

/// The counts are weighed again whenever K has grown by this factor.
const GROWTH: usize = 4;
const MAX_WEIGHINGS: usize = 12;
/// Where there are so many clusters, there may be far more.
const CROWDED: usize = 12;
/// Clusters that differ only in their visit rates are looked for among at most so many.
const MAX_RATE_CLUSTERS: usize = 20;

/// Also returns the nats that undecided labels take off its length.
pub fn finest(
    observed: Observed,
    seed: u64,
    progress: &Progress,
) -> Result<(Evidence, Fitted, f64)> {
    let counts = observed.counts;
    let weigh = |labels: &[u32], k: usize, tolerance: Tolerance| {
        Evidence::fitted(observed, (labels, k), tolerance, progress)
    };
    let mut seeds = random::stream(seed, "mdl rounds");
    let mut evidence = weigh(&vec![0; counts.n_states()], 1, Tolerance::LOOSE)?;
    let mut search = Search::new(evidence.network(counts), seeds.random(), progress)?;
    let mut best = search.start(evidence.criterion)?;
    search.settle(&mut best)?;

    let (mut tolerance, mut is_grown, mut has_communities) = (Tolerance::LOOSE, false, false);
    for round in 0..MAX_WEIGHINGS {
        if !has_communities && best.n_clusters() >= CROWDED && holds_on(&best) {
            let mut search = Search::new(evidence.network(counts), seeds.random(), progress)?;
            is_grown &= !search.try_communities(&mut best)?;
            has_communities = true;
        }
        let k = best.n_clusters();
        // Clusters of one or two states explain any counts, so they cannot judge a weighing.
        if round == 0 || 2 * k <= counts.n_states() {
            let next = weigh(&best.clustering.labels, k, tolerance)?;
            if next.weighs_like(&evidence) {
                evidence = next;
            } else if !(is_grown && next.weighs_nearly_like(&evidence)) {
                (evidence, is_grown) = (next, false);
                let search = Search::new(evidence.network(counts), 0, progress)?;
                best = search.fitted(best.clustering.labels, evidence.criterion)?;
                search.settle(&mut best)?;
            }
        }
        let mut search = Search::new(evidence.network(counts), seeds.random(), progress)?;
        let is_strict = tolerance == Tolerance::STRICT;
        if !is_grown {
            best = Fitted::new(best.clustering, evidence.criterion);
            is_grown = search.grow(&mut best, GROWTH * k.max(4), f64::INFINITY)?;
        } else if !is_strict && evidence.hides_structure() && search.try_leap(&mut best)? {
            is_grown = false;
        } else if is_strict || evidence.needs_no_damping() {
            break;
        } else {
            tolerance = Tolerance::STRICT;
        }
        // The loose tolerance is there to spare a block chain the damping, and this is none.
        if !evidence.is_undamped() {
            tolerance = Tolerance::STRICT;
        }
    }

    let mut search = Search::new(evidence.network(counts), seeds.random(), progress)?;
    best = with_rate_clusters(
        &mut search,
        Fitted::new(best.clustering, evidence.criterion),
    )?;
    search.polish(&mut best)?;
    let (best, bits_back) =
        search.with_undecided_labels(best, evidence.takes_counts_as_they_are())?;
    Ok((evidence, best, bits_back))
}

/// Whether steps stay in their cluster at least twice as often as by chance.
fn holds_on(fitted: &Fitted) -> bool {
    let clusters = &fitted.clustering.flows.clusters;
    let total = clusters.iter().map(|own| own.exits).sum::<u64>() as f64;
    let surplus = clusters
        .iter()
        .map(|own| own.inside as f64 - 2.0 * own.exits as f64 * own.arrivals as f64 / total);
    surplus.sum::<f64>() > 0.0
}

/// The degree-corrected model cannot see clusters that differ only in their visit rates. The plain
/// one can, and is stopped once it will not catch up.
fn with_rate_clusters(search: &mut Search, best: Fitted) -> Result<Fitted> {
    let (code, mut plain) = (&best.code, best.under(Emission::Plain));
    // Naming a few more clusters costs about a nat for each state.
    let is_close = plain.length() - best.length() < code.criterion.n_states;
    let has_a_chance = is_close || best.n_clusters() <= MAX_RATE_CLUSTERS;
    if code.emission == Emission::Plain || !code.criterion.may_be_plain || !has_a_chance {
        return Ok(best);
    }
    search.settle(&mut plain)?;
    search.grow(&mut plain, usize::MAX, best.length())?;
    Ok(if plain.length() <= best.length() {
        plain
    } else {
        best
    })
}
