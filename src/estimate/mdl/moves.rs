//! Moving single states to the clusters that shorten the description.
//!
//! Exact costs take logarithms and see every earlier move, so they are slow and serial. A linear
//! approximation, run in parallel, first finds the few states and clusters that are worth them.

use std::ops::Range;

use rayon::prelude::*;

use super::super::criterion::{Code, Emission};
use super::super::flows::{Flows, Totals};
use super::super::profile::{LinearScores, Neighbours, Profile};
use super::clustering::Clustering;
use crate::{Progress, Result};

/// The states that are screened before any of them moves.
const BATCH: usize = 1 << 14;
const MAX_RIVALS: usize = 4;
/// A gain below this many nats is rounding.
const NEGLIGIBLE: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Mover<'a> {
    pub neighbours: Neighbours<'a>,
    pub code: &'a Code,
    pub progress: &'a Progress,
}

/// A state and the clusters that may suit it better than its own, the likeliest first.
struct Doubt {
    state: usize,
    rivals: [u32; MAX_RIVALS],
    n_rivals: usize,
}

impl Doubt {
    /// Keeps the best rivals among those that score above `bar`.
    fn new(state: usize, scores: &[f32], mut bar: f32) -> Self {
        let mut doubt = Self {
            state,
            rivals: [0; MAX_RIVALS],
            n_rivals: 0,
        };
        for (rival, &score) in scores.iter().enumerate() {
            if score > bar {
                let place = doubt
                    .rivals()
                    .take_while(|&better| scores[better] >= score)
                    .count();
                doubt.rivals[place..].rotate_right(1);
                doubt.rivals[place] = rival as u32;
                doubt.n_rivals = MAX_RIVALS.min(doubt.n_rivals + 1);
                if doubt.n_rivals == MAX_RIVALS {
                    bar = scores[doubt.rivals[MAX_RIVALS - 1] as usize];
                }
            }
        }
        doubt
    }

    fn rivals(&self) -> impl Iterator<Item = usize> + '_ {
        self.rivals[..self.n_rivals]
            .iter()
            .map(|&rival| rival as usize)
    }
}

