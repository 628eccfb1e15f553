//! The search's own sums against the full description length, and its answers against truth.

mod habits;
mod mechanics;
mod planted;
mod small;

use super::*;
use crate::counts::{Counts, CountsBuilder, SparseRows, StateNames};
use crate::model::{BlockChain, Chain, Ensemble, Length, Model, Sizes};
use crate::partition::{Agreement, Partition};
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

fn unordered(counts: &CountMatrix) -> Counts {
    let copy = counts.map(|count| count, &Progress::default()).unwrap();
    Counts::unordered(copy, StateNames::numbered(counts.n_states()))
}

fn counted(sequences: &[Vec<u32>]) -> Counts {
    let mut builder = CountsBuilder::new(1, &Progress::default()).with_window(None);
    for sequence in sequences {
        builder.visit(sequence).unwrap();
        builder.end_sequence();
    }
    let n_states = sequences.iter().flatten().max().unwrap() + 1;
    (builder.finish(&StateNames::numbered(n_states as usize))).unwrap()
}

fn observed(counts: &Counts, may_linger: bool) -> Observed<'_> {
    Observed { counts, may_linger }
}

fn find(counts: &CountMatrix, clusters: Option<usize>) -> Finding {
    find_in(&unordered(counts), clusters)
}

fn find_in(counts: &Counts, clusters: Option<usize>) -> Finding {
    let progress = Progress::default();
    let hierarchy = Hierarchy::search(observed(counts, true), 0, None, &progress).unwrap();
    (hierarchy.finding(&counts.matrix, LevelChoice::Auto, clusters, &progress)).unwrap()
}

/// The states that are not where x mod `k` would put them.
fn n_misplaced(found: &Partition, k: usize) -> usize {
    let truth = Partition::new((0..found.n_states()).map(|x| Some((x % k) as u32)));
    Agreement::new(&truth, found).misclassified
}

fn level_sizes(finding: &Finding) -> Vec<usize> {
    finding
        .levels
        .iter()
        .flat_map(Levels::all)
        .map(Level::k)
        .collect()
}
