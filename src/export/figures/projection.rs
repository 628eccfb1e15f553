//! The states placed by the clusters that they lead to and come from.
//!
//! It stands in for an embedding whose rank is too low to part the clusters, or whose visits are
//! uneven. There each leading singular vector picks out one busy state, or with balanced counts one
//! nearly closed handful, and the rest fall on one dot. The roots of a state's shares are of length
//! 1 however often it is visited, so none can dominate.

use std::cmp::Reverse;

use nalgebra::{DMatrix, DVector};

use super::key::Key;
use super::scatter::{self, Dot};
use super::svg::Svg;
use crate::counts::CountMatrix;
use crate::estimate::Emission;
use crate::pipeline::{Run, Spectral};
use crate::report::profiles::Profiles;
use crate::scale::Scale;

/// The shares of rarer states are mostly noise.
const MAX_STATES: usize = 600;
/// The less visited clusters count as one more.
const MAX_CLUSTERS: usize = 40;

/// Whether this figure says more than the embedding, of which nobody has asked anything.
pub fn suits(run: &Run, spectral: &Spectral) -> bool {
    let best = run.best();
    let is_uneven = best.emission == Emission::DegreeCorrected || best.outcome.finding.lingers;
    let is_hidden = is_uneven && !run.settings.balance || spectral.rank < best.k();
    is_hidden && best.k() > 1 && !best.method().uses_thresholds()
}

pub fn draw(run: &Run, key: Key) -> Svg {
    let dots = dots(run.data.matrix(), key.profiles, run.lingers());
    let title = match dots.len() {
        n if n == run.states().len() => "The states, by where they go and come from".to_owned(),
        n => format!("The {n} busiest states, by where they go and come from"),
    };
    let axes = [0, 1].map(|axis| {
        let values = || dots.iter().map(|dot| dot.place[axis]);
        let range = values().fold(-0.1, f64::min)..values().fold(0.1, f64::max);
        let name = [
            "first direction that parts the clusters",
            "second direction",
        ][axis];
        (name, Scale::from(range).padded(0.05, 0.05))
    });
    scatter::draw((run, key), &title, axes, &dots, (&[], 0.0))
}

/// The busiest states in the plane of their roots that keeps the clusters furthest apart. Where states
/// linger, their steps to themselves say nothing of their company, and are left out.
fn dots(counts: &CountMatrix, profiles: &Profiles, lingers: bool) -> Vec<Dot> {
    let mut shown: Vec<usize> = (0..counts.n_states()).collect();
    shown.sort_by_key(|&state| Reverse(counts.visits(state)));
    shown.truncate(MAX_STATES);
    shown.sort_unstable();
    let mut dots = Vec::new();
    for &cluster in &profiles.order {
        let states = profiles.clusters[cluster].states.iter();
        let states = states.take_while(|state| shown.binary_search(state).is_ok());
        dots.extend(states.map(|&state| Dot {
            state,
            cluster,
            place: [0.0; 2],
        }));
    }

    let mut roots = roots(counts, profiles, &dots, lingers);
    let clusters = dots.chunk_by(|a, b| a.cluster == b.cluster);
    let weights = clusters.flat_map(|all| all.iter().map(|_| 1.0 / all.len() as f64));
    let weights = DVector::from_iterator(dots.len(), weights);
    let mean = &roots * &weights / weights.sum();
    roots.column_iter_mut().for_each(|mut point| point -= &mean);
    let weighted = roots.map_with_location(|_, dot, root| weights[dot] * root);
    let spread = (weighted * roots.transpose()).symmetric_eigen();
    let mut axes: Vec<usize> = (0..roots.nrows()).collect();
    axes.sort_by(|&a, &b| spread.eigenvalues[b].total_cmp(&spread.eigenvalues[a]));
    let principal = spread.eigenvectors.select_columns(&axes[..2]);
    let mut first = 0;
    let centroids = dots.chunk_by(|a, b| a.cluster == b.cluster).map(|all| {
        first += all.len();
        roots.columns(first - all.len(), all.len()).column_mean()
    });
    let plane = parting(principal, &Vec::from_iter(centroids.take(MAX_CLUSTERS)));
    for (dot, point) in dots.iter_mut().zip(roots.column_iter()) {
        dot.place = [0, 1].map(|axis| point.dot(&plane.column(axis)));
    }
    dots
}

