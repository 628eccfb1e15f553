use nalgebra::{Matrix2, Matrix3, Vector2, Vector3};
use rand::RngExt;
use rayon::prelude::*;

use super::*;
use crate::counts::{CountsBuilder, StateNames};
use crate::estimate::Flows;
use crate::partition::Partition;

/// A digit is a state and `.` a gap. States 0 and 1 are cluster 0, and each other one is alone.
fn dynamics(sequences: &[(&str, u64)], are_outcomes: bool) -> Dynamics {
    let replay = |sink: &mut dyn SequenceSink| {
        sequences.iter().try_for_each(|&(steps, times)| {
            sink.repeated_sequence(
                &Vec::from_iter(steps.chars().map(|it| it.to_digit(10))),
                times,
            )
        })
    };
    measured(replay, are_outcomes, false)
}

fn measured(
    replay: impl Fn(&mut dyn SequenceSink) -> Result<()>,
    are_outcomes: bool,
    has_times: bool,
) -> Dynamics {
    let (progress, labels) = (Progress::default(), [0, 0, 1, 2]);
    let mut builder = CountsBuilder::new(1, &progress);
    replay(&mut builder).unwrap();
    let mut counts = builder.finish(&StateNames::numbered(4)).unwrap();
    counts.ends.as_mut().unwrap().are_outcomes = are_outcomes;
    let data = Counted {
        counts: &counts,
        partition: &Partition::complete(&labels),
        flows: &Flows::new(&counts.matrix, &labels, 3, &progress).unwrap(),
        lag: 1,
        drops_repeats: false,
        has_times,
    };
    Dynamics::measure(&data, replay, &progress).unwrap()
}

fn passage(found: &Dynamics, from: usize, to: usize) -> (f64, Option<f64>) {
    let own = found
        .passages
        .iter()
        .find(|own| (own.from, own.to) == (from, to))
        .unwrap();
    (own.probability.value, own.steps.map(|steps| steps.value))
}

#[test]
fn cases_are_counted_as_by_hand() {
    let found = dynamics(&[("0123", 3), ("020.2", 1), ("01", 2), ("0.", 9)], true);
    // Of 12 visits whose case has an end, 3 wait for 2 steps, 3 for 1, and one each for 1 and 2.
    assert_eq!(passage(&found, 0, 1), (8.0 / 12.0, Some(12.0 / 8.0)));
    assert_eq!(passage(&found, 1, 0), (1.0 / 5.0, Some(1.0)));
    assert_eq!(passage(&found, 2, 0), (0.0, None));
    assert_eq!(found.clusters[0].share.value, 21.0 / 29.0);
    assert_eq!(found.clusters[0].lifetime.unwrap().value, 18.0 / 12.0);
    assert!(found.warnings[0].starts_with("9 of 15 sequences stop at a gap"));
}

#[test]
fn a_recording_gets_the_times_of_its_states_and_not_of_its_clusters() {
    // From 0 to 1; from 1 to 0 or 2, half each; from 2 to 1. So m(1) = 1 + m(0) / 2, m(0) = 1 + m(1).
    let found = dynamics(&[(&("1012".repeat(50) + "1"), 1)], false);
    assert!(found.is_from_chain);
    let expected = (4.0 + 2.0 * 3.0) / 3.0;
    assert!((passage(&found, 0, 1).1.unwrap() - expected).abs() < 1e-6);
    assert_eq!(
        found.clusters[0].lifetime.map(|it| it.value),
        passage(&found, 0, 1).1
    );
    // The walk is in its cluster after 2 steps in 2 visits of 3, where the chain says 4/9 + 1/3.
    let after_two = found.markov_test.iter().find(|own| own.steps == 2).unwrap();
    assert!((after_two.predicted - 7.0 / 9.0).abs() < 1e-9);
    assert!((after_two.observed.value - 2.0 / 3.0).abs() < 0.01);
    assert!(
        found
            .verdict()
            .starts_with("the clusters are no Markov chain")
    );
}

#[test]
fn a_recording_that_is_trapped_has_no_way_back() {
    let found = dynamics(&[("00022", 1), ("00033", 1)], false);
    assert_eq!(passage(&found, 0, 1), (0.5, Some(2.0)));
    assert_eq!(passage(&found, 1, 0), (0.0, None));
    assert_eq!(found.clusters[1].lifetime, None);
}

/// A chain of the three clusters, whose rows lack what ends. Its data start in the stationary
/// distribution, or with ends in cluster 0.
struct Planted {
    name: &'static str,
    p: Matrix3<f64>,
    n_sequences: usize,
    length: usize,
    has_times: bool,
}

