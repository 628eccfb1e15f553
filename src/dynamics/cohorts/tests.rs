use rand::RngExt;
use rand_distr::{Distribution, Gamma};
use rayon::prelude::*;

use super::*;
use crate::counts::{Details, SequenceSink};
use crate::partition::Partition;

fn begin(tally: &mut CohortTally, cohort: impl ToString) {
    let cohort = cohort.to_string();
    tally.describe(&Details {
        cohort,
        ..Details::default()
    });
}

#[test]
fn shares_starts_and_ends_are_as_by_hand() {
    let mut tally = CohortTally::new(&Partition::complete(&[0, 1]), 1, true);
    for (cohort, steps, times) in [
        ("a", "01", 90),
        ("a", "0", 10),
        ("b", "01", 50),
        ("b", "0", 50),
        ("c", "1", 4),
        ("", "1", 7),
    ] {
        begin(&mut tally, cohort);
        tally
            .repeated_sequence(
                &Vec::from_iter(steps.chars().map(|it| it.to_digit(10))),
                times,
            )
            .unwrap();
    }
    let found = tally.finish("arm").unwrap();
    assert_eq!(
        (&found.values[1].starts, &found.values[1].ends),
        (&vec![100, 0], &vec![50, 50])
    );
    let own = found
        .differences
        .iter()
        .find(|own| own.to.is_none())
        .unwrap();
    assert_eq!(
        (own.from, &own.shares, own.cohort),
        (Some(0), &vec![0.1, 0.5], 1)
    );
    // Two tests, each Pearson's χ² of 38.095 times 199/200.
    assert!((own.p_value / (2.0 * libm::erfc(f64::sqrt(38.095 * 0.995 / 2.0))) - 1.0).abs() < 1e-3);
    assert!(found.notes[0].ends_with(": c") && found.notes[1].contains("7 sequences"));
}

/// Cohorts of so many sequences of so many steps among four clusters, where the first has `first`
/// for the flow from 0 to 1. With habits each sequence has its own chain around the cohort's.
fn planted(sizes: &[(usize, usize)], first: f64, has_habits: bool, seed: u64) -> Cohorts {
    let mut random = crate::random::stream(seed, "test");
    let mut tally = CohortTally::new(&Partition::complete(&[0, 1, 2, 3]), 1, false);
    for (cohort, &(n_sequences, length)) in sizes.iter().enumerate() {
        let changed = if cohort == 0 { first } else { 0.1 };
        let p = [
            [0.8 - changed, changed, 0.19, 0.01],
            [0.2, 0.5, 0.2, 0.1],
            [0.3, 0.05, 0.6, 0.05],
            [0.25; 4],
        ];
        begin(&mut tally, cohort);
        for _ in 0..n_sequences {
            let mut habit = |share: f64| {
                if has_habits {
                    Gamma::new(5.0 * share, 1.0).unwrap().sample(&mut random)
                } else {
                    share
                }
            };
            let (own, mut state) = (p.map(|row| row.map(&mut habit)), 0);
            for _ in 0..length {
                tally.visit(&[state as u32]).unwrap();
                let mut rest = random.random::<f64>() * own[state].iter().sum::<f64>();
                state = (0..3)
                    .find(|&to| {
                        rest -= own[state][to];
                        rest < 0.0
                    })
                    .unwrap_or(3);
            }
            tally.end_sequence().unwrap();
        }
    }
    tally.finish("arm").unwrap()
}

/// `--nocapture` shows the figures of `docs/cohorts.md`.
#[test]
fn chance_shows_no_difference_and_a_changed_flow_does() {
    let share = |sizes: &[_], first, has_habits, is_shown: fn(&Cohorts) -> bool| {
        let seeds = (0..400).into_par_iter();
        seeds
            .filter(|&seed| is_shown(&planted(sizes, first, has_habits, seed)))
            .count() as f64
            / 400.0
    };
    let even = [(200, 40); 2];
    for has_habits in [false, true] {
        for sizes in [
            &even[..],
            &[(15, 40), (300, 40)],
            &[(20, 200), (200, 10)],
            &[(30, 20); 8],
        ] {
            // With habits, longer sequences do spend their steps otherwise.
            if !has_habits || sizes[0].1 == sizes[1].1 {
                let shown = share(sizes, 0.1, has_habits, |found| {
                    !found.differences.is_empty()
                });
                println!("habits {has_habits}, {sizes:?}: {shown}");
                assert!(shown <= 0.07);
            }
        }
        let found = share(&even, 0.3, has_habits, |found| {
            found
                .differences
                .iter()
                .any(|own| (own.from, own.to) == (Some(0), Some(1)))
        });
        println!("habits {has_habits}, changed: {found}");
        assert!(found >= 0.95);
    }
}
