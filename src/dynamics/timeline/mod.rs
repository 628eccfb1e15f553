//! Which cluster the data is in over time, and how long it stays.

mod track;

pub use track::Track;
#[cfg(feature = "cli")]
pub use track::Window;

use crate::Result;
use crate::counts::SequenceSink;
use crate::partition::Partition;

/// More rows than a screen or a figure shows.
const MAX_TRACKS: usize = 200;
/// No further track is begun once those before hold this many entries, which is 16 MiB.
const MAX_ENTRIES: usize = 1 << 20;

/// The data as a sequence of clusters. Its size does not grow with their length.
///
/// Time is in steps of the data, whatever lag the clusters were found at.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Timeline {
    /// The first sequences, at most 200.
    pub tracks: Vec<Track>,
    /// For each cluster, how long the data stay in it, over all sequences.
    pub lifetimes: Vec<Lifetime>,
    /// The number of sequences, with or without a track.
    pub n_sequences: u64,
    /// The steps of all sequences, gaps included.
    pub n_steps: u64,
}

/// The stays in one cluster. A stay ends at another cluster, a gap or the end of its sequence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lifetime {
    /// The steps that were spent in the cluster.
    pub n_steps: u64,
    /// How often the cluster was entered.
    pub n_stays: u64,
}

impl Lifetime {
    /// The mean steps of a stay. `None` if the cluster was never entered.
    pub fn mean(&self) -> Option<f64> {
        (self.n_stays > 0).then(|| self.n_steps as f64 / self.n_stays as f64)
    }
}

/// The sink that makes a [`Timeline`].
pub struct TimelineRecorder<'a> {
    partition: &'a Partition,
    timeline: Timeline,
    /// The current sequence, while there is room for it.
    track: Option<Track>,
    n_entries: usize,
    /// The cluster of the current stay, and its steps so far. They are 0 between sequences.
    stay: (Option<usize>, u64),
    /// How often the current sequence occurred.
    weight: u64,
}

impl<'a> TimelineRecorder<'a> {
    pub fn new(partition: &'a Partition) -> Self {
        Self {
            partition,
            timeline: Timeline {
                tracks: Vec::new(),
                lifetimes: vec![Lifetime::default(); partition.n_clusters()],
                n_sequences: 0,
                n_steps: 0,
            },
            track: Some(Track::new()),
            n_entries: 0,
            stay: (None, 0),
            weight: 1,
        }
    }

    pub fn finish(mut self) -> Timeline {
        self.close_sequence();
        self.timeline
    }

    #[inline]
    fn step(&mut self, state: Option<u32>) {
        let cluster = state.and_then(|state| self.partition.label(state as usize));
        if cluster != self.stay.0 {
            self.close_stay();
            self.stay.0 = cluster;
        }
        self.stay.1 += 1;
    }

    fn close_stay(&mut self) {
        let (cluster, n_steps) = std::mem::take(&mut self.stay);
        self.timeline.n_steps += n_steps * self.weight;
        if let Some(cluster) = cluster {
            let lifetime = &mut self.timeline.lifetimes[cluster];
            lifetime.n_steps += n_steps * self.weight;
            lifetime.n_stays += self.weight;
        }
        if let Some(track) = &mut self.track {
            track.extend(cluster.map(|cluster| cluster as u32), n_steps);
        }
    }

    fn close_sequence(&mut self) {
        if self.stay.1 == 0 {
            return;
        }
        self.close_stay();
        self.timeline.n_sequences += self.weight;
        if let Some(mut track) = self.track.take() {
            track.weight = self.weight;
            self.n_entries += track.n_entries();
            self.timeline.tracks.push(track);
            let has_room = self.timeline.tracks.len() < MAX_TRACKS && self.n_entries < MAX_ENTRIES;
            self.track = has_room.then(Track::new);
        }
    }
}

impl SequenceSink for TimelineRecorder<'_> {
    fn visit(&mut self, states: &[u32]) -> Result<()> {
        states.iter().for_each(|&state| self.step(Some(state)));
        Ok(())
    }

    fn gap(&mut self) -> Result<()> {
        self.step(None);
        Ok(())
    }

    fn end_sequence(&mut self) -> Result<()> {
        self.close_sequence();
        Ok(())
    }

    fn repeated_sequence(&mut self, steps: &[Option<u32>], times: u64) -> Result<()> {
        if times > 0 {
            self.weight = times;
            steps.iter().for_each(|&state| self.step(state));
            self.close_sequence();
            self.weight = 1;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stay_ends_at_another_cluster_a_gap_or_the_end() {
        let partition = Partition::new([Some(0), Some(0), Some(1), None]);
        let mut recorder = TimelineRecorder::new(&partition);
        recorder.visit(&[0, 1]).unwrap();
        recorder.visit(&[0, 2, 3, 2]).unwrap();
        recorder.gap().unwrap();
        recorder.visit(&[2]).unwrap();
        recorder.end_sequence().unwrap();
        recorder.end_sequence().unwrap();
        recorder.repeated_sequence(&[Some(2), Some(2)], 3).unwrap();
        let timeline = recorder.finish();

        let means: Vec<_> = timeline.lifetimes.iter().map(Lifetime::mean).collect();
        assert_eq!(means, [Some(3.0), Some(9.0 / 6.0)]);
        assert_eq!((timeline.n_sequences, timeline.n_steps), (4, 14));
        let windows = timeline.tracks[0].windows(100);
        let (a, b) = (Some(0), Some(1));
        assert!((windows.iter().map(Window::dominant)).eq([a, a, a, b, None, b, None, b]));
        assert_eq!(timeline.tracks[1].weight(), 3);
    }

    #[test]
    fn sequences_without_a_track_still_count() {
        let partition = Partition::complete(&[0]);
        let mut recorder = TimelineRecorder::new(&partition);
        for length in 1..=999 {
            recorder.visit(&vec![0; length]).unwrap();
            recorder.end_sequence().unwrap();
        }
        let timeline = recorder.finish();
        assert_eq!(timeline.tracks.len(), MAX_TRACKS);
        assert_eq!(timeline.lifetimes[0].mean(), Some(500.0));
    }
}
