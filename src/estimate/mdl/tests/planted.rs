//! Chains whose clusters are known.

use rand::RngExt;

use super::*;

#[test]
fn the_description_found_is_no_longer_than_the_truth() {
    let (progress, mut random) = (Progress::default(), random::stream(0, "planted"));
    for (seed, clusters) in (0..).zip([2, 5, 9, 14, 23, 37, 60, 120, 200]) {
        let (ensemble, visits) = match seed % 3 {
            0 => (Ensemble::Uniform, 30 + clusters),
            1 => (Ensemble::Assortative(0.7), 25),
            _ => (Ensemble::Sticky(0.5, 0.9), 25),
        };
        let states = clusters * random.random_range(25..50);
        let sizes = if clusters < 100 {
            Sizes::Random
        } else {
            Sizes::Equal
        };
        let (chain, counts) = sample(&Model {
            states,
            length: Length::Steps((visits * states) as u64),
            chain: Chain::Random {
                ensemble,
                clusters,
                sizes,
            },
            zipf: random.random_range(0.0..0.6),
            shuffle: true,
            seed,
            ..Model::default()
        });
        let Finest {
            effective,
            fitted: found,
            ..
        } = Finest::find(observed(&unordered(&counts), true), seed, None, &progress).unwrap();
        let (truth, _) = effective
            .length(&counts, &chain.partition, &progress)
            .unwrap();
        assert!(
            found.length() <= truth + 1e-6,
            "{clusters} clusters: {} over",
            found.length() - truth
        );
    }
}

#[test]
fn states_that_linger_are_clustered_by_their_jumps() {
    let (chain, counts) = sample(&Model {
        linger: Some((3.0, 30.0)),
        length: Length::Steps(300_000),
        ..model(300, Ensemble::Assortative(0.8), 4)
    });
    let found = find(&counts, None);
    assert!(found.lingers && level_sizes(&found) == [4]);
    assert_eq!(
        Agreement::new(&chain.partition, &found.partition).misclassified,
        0
    );

    let progress = Progress::default();
    let kept = Hierarchy::search(observed(&unordered(&counts), false), 0, None, &progress).unwrap();
    assert!(!kept.lingers());
}

#[test]
fn three_nested_scales_are_three_levels() {
    for seed in 0..3 {
        let (chain, counts) = sample(&Model {
            seed,
            ..model(1080, Ensemble::Nested(3, (6.0, 16.0)), 27)
        });
        let found = find(&counts, None);
        assert_eq!(level_sizes(&found), [3, 9, 27]);
        for (level, width) in found.levels.unwrap().all().iter().zip([9, 3, 1]) {
            let truth = chain
                .partition
                .labels()
                .map(|label| Some(label? as u32 / width));
            let agreement = Agreement::new(&Partition::new(truth), level.partition());
            assert_eq!(agreement.misclassified, 0);
        }
    }
}

#[test]
fn a_hundred_times_the_steps_of_a_perturbed_chain_give_the_same_answer() {
    for steps in [30_000, 3_000_000] {
        let (chain, counts) = sample(&Model {
            perturbation: 0.3,
            length: Length::Steps(steps),
            ..model(150, Ensemble::Assortative(0.6), 5)
        });
        let found = find(&counts, None).partition;
        assert_eq!(
            Agreement::new(&chain.partition, &found).misclassified,
            0,
            "{steps}"
        );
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
fn many_small_communities_are_told_apart() {
    let (_, counts) = sample(&Model {
        length: Length::Steps(100_000),
        ..model(4000, Ensemble::Assortative(0.9), 400)
    });
    assert_eq!(find(&counts, None).partition.n_clusters(), 400);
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
fn a_few_very_busy_states_do_not_pass_for_reciprocity() {
    for seed in 0..3 {
        let chain = Chain::Explicit {
            alpha: vec![0.7, 0.295, 0.005],
            p: vec![
                vec![0.5, 0.2, 0.3],
                vec![0.2, 0.4, 0.4],
                vec![0.3, 0.1, 0.6],
            ],
        };
        let (_, counts) = sample(&Model {
            states: 800,
            length: Length::Steps(1_500_000),
            chain,
            seed,
            ..Model::default()
        });
        let found = find(&counts, None);
        assert_eq!(found.weighing.unwrap().reciprocity, 0.0, "{seed}");
        assert_eq!(found.partition.n_clusters(), 3, "{seed}");
    }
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
