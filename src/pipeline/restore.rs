//! A stored run as a live one, with the clusters that it had.

use std::collections::HashMap;

use serde::Deserialize;

use super::{Pipeline, Run, Settings, Source, diagnosis};
use crate::error::require;
use crate::estimate::{Method, StoredFinding};
use crate::{Error, Progress, Result};

#[derive(Deserialize)]
struct Stored {
    states: Vec<String>,
    n_transitions: u64,
    estimates: HashMap<String, StoredFinding>,
    best: String,
}

impl Pipeline {
    /// As [`run`](Self::run), but `mdl`'s clusters are those of `result`, the
    /// [JSON](Run::to_json) of a run on the same data. A later release may find others.
    ///
    /// ```
    /// use bmcscope::{Pipeline, Progress, Settings, Source};
    ///
    /// let source = Source::from_states("banana".repeat(99).chars());
    /// let (mut settings, progress) = (Settings::default(), Progress::default());
    /// settings.clusters = Some(1);
    /// let stored = Pipeline::new().run(&source, &settings, &progress)?.to_json();
    /// let run = Pipeline::new().restore(&source, &Settings::default(), &stored, &progress)?;
    /// assert_eq!(run.estimate(bmcscope::Method::Mdl).map(|mdl| mdl.k()), Some(1));
    /// # Ok::<(), bmcscope::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), and if the result is damaged or is of other data.
    pub fn restore(
        &mut self,
        source: &Source,
        settings: &Settings,
        result: &str,
        progress: &Progress,
    ) -> Result<Run> {
        let damaged =
            |cause: &str| Error::Invalid(format!("the stored result is damaged: {cause}"));
        let mut stored: Stored =
            serde_json::from_str(result).map_err(|cause| damaged(&cause.to_string()))?;
        let data = self.data(source, settings, progress)?;
        require!(
            data.counts.names.iter().eq(&stored.states)
                && data.matrix().n_transitions() == stored.n_transitions,
            "the data are no longer those of the stored result: fit them again"
        );
        if let Some(mdl) = stored.estimates.remove(Method::Mdl.name()) {
            let finding = mdl.checked(stored.states.len());
            let finding = finding.ok_or_else(|| damaged("mdl's labels do not fit its states"))?;
            self.with_stages(source, settings, progress, |stages| {
                stages.record(
                    Method::Mdl,
                    settings,
                    |_| Ok((finding.clone(), Vec::new())),
                    progress,
                )
            })?;
        }
        let mut run = self.run(source, settings, progress)?;
        let mut methods = run.estimates.iter().map(|own| own.method.name());
        run.best = methods
            .position(|name| name == stored.best)
            .unwrap_or(run.best);
        run.diagnosis = diagnosis::diagnose(&run);
        Ok(run)
    }
}
