//! A first-order guess at how well each cluster suits a node, which is cheap and can run in parallel.

use crate::backend::widened;
use crate::estimate::Flows;
use crate::estimate::description::{Code, Emission};
use crate::estimate::linear::LinearScores;
use crate::estimate::network::Totals;
use crate::estimate::profile::Profile;

/// About what adding a node to each cluster takes off the length, in nats.
pub struct Screen {
    steps: LinearScores,
    /// For each cluster, the score of one state, of one step from the node to itself, and of one
    /// start and one end.
    for_own: [Vec<f32>; 4],
}

impl Screen {
    pub fn new(code: &Code, flows: &Flows) -> Self {
        let (k, scale) = (flows.n_clusters(), code.criterion.scale as f32);
        let ln_steps = |count: u64, weight: f64| (code.steps(count) + weight).ln() as f32;
        let ln_cell = |count: u64| ln_steps(count, code.prior.between);
        let small: Vec<f32> = (0..(k * k / 4).clamp(1, 512) as u64).map(ln_cell).collect();
        let ln_flow =
            |count: u64| (small.get(count as usize)).map_or_else(|| ln_cell(count), |&x| x);
        let mut staying = Vec::new();
        let (mut per_exit, mut per_arrival) = (Vec::new(), Vec::new());
        let mut for_own: [Vec<f32>; 4] = Default::default();
        for (cluster, &totals) in flows.clusters.iter().enumerate() {
            let size = code.size(totals).max(1.0);
            let arrivals = totals.arrivals + totals.starts;
            // Under the plain model a newcomer also thins the arrivals of the states that are there.
            let (arrival, crowding) = match code.emission {
                Emission::Plain => (size.ln() as f32, code.steps(arrivals) / size),
                Emission::DegreeCorrected => (ln_steps(arrivals, 1.0), 0.0),
            };
            let visit = ln_steps(totals.exits + totals.ends, 1.0);
            let exit =
                ln_steps(totals.exits, code.prior.total(k)) + visit - ln_steps(totals.exits, 1.0);
            let inside = ln_steps(totals.inside, code.prior.within);
            staying.push(([cluster; 2], inside));
            per_exit.push(exit);
            per_arrival.push(arrival);
            let own = [
                ((size + 0.5).ln() - crowding) as f32,
                scale * (inside - exit - arrival),
                scale * (ln_steps(totals.starts, 1.0) - arrival),
                scale * (ln_steps(totals.ends, 1.0) - visit),
            ];
            (for_own.iter_mut().zip(own)).for_each(|(all, score)| all.push(score));
        }
        let scores = |([from, to], ln_flow): ([usize; 2], f32)| {
            let logs = [ln_flow - per_exit[from], ln_flow - per_arrival[to]];
            ([from, to], logs.map(|log| scale * log))
        };
        let unlinked = (0..k).map(|cluster| scores(([cluster; 2], small[0])).1);
        let (outward, inward): (Vec<f32>, Vec<f32>) = unlinked.map(<(f32, f32)>::from).unzip();
        let links = flows.links().map(|(pair, count)| (pair, ln_flow(count)));
        let steps = LinearScores::new([&outward, &inward], links.chain(staying).map(scores));
        Self { steps, for_own }
    }

    pub fn evaluate(&self, node: Totals, profile: &Profile, scores: &mut Vec<f32>) {
        self.steps.evaluate(profile, scores);
        self.add_own(node, scores);
    }

    /// For a profile whose counts are not whole.
    pub fn evaluate_expected(
        &self,
        node: Totals,
        sums: &[Vec<(usize, f32)>; 2],
        scores: &mut Vec<f32>,
    ) {
        self.steps
            .add_up(sums.each_ref().map(|own| own.iter().copied()), scores);
        self.add_own(node, scores);
    }

    fn add_own(&self, node: Totals, scores: &mut [f32]) {
        let amounts = [node.size, node.inside, node.starts, node.ends];
        widened(
            #[inline(always)]
            || {
                for (&amount, each) in amounts.iter().zip(&self.for_own).filter(|own| *own.0 > 0) {
                    (scores.iter_mut().zip(each))
                        .for_each(|(sum, one)| *sum += amount as f32 * one);
                }
            },
        );
    }
}
