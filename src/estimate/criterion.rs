//! The description length of the data under a partition, in nats.
//!
//! The code has three parts: the partition; the sequence of clusters, with each row of p integrated
//! out; and which state of its cluster each step arrives at. `docs/mdl.md` has the formulas.
//! All counts are divided by the dispersion first, so that repeated evidence counts once.

use libm::lgamma;
use serde::Serialize;

use super::flows::{Flows, Totals};
use crate::counts::CountMatrix;

/// The Dirichlet concentrations for a row of p that the code may choose among.
const CONCENTRATIONS: [f64; 8] = [4.0, 2.0, 1.0, 0.5, 0.25, 0.1, 0.03, 0.01];

/// How a step picks a state within its cluster.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Emission {
    /// Uniformly, as in the paper.
    Plain,
    /// Each state at its own rate. The numbers of arrivals are coded once, apart from the
    /// partition, so that nothing is gained by sorting states into frequent and rare.
    DegreeCorrected,
}

/// The description length of one set of counts, at one dispersion.
#[derive(Clone, Debug)]
pub struct Criterion {
    n_states: f64,
    /// The number of transitions over the dispersion.
    n_steps: f64,
    dispersion: f64,
    /// The part of the degree-corrected length that no partition changes.
    arrivals_length: f64,
}

/// A criterion with its remaining choices made, split into the terms that a move changes.
#[derive(Clone, Debug)]
pub(super) struct Code {
    pub criterion: Criterion,
    pub emission: Emission,
    pub concentration: f64,
    /// One over the dispersion.
    pub scale: f64,
    /// What one unit of a count or a size stands for.
    pub unit: f64,
    ln_gamma_concentration: f64,
    /// [`cell`](Self::cell) for small counts.
    cells: Vec<f64>,
}

impl Criterion {
    pub fn new(counts: &CountMatrix, dispersion: f64) -> Self {
        let arrivals: Vec<f64> = counts
            .arrivals()
            .iter()
            .map(|&count| count as f64 / dispersion)
            .collect();
        let orders: f64 = arrivals.iter().map(|&count| ln_gamma(count + 1.0)).sum();
        let mut sorted: Vec<u64> = arrivals.iter().map(|&count| count.round() as u64).collect();
        sorted.sort_unstable();
        let resolutions = (0..8).map(|halvings| histogram_length(&sorted, halvings));
        Self {
            n_states: counts.n_states() as f64,
            n_steps: counts.n_transitions() as f64 / dispersion,
            dispersion,
            arrivals_length: resolutions.fold(f64::INFINITY, f64::min) + 8f64.ln() - orders,
        }
    }

    pub fn dispersion(&self) -> f64 {
        self.dispersion
    }

    /// The shortest length under either model, and which model that is.
    pub fn shortest(&self, flows: &Flows) -> (f64, Emission) {
        let concentration = self.best_concentration(flows);
        let [plain, corrected] = [Emission::Plain, Emission::DegreeCorrected].map(|emission| {
            (
                self.code(emission, concentration, 0).length(flows),
                emission,
            )
        });
        if corrected.0 < plain.0 {
            corrected
        } else {
            plain
        }
    }

    /// The bits a step that a partition saves over one cluster, and under which model.
    pub fn bits_saved(&self, flows: &Flows) -> (f64, Emission) {
        let (whole, _) = self.shortest(&flows.coarsened(&vec![0; flows.n_clusters()], 1));
        let (length, emission) = self.shortest(flows);
        ((whole - length) / self.n_steps / 2f64.ln(), emission)
    }

    pub(super) fn best_concentration(&self, flows: &Flows) -> f64 {
        let length = |concentration: f64| {
            self.code(Emission::Plain, concentration, flows.n_clusters())
                .length(flows)
        };
        let lengths = CONCENTRATIONS.map(|concentration| (length(concentration), concentration));
        // One cluster has no p to describe. It gets the flat prior, ready for a split.
        let best = lengths.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        best.filter(|_| flows.n_clusters() > 1)
            .map_or(1.0, |(_, concentration)| concentration)
    }

    /// `n_tabulated` is how many counts are worth a table.
    pub(super) fn code(&self, emission: Emission, concentration: f64, n_tabulated: usize) -> Code {
        let mut code = Code {
            criterion: self.clone(),
            emission,
            concentration,
            scale: self.dispersion.recip(),
            unit: 1.0,
            ln_gamma_concentration: lgamma(concentration),
            cells: vec![0.0],
        };
        code.cells = (0..=n_tabulated as u64)
            .map(|count| code.cell(count))
            .collect();
        code
    }
}

impl Code {
    /// The same code for flows whose counts and sizes are all multiplied by `factor`.
    pub fn in_units(&self, factor: f64) -> Self {
        Self {
            unit: factor.recip(),
            cells: vec![0.0],
            criterion: self.criterion.clone(),
            ..*self
        }
    }

