//! A run's fitted model, and its use on new data from any source.

use std::path::{Path, PathBuf};

use super::dynamics;
use super::new_data::NewData;
use crate::dynamics::Dynamics;
use crate::error::require;
use crate::fitted::{
    Applied, Comparison, Fit, FittedModel, Grouping, Labelled, Labeller, Matched, Series, Step,
    Steps, Visits,
};
use crate::input::{self, ReadOptions};
use crate::output::Overwrite;
use crate::pipeline::replay::Filter;
use crate::pipeline::{Estimate, Files, INDEPENDENT, Run, Source};
use crate::{Error, Progress, Result, Setting};

impl Run {
    /// The model of the best estimate, for use on other data. It also holds those of the other
    /// methods and levels. [`FittedModel`] has an example.
    ///
    /// # Errors
    ///
    /// If `progress` is cancelled.
    pub fn model(&self, progress: &Progress) -> Result<FittedModel> {
        let (data, counts) = (&self.data, self.data.matrix());
        let fit = |estimate: &Estimate| {
            let (partitions, answer) = match estimate.levels() {
                Some(levels) => {
                    let partitions = levels.all().iter().map(|level| level.partition());
                    (partitions.collect(), levels.answer())
                }
                None => (vec![estimate.partition()], 0),
            };
            let levels = (partitions.into_iter()).map(|it| Grouping::new(it, counts, progress));
            Ok(Fit {
                method: estimate.method,
                levels: levels.collect::<Result<_>>()?,
                answer,
            })
        };
        let fits = self.estimates.iter().map(fit).collect::<Result<_>>()?;
        let mut reading = match self.source_without_ids() {
            Source::Files(files) => files.reading,
            Source::Model(_) | Source::Memory(_) => ReadOptions::default(),
        };
        reading.lag = data.lag();
        // Lingering is a fact of the data. All methods share it, so that only their clusters differ.
        let model = FittedModel::new(
            data.counts.names.clone(),
            (reading, data.drops_repeats),
            Visits::of(counts, self.lingers()),
            fits,
            self.best,
        );
        Ok(model.named(|_, _, partition| {
            let names = self.cluster_names(partition).into_iter();
            names.map(|name| name.map(String::from)).collect()
        }))
    }
}

impl FittedModel {
    /// Files that are to be read as this model's data were.
    pub fn files(&self, files: impl IntoIterator<Item: Into<PathBuf>>) -> Files {
        Files {
            files: files.into_iter().map(Into::into).collect(),
            reading: self.reading().carried_over(),
            ..Files::default()
        }
    }

    /// Files to [`compare`](Self::compare) two models on, read as the data of both were. What chose
    /// or cut the rows of one alone is left out. Where the two read a file otherwise, this one's way holds.
    pub fn files_shared_with(
        &self,
        other: &Self,
        files: impl IntoIterator<Item: Into<PathBuf>>,
    ) -> Files {
        let mut data = self.files(files);
        for option in input::READ_OPTIONS
            .iter()
            .filter(|it| it.setting != Setting::Lag)
        {
            let [ours, theirs] = [self, other].map(|model| model.reading().get(option.setting));
            let is_choice = matches!(
                option.setting,
                Setting::Where | Setting::CasesWhere | Setting::SessionGap
            );
            match theirs {
                theirs if is_choice && theirs != ours => drop(data.reading.set(option.setting, "")),
                Some(theirs) if ours.is_none() && option.setting != Setting::MinCount => {
                    drop(data.reading.set(option.setting, &theirs))
                }
                _ => {}
            }
        }
        data.replaced(data.files.clone())
    }

    /// Labels and scores new data at the model's own lag, in one pass. A state that the model never
    /// saw is placed by its transitions if they suffice, but is scored as unknown.
    ///
    /// # Errors
    ///
    /// If the data cannot be read, have no transition or no state of the model, or ask for a lag
    /// that is neither 1 nor the model's.
    pub fn apply(&self, source: &Source, progress: &Progress) -> Result<Applied> {
        let data = NewData::count(self, source, self.names(), progress)?;
        let mut applied = Applied::new(self, &data.counts, progress)?;
        applied.warnings.splice(0..0, data.notes);
        Ok(applied)
    }

