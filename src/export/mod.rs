//! A run as files: the run folder, its JSON and tables, and its figures.

pub mod figures;
mod folder;
mod json;
mod tables;

use std::path::Path;
use std::sync::Arc;

pub use folder::{check_destination, check_file, write_file};
pub use json::write_json;

use crate::pipeline::{Pipeline, Run, Spectral, StabilityMap};
use crate::preset::{Preset, RUN_FILE};
use crate::spectrum::Histogram;
use crate::{Progress, Result};

/// All that goes into a run folder.
pub struct Export {
    preset: Preset,
    run: Run,
    spectral: Spectral,
    histogram: Arc<Histogram>,
    map: Option<StabilityMap>,
}

impl Export {
    /// Works out what the run itself did not need. `pipeline` is the one that made the run.
    pub fn gather(
        pipeline: &mut Pipeline,
        run: &Run,
        map: Option<StabilityMap>,
        progress: &Progress,
    ) -> Result<Self> {
        let (source, settings) = (&run.data.source, &run.settings);
        Ok(Self {
            preset: Preset::new(source.clone(), settings.clone()).with_hashes(progress)?,
            spectral: match &run.spectral {
                Some(spectral) => spectral.clone(),
                None => pipeline.spectral(source, settings, progress)?,
            },
            histogram: pipeline.histogram(source, settings, progress)?,
            run: run.clone(),
            map,
        })
    }

    /// Writes the folder, whole or not at all. Only with `force` does it replace an earlier one.
    pub fn write(&self, destination: &Path, force: bool, progress: &Progress) -> Result<()> {
        progress.stage("exporting")?;
        let (preset, figures) = (self.preset.to_ron()?, figures::draw_run(self)?);
        let staged = folder::Staged::new(destination, force, progress)?;
        staged.add(RUN_FILE, |file| file.write_all(preset.as_bytes()))?;
        staged.add("result.json", |file| write_json(&self.run, None, file))?;
        staged.add("clusters.csv", |file| {
            tables::write_clusters(&self.run, file)
        })?;
        staged.add("spectrum.csv", |file| {
            tables::write_spectrum(&self.spectral, file)
        })?;
        staged.add("embedding.csv", |file| {
            tables::write_embedding(&self.run, &self.spectral, file)
        })?;
        staged.add("figures.svg", |file| file.write_all(figures.as_bytes()))?;
        staged.publish()
    }
}
