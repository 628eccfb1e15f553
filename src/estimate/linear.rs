//! A score for every cluster at once that is a weighted sum of the rows of a table.

use std::cmp::Reverse;

use super::profile::Profile;
use crate::backend::{BlockRow, WIDTH, widened};

/// Each cluster's score for one step to each cluster, and for one step from each.
pub struct LinearScores {
    n_clusters: usize,
    /// The K rows for steps to a cluster, and those for steps from one, in whole cache lines.
    tables: [Vec<BlockRow>; 2],
}

impl LinearScores {
    /// A link from k to l has k's score for a step to l, and l's for a step from k. Without a link,
    /// a cluster has its `usual` score for a step out or in.
    pub fn new(usual: [&[f32]; 2], links: impl Iterator<Item = ([usize; 2], [f32; 2])>) -> Self {
        let n_clusters = usual[0].len();
        let mut tables = usual.map(|usual| {
            let mut row = vec![BlockRow::default(); n_clusters.div_ceil(WIDTH)];
            bytemuck::cast_slice_mut(&mut row)[..n_clusters].copy_from_slice(usual);
            row.repeat(n_clusters)
        });
        let stride = n_clusters.next_multiple_of(WIDTH);
        let [outward, inward]: [&mut [f32]; 2] =
            (tables.each_mut()).map(|table| bytemuck::cast_slice_mut(table));
        links.for_each(|([from, to], scores)| {
            [outward[to * stride + from], inward[from * stride + to]] = scores;
        });
        Self { n_clusters, tables }
    }

    pub fn evaluate(&self, profile: &Profile, scores: &mut Vec<f32>) {
        let sums = [&profile.outward, &profile.inward].map(|sums| {
            sums.iter()
                .map(|&(cluster, count)| (cluster, count as i64 as f32))
        });
        self.add_up(sums, scores);
    }

    /// For the outward and the inward steps, each given as clusters with their weights.
    pub fn add_up(
        &self,
        steps: [impl Iterator<Item = (usize, f32)> + Clone; 2],
        scores: &mut Vec<f32>,
    ) {
        scores.resize(self.n_clusters.next_multiple_of(WIDTH), 0.0);
        widened(
            #[inline(always)]
            || {
                for (band, scores) in scores.chunks_mut(4 * WIDTH).enumerate() {
                    match scores.len() / WIDTH {
                        1 => self.sum_band::<1, WIDTH>(4 * band, &steps, scores),
                        2 => self.sum_band::<2, { 2 * WIDTH }>(4 * band, &steps, scores),
                        3 => self.sum_band::<3, { 3 * WIDTH }>(4 * band, &steps, scores),
                        _ => self.sum_band::<4, { 4 * WIDTH }>(4 * band, &steps, scores),
                    }
                }
            },
        );
        scores.truncate(self.n_clusters);
    }

    /// The `N` scores of so many `LINES` from the `first` on, which stay in registers.
    #[inline(always)]
    fn sum_band<const LINES: usize, const N: usize>(
        &self,
        first: usize,
        steps: &[impl Iterator<Item = (usize, f32)> + Clone; 2],
        scores: &mut [f32],
    ) {
        let (n_lines, mut sums) = (self.n_clusters.div_ceil(WIDTH), [0.0; N]);
        for (table, steps) in self.tables.iter().zip(steps) {
            for (cluster, weight) in steps.clone() {
                let row: &[f32] =
                    bytemuck::cast_slice(&table[cluster * n_lines + first..][..LINES]);
                for i in 0..N {
                    sums[i] += weight * row[i];
                }
            }
        }
        scores.copy_from_slice(&sums);
    }
}

/// At most so many of the clusters that are open and score above the `floor`: those with the
/// highest scores, and the first of equals.
pub fn best_of(
    scores: &[f32],
    floor: f32,
    is_open: impl Fn(usize) -> bool,
    at_most: usize,
    best: &mut Vec<usize>,
) {
    best.clear();
    // The lowest score that is kept only rises, so most lines are passed over whole.
    let (mut bar, mut worst) = (floor, 0);
    let mut consider = |cluster: usize, bar: f32| {
        if !(scores[cluster] > bar && is_open(cluster)) {
            return bar;
        }
        match best.len() < at_most {
            true => best.push(cluster),
            false => best[worst] = cluster,
        }
        if best.len() < at_most {
            return bar;
        }
        let rank = |place: usize| (scores[best[place]], Reverse(best[place]));
        worst = (1..at_most).fold(
            0,
            |worst, own| if rank(own) < rank(worst) { own } else { worst },
        );
        scores[best[worst]]
    };
    let (lines, rest) = scores.as_chunks::<WIDTH>();
    widened(
        #[inline(always)]
        || {
            for (index, line) in lines.iter().enumerate() {
                let mut above = 0u16;
                for (place, &score) in line.iter().enumerate() {
                    above |= u16::from(score > bar) << place;
                }
                while above != 0 {
                    bar = consider(index * WIDTH + above.trailing_zeros() as usize, bar);
                    above &= above - 1;
                }
            }
        },
    );
    for (cluster, &score) in (lines.len() * WIDTH..).zip(rest) {
        if score > bar {
            bar = consider(cluster, bar);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_replaces_the_usual_scores_of_its_two_ends() {
        // 70 clusters take a full band and a part of one.
        let links = [([69, 1], [5.0, 7.0])].into_iter();
        let table = LinearScores::new([&[1.0; 70], &[0.5; 70]], links);
        let mut scores = Vec::new();
        table.add_up(
            [[(1, 2.0)].into_iter(), [(69, 4.0)].into_iter()],
            &mut scores,
        );
        assert_eq!([scores[0], scores[1], scores[69]], [4.0, 30.0, 12.0]);
    }

    #[test]
    fn the_best_are_open_above_the_floor_and_first_among_equals() {
        let (mut scores, mut best) = ([0.0; 40], Vec::new());
        [scores[2], scores[17], scores[20], scores[33], scores[39]] = [1.0, 3.0, 9.0, 3.0, 4.0];
        best_of(&scores, 0.0, |cluster| cluster != 20, 2, &mut best);
        assert_eq!(best, [39, 17]);
        best_of(&scores, 3.0, |_| true, 5, &mut best);
        assert_eq!(best, [20, 39]);
    }
}
