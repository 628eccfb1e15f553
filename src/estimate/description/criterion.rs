//! What the description length knows of the data apart from any partition.

use super::code::{Code, Emission};
use super::gamma::{ln_factorial, ln_gamma, rising};
use super::prior::Prior;
use crate::estimate::Flows;
use crate::estimate::network::Totals;

/// The description length of one body of evidence, with the choice of code still open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Criterion {
    pub n_states: f64,
    /// The independent steps that one unit of a count is worth.
    pub scale: f64,
    /// Whether a step always leads to another state.
    pub jumps_only: bool,
    /// Whether the states' arrivals mean enough for the plain model to be judged by them.
    pub may_be_plain: bool,
    /// The starts, as independent ones, if any sequence is known to start or end.
    pub n_starts: Option<f64>,
    /// The part of the degree-corrected length that no partition changes.
    pub(super) arrivals_length: f64,
}

impl Criterion {
    pub fn new(states: &[Totals], scale: f64, jumps_only: bool, may_be_plain: bool) -> Self {
        let mut arrivals: Vec<u64> = states.iter().map(|own| own.arrivals + own.starts).collect();
        arrivals.sort_unstable();
        let orders = |same: &[u64]| same.len() as f64 * ln_gamma(same[0] as f64 * scale + 1.0);
        let orders: f64 = arrivals.chunk_by(u64::eq).map(orders).sum();
        let by_gamma = gamma_length(&arrivals, scale);
        for count in &mut arrivals {
            *count = (*count as f64 * scale).round() as u64;
        }
        let resolutions = (0..8).map(|halvings| histogram_length(&arrivals, halvings));
        Self {
            n_states: states.len() as f64,
            scale,
            jumps_only,
            may_be_plain,
            n_starts: (states.iter().any(|own| own.starts + own.ends > 0))
                .then(|| scale * states.iter().map(|own| own.starts).sum::<u64>() as f64),
            arrivals_length: by_gamma
                .min(resolutions.fold(f64::INFINITY, f64::min) + 8f64.ln() - orders),
        }
    }

    /// The code with this emission under which the flows are shortest.
    pub fn code(self, emission: Emission, flows: &Flows) -> Code {
        Code::new(
            self,
            emission,
            Prior::fitted(self.scale, flows),
            flows.n_clusters(),
        )
    }

    /// The code under which the flows are shortest.
    pub fn best_code(self, flows: &Flows) -> Code {
        let corrected = self.code(Emission::DegreeCorrected, flows);
        let plain = corrected.under(Emission::Plain);
        // The two differ in nothing that depends on the flows between clusters.
        let length = |code: &Code| code.length_apart_from_cells(flows);
        if self.may_be_plain && length(&plain) <= length(&corrected) {
            plain
        } else {
            corrected
        }
    }
}

/// The length of the arrivals, less that of their orders, if the states' rates are gamma
/// distributed. Few states are too few to learn a histogram from.
fn gamma_length(sorted: &[u64], scale: f64) -> f64 {
    let total = scale * sorted.iter().sum::<u64>() as f64;
    let under = |shape: f64| {
        let of_same = |same: &[u64]| same.len() as f64 * rising(shape, same[0] as f64 * scale);
        rising(shape * sorted.len() as f64, total)
            - sorted.chunk_by(u64::eq).map(of_same).sum::<f64>()
    };
    let shapes = (-2..=3).map(|doublings| f64::from(doublings).exp2());
    shapes.map(under).fold(f64::INFINITY, f64::min) - ln_factorial(total)
}

/// The length of a code for whole numbers that learns their histogram as it goes. A bin that starts
/// at m is m / 2^`halvings` wide, and the numbers within it are taken as equally likely.
fn histogram_length(sorted: &[u64], halvings: u32) -> f64 {
    let (mut rest, mut start) = (sorted, sorted[0]);
    let (mut length, mut n_bins) = (2.0 * (start as f64 + 2.0).ln(), 0.0);
    while !rest.is_empty() {
        let width = (start >> halvings).max(1);
        let size = rest.partition_point(|&value| value < start + width);
        length += size as f64 * (width as f64).ln() - (ln_gamma(size as f64 + 0.5) - ln_gamma(0.5));
        (rest, start, n_bins) = (&rest[size..], start + width, n_bins + 1.0);
    }
    length + ln_gamma(sorted.len() as f64 + n_bins / 2.0) - ln_gamma(n_bins / 2.0)
        + 2.0 * f64::ln(n_bins + 1.0)
}
