//! What must hold for any counts.

use rand::RngExt;

use super::clustering::{Clustering, Moving, renaming};
use super::search::{Merger, communities};
use super::*;
use crate::counts::SparseRows;
use crate::estimate::description::Criterion;
use crate::estimate::network::{Network, Totals};
use crate::estimate::profile::{Neighbours, Profile};
use crate::estimate::{Emission, Flows};

#[test]
fn each_move_and_merge_changes_the_full_length_by_its_computed_gain() {
    let (progress, k) = (Progress::default(), 6);
    let (chain, counts) = sample(&model(40, Ensemble::Assortative(0.7), 4));
    let mut random = random::stream(0, "test");
    for (emission, scale, jumps_only) in [
        (Emission::Plain, 1.0, false),
        (Emission::Plain, 1.0, true),
        (Emission::DegreeCorrected, 1.0, false),
        (Emission::DegreeCorrected, 0.4, true),
    ] {
        let mut nodes = Totals::of_states(&counts, !jumps_only);
        for node in nodes.iter_mut().filter(|_| jumps_only) {
            [node.starts, node.ends] = [9, 30].map(|most| random.random_range(0..most));
        }
        let nodes = &nodes;
        let network = Network {
            counts: &counts,
            nodes,
        };
        let neighbours = Neighbours::new(network, &progress).unwrap();
        let flows = |labels: &[u32], k| Flows::of(network, labels, k, &progress).unwrap();
        let criterion = Criterion::new(nodes, scale, jumps_only, true);
        let code = criterion.code(emission, &flows(&chain.partition.with_rest().0, 4));
        let afresh = |labels: &[u32], k| code.length(&flows(labels, k));
        let labels = (0..40).map(|state| state % 6).collect();
        let mut clustering = Clustering::new(network, labels, &progress).unwrap();
        let mut profile = Profile::new(k);
        let mut moving = Moving::new(&mut clustering, &code);
        for _ in 0..200 {
            // The first six states stay, so that no cluster empties.
            let (state, target) = (random.random_range(k..40), random.random_range(0..k));
            let labels = &moving.clustering.labels;
            let (home, before) = (labels[state] as usize, afresh(labels, k));
            profile.gather(neighbours, labels, state);
            let lifted = moving.lift(state, nodes[state], &profile);
            let change = lifted.cost(target) - lifted.cost(home);
            lifted.put(target);
            assert!((afresh(&moving.clustering.labels, k) - before - change).abs() < 1e-8);
        }
        let mut merger = Merger::new(&code, &clustering.flows, None, &progress).unwrap();
        while merger.merge_cheapest().unwrap().is_some() {
            let merged = clustering.coarsened(&renaming(k, &merger.history));
            assert!((afresh(&merged.labels, merger.n_clusters()) - merger.length()).abs() < 1e-8);
        }
        assert_eq!(merger.n_clusters(), 1);
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let (_, counts) = sample(&Model {
        zipf: 0.8,
        perturbation: 0.4,
        ..model(1500, Ensemble::Sticky(0.4, 0.8), 40)
    });
    let [one, three] = [1, 3].map(|n_threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(n_threads)
            .build();
        let found = pool.unwrap().install(|| find(&counts, None));
        (found.levels, found.scores, found.certainty)
    });
    assert_eq!(one, three);
}

#[test]
fn certainty_weighs_every_rival() {
    // A state without transitions could be in any of 8 clusters, which have 30 other states each.
    let (_, counts) = sample(&Model {
        zipf: 0.8,
        ..model(240, Ensemble::Assortative(0.8), 8)
    });
    let rows = SparseRows::from_fn(241, &Progress::default(), |x, row| {
        row.extend(
            (x < 240)
                .then(|| counts.rows().row(x).iter())
                .into_iter()
                .flatten(),
        );
    });
    let found = find(&CountMatrix::new(rows.unwrap()), None);
    assert_eq!(found.partition.n_clusters(), 8);
    assert!((found.certainty.unwrap()[240] - 1.0 / 8.0).abs() < 0.02);
}

#[test]
fn degenerate_counts_get_an_answer() {
    let tables: [&[[u64; 3]]; 4] = [
        &[[0, 1, 0], [0; 3], [0; 3]],
        &[[9, 0, 0], [0, 9, 0], [0, 0, 9]],
        &[[0, 500, 0], [0, 0, 500], [500, 0, 0]],
        &[[0, 1 << 35, 0], [1, 0, 0], [0; 3]],
    ];
    for counts in tables.map(CountMatrix::from_dense) {
        for clusters in [None, Some(1), Some(2), Some(3)] {
            let found = find(&counts, clusters);
            assert!((1..=clusters.unwrap_or(3)).contains(&found.partition.n_clusters()));
            assert!(found.scores.iter().all(|score| score.value.is_finite()));
        }
    }
    assert_eq!(
        level_sizes(&find(&CountMatrix::from_dense(tables[2]), None)).last(),
        Some(&3)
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
fn any_counts_give_one_to_five_strictly_nested_levels() {
    let mut random = random::stream(0, "any counts");
    for _ in 0..120 {
        // States on a line, with links that thin out with distance and counts of any size.
        let (n, reach) = (
            random.random_range(2..70usize),
            random.random_range(0.5..20.0),
        );
        let largest = 1 << random.random_range(0..24);
        let mut draw = |x: usize, y: usize| {
            let is_linked = random.random_bool(f64::exp(-(x.abs_diff(y) as f64) / reach));
            u64::from(is_linked || (x, y) == (0, 1)) * random.random_range(1..=largest)
        };
        let dense: Vec<Vec<u64>> = (0..n)
            .map(|x| (0..n).map(|y| draw(x, y)).collect())
            .collect();
        let found = find(&CountMatrix::from_dense(&dense), None);
        let levels = found.levels.unwrap();
        let all = levels.all();
        assert!((1..=5).contains(&all.len()) && all[levels.answer()].partition == found.partition);
        assert!(all.iter().all(|level| (0.0..=1.0).contains(&level.kept)));
        assert!(
            found
                .certainty
                .unwrap()
                .iter()
                .all(|own| (0.0..=1.0).contains(own))
        );
        for pair in all.windows(2) {
            let both = pair[0].partition.labels().zip(pair[1].partition.labels());
            let cells: std::collections::HashSet<_> = both.collect();
            assert!(pair[0].k() < pair[1].k() && cells.len() == pair[1].k());
        }
    }
}

#[test]
fn louvain_in_batches_finds_cliques_with_any_number_of_threads() {
    // The 8 states of a clique lie 5,000 apart.
    let (n, k, progress) = (40_000, 5000, &Progress::default());
    let others = |x: usize| (1..8).map(move |step| ((x + step * k) % n, 1));
    let rows = SparseRows::from_fn(n, progress, |x, row| row.extend(others(x))).unwrap();
    let counts = &CountMatrix::new(rows);
    let nodes = &Totals::of_states(counts, true);
    let neighbours = Neighbours::new(Network { counts, nodes }, progress).unwrap();
    let [one, three] = [1, 3].map(|n_threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(n_threads);
        let find = || communities(neighbours, &mut random::stream(0, "test"), progress);
        pool.build().unwrap().install(find).unwrap()
    });
    assert!(one == three);
    assert!((0..n).all(|x| one[x] == one[x % k]));
    assert_eq!(Partition::complete(&one).n_clusters(), k);
}