    /// A count as the number of independent steps that it is worth.
    #[inline]
    pub fn steps(&self, count: u64) -> f64 {
        count as i64 as f64 * self.unit * self.scale
    }

    pub fn length(&self, flows: &Flows) -> f64 {
        let k = flows.n_clusters();
        let clusters: f64 = flows
            .clusters
            .iter()
            .map(|&totals| self.cluster(totals, k))
            .sum();
        let cells: f64 = flows.counts.iter().map(|&count| self.cell(count)).sum();
        self.overhead(k) + clusters - cells
    }

    /// What a count between two clusters takes off the length: ln Γ(m + β) - ln Γ(β).
    #[inline]
    pub fn cell(&self, count: u64) -> f64 {
        match self.cells.get(count as usize) {
            Some(&tabulated) => tabulated,
            None => ln_gamma(self.steps(count) + self.concentration) - self.ln_gamma_concentration,
        }
    }

    /// What one of `k` clusters adds to the length.
    #[inline]
    pub fn cluster(&self, totals: Totals, k: usize) -> f64 {
        let (arrivals, size) = (
            self.steps(totals.arrivals),
            totals.size as i64 as f64 * self.unit,
        );
        let within = match self.emission {
            Emission::Plain => arrivals * size.max(1.0).ln(),
            Emission::DegreeCorrected => ln_gamma(arrivals + 1.0),
        };
        ln_gamma(self.steps(totals.exits) + k as f64 * self.concentration) + within
            - ln_gamma(size + 1.0)
    }

    /// The part that depends only on the number of clusters.
    pub fn overhead(&self, k: usize) -> f64 {
        let (n, k) = (self.criterion.n_states, k as f64);
        let sizes = lgamma(n) - lgamma(k) - lgamma(n - k + 1.0);
        let arrivals = match self.emission {
            Emission::Plain => 0.0,
            Emission::DegreeCorrected => self.criterion.arrivals_length,
        };
        lgamma(n + 1.0) + sizes - lgamma(k + 1.0) - k * lgamma(k * self.concentration) + arrivals
    }
}

/// ln Γ, by Stirling's series where that is exact to double precision and several times faster.
#[inline]
fn ln_gamma(x: f64) -> f64 {
    const HALF_LN_TAU: f64 = 0.918_938_533_204_672_8;
    if x < 16.0 {
        return lgamma(x);
    }
    let (inverse, square) = (x.recip(), (x * x).recip());
    let series = 1.0 / 12.0 - square * (1.0 / 360.0 - square * (1.0 / 1260.0 - square / 1680.0));
    (x - 0.5) * x.ln() - x + HALF_LN_TAU + inverse * series
}

/// The length of a code for whole numbers that learns their histogram as it goes. A bin that starts
/// at m is m / 2^`halvings` wide, and the numbers within it are taken as equally likely.
fn histogram_length(sorted: &[u64], halvings: u32) -> f64 {
    let (mut rest, mut start) = (sorted, sorted[0]);
    let (mut length, mut n_bins) = (2.0 * (start as f64 + 2.0).ln(), 0.0);
    while !rest.is_empty() {
        let width = (start >> halvings).max(1);
        let size = rest.partition_point(|&value| value < start + width);
        length += size as f64 * (width as f64).ln() - (ln_gamma(size as f64 + 0.5) - lgamma(0.5));
        (rest, start, n_bins) = (&rest[size..], start + width, n_bins + 1.0);
    }
    length + lgamma(sorted.len() as f64 + n_bins / 2.0) - lgamma(n_bins / 2.0)
        + 2.0 * f64::ln(n_bins + 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Progress;

    #[test]
    fn the_plain_length_equals_a_hand_calculation() {
        let counts = CountMatrix::from_dense(&[[0, 2, 1], [0, 0, 0], [1, 0, 0]]);
        let flows = Flows::new(&counts, &[0, 0, 1], 2, &Progress::default()).unwrap();
        // The partition: 3 labellings · 2 pairs of sizes / 2 orders. The rows (2, 1) and (1, 0)
        // under a flat prior: 1/12 and 1/2. Three arrivals in a cluster of two: 1/8.
        let expected = f64::ln(3.0 * 12.0 * 2.0 * 8.0);
        let length = Criterion::new(&counts, 1.0)
            .code(Emission::Plain, 1.0, 2)
            .length(&flows);
        assert!((length - expected).abs() < 1e-12);
    }

    #[test]
    fn the_series_equals_the_library_function() {
        for x in [16.0, 16.5, 100.25, 1e9] {
            assert!((ln_gamma(x) / lgamma(x) - 1.0).abs() < 1e-14);
        }
    }
}
