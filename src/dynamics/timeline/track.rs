//! The clusters along one sequence, at a resolution that falls as the sequence grows.

use std::cmp::Reverse;
use std::ops::Range;

/// More than a screen has columns or a figure has room for. A sequence that outgrows them has its
/// bins joined in pairs.
const MAX_BINS: usize = 2048;

/// Steps by cluster, in ascending order of cluster.
type Bin = Vec<(u32, u64)>;

/// One sequence of a [`Timeline`](super::Timeline).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Track {
    n_steps: u64,
    pub(super) weight: u64,
    /// The steps in each bin but the last.
    bin_steps: u64,
    bins: Vec<Bin>,
}

/// A stretch of a [`Track`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// The steps that it covers, counted from 0.
    pub steps: Range<u64>,
    /// The clusters that occur in it with their shares of its steps, the largest first. What is
    /// missing from 1 are gaps and states with no cluster.
    pub shares: Vec<(usize, f64)>,
}

impl Window {
    /// The cluster with the most steps, if there is any.
    pub fn dominant(&self) -> Option<usize> {
        self.shares.first().map(|&(cluster, _)| cluster)
    }
}

impl Track {
    pub(super) fn new() -> Self {
        Self {
            n_steps: 0,
            weight: 1,
            bin_steps: 1,
            bins: Vec::new(),
        }
    }

    /// The length of the sequence, gaps included.
    pub fn n_steps(&self) -> u64 {
        self.n_steps
    }

    /// How often the sequence occurred: 1 unless the data give it a count.
    pub fn weight(&self) -> u64 {
        self.weight
    }

    /// The steps in the shortest window. It is 1 for a sequence of up to 2,048 steps.
    #[cfg(feature = "cli")]
    pub fn resolution(&self) -> u64 {
        self.bin_steps
    }

    /// The whole sequence in `count` nearly equal windows, or fewer at the resolution.
    pub fn windows(&self, count: usize) -> Vec<Window> {
        self.windows_in(0..self.n_steps, count)
    }

    /// The same for a part of the sequence, which is widened to the resolution.
    pub fn windows_in(&self, steps: Range<u64>, count: usize) -> Vec<Window> {
        let end = steps.end.min(self.n_steps).div_ceil(self.bin_steps) as usize;
        let start = end.min((steps.start / self.bin_steps) as usize);
        let count = count.min(end - start);
        let edge = |window: usize| start + window * (end - start) / count;
        (0..count)
            .map(|window| self.window(edge(window)..edge(window + 1)))
            .collect()
    }

    fn window(&self, bins: Range<usize>) -> Window {
        let step = |bin: usize| (bin as u64 * self.bin_steps).min(self.n_steps);
        let steps = step(bins.start)..step(bins.end);
        let mut sums = joined(&self.bins[bins]);
        sums.sort_by_key(|&(_, n_steps)| Reverse(n_steps));
        let share = |(cluster, n_steps): (u32, u64)| {
            let share = n_steps as f64 / (steps.end - steps.start) as f64;
            (cluster as usize, share)
        };
        Window {
            shares: sums.into_iter().map(share).collect(),
            steps,
        }
    }

    /// Appends steps that are all in one cluster, or in none.
    pub(super) fn extend(&mut self, cluster: Option<u32>, mut n_steps: u64) {
        while n_steps > 0 {
            if self.n_steps == self.bins.len() as u64 * self.bin_steps {
                self.open_bin();
            }
            let taken = n_steps.min(self.bins.len() as u64 * self.bin_steps - self.n_steps);
            if let (Some(cluster), Some(bin)) = (cluster, self.bins.last_mut()) {
                match bin.binary_search_by_key(&cluster, |entry| entry.0) {
                    Ok(place) => bin[place].1 += taken,
                    Err(place) => bin.insert(place, (cluster, taken)),
                }
            }
            self.n_steps += taken;
            n_steps -= taken;
        }
    }

    fn open_bin(&mut self) {
        if self.bins.len() == MAX_BINS {
            self.bins = self.bins.chunks(2).map(joined).collect();
            self.bin_steps *= 2;
        }
        self.bins.push(Bin::new());
    }

    /// The pairs of a bin and a cluster that it holds.
    pub(super) fn n_entries(&self) -> usize {
        self.bins.iter().map(Vec::len).sum()
    }
}

fn joined(bins: &[Bin]) -> Bin {
    let mut entries = bins.concat();
    entries.sort_unstable();
    let clusters = entries.chunk_by(|a, b| a.0 == b.0);
    clusters
        .map(|same| (same[0].0, same.iter().map(|entry| entry.1).sum()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trillion_steps_fit_the_same_bins() {
        let mut track = Track::new();
        track.extend(Some(7), 3 << 38);
        track.extend(None, 1 << 37);
        track.extend(Some(2), 1 << 37);
        assert_eq!((track.bins.len(), track.resolution()), (MAX_BINS, 1 << 29));
        let halves = track.windows(2);
        assert_eq!(halves[0].shares, [(7, 1.0)]);
        assert_eq!(halves[1].shares, [(7, 0.5), (2, 0.25)]);
        assert_eq!(halves[1].steps, 1 << 39..1 << 40);
        assert!(track.windows_in(1 << 41..1 << 42, 5).is_empty());
    }
}
