//! Trajectories, at constant time a step.

use rand::RngExt;
use rand_distr::Distribution;
use rand_distr::weighted::WeightedAliasIndex;

use super::BlockChain;
use super::urn::Urn;
use crate::counts::{Counts, CountsBuilder, StateNames};
use crate::limits::require_memory;
use crate::random::{self, Generator};
use crate::{Progress, Result};

const BATCH: u64 = 1 << 14;
/// A perturbed chain's stationary distribution has no closed form. It starts in that of its
/// clusters, and takes this many steps before the first that counts.
const BURN_IN: usize = 1000;

impl BlockChain {
    /// Hands the first `n_transitions + 1` states of the trajectory to `receive`, in batches.
    pub fn sample(
        &self,
        n_transitions: u64,
        progress: &Progress,
        mut receive: impl FnMut(&[u32]) -> Result<()>,
    ) -> Result<()> {
        let mut walker = Walker::new(self);
        let mut batch = Vec::new();
        for done in (0..=n_transitions).step_by(BATCH as usize) {
            progress.advance("sampling", done as f64 / n_transitions as f64)?;
            batch.clear();
            batch.extend((0..BATCH.min(n_transitions + 1 - done)).map(|_| walker.step()));
            receive(&batch)?;
        }
        Ok(())
    }

    /// The counts of the trajectory, which is not kept.
    pub fn count_with(&self, mut builder: CountsBuilder, progress: &Progress) -> Result<Counts> {
        let n = self.partition.n_states();
        let n_distinct = self.n_transitions.min((n as u64).pow(2));
        require_memory(10 * n_distinct, "simulating this model")?;
        self.sample(self.n_transitions, progress, |states| builder.visit(states))?;
        builder.finish(&StateNames::numbered(n))
    }

    /// The plain counts of so many transitions.
    #[cfg(test)]
    pub fn count(&self, n_transitions: u64, progress: &Progress) -> Result<Counts> {
        let chain = Self {
            n_transitions,
            ..self.clone()
        };
        chain.count_with(CountsBuilder::new(1, progress), progress)
    }
}

struct Walker<'a> {
    chain: &'a BlockChain,
    random: Generator,
    /// The rows of p.
    next_cluster: Vec<WeightedAliasIndex<f64>>,
    members: Vec<Vec<usize>>,
    /// The visit rates within each cluster, if they are not equal.
    rates: Option<Vec<WeightedAliasIndex<f64>>>,
    /// The rows of the perturbing chain.
    urns: Vec<Urn>,
    cluster: usize,
    state: u32,
}

impl<'a> Walker<'a> {
    fn new(chain: &'a BlockChain) -> Self {
        let table =
            |weights: Vec<f64>| WeightedAliasIndex::new(weights).expect("the chain was checked");
        let zipf_table =
            |&size: &usize| table((1..=size).map(|i| (i as f64).powf(-chain.zipf)).collect());
        let mut random = random::stream(chain.seed, "trajectory");
        let mut walker = Self {
            chain,
            cluster: table(chain.stationary.clone()).sample(&mut random),
            state: 0,
            random,
            next_cluster: chain
                .p
                .row_iter()
                .map(|row| table(row.iter().copied().collect()))
                .collect(),
            members: chain.partition.members(),
            rates: (chain.zipf > 0.0)
                .then(|| chain.partition.sizes().iter().map(zipf_table).collect()),
            urns: Vec::new(),
        };
        walker.pick_state();
        if chain.perturbation > 0.0 {
            walker
                .urns
                .resize_with(chain.partition.n_states(), || Urn::Drawn(Vec::new()));
            for _ in 0..BURN_IN {
                walker.step();
            }
        }
        walker
    }

    /// Returns the current state and moves on.
    #[inline]
    fn step(&mut self) -> u32 {
        let (left, n_urns) = (self.state, self.urns.len());
        if let Some(&staying) = self.chain.staying.get(left as usize)
            && self.random.random::<f64>() < staying
        {
            return left;
        }
        if n_urns > 0 && self.random.random::<f64>() < self.chain.perturbation {
            self.state = self.urns[left as usize].draw(n_urns, &mut self.random);
            self.cluster = self
                .chain
                .partition
                .label(self.state as usize)
                .expect("every state has a cluster");
        } else {
            self.cluster = self.next_cluster[self.cluster].sample(&mut self.random);
            self.pick_state();
        }
        left
    }

    #[inline]
    fn pick_state(&mut self) {
        let members = &self.members[self.cluster];
        let place = match &self.rates {
            None => self.random.random_range(0..members.len() as u32) as usize,
            Some(rates) => rates[self.cluster].sample(&mut self.random),
        };
        self.state = members[place] as u32;
    }
}

#[cfg(test)]
mod tests {
    use crate::Progress;
    use crate::model::{Chain, Model};

    #[test]
    fn counts_approach_the_flow_that_the_parameters_give() {
        let chain = Chain::Explicit {
            alpha: vec![0.5; 2],
            p: vec![vec![0.9, 0.1], vec![0.3, 0.7]],
        };
        let model = Model {
            states: 4,
            chain,
            zipf: 1.0,
            ..Model::default()
        };
        let counts = model
            .build()
            .unwrap()
            .count(400_000, &Progress::default())
            .unwrap();
        assert_eq!(counts.matrix.n_transitions(), 400_000);
        // π is (3/4, 1/4), and the two states of a cluster share its visits as 2/3 and 1/3.
        let flow = [[0.675, 0.075], [0.075, 0.175]];
        let share = [2.0 / 3.0, 1.0 / 3.0];
        for (x, y, count) in counts.matrix.entries() {
            let expected = 400_000.0 * flow[x / 2][y / 2] * share[x % 2] * share[y % 2];
            assert!(
                (count as f64 / expected - 1.0).abs() < 0.06,
                "{x} to {y}: {count}"
            );
        }
    }

    #[test]
    fn a_lingering_state_lasts_its_mean_time() {
        let model = Model {
            linger: Some((5.0, 5.0)),
            ..Model::default()
        };
        let counts = model.build().unwrap().count(100_000, &Progress::default());
        let counts = counts.unwrap().matrix;
        let loops = counts.entries().filter(|(x, y, _)| x == y);
        // Four steps in five stay, with a standard deviation of 126.
        assert!(loops.map(|(.., count)| count).sum::<u64>().abs_diff(80_000) < 600);
    }
}