    /// As [`apply`](Self::apply), and also writes the files again with their clusters: a table gains
    /// a column, and a trajectory becomes one of clusters. Several files make `out` a folder, and
    /// `-` is standard output. Only with `force` is a file replaced, and never an input.
    ///
    /// ```
    /// use bmcscope::{Pipeline, Progress, Settings, Source};
    ///
    /// let (mut settings, progress) = (Settings::default(), Progress::default());
    /// settings.clusters = Some(2);
    /// let source = Source::from_states("bananaminimotorekisudalefugo".repeat(20).chars());
    /// let model = Pipeline::new().run(&source, &settings, &progress)?.model(&progress)?;
    /// # let home = tempfile::tempdir().unwrap();
    /// # let (new, out) = (home.path().join("new.txt"), home.path().join("out.txt"));
    /// std::fs::write(&new, "m o o n\n")?;
    /// model.relabel(&model.files([new]), &out, false, &progress)?;
    /// assert_eq!(std::fs::read_to_string(out)?, "0 1 1 0\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`apply`](Self::apply), and if `out` exists or cannot be written.
    pub fn relabel(
        &self,
        data: &Files,
        out: impl AsRef<Path>,
        force: bool,
        progress: &Progress,
    ) -> Result<Applied> {
        let (files, out) = (&data.files, out.as_ref());
        let overwrite = Overwrite::new(force).sparing(data.files_read());
        input::check_out(files, out, &overwrite)?;
        input::keep_streams(files, progress)?;
        let applied = self.apply(&Source::Files(data.clone()), progress)?;
        let labels = input::StateLabels {
            cluster: &|state| applied.label(state),
            names: &self.grouping().names,
        };
        input::relabel(files, &data.reading, labels, out, force, progress)?;
        Ok(applied)
    }

    /// The cluster of every step of new data, in memory. States are labelled as by
    /// [`apply`](Self::apply), but the data may be too short to score.
    ///
    /// ```
    /// use bmcscope::{Pipeline, Progress, Settings, Source};
    ///
    /// let (mut settings, progress) = (Settings::default(), Progress::default());
    /// settings.clusters = Some(2);
    /// let source = Source::from_states("bananaminimotorekisudalefugo".repeat(20).chars());
    /// let model = Pipeline::new().run(&source, &settings, &progress)?.model(&progress)?;
    /// let words = Source::from_sequences(["moon".chars(), "a".chars()]);
    /// let labelled = model.label(&words, &progress)?;
    /// assert_eq!((labelled.clusters, labelled.ends), (vec![0, 1, 1, 0, 1], vec![4, 5]));
    /// # Ok::<(), bmcscope::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the data cannot be read, are counts with no order, or have no state of the model.
    pub fn label(&self, source: &Source, progress: &Progress) -> Result<Labelled> {
        source.keep_streams(progress)?;
        let data = NewData::count_any(self, source, self.names(), progress)?;
        if !data.is_ordered {
            let purpose = "label for each step";
            return Err(Error::NoOrder { purpose });
        }
        let mut labeller = Labeller::new(self, &data.counts, data.notes, progress)?;
        source.stream(&data.counts.names, &mut labeller, progress)?;
        labeller.finish()
    }

