//! The sparse solver against dense decompositions and spectra that are known by hand.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::*;
use crate::Progress;
use crate::backend::{Backend, cpu::Cpu};
use crate::counts::{CountMatrix, SparseRows, WeightedCounts};
use crate::model::{Length, Model};

fn solver() -> Solver {
    Solver::new(&(Arc::new(Cpu::new()) as Arc<dyn Backend>))
}

fn solve(counts: &CountMatrix, threshold: f64, min_rank: usize, max_rank: usize) -> Svd {
    let request = Request {
        threshold,
        min_rank,
        max_rank,
    };
    let svd = solver()
        .solve(
            &WeightedCounts::trimmed(counts),
            &request,
            &Progress::default(),
        )
        .unwrap();
    assert!(svd.answers(&request) && svd.poor_residual().is_none());
    svd
}

fn sample(states: usize, power: f64) -> CountMatrix {
    let chain = Model {
        states,
        length: Length::LogPower(power),
        ..Model::default()
    }
    .build()
    .unwrap();
    chain
        .count(chain.n_transitions, &Progress::default())
        .unwrap()
        .matrix
}

fn diagonal(n: usize, entry: impl Fn(usize) -> u64 + Sync) -> CountMatrix {
    CountMatrix::new(
        SparseRows::from_fn(n, &Progress::default(), |x, row| row.push((x, entry(x)))).unwrap(),
    )
}

#[test]
fn solver_inertia_and_a_dense_svd_agree_inside_and_outside_the_noise() {
    let counts = sample(500, 0.8);
    let trimmed = WeightedCounts::trimmed(&counts);
    let mut dense = DMatrix::zeros(500, 500);
    (0..500).for_each(|x| trimmed.for_each_in_row(x, |y, value| dense[(x, y)] = f64::from(value)));
    let expected = dense.singular_values();
    for threshold in [9.0, 4.6, 4.1, 2.1] {
        let svd = solve(&counts, threshold, 0, 512);
        let n_above = expected.iter().filter(|&&value| value >= threshold).count();
        assert_eq!(svd.n_above(threshold), n_above);
        assert_eq!(
            count_by_inertia(&trimmed, threshold, &Progress::default()).unwrap(),
            n_above
        );
        for (found, expected_value) in svd.values().iter().zip(&expected) {
            assert!((found - expected_value).abs() < 1e-6 * expected[0]);
        }
    }
}

#[test]
fn a_value_repeated_more_often_than_a_block_is_wide_is_found_each_time() {
    let counts = diagonal(3000, |x| if x % 60 == 0 { 90 } else { 9 + x as u64 % 3 });
    assert_eq!(solve(&counts, 50.0, 0, 512).n_above(50.0), 50);
    assert_eq!(solve(&counts, 90.0, 0, 512).n_above(90.0), 50);
    for cap in [20, 32] {
        let capped = solve(&counts, 50.0, 0, cap);
        assert!(
            capped.rank() >= cap && !capped.is_complete_at(50.0),
            "{cap}"
        );
    }
}

#[test]
fn small_values_survive_beside_huge_ones() {
    let counts = diagonal(2000, |x| {
        [10_000_000, 30_000, 120, 100]
            .get(x)
            .copied()
            .unwrap_or(x as u64 % 30)
    });
    let svd = solve(&counts, 60.0, 0, 512);
    assert_eq!(svd.n_above(60.0), 4);
    assert!((svd.values()[3] - 100.0).abs() < 1e-2, "{:?}", svd.values());
}

#[test]
fn a_rank_past_that_of_the_matrix_gives_zeros() {
    let counts = diagonal(1000, |x| [9000, 8000].get(x).copied().unwrap_or(0));
    let svd = solve(&counts, 5.0, 6, 512);
    assert!(
        (svd.values()[1] - 8000.0).abs() < 0.01 && svd.values()[2] < 0.1,
        "{:?}",
        svd.values()
    );
}

#[test]
fn a_cancelled_solve_stops() {
    let progress = Progress::default();
    progress.cancel();
    let outcome = solver().solve(
        &WeightedCounts::trimmed(&sample(300, 2.0)),
        &Request::leading(3),
        &progress,
    );
    assert!(matches!(outcome, Err(crate::Error::Cancelled)));
}

#[test]
fn the_predicted_bulk_holds_for_balanced_counts_with_uneven_visits() {
    let chain = crate::model::Chain::Explicit {
        alpha: vec![0.7, 0.3],
        p: vec![vec![0.5, 0.5], vec![0.1, 0.9]],
    };
    let model = Model {
        states: 400,
        chain,
        zipf: 0.6,
        ..Model::default()
    };
    let progress = Progress::default();
    let counts = model.build().unwrap().count(400_000, &progress).unwrap();
    let balanced = WeightedCounts::balanced(&counts.matrix);
    let histogram = Histogram::new(&balanced, &mut solver(), &progress).unwrap();
    // π is (1/6, 5/6).
    let flow = DMatrix::from_row_slice(2, 2, &[0.5, 0.5, 0.5, 4.5]) / 6.0;
    let bulk = NoiseBulk::balanced(&[0.7, 0.3], &flow, 400, 1000.0);
    for edge in (5..100).step_by(5).map(f64::from) {
        let (found, expected) = (histogram.n_below(edge), bulk.bins(&[0.0, edge])[0]);
        assert!(
            (found - expected).abs() < 6.0,
            "{found} and {expected} at {edge}"
        );
    }
}

#[test]
fn a_high_count_is_seen_before_its_vectors_are_found() {
    let counts = diagonal(2000, |x| if x < 40 { 100 + x as u64 } else { 10 });
    let request = Request {
        threshold: 50.0,
        min_rank: 0,
        max_rank: 512,
    };
    let within = |limit| {
        let matrix = WeightedCounts::trimmed(&counts);
        let svd = solver().solve_within(limit, &matrix, &request, &Progress::default());
        svd.unwrap().map(|svd| svd.n_above(50.0))
    };
    assert_eq!([within(39), within(40)], [None, Some(40)]);
}

#[test]
fn the_estimated_histogram_is_close_to_the_exact_one() {
    let (counts, progress) = (sample(1300, 2.0), Progress::default());
    let trimmed = WeightedCounts::trimmed(&counts);
    let histogram = Histogram::new(&trimmed, &mut solver(), &progress).unwrap();
    assert!(!histogram.is_exact());
    let exact = dense::singular_values(&trimmed, &progress).unwrap();
    for edge in (1..30).map(f64::from) {
        let below = exact.iter().filter(|&&value| value < edge).count() as f64;
        assert!(
            (histogram.n_below(edge) - below).abs() < 0.02 * 1300.0,
            "at {edge}"
        );
    }
}
