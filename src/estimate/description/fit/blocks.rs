//! The length of the blocks' rates, which is what keeps a cluster from being free.

use super::{Fit, Histogram, Law, ln_factorial};

impl Fit<'_> {
    /// What it costs to state each ω. A block is taken as one count, as large as the information
    /// on it, and those counts follow a law of their own around what independent clusters would
    /// give. Blocks within clusters have another. So many that share one rate cost next to nothing.
    pub fn blocks_length(&self) -> f64 {
        let (k, exposures) = (self.members.len(), self.exposures());
        // Each cluster's expected steps to and from others, and those with the ones inside it.
        let mut margins = [(); 2].map(|()| [vec![0.0; k], vec![0.0; k]]);
        for &(clusters @ [from, to], rate) in &self.blocks {
            for [exits, arrivals] in &mut margins[usize::from(from == to)..] {
                exits[from] += rate * exposures(clusters);
                arrivals[to] += rate * exposures(clusters);
            }
        }
        let [between, all] = margins;
        let (total, between) = (
            all[0].iter().sum::<f64>(),
            factors_off_the_diagonal(between),
        );
        let (mut histograms, mut lengths) = ([(); 2].map(|()| Histogram::default()), 0.0);
        let mut informations = [1.0; 2];
        for (cell, &place) in self.places.iter().enumerate() {
            let clusters @ [from, to] = [cell / k, cell % k];
            let (family, exposure) = (usize::from(from == to), exposures(clusters));
            let by_chance = match from == to {
                true => all[0][from] * all[1][to] / total,
                false => between[0][from] * between[1][to],
            };
            if let Some(&(_, rate)) = self.blocks.get(place as usize) {
                let count = self.information[place as usize].max(1.0);
                histograms[family].add(count, count * by_chance / (rate * exposure));
                informations[family] += count;
                // The likeliest ω has been taken already, so that much of this length is paid.
                lengths -= count - count * count.ln() + ln_factorial(count);
            } else if exposure > 0.0 && by_chance > 0.0 {
                let n_pairs = (self.members[from].len() * self.members[to].len()) as f64;
                let expected = n_pairs * self.law.pull_down(by_chance / n_pairs).x;
                histograms[family].add_zeros(1.0, expected, expected);
            }
        }
        let length = |family: usize| {
            histograms[family]
                .fit(&Law::kinds()[..1], self.slight_gain())
                .length
                + informations[family].ln() / 2.0
        };
        lengths + length(0) + length(1)
    }
}

/// Factors whose products add up to about these sums by row and by column, without the diagonal.
fn factors_off_the_diagonal(sums: [Vec<f64>; 2]) -> [Vec<f64>; 2] {
    let mut factors = sums.clone();
    for side in [0, 1].repeat(4) {
        let total: f64 = factors[1 - side].iter().sum();
        let both = sums[side].iter().zip(&factors[1 - side]);
        factors[side] = both
            .map(|(sum, own)| sum / (total - own).max(1e-12 * total + 1e-99))
            .collect();
    }
    factors
}
