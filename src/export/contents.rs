//! All that a run's files show, worked out before any is written.

use super::figures::{self, Key, Svg};
use crate::dynamics::Dynamics;
use crate::partition::Partition;
use crate::pipeline::{Exponent, Pipeline, Run, Spectral};
use crate::report::profiles::Profiles;
use crate::report::wording;
use crate::{Error, Progress, Result};

pub struct Contents {
    pub run: Run,
    pub spectral: Spectral,
    /// The levels from coarse to fine, with the answer among them even if it is not a level.
    pub views: Vec<View>,
    /// The index of the answer in `views`.
    pub answer: usize,
    /// Of the answer.
    pub dynamics: Option<Dynamics>,
    pub figures: Figures,
}

/// One partition that the reader can switch to.
pub struct View {
    pub partition: Partition,
    /// Its share of the finest level's saving, if it is a level.
    pub kept: Option<f64>,
    pub profiles: Profiles,
    pub flow: Svg,
}

/// The figures of the answer, other than its flow.
pub struct Figures {
    pub spectrum: Svg,
    pub embedding: Svg,
    pub matrix: Svg,
    pub levels: Option<Svg>,
    pub timeline: Option<Svg>,
    pub markov_test: Option<Svg>,
    pub cohorts: Option<Svg>,
    pub map: Option<Svg>,
}

impl Contents {
    pub fn gather(
        pipeline: &mut Pipeline,
        run: &Run,
        with_map: bool,
        progress: &Progress,
    ) -> Result<Self> {
        let (source, settings, best) = (&run.data.source, &run.settings, run.best());
        let spectral = match &run.spectral {
            Some(spectral) => spectral.clone(),
            None => pipeline.spectral_for_export(source, settings, progress)?,
        };
        let histogram = pipeline.histogram(source, settings, progress)?;
        let map = || pipeline.stability_map(source, settings, [Exponent::A, Exponent::C], progress);
        let map = with_map.then(map).transpose()?;
        let in_order = || {
            let timeline = run.timeline(best.partition(), progress)?;
            Ok((timeline, run.dynamics(best.partition(), progress)?))
        };
        // Going through the sequences again takes one thread, so the others draw the flows.
        let mut drawn = Err(Error::Cancelled);
        let replayed = rayon::in_place_scope(|scope| {
            scope.spawn(|_| drawn = views(run, &progress.silent()));
            (best.k() > 1 && run.data.can_replay()).then(in_order)
        });
        let mut noted = run.clone();
        let (timeline, dynamics) = match replayed {
            Some(Err(Error::Cancelled)) => return Err(Error::Cancelled),
            // A file that has changed since it was read must not cost the user the result.
            Some(Err(error)) => {
                (noted.warnings).push(format!("there is no timeline: {error}"));
                (None, None)
            }
            outcome => outcome.transpose()?.unzip(),
        };

        progress.stage("drawing")?;
        let (views, answer) = drawn?;
        let key = Key::new(run, &views[answer].profiles);
        let levels = wording::levelled(run).filter(|(_, levels)| levels.curve().len() > 1);
        let figures = Figures {
            spectrum: figures::spectrum::draw(run, &spectral, &histogram),
            embedding: match figures::projection::suits(run, &spectral) {
                true => figures::projection::draw(run, key),
                false => figures::embedding::draw(run, &spectral, key),
            },
            matrix: figures::matrix::draw(run, key),
            levels: levels.map(|(estimate, levels)| figures::levels::draw(levels, estimate.k())),
            timeline: timeline.map(|timeline| figures::timeline::draw(&timeline, key)),
            markov_test: (dynamics.as_ref()).map(|own| figures::markov_test::draw(own, key)),
            cohorts: (run.cohorts()).map(|cohorts| figures::flow::marks::draw(cohorts, key)),
            map: map.map(|map| figures::map::draw(&map, run)),
        };
        Ok(Self {
            run: noted,
            spectral,
            views,
            answer,
            dynamics,
            figures,
        })
    }
}

fn views(run: &Run, progress: &Progress) -> Result<(Vec<View>, usize)> {
    let best = run.best();
    let view = |estimate, partition: &Partition, kept| -> Result<View> {
        let profiles = Profiles::of_partition(run, estimate, partition, progress)?;
        let flow = figures::flow::draw(Key::new(run, &profiles));
        Ok(View {
            partition: partition.clone(),
            kept,
            profiles,
            flow,
        })
    };
    let (mut views, mut answer) = (Vec::new(), None);
    if let Some((estimate, levels)) = wording::levelled(run) {
        for level in levels.all() {
            // Another method may have found this level under other numbers.
            if level.partition().largest_first() == best.partition().largest_first() {
                answer = Some(views.len());
                views.push(view(best, best.partition(), Some(level.kept()))?);
            } else {
                views.push(view(estimate, level.partition(), Some(level.kept()))?);
            }
        }
    }
    if let Some(answer) = answer {
        return Ok((views, answer));
    }
    let place = views.partition_point(|view| view.partition.n_clusters() < best.k());
    views.insert(place, view(best, best.partition(), None)?);
    Ok((views, place))
}
