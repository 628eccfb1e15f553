//! The Dirichlet prior that each row of p is integrated out under.

use super::gamma::rising;
use crate::estimate::Flows;

/// The weights for a step to another cluster that the code may choose among.
const WEIGHTS: [f64; 9] = [16.0, 4.0, 2.0, 1.0, 0.5, 0.25, 0.1, 0.03, 0.003];
/// A heavier weight on staying would tie each cluster to the others' habits, and resist merges.
const MAX_WITHIN: f64 = 512.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Prior {
    /// The weight β of each step to another cluster.
    pub between: f64,
    /// The weight of staying. It is larger than β where clusters tend to hold on.
    pub within: f64,
}

impl Prior {
    pub const FLAT: Self = Self::even(1.0);

    pub const fn even(weight: f64) -> Self {
        Self {
            between: weight,
            within: weight,
        }
    }

    /// The one under which the sequence of clusters is shortest. One cluster has no p to describe,
    /// and gets the flat prior, ready for a split.
    pub fn fitted(scale: f64, flows: &Flows) -> Self {
        let k = flows.n_clusters();
        if k == 1 {
            return Self::FLAT;
        }
        let cells = distinct(flows);
        let (inside, exits) = flows.clusters.iter().fold((0, 0), |(inside, exits), own| {
            (inside + own.inside, exits + own.exits)
        });
        let odds = (inside as f64 * scale + 1.0) / ((exits - inside) as f64 * scale + 1.0);
        let candidates = WEIGHTS.into_iter().flat_map(|between| {
            let cell = |&(count, n): &(u64, u64)| n as f64 * rising(between, count as f64 * scale);
            let cells: f64 = cells.iter().map(cell).sum();
            let within = (odds * between * (k - 1) as f64).clamp(between, MAX_WITHIN);
            [Self::even(between), Self { between, within }].map(|prior| {
                let rows = flows.clusters.iter().map(|own| {
                    rising(prior.total(k), own.exits as f64 * scale)
                        - rising(prior.within, own.inside as f64 * scale)
                });
                (rows.sum::<f64>() - cells + prior.length(), prior)
            })
        });
        let best = candidates.min_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(Self::FLAT, |(_, prior)| prior)
    }

    /// The sum of the weights in a row of `k`.
    pub fn total(self, k: usize) -> f64 {
        self.within + (k - 1) as f64 * self.between
    }

    /// What it costs to state: a weight of its own for staying is one more number.
    pub fn length(self) -> f64 {
        if self.within == self.between {
            0.0
        } else {
            (WEIGHTS.len() as f64).ln()
        }
    }
}

/// The counts that are not zero, each with how often it occurs. Large ones are not gathered.
fn distinct(flows: &Flows) -> Vec<(u64, u64)> {
    let (mut small, mut found) = (vec![0; flows.between.len().min(4096)], Vec::new());
    flows
        .links()
        .for_each(|(_, count)| match small.get_mut(count as usize) {
            Some(times) => *times += 1,
            None => found.push((count, 1)),
        });
    found.extend((0..).zip(small).skip(1).filter(|&(_, times)| times > 0));
    found
}
