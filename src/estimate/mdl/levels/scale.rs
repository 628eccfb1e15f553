//! How much of the flow each cut of the dendrogram explains, and which is the answer.

use super::Dendrogram;
use crate::estimate::Flows;
use crate::estimate::description::Observed;
use crate::estimate::mdl::parameters::{DETAIL_OFFSET, SPACING, varied};
use crate::estimate::network::{Network, Totals};
use crate::{Progress, Result};

/// For each K from 1, in nats: the mutual information between the clusters before and after a
/// step, and the entropy of the clusters.
pub struct Curve(Vec<[f64; 2]>);

impl Curve {
    pub fn new(observed: Observed, dendrogram: &Dendrogram, progress: &Progress) -> Result<Self> {
        let (counts, finest) = (observed.evidence(), &dendrogram.start);
        let nodes = &Totals::of_states(counts, !observed.may_linger);
        let flows = Flows::of(
            Network { counts, nodes },
            &finest.labels,
            finest.n_clusters(),
            progress,
        )?;
        dendrogram
            .trace(&flows, information_and_entropy, progress)
            .map(Self)
    }

    /// The K that explains the most for its detail. Telling apart sets that the walk hardly leaves
    /// adds as much information as entropy, so that always pays.
    pub fn answer(&self) -> usize {
        let offset = varied("BMCSCOPE_DETAIL_OFFSET", DETAIL_OFFSET);
        let merit = |k: &usize| self.information(*k) / (self.0[k - 1][1] + offset);
        (2..=self.0.len())
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
            .unwrap_or(1)
    }

    /// More clusters than the finest level has explain no more.
    fn information(&self, k: usize) -> f64 {
        self.0[k.min(self.0.len()) - 1][0]
    }

    /// The slope of the information against ln K.
    fn slope(&self, from: usize, to: usize) -> f64 {
        (self.information(to) - self.information(from)) / (to as f64 / from as f64).ln()
    }

    /// How many times steeper that is before `k` than after it.
    pub fn contrast(&self, k: usize) -> f64 {
        let [below, above] = [SPACING.recip(), SPACING].map(|by| (k as f64 * by).round() as usize);
        self.slope(below, k) / self.slope(k, above)
    }

    /// Where it is highest above its chord between two levels, and far enough from both.
    pub fn corner_between(&self, coarse: usize, fine: usize) -> Option<usize> {
        let height = |k: usize| self.information(k) - self.slope(coarse, fine) * (k as f64).ln();
        let all = (coarse as f64 * SPACING).ceil() as usize..=(fine as f64 / SPACING) as usize;
        all.max_by(|&a, &b| height(a).total_cmp(&height(b)))
    }
}

fn information_and_entropy(flows: &Flows) -> [f64; 2] {
    let total = flows.clusters.iter().map(|own| own.exits).sum::<u64>() as f64;
    let surprise = |count: u64| match count as f64 / total {
        share if share > 0.0 => -share * share.ln(),
        _ => 0.0,
    };
    let sum = |of: fn(&Totals) -> u64| flows.clusters.iter().map(of).map(surprise).sum::<f64>();
    let margins = sum(|own| own.exits) + sum(|own| own.arrivals);
    let joint = sum(|own| own.inside) + flows.links().map(|link| surprise(link.1)).sum::<f64>();
    [margins - joint, margins / 2.0]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::counts::CountMatrix;

    #[test]
    fn two_sides_that_mostly_take_turns_tell_what_a_noisy_bit_does() {
        let counts = CountMatrix::from_dense(&[[1, 3], [3, 1]]);
        let flows = Flows::new(&counts, &[0, 1], 2, &Progress::default()).unwrap();
        let [information, entropy] = information_and_entropy(&flows).map(|own| own / 2f64.ln());
        assert!((information - 0.188_722).abs() < 1e-6 && (entropy - 1.0).abs() < 1e-12);
    }

    #[test]
    fn a_split_counts_if_it_explains_more_for_its_entropy_than_the_level_does() {
        // 0.5 / (0.7 + 1) is 0.29. A tiny island adds 0.01 to both, and the next split 0.1 for 0.5.
        let curve = Curve(vec![[0.0, 0.0], [0.5, 0.7], [0.51, 0.71], [0.61, 1.21]]);
        assert_eq!(curve.answer(), 3);
    }
}
