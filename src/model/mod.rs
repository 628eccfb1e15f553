//! Block Markov Chains: how users describe one, what theory says of it, and its trajectories.
//!
//! A [`Model`] is unchecked. [`Model::build`] draws what is random in it and checks the result
//! once, which gives a [`BlockChain`].

mod chain;
mod ensemble;
mod length;
mod sampler;
mod theory;
mod urn;

use serde::{Deserialize, Serialize};

use crate::{Partition, Progress, Result};
pub use chain::BlockChain;
pub use ensemble::{Ensemble, Sizes};
pub use length::Length;
pub use theory::Theory;

/// A Block Markov Chain to simulate, and for how long.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Model {
    /// The number of states, n.
    pub states: usize,
    /// The number of transitions, ℓ.
    pub length: Length,
    /// The clusters and the transitions between them.
    pub chain: Chain,
    /// The probability ε that a step follows a random chain with no clusters instead.
    pub perturbation: f64,
    /// Within a cluster, the i-th state is visited at a rate of i to the power of minus this.
    /// The paper's model has 0.
    pub zipf: f64,
    /// Makes states linger. Each gets its own mean number of steps for a visit, drawn evenly from
    /// this range, and the chain above says where it goes then.
    pub linger: Option<(f64, f64)>,
    /// Whether the states of a cluster are scattered over the numbers rather than consecutive.
    pub shuffle: bool,
    /// The seed of the random parameters and of the trajectory.
    pub seed: u64,
}

/// The cluster fractions α and the cluster transition matrix p.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Chain {
    /// Both are written out.
    Explicit {
        /// The share of the states that each cluster has.
        alpha: Vec<f64>,
        /// `p[i][j]` is the probability of a step from cluster i to cluster j.
        p: Vec<Vec<f64>>,
    },
    /// Both are drawn from the model's seed.
    Random {
        /// How p is drawn.
        ensemble: Ensemble,
        /// The number of clusters, K.
        clusters: usize,
        /// How α is chosen.
        #[serde(default)]
        sizes: Sizes,
    },
}

impl Model {
    /// Draws the trajectory and hands it to `receive` in batches. Returns the true clusters.
    ///
    /// ```
    /// let (model, mut drawn) = (bmcscope::Model::default(), Vec::new());
    /// let truth = model.simulate(&Default::default(), |states| Ok(drawn.extend_from_slice(states)))?;
    /// assert_eq!((drawn.len(), truth.n_clusters()), (47_718, 3));
    /// # Ok::<(), bmcscope::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the model is not valid, `receive` fails, or `progress` is cancelled.
    pub fn simulate(
        &self,
        progress: &Progress,
        receive: impl FnMut(&[u32]) -> Result<()>,
    ) -> Result<Partition> {
        let chain = self.build()?;
        chain.sample(chain.n_transitions, progress, receive)?;
        Ok(chain.partition)
    }
}

impl Default for Model {
    fn default() -> Self {
        Self {
            states: 1000,
            length: Length::LogPower(2.0),
            chain: Chain::Random {
                ensemble: Ensemble::Assortative(0.8),
                clusters: 3,
                sizes: Sizes::Equal,
            },
            perturbation: 0.0,
            zipf: 0.0,
            linger: None,
            shuffle: false,
            seed: 0,
        }
    }
}
