//! Trajectories of a fitted model.

use rand::RngExt;

use super::predictor::Predictor;
use crate::random::{self, Generator};
use crate::{Progress, Result};

const BATCH: u64 = 1 << 14;

/// Weights as running sums, so that a draw can leave one of them out.
#[derive(Clone, Default)]
struct Weights(Vec<f64>);

impl Weights {
    fn push(&mut self, weight: f64) {
        self.0.push(self.start(self.0.len()) + weight);
    }

    fn start(&self, place: usize) -> f64 {
        place.checked_sub(1).map_or(0.0, |before| self.0[before])
    }

    /// A place other than `except`, unless that is the only one.
    fn draw(&self, except: Option<usize>, random: &mut Generator) -> usize {
        let n = self.0.len();
        let (start, end) = except.map_or((0.0, 0.0), |place| (self.start(place), self.0[place]));
        let mut point = random.random::<f64>() * (self.start(n) - (end - start));
        if point >= start {
            point += end - start;
        }
        self.0.partition_point(|&sum| sum <= point).min(n - 1)
    }
}

impl FromIterator<f64> for Weights {
    fn from_iter<All: IntoIterator<Item = f64>>(all: All) -> Self {
        let mut weights = Self::default();
        all.into_iter().for_each(|weight| weights.push(weight));
        weights
    }
}

/// Gives `receive` the states of a walk, a batch at a time.
pub fn simulate(
    predictor: &Predictor,
    n_transitions: u64,
    seed: u64,
    progress: &Progress,
    mut receive: impl FnMut(&[u32]) -> Result<()>,
) -> Result<()> {
    let (chain, k) = (&predictor.chain, predictor.chain.n_clusters());
    let row = |from| (0..k).map(|to| chain.probability(from, to)).collect();
    let rows: Vec<Weights> = (0..k).map(row).collect();
    let (mut members, mut emissions) = (vec![Vec::new(); k], vec![Weights::default(); k]);
    for (number, state) in predictor.states.iter().enumerate() {
        let cluster = state.cluster().expect("these are the model's own states");
        members[cluster].push(number as u32);
        emissions[cluster].push(state.emission);
    }

    let random = &mut random::stream(seed, "fitted trajectory");
    let mut cluster = Weights::from_iter(chain.shares().to_vec()).draw(None, random);
    let mut place = emissions[cluster].draw(None, random);
    let mut step = || {
        let state = members[cluster][place];
        let staying = predictor.states[state as usize].staying;
        if !staying.is_some_and(|staying| random.random::<f64>() < staying) {
            let next = rows[cluster].draw(None, random);
            let except = (staying.is_some() && next == cluster).then_some(place);
            (cluster, place) = (next, emissions[next].draw(except, random));
        }
        state
    };
    for done in (0..=n_transitions).step_by(BATCH as usize) {
        progress.advance("sampling", done as f64 / n_transitions as f64)?;
        let batch = (0..BATCH.min(n_transitions + 1 - done)).map(|_| step());
        receive(&batch.collect::<Vec<_>>())?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_draw_that_leaves_one_out_keeps_the_others_in_proportion() {
        let (weights, mut counts) = (Weights::from_iter([1.0, 6.0, 3.0]), [0; 3]);
        let random = &mut random::stream(0, "test");
        (0..10_000).for_each(|_| counts[weights.draw(Some(1), random)] += 1);
        assert!(
            counts[1] == 0 && (2350..2650).contains(&counts[0]),
            "{counts:?}"
        );
        assert_eq!(Weights::from_iter([1.0]).draw(Some(0), random), 0);
    }
}
