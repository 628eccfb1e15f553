//! A chain whose n rows are each uniform on the simplex, sampled with no n × n table.

use rand::RngExt;
use rand_distr::weighted::WeightedAliasIndex;
use rand_distr::{Distribution, Exp1};

use crate::random::Generator;

/// One row, revealed only as far as it has been used.
pub enum Urn {
    /// A Pólya urn that began with one ball of each state, and holds one more for each draw.
    Drawn(Vec<u32>),
    /// The row itself, drawn from its posterior once that takes less room than the draws.
    Revealed(Box<WeightedAliasIndex<f64>>),
}

impl Urn {
    pub fn draw(&mut self, n_states: usize, random: &mut Generator) -> u32 {
        let drawn = match self {
            Self::Revealed(row) => return row.sample(random) as u32,
            Self::Drawn(drawn) => drawn,
        };
        let ball = random.random_range(0..n_states + drawn.len());
        let state = ball
            .checked_sub(n_states)
            .map_or(ball as u32, |earlier| drawn[earlier]);
        drawn.push(state);
        if drawn.len() >= 4 * n_states {
            let mut weights = vec![0.0; n_states];
            for ball in (0..n_states).chain(drawn.iter().map(|&state| state as usize)) {
                weights[ball] += random.sample::<f64, _>(Exp1);
            }
            let row = WeightedAliasIndex::new(weights).expect("the weights are positive");
            *self = Self::Revealed(Box::new(row));
        }
        state
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn with_two_states_every_number_of_ones_is_equally_likely() {
        // A uniform coin bias makes the heads in 15 tosses uniform on 0..=15. The row is revealed
        // after 8 of them, so both forms are tested.
        let mut random = crate::random::stream(0, "test");
        let mut tally = [0; 16];
        for _ in 0..16_000 {
            let mut urn = Urn::Drawn(Vec::new());
            tally[(0..15)
                .map(|_| urn.draw(2, &mut random) as usize)
                .sum::<usize>()] += 1;
        }
        assert!(
            tally.iter().all(|times| (870..1130).contains(times)),
            "{tally:?}"
        );
    }
}
