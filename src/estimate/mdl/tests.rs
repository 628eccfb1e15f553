//! The search's running sums against the full description length, and its answers against truth.

use rand::RngExt;

use super::super::profile::{Neighbours, Profile};
use super::super::{Emission, Flows};
use super::merges::{Merger, renaming};
use super::*;
use crate::backend::cpu::Cpu;
use crate::model::{BlockChain, Chain, Ensemble, Length, Model, Sizes};
use crate::partition::Agreement;
use crate::random;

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

fn find(counts: &CountMatrix, clusters: Option<usize>) -> Finding {
    let (backend, progress): (Arc<dyn Backend>, _) = (Arc::new(Cpu::new()), Progress::default());
    MergePath::search(counts, &backend, 0, &progress)
        .unwrap()
        .finding(counts, clusters, &progress)
        .unwrap()
}

#[test]
fn each_move_and_merge_changes_the_full_length_by_its_computed_gain() {
    let (progress, k) = (Progress::default(), 6);
    let (_, counts) = sample(&model(40, Ensemble::Assortative(0.7), 4));
    let neighbours = Neighbours::new(&counts, &progress).unwrap();
    let mut random = random::stream(0, "test");
    for (emission, dispersion) in [
        (Emission::Plain, 1.0),
        (Emission::DegreeCorrected, 1.0),
        (Emission::DegreeCorrected, 2.5),
    ] {
        let code = Criterion::new(&counts, dispersion).code(emission, 0.5, 20);
        let afresh =
            |labels: &[u32], k| code.length(&Flows::new(&counts, labels, k, &progress).unwrap());
        let mut clustering = Clustering::new(
            &counts,
            (0..40).map(|state| state % 6).collect(),
            k,
            &progress,
        )
        .unwrap();
        let mut profile = Profile::new(k);
        for _ in 0..200 {
            // The first six states stay, so that no cluster empties.
            let (state, target) = (random.random_range(k..40), random.random_range(0..k));
            let (home, before) = (
                clustering.labels[state] as usize,
                afresh(&clustering.labels, k),
            );
            profile.gather(neighbours, &clustering.labels, state);
            let lifted = clustering.lift(&counts, state, &profile);
            let change = lifted.cost(&code, target) - lifted.cost(&code, home);
            lifted.put(target);
            assert!((afresh(&clustering.labels, k) - before - change).abs() < 1e-8);
        }
        let mut merger = Merger::new(&code, &clustering.flows);
        while merger.merge_cheapest(|_, _| 0.0).is_some() {
            let merged = clustering.coarsened(&renaming(k, &merger.history));
            assert!((afresh(&merged.labels, merger.n_clusters()) - merger.length()).abs() < 1e-8);
        }
    }
}

#[test]
fn k_grows_past_where_the_search_starts() {
    let (chain, counts) = sample(&model(1200, Ensemble::Assortative(0.8), 60));
    assert_eq!(
        Agreement::new(&chain.partition, &find(&counts, None).partition).misclassified,
        0
    );
}

#[test]
fn uneven_visit_rates_do_not_split_clusters() {
    let (_, counts) = sample(&Model {
        zipf: 0.8,
        ..model(600, Ensemble::Assortative(0.6), 4)
    });
    assert_eq!(find(&counts, None).partition.n_clusters(), 4);
}

#[test]
fn a_random_chain_with_no_blocks_has_one_cluster() {
    let (_, counts) = sample(&Model {
        perturbation: 1.0,
        length: Length::Squared,
        ..model(400, Ensemble::Uniform, 3)
    });
    assert_eq!(find(&counts, None).partition.n_clusters(), 1);
}

#[test]
fn counting_every_step_twenty_times_adds_no_clusters() {
    let (_, counts) = sample(&model(500, Ensemble::Assortative(0.7), 5));
    let repeated = SparseRows::from_fn(500, &Progress::default(), |x, row| {
        row.extend(
            counts
                .rows()
                .row(x)
                .iter()
                .map(|(y, count)| (y, 20 * count)),
        )
    });
    assert_eq!(
        find(&CountMatrix::new(repeated.unwrap()), None)
            .partition
            .n_clusters(),
        5
    );
}

#[test]
fn the_path_has_its_minimum_at_k_and_gives_any_other_k() {
    let (_, counts) = sample(&model(300, Ensemble::Assortative(0.8), 5));
    let scores = find(&counts, None).scores;
    assert_eq!(
        scores
            .iter()
            .min_by(|a, b| a.value.total_cmp(&b.value))
            .unwrap()
            .k,
        5
    );
    assert!(scores.iter().map(|score| score.k).eq(1..=10));
    for k in [1, 3, 8, 14] {
        assert_eq!(find(&counts, Some(k)).partition.n_clusters(), k);
    }
}

#[test]
fn clusters_that_differ_only_in_their_visit_rates_are_found() {
    let chain = Chain::Explicit {
        alpha: vec![0.2, 0.3, 0.5],
        p: vec![vec![0.5, 0.3, 0.2]; 3],
    };
    let (chain, counts) = sample(&Model {
        states: 300,
        length: Length::Squared,
        chain,
        ..Model::default()
    });
    let found = find(&counts, None).partition;
    assert_eq!(
        (
            found.n_clusters(),
            Agreement::new(&chain.partition, &found).misclassified
        ),
        (3, 0)
    );
}

#[test]
fn fewer_clusters_follow_the_transitions_and_not_the_visit_rates() {
    // Two sides that take turns, each with a rare and a frequent cluster.
    let [to_left, to_right] = [vec![0.08, 0.72, 0.02, 0.18], vec![0.02, 0.18, 0.08, 0.72]];
    let chain = Chain::Explicit {
        alpha: vec![0.25; 4],
        p: vec![to_right.clone(), to_right, to_left.clone(), to_left],
    };
    let (_, counts) = sample(&Model {
        states: 200,
        length: Length::Squared,
        chain,
        ..Model::default()
    });
    assert_eq!(find(&counts, None).partition.n_clusters(), 4);
    let labels: Vec<_> = find(&counts, Some(2)).partition.labels().collect();
    assert!(
        labels
            .chunk_by(PartialEq::eq)
            .map(<[_]>::len)
            .eq([100, 100])
    );
}
