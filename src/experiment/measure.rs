//! One repetition: a trajectory, and the row of each cell that shares it.

use std::time::Instant;

use super::Plan;
use super::cell::Cell;
use super::rows::Row;
use super::schedule::Batch;
use crate::pipeline::{Pipeline, Run, Source};
use crate::report::separation;
use crate::settings::Settings;
use crate::{Error, Progress, Result};

/// The rows of one repetition, each with the index of its cell.
pub fn repeat(
    plan: &Plan,
    batch: &Batch,
    repetition: u32,
    progress: &Progress,
) -> Result<Vec<(usize, Row)>> {
    let model = plan.groups[batch.group].model(repetition);
    let seed = model.seed;
    let blame = |cell: usize, error: Error| match error {
        Error::Cancelled => error,
        _ => plan.blame(
            cell,
            &format!("repetition {repetition}, seed {seed}: {error}"),
        ),
    };
    let blame_all = |error| blame(batch.cells[0], error);
    let theory = model.build().map_err(blame_all)?.theory();
    let mut trial = Trial {
        pipeline: Pipeline::new(),
        source: Source::Model(model),
        widest: widest(batch.cells.iter().map(|&cell| &plan.cells[cell])),
        least_k: plan.experiment.at_least_one.into(),
        progress,
    };
    let row_of = |&cell: &usize| {
        let mut row = Row {
            repetition,
            seed,
            information: theory.information as f32,
            entropy: theory.entropy as f32,
            mixing_time: theory.mixing_time,
            ..Row::default()
        };
        if plan.cells[cell].method().is_some() {
            let filled = trial.fill(&mut row, &plan.cells[cell]);
            filled.map_err(|error| blame(cell, error))?;
        }
        Ok((cell, row))
    };
    batch.cells.iter().map(row_of).collect()
}

/// Settings whose SVD is long enough for every cell, so that it is solved only once.
fn widest<'a>(cells: impl Iterator<Item = &'a Cell>) -> Option<Settings> {
    cells
        .filter(|cell| cell.uses_thresholds())
        .map(|cell| cell.settings.clone())
        .reduce(|widest, other| Settings {
            c: widest.c.min(other.c),
            rank: widest.rank.max(other.rank),
            ..widest
        })
}

/// One trajectory, with the stages that its cells share.
struct Trial<'a> {
    pipeline: Pipeline,
    source: Source,
    /// Until the SVD has been solved.
    widest: Option<Settings>,
    least_k: u32,
    progress: &'a Progress,
}

impl Trial<'_> {
    fn fill(&mut self, row: &mut Row, cell: &Cell) -> Result<()> {
        let (source, progress) = (&self.source, self.progress);
        // The simulation is not on any method's clock.
        self.pipeline.data(source, &cell.settings, progress)?;
        let started = Instant::now();
        if let Some(widest) = self.widest.take_if(|_| cell.uses_thresholds()) {
            self.pipeline.spectral(source, &widest, progress)?;
        }
        let mut settings = Settings {
            seed: row.seed,
            ..cell.settings.clone()
        };
        if cell.is_tuned {
            settings = self.pipeline.tune(source, &settings, progress)?;
        }
        let run = self.pipeline.run(source, &settings, progress)?;
        row.seconds = started.elapsed().as_micros() as f32 / 1e6;

        let estimate = run.best();
        row.k = Some(self.least_k.max(estimate.k() as u32));
        row.ami = estimate.agreement().map(|agreement| agreement.ami as f32);
        fill_embedding(row, &run);
        Ok(())
    }
}

fn fill_embedding(row: &mut Row, run: &Run) {
    let Some(spectral) = &run.spectral else {
        return;
    };
    row.k_spec = Some(spectral.k_spec as u32);
    row.radius = Some(spectral.thresholds.radius as f32);
    if let (Some(embedding), Some(truth)) = (&spectral.embedding, &run.data.truth)
        && let Some(separation) = separation::separation_by_rank(embedding, &truth.partition).last()
    {
        row.within = Some(separation.within as f32);
        row.between = Some(separation.between as f32);
    }
}
