//! The cohorts of a run, from another pass over its data.

use std::collections::HashSet;

use super::replay::Filter;
use super::{Run, Source};
use crate::dynamics::{CohortTally, Cohorts};
use crate::{Progress, Result};

impl Run {
    pub(super) fn compare_cohorts(&self, by: &str, progress: &Progress) -> Result<Cohorts> {
        let (data, names) = (&self.data, &self.data.counts.names);
        data.require_order("cohorts")?;
        progress.stage("cohorts")?;
        let mut source = data.source.clone();
        if let Source::Files(files) = &mut source {
            files.reading.by = Some(by.to_owned());
        }
        let has_outcomes = data.counts.outcomes().is_some();
        let mut tally = CohortTally::new(self.best().partition(), data.lag(), has_outcomes);
        let mut filter = Filter::new(&mut tally, names.len(), data.drops_repeats, progress);
        source.stream(names, &mut filter, progress)?;
        let mut cohorts = tally.finish(by)?;
        if by == "file" {
            // Files go by their own names, and by no more folders than it takes to tell them apart.
            let end = |path: &str, n_folders| {
                let before = path.rmatch_indices(std::path::is_separator).nth(n_folders);
                path[before.map_or(0, |(at, _)| at + 1)..].to_owned()
            };
            let are_distinct = |&n: &usize| {
                let ends =
                    HashSet::<_>::from_iter(cohorts.values.iter().map(|it| end(&it.value, n)));
                ends.len() == cohorts.values.len()
            };
            // The whole paths differ, so the search ends.
            let n_folders = (0..).find(are_distinct).unwrap_or_default();
            (cohorts.values.iter_mut()).for_each(|own| own.value = end(&own.value, n_folders));
        }
        Ok(cohorts)
    }
}