/// Principal components show the large differences, and may put two clusters that are alike on one
/// spot. This is projection pursuit from their `plane`: the centroids repel each other, as charges do.
fn parting(mut plane: DMatrix<f64>, centroids: &[DVector<f64>]) -> DMatrix<f64> {
    const N_STEPS: u32 = 120;
    // Three points lie in a plane.
    if centroids.len() <= 3 {
        return plane;
    }
    let pairs =
        (0..centroids.len()).flat_map(|a| (0..a).map(move |b| &centroids[a] - &centroids[b]));
    let differences = DMatrix::from_columns(&Vec::from_iter(pairs));
    for step in 0..N_STEPS {
        let mut forces = differences.tr_mul(&plane);
        for mut seen in forces.row_iter_mut() {
            seen /= (seen.norm_squared() + 1e-4).powi(2);
        }
        let pull = &differences * forces;
        let turn = &pull - &plane * plane.tr_mul(&pull);
        let angle = 0.1 * f64::from(N_STEPS - step) / f64::from(N_STEPS);
        if turn.norm() > 1e-9 * pull.norm() {
            plane = (&plane + turn.normalize() * angle).qr().q();
        }
    }
    plane
}

/// A column for each dot: the roots of its exits' shares by cluster, and then of its arrivals'.
fn roots(counts: &CountMatrix, profiles: &Profiles, dots: &[Dot], lingers: bool) -> DMatrix<f64> {
    let k = profiles.order.len().min(MAX_CLUSTERS + 1);
    let (mut group, mut dot_of) = (vec![0; counts.n_states()], vec![None; counts.n_states()]);
    for (rank, cluster) in profiles.by_visits().enumerate() {
        cluster
            .states
            .iter()
            .for_each(|&state| group[state] = rank.min(k - 1));
    }
    for (index, dot) in dots.iter().enumerate() {
        dot_of[dot.state] = Some(index);
    }
    let mut steps = DMatrix::<f64>::zeros(2 * k, dots.len());
    for (from, to, count) in counts.entries() {
        if from == to && lingers {
            continue;
        }
        for (state, row) in [(from, group[to]), (to, k + group[from])] {
            if let Some(dot) = dot_of[state] {
                steps[(row, dot)] += count as f64;
            }
        }
    }
    for half in steps.as_mut_slice().chunks_mut(k) {
        let total = half.iter().sum::<f64>().max(1.0);
        half.iter_mut()
            .for_each(|count| *count = (*count / total).sqrt());
    }
    steps
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::export::figures::sample::profiled;

    #[test]
    fn two_clusters_that_differ_off_the_principal_plane_are_parted() {
        let centroids = [
            [1.0, 0.0, 0.0],
            [0.0, 1.0, 0.0],
            [-1.0, -1.0, 0.2],
            [-1.0, -0.99, -0.2],
        ];
        let centroids = centroids.map(|own| DVector::from_row_slice(&own));
        let plane = parting(DMatrix::identity(3, 2), &centroids);
        let seen = |a: usize, b: usize| plane.tr_mul(&(&centroids[a] - &centroids[b])).norm();
        // They are 0.4 apart, and were seen 0.01 apart.
        assert!((0..4).all(|a| (0..a).all(|b| seen(a, b) > 0.3)));
    }

    #[test]
    fn like_states_coincide_however_often_they_are_visited() {
        // Two closed clusters, whose roots are (1, 0, 1, 0) and (0, 1, 0, 1): they lie 2 apart.
        let dense = [[9000, 0, 90, 0], [0, 4, 0, 2], [90, 0, 1, 0], [0, 2, 0, 1]].map(Vec::from);
        let (counts, profiles) = profiled(&dense, 2, |state| state.to_string());
        let dots = dots(&counts.matrix, &profiles, false);
        assert!(dots.iter().map(|dot| dot.state).eq([0, 2, 1, 3]));
        for (dot, distance) in dots.iter().zip([0.0, 0.0, 2.0, 2.0]) {
            assert!(((dot.place[0] - dots[0].place[0]).abs() - distance).abs() < 1e-9);
            assert!(dot.place[1].abs() < 1e-9);
        }
    }
}
