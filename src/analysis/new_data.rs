//! New data, counted as a model's own were.

use crate::counts::{Counts, CountsBuilder, StateNames};
use crate::fitted::FittedModel;
use crate::input::ReadReport;
use crate::pipeline::NO_TRANSITIONS;
use crate::pipeline::Source;
use crate::{Error, Progress, Result, Setting};

pub struct NewData {
    /// The states that were known come first, and the others in the order they were met.
    pub counts: Counts,
    pub is_ordered: bool,
    pub notes: Vec<String>,
    pub report: Option<ReadReport>,
}

impl NewData {
    /// Counts new data at a model's lag, and refuses those with nothing to score.
    pub fn count(
        model: &FittedModel,
        source: &Source,
        known: &StateNames,
        progress: &Progress,
    ) -> Result<Self> {
        let data = Self::count_any(model, source, known, progress)?;
        match (data.counts.matrix.n_transitions(), model.lag()) {
            (0, 1) => Err(Error::Invalid(NO_TRANSITIONS.into())),
            (0, lag) => Err(Error::LagTooLong { lag }),
            _ => Ok(data),
        }
    }

    pub fn count_any(
        model: &FittedModel,
        source: &Source,
        known: &StateNames,
        progress: &Progress,
    ) -> Result<Self> {
        let lag = model.lag();
        if ![1, lag].contains(&source.lag()) {
            let expected = format!("the model's own, {lag}");
            return Err(Error::bad_value(Setting::Lag, source.lag(), expected));
        }
        let has_runs = lag == 1 || !matches!(source, Source::Memory(data) if !data.is_ordered());
        let drops_repeats = model.drops_repeats() && has_runs;
        let mut builder = CountsBuilder::new(lag, progress).dropping_repeats(drops_repeats);
        let (names, report) = source.stream(known, &mut builder, progress)?;
        let is_ordered = match source {
            Source::Memory(sequences) => sequences.is_ordered(),
            _ => report.as_ref().is_none_or(|report| report.is_ordered()),
        };
        let is_counted_at_lag = matches!(source, Source::Memory(_)) && source.lag() == lag;
        if lag > 1 && !is_ordered && !is_counted_at_lag {
            let purpose = "score under a model whose lag is not 1";
            return Err(Error::NoOrder { purpose });
        }
        let counts = builder.finish(&StateNames::numbered(names.len()))?;
        let mut counts = Counts { names, ..counts };
        source.settle_ends(&mut counts, is_ordered)?;
        Ok(Self {
            counts,
            is_ordered,
            notes: report.as_ref().map_or(Vec::new(), ReadReport::notes),
            report,
        })
    }
}