impl Planted {
    fn has_ends(&self) -> bool {
        self.p.sum() < 2.999
    }

    fn shares(&self) -> Vector3<f64> {
        let visits = match self.has_ends() {
            true => (Matrix3::identity() - self.p).try_inverse().unwrap(),
            false => self.p.pow(1 << 20),
        };
        visits.row(0).transpose() / visits.row(0).sum()
    }

    /// The chance and the mean steps, by first-step analysis.
    fn passage(&self, from: usize, to: usize) -> [f64; 2] {
        let rest = [from, 3 - from - to];
        let visits = Matrix2::from_fn(|x, y| f64::from(x == y) - self.p[(rest[x], rest[y])]);
        let visits = visits.try_inverse().unwrap();
        let chances = visits * Vector2::from_fn(|x, _| self.p[(rest[x], to)]);
        [chances[0], (visits * chances)[0] / chances[0]]
    }

    /// For shares, lifetimes, chances, steps and the Markov test: how many intervals hold the
    /// truth, and how many there are. Last, whether the test fails.
    fn trial(&self, seed: u64) -> [[usize; 2]; 6] {
        let (mut random, shares) = (crate::random::stream(seed, "test"), self.shares());
        let mut sequence = || {
            let mut row = if self.has_ends() {
                Vector3::x()
            } else {
                shares
            };
            let step = || {
                let (mut rest, half): (f64, u32) = (random.random(), random.random_range(0..2));
                let cluster = (0..3).find(|&to| {
                    rest -= row[to];
                    rest < 0.0
                })?;
                row = self.p.row(cluster).transpose();
                Some([half, 2, 3][cluster])
            };
            Vec::from_iter(std::iter::from_fn(step).take(self.length))
        };
        let sequences = Vec::from_iter((0..self.n_sequences).map(|_| sequence()));
        let replay = |sink: &mut dyn SequenceSink| {
            sequences
                .iter()
                .try_for_each(|states| sink.visit(states).and_then(|()| sink.end_sequence()))
        };
        let (found, mut tally) = (
            measured(replay, self.has_ends(), self.has_times),
            [[0; 2]; 6],
        );
        let mut judge = |kind: usize, interval: Option<Interval>, truth: f64| {
            tally[kind][0] +=
                usize::from(interval.is_some_and(|it| (it.low..=it.high).contains(&truth)));
            tally[kind][1] += 1;
        };
        for own in &found.clusters {
            judge(0, Some(own.share), shares[own.cluster]);
            judge(
                1,
                own.lifetime,
                1.0 / (1.0 - self.p[(own.cluster, own.cluster)]),
            );
        }
        for own in &found.passages {
            let [chance, steps] = self.passage(own.from, own.to);
            self.has_ends()
                .then(|| judge(2, Some(own.probability), chance));
            judge(3, own.steps, steps);
        }
        for own in &found.markov_test {
            judge(
                4,
                Some(own.observed),
                self.p.pow(own.steps as u32)[(own.cluster, own.cluster)],
            );
        }
        tally[5] = [found.worst_prediction().is_some().into(), 1];
        tally
    }
}

/// `--nocapture` shows the table of `docs/dynamics.md`.
#[test]
fn the_intervals_cover_the_truth() {
    let moves = Matrix3::new(-0.3, 0.2, 0.1, 0.1, -0.4, 0.3, 0.25, 0.05, -0.3);
    let [fast, slow] = [1.0, 0.02].map(|rate| Matrix3::identity() + rate * moves);
    let ending = Matrix3::from_diagonal(&Vector3::new(0.95, 0.9, 0.6)) * fast;
    let planted = |name, p, n_sequences, length, has_times| Planted {
        name,
        p,
        n_sequences,
        length,
        has_times,
    };
    for chain in [
        planted("fast", fast, 1, 3000, false),
        planted("fast, from the sequence", fast, 1, 3000, true),
        planted("slow", slow, 1, 30_000, false),
        planted("slow, in short recordings", slow, 150, 200, false),
        planted("with ends", ending, 400, usize::MAX, false),
    ] {
        let trials: Vec<_> = (0..400)
            .into_par_iter()
            .map(|seed| chain.trial(seed))
            .collect();
        let share = |kind: usize| {
            let [hits, all] =
                [0, 1].map(|at| trials.iter().map(|own| own[kind][at] as f64).sum::<f64>());
            hits / all
        };
        let shares = [0, 1, 2, 3, 4, 5].map(share);
        println!("{}: {shares:.3?}", chain.name);
        let mut covers = shares[..5].iter().filter(|share| !share.is_nan());
        assert!(covers.all(|share| (0.92..=0.98).contains(share)) && shares[5] < 0.05);
    }
}
