//! A run as text and files: the summary, the JSON, and the run folder with its figures and report.

mod cohorts;
pub mod command;
mod contents;
pub mod figures;
mod folder;
mod held_out;
mod json;
pub mod kinetics;
mod markup;
mod page;
mod summary;
mod tables;

use std::fmt::Display;
use std::path::Path;

pub use json::write_json;
pub use summary::summary;
#[cfg(feature = "cli")]
pub use {cohorts::flow_name, summary::paragraph};

use crate::dynamics::LagScan;
use crate::output::Overwrite;
use crate::pipeline::{Pipeline, Run};
use crate::preset::run_files;
use crate::report::profiles::Profiles;
use crate::{Mention, Progress, Result, reword};
use contents::Contents;
use figures::Key;

pub const MAP_FILE: &str = "map.svg";

/// A run folder that is ready to be written.
pub struct Export(Contents);

impl Export {
    /// Works out what the run itself did not need. `pipeline` is the one that made the run.
    pub fn gather(
        pipeline: &mut Pipeline,
        run: &Run,
        with_map: bool,
        progress: &Progress,
    ) -> Result<Self> {
        Contents::gather(pipeline, run, with_map, progress).map(Self)
    }

    /// Writes the folder, whole or not at all. Only with `force` does it replace an earlier one,
    /// and never a file that the run has read.
    pub fn write(&self, destination: &Path, force: bool, progress: &Progress) -> Result<()> {
        progress.stage("exporting")?;
        let Contents {
            run,
            spectral,
            views,
            answer,
            dynamics,
            figures,
        } = &self.0;
        let reopened = run_files(run, destination, progress)?;
        let overwrite = Overwrite::new(force).sparing(run.data.source.files_read(&run.settings));
        let mut staged = folder::Staged::new(destination, &overwrite, progress)?;
        for (name, content) in reopened {
            staged.add(name, |file| file.write_all(&content))?;
        }
        staged.add("result.json", |file| write_json(run, None, file))?;
        staged.add("clusters.csv", |file| tables::write_clusters(run, file))?;
        staged.add("flows.csv", |file| {
            tables::write_flows(run, &views[*answer].profiles, file)
        })?;
        match dynamics {
            Some(dynamics) => staged.add("dynamics.csv", |file| dynamics.write_csv(file))?,
            None => staged.omit("dynamics.csv"),
        }
        let key = Key::new(run, &views[*answer].profiles);
        match run.cohorts() {
            Some(cohorts) => staged.add("cohorts.csv", |file| cohorts.write_csv(key, file))?,
            None => staged.omit("cohorts.csv"),
        }
        staged.add("spectrum.csv", |file| {
            tables::write_spectrum(spectral, file)
        })?;
        staged.add("embedding.csv", |file| {
            tables::write_embedding(run, spectral, file)
        })?;
        staged.add("report.html", |file| page::write(&self.0, file))?;

        let mut panels = vec![&figures.spectrum, &figures.embedding, &figures.matrix];
        panels.extend(&figures.map);
        for (name, figure) in [
            ("flow.svg", Some(&views[*answer].flow)),
            ("spectrum.svg", Some(&figures.spectrum)),
            ("embedding.svg", Some(&figures.embedding)),
            ("matrix.svg", Some(&figures.matrix)),
            ("levels.svg", figures.levels.as_ref()),
            ("timeline.svg", figures.timeline.as_ref()),
            ("markov-test.svg", figures.markov_test.as_ref()),
            ("cohorts.svg", figures.cohorts.as_ref()),
            (MAP_FILE, figures.map.as_ref()),
            ("figures.svg", Some(&figures::sheet(&panels))),
        ] {
            match figure {
                Some(figure) => staged.add(name, |file| write!(file, "{figure}"))?,
                None => staged.omit(name),
            }
        }
        staged.publish()
    }
}

impl Pipeline {
    /// Writes a run's folder: its preset, its JSON, its tables, its figures and its report.
    ///
    /// The folder appears whole or not at all. It is quickest on the pipeline that made the run.
    ///
    /// ```
    /// use bmcscope::{Model, Pipeline, Progress, Settings, Source};
    ///
    /// let (mut pipeline, progress) = (Pipeline::new(), Progress::default());
    /// let mut model = Model::default();
    /// model.states = 120;
    /// let run = pipeline.run(&Source::Model(model), &Settings::default(), &progress)?;
    /// # let home = tempfile::tempdir().unwrap();
    /// # let folder = home.path().join("out");
    /// pipeline.export(&run, &folder, false, &progress)?;
    /// assert!(folder.join("report.html").exists());
    /// # Ok::<(), bmcscope::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the folder holds something and `force` is not set, an input would be replaced, it cannot
    /// be written, or `progress` is cancelled.
    pub fn export(
        &mut self,
        run: &Run,
        folder: impl AsRef<Path>,
        force: bool,
        progress: &Progress,
    ) -> Result<()> {
        Overwrite::new(force).check_folder(folder.as_ref())?;
        Export::gather(self, run, false, progress)?.write(folder.as_ref(), force, progress)
    }
}

impl Run {
    /// The JSON object that `bmcscope run --json` prints.
    pub fn to_json(&self) -> String {
        let mut json = Vec::new();
        write_json(self, None, &mut json).expect("writing to memory cannot fail");
        String::from_utf8(json).expect("JSON is UTF-8")
    }

    /// The summary that `bmcscope run` prints, in lines of 80 columns. It mentions settings in the
    /// notation that [`reword`] takes.
    ///
    /// ```
    /// use bmcscope::{Pipeline, Progress, Settings, Source};
    ///
    /// let source = Source::from_states("bananaminimotorekisudalefugo".repeat(20).chars());
    /// let mut settings = Settings::default();
    /// settings.clusters = Some(2);
    /// let run = Pipeline::new().run(&source, &settings, &Progress::default())?;
    /// assert!(run.summary().starts_with("K = 2."));
    /// assert!(run.flow_svg().starts_with("<svg"));
    /// # Ok::<(), bmcscope::Error>(())
    /// ```
    pub fn summary(&self) -> String {
        summary(self, None, str::to_owned)
    }

    /// The answer, the flow diagram and the table of clusters as a piece of HTML with no script,
    /// for a notebook. `word` puts a setting into the reader's words, as for [`reword`].
    pub fn summary_html<Words: Display>(&self, word: impl Fn(Mention<'_>) -> Words) -> String {
        page::fragment(self, |text| {
            reword(text, |mention| word(mention).to_string())
        })
    }

    /// The flow diagram of the best estimate, as an SVG document.
    pub fn flow_svg(&self) -> String {
        figures::flow::draw(Key::new(self, &Profiles::of(self, self.best()))).to_string()
    }
}

impl LagScan {
    /// The figure of the timescales against the lag, as an SVG document.
    pub fn to_svg(&self) -> String {
        figures::lags::draw(self).to_string()
    }
}
