//! The search's own sums against the full description length, and its answers against truth.

mod habits;
mod mechanics;
mod planted;

use super::*;
use crate::counts::SparseRows;
use crate::model::{BlockChain, Chain, Ensemble, Length, Model, Sizes};
use crate::partition::Partition;
use crate::{Level, random};

fn sample(model: &Model) -> (BlockChain, CountMatrix) {
    let chain = model.build().unwrap();
    let counts = chain
        .count(chain.n_transitions, &Progress::default())
        .unwrap();
    (chain, counts.matrix)
}

fn model(states: usize, ensemble: Ensemble, clusters: usize) -> Model {
    Model {
        states,
        chain: Chain::Random {
            ensemble,
            clusters,
            sizes: Sizes::Equal,
        },
        ..Model::default()
    }
}

fn observed(counts: &CountMatrix, may_linger: bool) -> Observed<'_> {
    Observed {
        counts,
        may_linger,
        sequence_effect: 1.0,
        far_pairs: None,
    }
}

fn find(counts: &CountMatrix, clusters: Option<usize>) -> Finding {
    let progress = Progress::default();
    let hierarchy = Hierarchy::search(observed(counts, true), 0, None, &progress).unwrap();
    hierarchy
        .finding(counts, LevelChoice::Auto, clusters, &progress)
        .unwrap()
}

fn level_sizes(finding: &Finding) -> Vec<usize> {
    finding
        .levels
        .iter()
        .flat_map(Levels::all)
        .map(Level::k)
        .collect()
}
