//! The counts reduced to what no single pair can dominate: a grade for each pair that occurs, and
//! a class for each state by how busy it is.

use rayon::prelude::*;

use super::ENOUGH_PAIRS;
use crate::counts::CountMatrix;
use crate::limits::require_memory;
use crate::{Progress, Result};

/// Grade 0 is for a pair that does not occur, and the others are quantiles of the counts.
pub const N_GRADES: usize = 5;
/// Class 0 is for a state without jumps, and the others are equally wide in the logarithm.
pub const N_CLASSES: usize = 10;

/// Totals that differ by less than a quarter need no classes of their own.
const MIN_WIDTH: f64 = 0.25;

pub type ByClass = [f64; N_CLASSES];

/// An ordered pair of two different states that occurs.
#[derive(Clone, Copy)]
pub struct Link {
    pub from: u32,
    pub to: u32,
    pub grade: u8,
    /// The grade of the other direction.
    pub back: u8,
}

pub fn links(counts: &CountMatrix, progress: &Progress) -> Result<Vec<Link>> {
    let (rows, n_entries) = (counts.rows(), counts.rows().n_entries());
    require_memory(24 * n_entries as u64, "testing the clusters")?;
    let jumps = counts.entries().filter(|(x, y, _)| x != y);
    let sample = jumps.step_by(n_entries.div_ceil(ENOUGH_PAIRS).max(1));
    let bounds = grade_bounds(sample.map(|(.., count)| count).collect());
    let grade = |count: u64| bounds.partition_point(|&bound| bound < count) as u8;
    let of_row = |x: usize| {
        let jumps = rows.row(x).iter().filter(move |&(y, _)| y != x);
        jumps.map(move |(y, count)| Link {
            from: x as u32,
            to: y as u32,
            grade: grade(count),
            back: grade(rows.row(y).get(x)),
        })
    };
    let states = (0..counts.n_states()).into_par_iter().with_min_len(256);
    let states = states.filter(|_| !progress.is_cancelled());
    let links = states.flat_map_iter(of_row).collect();
    progress.check().map(|()| links)
}

/// The largest count of each grade but the last. A grade takes its share of the counts that are
/// left, and all that tie with those.
fn grade_bounds(mut counts: Vec<u64>) -> Vec<u64> {
    counts.sort_unstable();
    let (mut bounds, mut rest) = (vec![0], &counts[..]);
    while bounds.len() < N_GRADES - 1 && !rest.is_empty() {
        let bound = rest[(rest.len() - 1) / (N_GRADES - bounds.len())];
        bounds.push(bound);
        rest = &rest[rest.partition_point(|&count| count <= bound)..];
    }
    bounds
}

/// The states as sources, or as targets.
pub struct Degrees {
    /// The sum of each state's grades.
    pub totals: Vec<u32>,
    pub classes: Vec<u8>,
    /// The mean logarithm of the totals in each class, less that of a typical link's state.
    pub logs: ByClass,
}

impl Degrees {
    /// `end` picks one of a link's two states.
    pub fn new(n_states: usize, links: &[Link], end: fn(&Link) -> u32) -> Self {
        let mut totals = vec![0; n_states];
        (links.iter()).for_each(|link| totals[end(link) as usize] += u32::from(link.grade));
        let log = |total: u32| f64::from(total.max(1)).ln();
        let seen = totals.iter().copied().filter(|&total| total > 0);
        let [least, most] = [seen.clone().min(), seen.max()].map(|total| log(total.unwrap_or(1)));
        let width = ((most - least + 0.1) / (N_CLASSES - 1) as f64).max(MIN_WIDTH);
        let class = |&total: &u32| u8::from(total > 0) + ((log(total) - least) / width) as u8;
        let mut degrees = Self {
            classes: totals.iter().map(class).collect(),
            totals,
            logs: ByClass::default(),
        };
        let [sizes, logs, sums, weighed_logs] = [
            &(|_| 1.0) as &dyn Fn(u32) -> f64,
            &log,
            &f64::from,
            &|total| f64::from(total) * log(total),
        ]
        .map(|term| degrees.sums(&vec![0; n_states], 1, term)[0]);
        let typical = weighed_logs.iter().sum::<f64>() / sums.iter().sum::<f64>().max(1.0);
        degrees.logs = std::array::from_fn(|class| logs[class] / sizes[class].max(1.0) - typical);
        degrees
    }

    /// For each of `k` clusters and each class, the sum of a term in its states' totals.
    pub fn sums(&self, labels: &[u32], k: usize, term: impl Fn(u32) -> f64) -> Vec<ByClass> {
        let mut sums = vec![ByClass::default(); k];
        for ((&label, &class), &total) in labels.iter().zip(&self.classes).zip(&self.totals) {
            sums[label as usize][class as usize] += term(total);
        }
        sums
    }

    #[inline]
    pub fn class(&self, state: u32) -> usize {
        self.classes[state as usize].into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grades_are_quartiles_that_never_part_a_tie() {
        assert_eq!(grade_bounds((1..=8).collect()), [0, 2, 4, 6]);
        assert_eq!(grade_bounds(vec![1, 1, 1, 1, 1, 2, 9, 500]), [0, 1, 2, 9]);
        assert_eq!(grade_bounds(vec![7; 3]), [0, 7]);
    }
}
