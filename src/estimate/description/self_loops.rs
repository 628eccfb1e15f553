//! Whether self-loops, the steps from a state to itself, are as frequent as the clusters explain.

use super::SIGNIFICANT;
use super::overdispersion::Overdispersion;
use crate::estimate::Flows;
use crate::estimate::network::Network;

/// The factor by which the loops may differ from their forecast, which is rough for a state that
/// has much of its cluster's visits.
const LEEWAY: f64 = 1.5;
/// About what it costs to give a state its own chance of staying.
const NATS_A_STATE: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SelfLoops {
    /// A step from a state to itself is like any other within its cluster.
    Explained,
    /// It follows rules of its own, as in a graph without loops.
    Apart,
    /// States linger, each for its own time.
    Lingering,
}

impl SelfLoops {
    /// Forecasts each state's loops from the `jumps`, whose flows under `labels` are given. A state
    /// that is alone in its cluster has no forecast.
    pub fn judge(jumps: Network, scale: f64, (labels, flows): (&[u32], &Flows)) -> Self {
        let (mut seen, mut expected, mut overdispersion) = (0.0, 0.0, Overdispersion::default());
        for (state, (node, &label)) in jumps.nodes.iter().zip(labels).enumerate() {
            let cluster = flows.clusters[label as usize];
            if cluster.size == 1 {
                continue;
            }
            let pairs = cluster.exits as f64 * cluster.arrivals as f64 * cluster.distinct_share();
            let mean = scale * cluster.inside as f64 * node.self_pairs / pairs.max(1.0);
            let loops = scale * (jumps.counts.exits()[state] - node.exits) as f64;
            (seen, expected) = (seen + loops, expected + mean);
            if loops > 0.0 {
                overdispersion = overdispersion + Overdispersion::of_count(loops, mean);
            }
        }
        let is_far_above = |a: f64, b: f64| a > LEEWAY * b + SIGNIFICANT * (b + 1.0).sqrt();
        if is_far_above(seen, expected) {
            Self::Lingering
        } else if is_far_above(expected, seen) || overdispersion.exceeds(NATS_A_STATE) {
            Self::Apart
        } else {
            Self::Explained
        }
    }
}
