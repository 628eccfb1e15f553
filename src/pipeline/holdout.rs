//! Fitting every method to a part of the data, and scoring it on the rest.

use std::sync::Arc;

use super::{Dataset, Pipeline, Run, Settings, Source};
use crate::counts::{CountMatrix, Counts, CountsBuilder, SequenceSink, StateNames};
use crate::fitted::{
    Grouping, HeldOut, Interval, Scoreboard, Series, Split, Splitter, Step, Steps, Triples, thin,
};
use crate::text::counted;
use crate::{Error, Progress, Result, Setting};

impl Pipeline {
    /// Holds out a share of the data, fits each method to the rest, and scores each fit and level
    /// on that share, beside one cluster and the unclustered chain. It reads the data three more
    /// times. [`Settings::holdout`] makes it part of a run.
    ///
    /// ```
    /// use bmcscope::{Pipeline, Preset, Progress};
    ///
    /// let easy = Preset::load("easy")?;
    /// let held = Pipeline::new().hold_out(&easy.source, &easy.settings, 0.2, &Progress::default())?;
    /// let mdl = held.scores.iter().find(|score| score.name == "mdl" && score.is_answer);
    /// assert!(mdl.is_some_and(|score| score.bits_saved.low > 0.0));
    /// assert_eq!(held.note(), None);
    /// # Ok::<(), bmcscope::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), and if the share leaves either part with too little.
    pub fn hold_out(
        &mut self,
        source: &Source,
        settings: &Settings,
        share: f64,
        progress: &Progress,
    ) -> Result<Arc<HeldOut>> {
        let settings = Settings {
            holdout: Some(share),
            ..settings.for_fitting()
        };
        settings.check()?;
        let data = self.data(source, &settings, progress)?;
        let (seed, key) = (settings.seed, settings.clone());
        let parts = Parts {
            data: &data,
            share,
            seed,
            progress,
        };
        self.held_out.get_or_make(key, || parts.score(settings))
    }
}

/// One division of the data into a training part and a held-out part.
pub(super) struct Parts<'a> {
    pub data: &'a Dataset,
    pub share: f64,
    pub seed: u64,
    pub progress: &'a Progress,
}

impl Parts<'_> {
    fn score(&self, settings: Settings) -> Result<HeldOut> {
        let (data, progress) = (self.data, self.progress);
        let (training, split) = self.training_counts()?;
        let run = (self.fit(&training, settings)?).ok_or_else(|| self.too_little())?;
        let (model, part) = (run.model(progress)?, run.data);

        progress.stage("scoring")?;
        let whole = Grouping::whole(model.visits())?;
        let mut board = Scoreboard::new(&model, &whole, part.matrix(), &data.counts)?;
        let gain = match split {
            Split::Transitions => self
                .score_counts(&mut board, &training.matrix)
                .map(|()| None),
            Split::Sequences | Split::Blocks => self.score_steps(&mut board).map(Some),
        }?;
        if board.n_transitions() < 2 {
            return Err(self.too_little());
        }
        Ok(board.finish(self.share, split, gain))
    }

    /// The run on the training part, unless that has fewer than two states. A state that occurs
    /// only in the held-out part is one that it never saw.
    pub fn fit(&self, training: &Counts, settings: Settings) -> Result<Option<Run>> {
        let seen = training.retain(|state| training.matrix.visits(state) > 0, self.progress)?;
        if seen.names.len() < 2 {
            return Ok(None);
        }
        let mut pipeline = Pipeline {
            data: Some(Arc::new(self.data.part(seen))),
            ..Pipeline::default()
        };
        let run = pipeline.run(&self.data.source, &settings.for_fitting(), self.progress)?;
        Ok(Some(run))
    }

    pub fn training_counts(&self) -> Result<(Counts, Split)> {
        let (data, progress) = (self.data, self.progress);
        let names = data.counts.names.clone();
        if !data.can_replay() {
            // Thinned counts and far pairs would bring back what has been held out.
            let counts = Counts {
                matrix: thin(data.matrix(), self.share, self.seed, progress)?,
                names,
                thinned: None,
                far_pairs: None,
                ends: None,
                ..data.counts
            };
            return Ok((counts, Split::Transitions));
        }
        let mut builder = CountsBuilder::new(data.lag(), progress).with_window(data.window);
        let split = self.deal([&mut builder, &mut self.steps(false, drop)])?;
        let counts = builder.finish(&StateNames::numbered(names.len()))?;
        Ok((Counts { names, ..counts }, split))
    }

    fn score_counts(&self, board: &mut Scoreboard, training: &CountMatrix) -> Result<()> {
        let rows = self.data.matrix().rows();
        let held =
            |from: usize, to: usize| rows.row(from).get(to) - training.rows().row(from).get(to);
        for (from, to, _) in self.data.matrix().entries() {
            self.progress.check()?;
            let there = held(from, to);
            let both_ways = if from == to {
                0
            } else {
                there.min(held(to, from))
            };
            if from < to {
                board.score_counted(&[(from, to), (to, from)], both_ways);
            }
            board.score_counted(&[(from, to)], there - both_ways);
        }
        Ok(())
    }

    /// Also returns what a second-order chain gains.
    fn score_steps(&self, board: &mut Scoreboard) -> Result<Interval> {
        let first_order = board.finest();
        let (mut triples, lingers) = (Triples::new(&first_order), first_order.lingers());
        let count = |step| triples.count(step);
        self.deal([
            &mut self.steps(lingers, count),
            &mut self.steps(false, drop),
        ])?;
        triples.fit();

        let mut gains = Series::default();
        let score = |step: Step| {
            board.score(step.from, step.to);
            gains.push(triples.gain(step));
        };
        self.deal([
            &mut self.steps(false, drop),
            &mut self.steps(lingers, score),
        ])?;
        Ok(gains.mean())
    }

    fn steps<Take: FnMut(Step)>(&self, lingers: bool, take: Take) -> Steps<Take> {
        Steps::new(self.data.lag(), lingers, take)
    }

    /// Gives the training part to the first sink and the held-out part to the second.
    fn deal(&self, sinks: [&mut dyn SequenceSink; 2]) -> Result<Split> {
        let (size, [training, held]) = ((&self.data.counts, self.data.lag()), sinks);
        let mut splitter = Splitter::new([training, held], self.share, size, self.seed);
        self.data.replay(&mut splitter, self.progress)?;
        Ok(splitter.split)
    }

    fn too_little(&self) -> Error {
        let all = counted(self.data.matrix().n_transitions(), "transition");
        let expected = format!("a share that leaves enough of the {all} both to fit and to score");
        Error::bad_value(Setting::Holdout, self.share, expected)
    }
}
