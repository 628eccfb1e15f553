//! The kinetics of a run's own data or of any under a fitted model.

use super::new_data::NewData;
use crate::counts::{Counts, SequenceSink};
use crate::dynamics::{Counted, Dynamics};
use crate::error::require;
use crate::estimate::Flows;
use crate::fitted::{FittedModel, Matched};
use crate::input::ReadReport;
use crate::partition::Partition;
use crate::pipeline::replay::Filter;
use crate::pipeline::{Origin, Run, Source};
use crate::report::profiles::Profiles;
use crate::text::counted;
use crate::{Error, Progress, Result};

const PURPOSE: &str = "starts, ends or passage times";
const NAME_WIDTH: usize = 60;

/// Data that have been counted, and can be read again.
struct Data<'a> {
    source: &'a Source,
    report: Option<&'a ReadReport>,
    counts: &'a Counts,
    lag: usize,
    drops_repeats: bool,
}

impl Data<'_> {
    fn dynamics(
        &self,
        partition: &Partition,
        names: &[Option<&str>],
        progress: &Progress,
    ) -> Result<Dynamics> {
        let (counts, (labels, k)) = (self.counts, partition.with_rest());
        require!(
            partition.n_clusters() > 0,
            "there is no cluster, so there can be no {PURPOSE}"
        );
        let data = Counted {
            counts,
            partition,
            flows: &Flows::new(&counts.matrix, &labels, k, progress)?,
            lag: self.lag,
            drops_repeats: self.drops_repeats,
            has_times: match self.source {
                Source::Memory(sequences) => sequences.has_times(),
                _ => self.report.is_some_and(ReadReport::has_times),
            },
        };
        let replay = |sink: &mut dyn SequenceSink| {
            let mut filter = Filter::new(sink, counts.names.len(), false, progress);
            self.source
                .stream(&counts.names, &mut filter, progress)
                .map(drop)
        };
        let mut dynamics = Dynamics::measure(&data, replay, progress)?;
        let profiles = Profiles::new(counts, partition, data.flows);
        for (own, profile) in dynamics.clusters.iter_mut().zip(&profiles.clusters) {
            let name = names.get(own.cluster).copied().flatten().map(String::from);
            own.name = name.unwrap_or_else(|| profile.short_title(&counts.names, NAME_WIDTH));
        }
        Ok(dynamics)
    }
}

impl Run {
    /// Goes through the data again, for the lifetimes of the clusters of `partition` and the passages
    /// between them. The partition is that of one of this run's estimates or levels.
    ///
    /// ```
    /// use bmcscope::{Pipeline, Progress, Settings, Source};
    ///
    /// // One case in four is reopened.
    /// let cases = (0..400).map(|case| if case % 4 == 0 { "open shut open" } else { "open shut" });
    /// let source = Source::from_sequences(cases.map(|steps| steps.split(' ')));
    /// let (mut settings, progress) = (Settings::default(), Progress::default());
    /// settings.clusters = Some(2);
    /// let run = Pipeline::new().run(&source, &settings, &progress)?;
    /// let dynamics = run.dynamics(run.best().partition(), &progress)?;
    /// let back = dynamics.passages.iter().find(|it| dynamics.clusters[it.from].name == "shut");
    /// assert_eq!(back.map(|it| it.probability.value), Some(0.25));
    /// # Ok::<(), bmcscope::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the data are counts with no order in time or cannot be read again, or the partition is
    /// of other states.
    pub fn dynamics(&self, partition: &Partition, progress: &Progress) -> Result<Dynamics> {
        self.require_own(partition)?;
        self.data.require_order(PURPOSE)?;
        let data = Data {
            source: &self.data.source,
            report: match &self.data.origin {
                Origin::Files(report) => Some(report),
                _ => None,
            },
            counts: &self.data.counts,
            lag: self.data.lag(),
            drops_repeats: self.data.drops_repeats,
        };
        data.dynamics(partition, &self.cluster_names(partition), progress)
    }
}

/// Those of any data under a model.
pub fn under(model: &FittedModel, source: &Source, progress: &Progress) -> Result<Dynamics> {
    source.keep_streams(progress)?;
    let new = NewData::count(model, source, model.names(), progress)?;
    if !new.is_ordered {
        return Err(Error::NoOrder { purpose: PURPOSE });
    }
    let n_unseen = Matched::new(model, &new.counts)?.unseen.len() as u64;
    let data = Data {
        source,
        report: new.report.as_ref(),
        counts: &new
            .counts
            .retain(|state| state < model.names().len(), progress)?,
        lag: model.lag(),
        drops_repeats: model.drops_repeats(),
    };
    let names = Vec::from_iter((0..model.k()).map(|cluster| model.cluster_name(cluster)));
    let mut dynamics = data.dynamics(model.partition(), &names, progress)?;
    let unseen = format!(
        "the model lacks {} of the data, whose visits are gaps",
        counted(n_unseen, "state")
    );
    (dynamics.warnings).splice(
        0..0,
        new.notes
            .into_iter()
            .chain((n_unseen > 0).then_some(unseen)),
    );
    Ok(dynamics)
}
