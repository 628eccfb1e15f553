//! The stages that go through the sequences again, in order: the lags and the timeline.

use rayon::prelude::*;

use super::{Dataset, Pipeline, Run, Settings, Source};
use crate::counts::Counts;
use crate::dynamics::{AtLag, LagCounter, LagScan, Timeline, TimelineRecorder};
use crate::error::require;
use crate::estimate::mdl::Hierarchy;
use crate::partition::Partition;
use crate::text::counted;
use crate::{Progress, Result, Setting};

/// Each lag holds a table of counts of its own.
const MAX_LAGS: usize = 100;

impl Pipeline {
    /// The implied timescales and `mdl`'s K at each of `lags`, and the lag that they suggest.
    ///
    /// With no `lags` it takes 1, 2, 5, 10 and so on, as far as the data's length allows. The lag
    /// of the source itself plays no part. K is what a run at that lag gives with these settings.
    ///
    /// ```
    /// use bmcscope::{Pipeline, Progress, Settings, Source};
    ///
    /// // The data stay among 0 and 1 or among 2 and 3 for 50 steps at a time.
    /// let source = Source::from_states((0..5000).map(|t| t / 50 % 2 * 2 + t * t / 7 % 2));
    /// let (settings, progress) = (Settings::default(), Progress::default());
    /// let scan = Pipeline::new().lags(&source, &settings, &[1, 2, 5], &progress)?;
    /// assert!((20.0..30.0).contains(&scan.lags[0].timescales[0]));
    /// println!("{}", scan.advice());
    /// # Ok::<(), bmcscope::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the data cannot be read, are counts with no order in time, or are shorter than a lag.
    pub fn lags(
        &mut self,
        source: &Source,
        settings: &Settings,
        lags: &[usize],
        progress: &Progress,
    ) -> Result<LagScan> {
        self.scan_lags(source, settings, lags, progress)?
            .with_clusters(progress, |_| {})
    }

    /// The first half of [`lags`](Self::lags): the timescales, which come long before the K.
    pub(crate) fn scan_lags(
        &mut self,
        source: &Source,
        settings: &Settings,
        lags: &[usize],
        progress: &Progress,
    ) -> Result<LaggedCounts> {
        require!(!lags.contains(&0), Setting::Lags => "has a 0, but a lag is at least 1");
        let n_lags = lags.len();
        require!(n_lags <= MAX_LAGS, Setting::Lags => "has {n_lags} values, and the limit is {MAX_LAGS}");
        let data = self.data(source, settings, progress)?;
        data.require_order("choice of lag")?;
        let lagged = count_at(&data, lags, settings.window, progress)?;
        let (lags, counts): (Vec<_>, Vec<_>) = lagged.into_iter().unzip();

        progress.stage("timescales")?;
        let at_lags = (lags.into_par_iter().zip(&counts))
            .map(|(lag, counts)| AtLag::new(lag, &counts.matrix, progress));
        let mut scan = LagScan::new(at_lags.collect::<Result<_>>()?);
        scan.warnings.clone_from(&data.notes);
        scan.warnings.extend(settings.clusters.map(|k| {
            format!(
                "{} fixes K at every lag, and changes no timescale",
                Setting::Clusters.set_to(k)
            )
        }));
        Ok(LaggedCounts {
            scan,
            counts,
            settings: settings.clone(),
        })
    }
}

/// The counts at each lag that has any, in ascending order. A lag that was asked for must have some.
fn count_at(
    data: &Dataset,
    asked: &[usize],
    window: Option<usize>,
    progress: &Progress,
) -> Result<Vec<(usize, Counts)>> {
    let n_sequences = data.counts.n_sequences;
    let n_steps = data.matrix().n_transitions() + data.lag() as u64 * n_sequences;
    let mut lags = match asked {
        [] => LagScan::usual_lags(n_steps, n_sequences),
        _ => asked.to_vec(),
    };
    lags.sort_unstable();
    lags.dedup();
    let mut counter = LagCounter::new(&lags, window, progress);
    data.replay(&mut counter, progress)?;
    progress.stage("counting")?;
    let counts = lags.into_iter().zip(counter.finish(&data.counts.names)?);
    let (kept, too_long): (Vec<_>, Vec<_>) =
        counts.partition(|(_, counts)| counts.matrix.n_transitions() > 0);
    if let Some(&(lag, _)) = too_long.first() {
        require!(
            asked.is_empty(),
            Setting::Lags => "has {lag}, which is too long: no sequence has {} in a row",
            counted((lag as u64).saturating_add(1), "state")
        );
    }
    require!(!kept.is_empty(), "no sequence has two states in a row");
    Ok(kept)
}

/// A scan that has its timescales, with the counts that its K are still to be found in.
pub(crate) struct LaggedCounts {
    pub scan: LagScan,
    counts: Vec<Counts>,
    settings: Settings,
}

impl LaggedCounts {
    /// Fills in K, from the shortest lag on, and shows the scan to `on_growth` as it does.
    pub fn with_clusters(
        mut self,
        progress: &Progress,
        mut on_growth: impl FnMut(&LagScan),
    ) -> Result<LagScan> {
        let (quiet, mut n_done) = (progress.silent(), 0);
        for round in self.counts.chunks(rayon::current_num_threads()) {
            progress.advance("K at each lag", n_done as f64 / self.counts.len() as f64)?;
            let lags = self.scan.lags[n_done..].par_iter_mut().zip(round);
            lags.try_for_each(|(at, counts)| {
                n_clusters(counts, &self.settings, &quiet).map(|k| at.k = Some(k))
            })?;
            n_done += round.len();
            on_growth(&self.scan);
        }
        Ok(self.scan)
    }
}

fn n_clusters(counts: &Counts, settings: &Settings, progress: &Progress) -> Result<usize> {
    let hierarchy = Hierarchy::search(settings.observed(counts), settings.seed, None, progress)?;
    if settings.clusters.is_none() {
        return Ok(hierarchy.n_clusters(settings.level));
    }
    let finding = hierarchy.finding(&counts.matrix, settings.level, settings.clusters, progress)?;
    Ok(finding.partition.n_clusters())
}

impl Run {
    /// Refuses a partition of other states than the run's.
    pub(crate) fn require_own(&self, partition: &Partition) -> Result<()> {
        let n_states = self.data.matrix().n_states();
        require!(
            partition.n_states() == n_states,
            "the partition has {}, but the data have {n_states}",
            counted(partition.n_states() as u64, "state")
        );
        Ok(())
    }

    /// Goes through the data again, and records which cluster of `partition` it is in over time.
    /// The partition is that of one of this run's estimates or levels.
    pub(crate) fn timeline(&self, partition: &Partition, progress: &Progress) -> Result<Timeline> {
        self.require_own(partition)?;
        self.data.require_order("timeline")?;
        let mut recorder = TimelineRecorder::new(partition);
        self.data.replay(&mut recorder, progress)?;
        Ok(recorder.finish())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_timeline_has_the_stays_of_the_data() {
        let source = Source::from_states((0..5000).map(|t| t / 50 % 2 * 2 + t * t / 7 % 2));
        let (mut settings, progress) = (Settings::default(), Progress::default());
        settings.clusters = Some(2);
        let run = Pipeline::new().run(&source, &settings, &progress).unwrap();
        let timeline = run.timeline(run.best().partition(), &progress).unwrap();
        assert_eq!(timeline.lifetimes[0].mean(), Some(50.0));
    }
}
