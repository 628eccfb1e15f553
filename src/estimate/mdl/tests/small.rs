//! Logs with few states: noise, clear groups, and processes.

use rand::RngExt;

use super::*;

/// 500 steps, of which three in four stay in their group, x mod `k`.
fn short_walk(n_states: u32, k: u32, seed: u64) -> Counts {
    let mut random = random::stream(seed, "short");
    let next = |&state: &u32| match random.random_bool(0.75) {
        true => Some(state % k + k * random.random_range(0..n_states / k)),
        false => Some(random.random_range(0..n_states)),
    };
    counted(&[std::iter::successors(Some(0), next).take(501).collect()])
}

#[test]
fn five_hundred_steps_show_clear_groups_and_no_others() {
    for (n_states, k) in [(12, 1), (30, 1), (12, 2), (12, 3), (24, 4), (30, 5)] {
        let found = (0..20).map(|seed| find_in(&short_walk(n_states, k, seed), None).partition);
        let n_exact = found.filter(|own| own.n_clusters() == k as usize).count();
        assert!(n_exact >= 18, "{n_exact} of 20 for {k} among {n_states}");
    }
}

#[test]
fn every_step_of_a_strict_funnel_is_a_cluster_and_is_sure() {
    for n in [3, 8, 20, 100] {
        let cases = (2..=n).flat_map(|reached| vec![Vec::from_iter(0..reached); 40]);
        let found = find_in(&counted(&Vec::from_iter(cases)), None);
        assert_eq!(found.partition.n_clusters(), n as usize);
        assert_eq!(found.certainty.unwrap(), vec![1.0; n as usize]);
        assert!(
            found
                .levels
                .unwrap()
                .reason
                .contains("a cluster of its own")
        );
    }
}

#[test]
fn as_many_clusters_as_states_leave_no_label_unsure() {
    let found = find_in(&short_walk(8, 1, 0), Some(8));
    assert_eq!(found.certainty.unwrap(), [1.0; 8]);
}

#[test]
fn alternatives_share_a_cluster_and_the_first_screen_is_no_outcome() {
    // From 0 by one of 1 to 3 to 4, and then to 5. Each but the first may give up, in 6.
    let mut random = random::stream(0, "process");
    let case = |_| {
        let whole = [0, random.random_range(1..4), 4, 5];
        match random.random_range(2..8) {
            n_screens @ ..4 => [&whole[..n_screens], &[6]].concat(),
            _ => whole.to_vec(),
        }
    };
    let found = find_in(&counted(&Vec::from_iter((0..900).map(case))), None).partition;
    let expected = Partition::complete(&[0, 1, 1, 1, 2, 3, 4]);
    assert_eq!(Agreement::new(&expected, &found).misclassified, 0);
}

#[test]
fn a_small_process_keeps_its_steps_apart() {
    // Six steps follow each other, and each has a rare stand-in.
    let rows = SparseRows::from_fn(12, &Progress::default(), |x, row| {
        let (next, cases) = ((x + 1) % 6, if x < 6 { 30 + 20 * x as u64 } else { 1 });
        row.extend([
            (next, 4 * cases),
            (6 + next, u64::from(x < 6) * (3 + x as u64 % 3)),
        ]);
    });
    let found = find(&CountMatrix::new(rows.unwrap()), None);
    let steps = Partition::new((0..12).map(|x| Some(x % 6)));
    assert_eq!(Agreement::new(&steps, &found.partition).misclassified, 0);
}

#[test]
fn the_first_step_of_a_process_is_not_merged_with_the_second() {
    // Nothing leads to the first, so a model of the jumps alone would join the two for free.
    let rows = SparseRows::from_fn(10, &Progress::default(), |x, row| {
        row.extend((x < 9).then_some((x + 1, if x < 5 { 50 } else { 2 })));
    });
    let found = find(&CountMatrix::new(rows.unwrap()), None).partition;
    assert!(found.n_clusters() >= 5 && found.label(0) != found.label(1));
}
