//! How much more the counts vary than a partition's model allows.

use rayon::prelude::*;

use super::Flows;
use crate::counts::CountMatrix;
use crate::{Progress, Result};

/// A factor below this is not worth giving up the exact code for.
const NEGLIGIBLE: f64 = 1.1;

#[derive(Clone, Copy, Debug)]
pub struct Dispersion {
    /// The variance of a count over its mean μ, and at least 1.
    ///
    /// Σ N²/μ - ℓ is Pearson's statistic. It is divided by Σ N/μ rather than by the number of cells:
    /// the two agree on average, but the ratio stays steady when a few rare transitions have a tiny
    /// μ, as they do in all real data.
    pub factor: f64,
    /// How many times more often a transition repeats than it should: Σ N(N - 1)/μ over ℓ. Set
    /// phrases raise it even when most transitions occur once, and the factor is 1.
    pub repetition: f64,
}

impl Dispersion {
    /// Whether transitions repeat more than in any chain of the model. A random chain with no
    /// clusters has a repetition of 2.
    pub fn is_bursty(self) -> bool {
        self.repetition > 3.0
    }

    /// Under the degree-corrected model. `flows` are those of `labels`.
    pub fn new(
        counts: &CountMatrix,
        labels: &[u32],
        flows: &Flows,
        progress: &Progress,
    ) -> Result<Self> {
        let k = flows.n_clusters();
        let inverse_share = |own: u64, total: u64| total as f64 / own.max(1) as f64;
        let target = |(&label, &own): (&u32, &u64)| {
            (
                label,
                inverse_share(own, flows.clusters[label as usize].arrivals) as f32,
            )
        };
        let targets: Vec<(u32, f32)> = labels.iter().zip(counts.arrivals()).map(target).collect();
        let inverse_flows: Vec<f32> = flows
            .counts
            .iter()
            .map(|&flow| (flow as f32).recip())
            .collect();

        let parts =
            counts.row_ranges(16).into_par_iter().map(|states| {
                let (mut squares, mut cells) = (0.0, 0.0);
                for x in states {
                    progress.check()?;
                    let inverse_flows = &inverse_flows[labels[x] as usize * k..][..k];
                    let sums = counts.rows().row(x).iter().fold(
                        (0.0, 0.0),
                        |(squares, cells), (y, count)| {
                            let count = count as i64 as f64;
                            let ratio = count
                                * f64::from(targets[y].1 * inverse_flows[targets[y].0 as usize]);
                            (squares + count * ratio, cells + ratio)
                        },
                    );
                    let source =
                        inverse_share(counts.exits()[x], flows.clusters[labels[x] as usize].exits);
                    (squares, cells) = (squares + source * sums.0, cells + source * sums.1);
                }
                Ok((squares, cells))
            });
        let parts: Vec<(f64, f64)> = parts.collect::<Result<_>>()?;
        let (squares, cells) = parts
            .iter()
            .fold((0.0, 0.0), |sum, part| (sum.0 + part.0, sum.1 + part.1));
        let n_transitions = counts.n_transitions() as f64;
        let factor = (squares - n_transitions) / cells;
        Ok(Self {
            factor: if factor >= NEGLIGIBLE { factor } else { 1.0 },
            repetition: (squares - cells) / n_transitions,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_states_that_never_mix_as_one_cluster() {
        // Every μ is 5, so Σ N²/μ = 40, Σ N/μ = 4 and ℓ = 20.
        let (counts, progress) = (
            CountMatrix::from_dense(&[[10, 0], [0, 10]]),
            Progress::default(),
        );
        let flows = Flows::new(&counts, &[0, 0], 1, &progress).unwrap();
        let dispersion = Dispersion::new(&counts, &[0, 0], &flows, &progress).unwrap();
        assert!(
            (dispersion.factor - 5.0).abs() < 1e-5 && (dispersion.repetition - 1.8).abs() < 1e-5
        );
    }
}