impl Mover<'_> {
    /// Sweeps over the states until a sweep gains no more than `enough` nats.
    pub fn refine(
        &self,
        clustering: &mut Clustering,
        max_sweeps: usize,
        enough: f64,
    ) -> Result<()> {
        for _ in 0..max_sweeps {
            if clustering.n_clusters() == 1 || self.sweep(clustering)? <= enough {
                break;
            }
        }
        Ok(())
    }

    /// Returns the nats gained. The last state of a cluster stays: emptying one is a merge.
    fn sweep(&self, clustering: &mut Clustering) -> Result<f64> {
        let mut gained = 0.0;
        self.for_each_doubt(clustering, 0.0, |clustering, doubt, profile| {
            let home = clustering.labels[doubt.state] as usize;
            if clustering.flows.clusters[home].size == 1 {
                return;
            }
            let lifted = clustering.lift(self.neighbours.counts, doubt.state, profile);
            let staying = lifted.cost(self.code, home);
            let options = doubt
                .rivals()
                .map(|rival| (staying - lifted.cost(self.code, rival), rival));
            let best = options
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|&(gain, _)| gain > NEGLIGIBLE);
            let (gain, cluster) = best.unwrap_or((0.0, home));
            lifted.put(cluster);
            gained += gain;
        })?;
        Ok(gained)
    }

    /// For each state, the probability of its cluster given the labels of all the others.
    pub fn certainty(&self, clustering: &mut Clustering) -> Result<Vec<f32>> {
        /// A cluster that costs this many nats more does not show in three decimals.
        const HOPELESS: f32 = 8.0;
        let mut certainty = vec![1.0; clustering.labels.len()];
        self.for_each_doubt(clustering, HOPELESS, |clustering, doubt, profile| {
            let home = clustering.labels[doubt.state] as usize;
            let lifted = clustering.lift(self.neighbours.counts, doubt.state, profile);
            let staying = lifted.cost(self.code, home);
            let odds: f64 = doubt
                .rivals()
                .map(|rival| (staying - lifted.cost(self.code, rival)).exp())
                .sum();
            lifted.put(home);
            certainty[doubt.state] = (1.0 + odds).recip() as f32;
        })?;
        Ok(certainty)
    }

    /// Calls `settle` for each state that another cluster may suit to within `margin` nats.
    fn for_each_doubt(
        &self,
        clustering: &mut Clustering,
        margin: f32,
        mut settle: impl FnMut(&mut Clustering, &Doubt, &Profile),
    ) -> Result<()> {
        let (n, table) = (
            clustering.labels.len(),
            linear_scores(self.code, &clustering.flows),
        );
        let mut profile = Profile::new(clustering.n_clusters());
        for first in (0..n).step_by(BATCH) {
            for doubt in self.screen(clustering, &table, first..n.min(first + BATCH), margin) {
                self.progress.check()?;
                profile.gather(self.neighbours, &clustering.labels, doubt.state);
                settle(clustering, &doubt, &profile);
            }
            self.progress.check()?;
        }
        Ok(())
    }

    fn screen(
        &self,
        clustering: &Clustering,
        table: &LinearScores,
        states: Range<usize>,
        margin: f32,
    ) -> Vec<Doubt> {
        let scratch = || (Profile::new(clustering.n_clusters()), Vec::new());
        let doubts = states.into_par_iter().with_min_len(64).map_init(
            scratch,
            |(profile, scores), state| {
                profile.gather(self.neighbours, &clustering.labels, state);
                table.evaluate(profile, scores);
                let home = clustering.labels[state] as usize;
                // The scores flatter a state's own cluster, the more so the more of it the state is.
                let totals = clustering.flows.clusters[home];
                let share = self.neighbours.counts.visits(state) as f32
                    / totals.arrivals.max(totals.exits).max(1) as f32;
                let flattery = if share > 0.1 {
                    f32::INFINITY
                } else {
                    share * (profile.outward.len() + profile.inward.len()) as f32
                };
                let bar =
                    std::mem::replace(&mut scores[home], f32::NEG_INFINITY) - flattery - margin;

                Some(Doubt::new(state, scores, bar)).filter(|doubt| doubt.n_rivals > 0)
            },
        );
        doubts.flatten_iter().collect()
    }
}

/// The first-order gain of adding a state to each cluster.
pub fn linear_scores(code: &Code, flows: &Flows) -> LinearScores {
    let k = flows.n_clusters();
    let ln_steps = |count: u64, prior: f64| (code.steps(count) + prior).ln();
    let size = |cluster: usize| (flows.clusters[cluster].size as f64 * code.unit).max(1.0);
    let ln_flows: Vec<f64> = flows
        .counts
        .iter()
        .map(|&count| ln_steps(count, code.concentration))
        .collect();
    let per_exit: Vec<f64> = flows
        .clusters
        .iter()
        .map(|totals| ln_steps(totals.exits, k as f64 * code.concentration))
        .collect();
    // Under the plain model a newcomer also thins the arrivals of the states that are there.
    let arrival_costs = |(cluster, totals): (usize, &Totals)| match code.emission {
        Emission::Plain => (
            size(cluster).ln(),
            code.steps(totals.arrivals) / size(cluster),
        ),
        Emission::DegreeCorrected => (ln_steps(totals.arrivals, 1.0), 0.0),
    };
    let (per_arrival, crowding): (Vec<f64>, Vec<f64>) =
        flows.clusters.iter().enumerate().map(arrival_costs).unzip();
    LinearScores::new(
        k,
        |cluster, to| code.scale * (ln_flows[cluster * k + to] - per_exit[cluster]),
        |cluster, from| code.scale * (ln_flows[from * k + cluster] - per_arrival[cluster]),
        |cluster| {
            code.scale
                * (ln_flows[cluster * k + cluster] - per_exit[cluster] - per_arrival[cluster])
        },
        |cluster| (size(cluster) + 0.5).ln() - crowding[cluster],
    )
}
