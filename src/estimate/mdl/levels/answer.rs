//! The choice of level: the one that explains the most flow for its detail.
//!
//! With I the mutual information between the clusters before and after a step, and H the entropy
//! of the clusters, that is the one with the highest I / (H + 1). Telling apart sets that the walk
//! hardly leaves adds as much to I as to H, so it pays however small they are.

use crate::Result;
use crate::estimate::description::Criterion;
use crate::estimate::mdl::clustering::{Clustering, Fitted, composed, renaming};
use crate::estimate::mdl::parameters::{METASTABLE, level_rule};
use crate::estimate::mdl::search::{Merger, Search, staying};
use crate::estimate::network::Totals;

/// With each step counted so often, a length is all flow: labels and parameters no longer show.
const MANY_TIMES: f64 = 1e4;

/// The answer's cluster for each of the `finest`. Those that lose the least I for their H merge first.
pub fn most_telling(finest: &Clustering, search: &Search) -> Result<Vec<u32>> {
    let nodes = search.neighbours.network.nodes;
    let criterion = Criterion::new(nodes, MANY_TIMES, false, false);
    let (k, Fitted { clustering, code }) =
        (finest.n_clusters(), Fitted::new(finest.clone(), criterion));
    let one = Fitted::new(finest.coarsened(&vec![0; k]), criterion).length();
    let total = clustering
        .flows
        .clusters
        .iter()
        .map(|own| own.volume())
        .sum::<u64>() as f64;
    let surprise = |own: Totals| match own.volume() as f64 / total {
        share if share > 0.0 => -share * share.ln(),
        _ => 0.0,
    };
    let [offset, haste] = level_rule();
    // A small cluster's loss is less sure, so it merges sooner, unless the walk hardly leaves it.
    let rank = |_, [a, b]: [Totals; 2], cost: f64| {
        let entropy = (surprise(a) + surprise(b) - surprise(a + b)).max(f64::MIN_POSITIVE);
        let loss = cost / (MANY_TIMES * total / 2.0) / entropy;
        loss * entropy.powf(haste * (1.0 - loss).clamp(0.0, 1.0))
    };

    let mut merger = Merger::new(&code, &clustering.flows, None, search.progress)?;
    let mut best = (f64::MIN, 0);
    while merger.n_clusters() > 1 {
        let entropy: f64 = merger.clusters().map(surprise).sum();
        let merit = (one - merger.length()) / (entropy + offset);
        if merit > best.0 {
            best = (merit, merger.history.len());
        }
        if merger.merge_first(rank)?.is_none() {
            break;
        }
    }
    let parents = renaming(k, &merger.history[..best.1]);
    let answer = finest.coarsened(&parents);
    if staying(&answer.flows.clusters).0 < METASTABLE {
        return Ok(parents);
    }
    let sides = without_barriers(Fitted::new(answer, criterion), search)?;
    Ok(composed(&parents, &sides))
}

/// The new number of each cluster. Among sets that the walk hardly leaves, one that it only passes
/// through lies on a barrier, and joins a side.
fn without_barriers(Fitted { clustering, code }: Fitted, search: &Search) -> Result<Vec<u32>> {
    let mut merger = Merger::new(&code, &clustering.flows, None, search.progress)?;
    let is_passed = |own: &Totals| 2 * own.inside < own.exits;
    let rank = |_, both: [Totals; 2], cost| match both.iter().any(is_passed) {
        true => cost,
        false => f64::INFINITY,
    };
    while merger.n_clusters() > 2 && merger.merge_first(rank)?.is_some() {}
    Ok(renaming(clustering.n_clusters(), &merger.history))
}