    /// The bits a step that this model saves over another on data that neither was fitted to.
    ///
    /// ```
    /// use bmcscope::{Pipeline, Progress, Settings, Source};
    ///
    /// let (text, progress) = ("bananaminimotorekisudalefugo".repeat(20), Progress::default());
    /// let source = Source::from_states(text.chars());
    /// let fit = |k| {
    ///     let mut settings = Settings::default();
    ///     settings.clusters = Some(k);
    ///     Pipeline::new().run(&source, &settings, &progress)?.model(&progress)
    /// };
    /// let new = Source::from_states("tomatosaladebonokimino".repeat(9).chars());
    /// let comparison = fit(2)?.compare(&fit(1)?, &new, &progress)?;
    /// assert_eq!(comparison.better(), Some(0));
    /// # Ok::<(), bmcscope::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`apply`](Self::apply), and if the models differ in their lags or in whether they
    /// drop repeats.
    pub fn compare(
        &self,
        other: &Self,
        source: &Source,
        progress: &Progress,
    ) -> Result<Comparison> {
        self.require_comparable(other)?;
        source.keep_streams(progress)?;
        let ours: hashbrown::HashSet<&str> = self.states().collect();
        let known = (self.states()).chain(other.states().filter(|name| !ours.contains(name)));
        let mut data = NewData::count(self, source, &known.collect(), progress)?;
        let (names, n_transitions) = (&data.counts.names, data.counts.matrix.n_transitions());

        progress.stage("scoring")?;
        let matched = [
            Matched::new(self, &data.counts)?,
            Matched::new(other, &data.counts)?,
        ];
        let first = matched[0].bind(self.predictor());
        let second = matched[1].bind(other.predictor());
        let saving = |from, to| second.bits(from, to) - first.bits(from, to);
        let mut series = Series::default();
        if data.is_ordered {
            let take = |step: Step| series.push(saving(step.from, step.to));
            let mut steps = Steps::new(self.lag(), false, take);
            let mut filter = Filter::new(&mut steps, names.len(), self.drops_repeats(), progress);
            source.stream(names, &mut filter, progress)?;
            require!(
                series.n_values() == n_transitions,
                "the data changed while it was being read"
            );
        } else {
            let entries = data.counts.matrix.entries();
            entries.for_each(|(from, to, count)| series.add(saving(from, to), count));
            data.notes.push(INDEPENDENT.to_owned());
        }
        let n_unseen_states = matched.each_ref().map(|matched| matched.unseen.len());
        if matched[0].unseen != matched[1].unseen {
            let [first, second] = n_unseen_states;
            data.notes.push(format!(
                "the models know different states: the first never saw {first} of those in the \
                 data and the second {second}, which is part of the difference"
            ));
        }
        for (model, whose) in [(self, "first"), (other, "second")] {
            let exits = Vec::from_iter(
                names
                    .iter()
                    .zip(data.counts.matrix.exits())
                    .filter(|it| *it.1 > 0),
            );
            let own = model
                .states()
                .zip(&model.visits().exits)
                .filter(|it| *it.1 > 0);
            if hashbrown::HashSet::<_>::from_iter(own) == exits.into_iter().collect() {
                data.notes.push(format!(
                    "these are the very steps that the {whose} was fitted to, which favours it"
                ));
            }
        }
        let mean_bits = |it: &crate::fitted::Predictor| it.mean_bits(&data.counts.matrix, progress);
        Ok(Comparison {
            difference: series.mean(),
            bits_a_step: [mean_bits(&first)?, mean_bits(&second)?],
            n_unseen_states,
            n_transitions,
            warnings: data.notes,
        })
    }

    /// As [`Run::dynamics`], for any data. A state that the model never saw is a gap.
    ///
    /// # Errors
    ///
    /// As for [`apply`](Self::apply), and if the data are counts with no order in time.
    pub fn dynamics(&self, source: &Source, progress: &Progress) -> Result<Dynamics> {
        dynamics::under(self, source, progress)
    }

    fn require_comparable(&self, other: &Self) -> Result<()> {
        let repeats = |model: &Self| {
            if model.drops_repeats() {
                "drop"
            } else {
                "auto"
            }
        };
        let differences = [
            (Setting::Lag, [self, other].map(|it| it.lag().to_string())),
            (
                Setting::Repeats,
                [self, other].map(|it| repeats(it).to_owned()),
            ),
        ];
        match differences.into_iter().find(|(_, [a, b])| a != b) {
            Some((setting, values)) => Err(Error::Incomparable { setting, values }),
            None => Ok(()),
        }
    }
}
