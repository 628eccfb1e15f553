//! The scores of models on data that they were not fitted to.

use serde::Serialize;

use super::{FittedModel, Grouping, Interval, Matched, Predictor, Series, Split};
use crate::counts::{CountMatrix, Counts};
use crate::estimate::Method;
use crate::text::counted;
use crate::{Result, Setting};

/// A second-order gain is worth a note from this many bits a step, and from this share of what the
/// clusters save. With enough data any gain is significant, so significance alone will not do.
const MUCH: (f64, f64) = (0.01, 0.05);

/// How well each method predicts a part of the data when it is fitted to the rest.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HeldOut {
    /// The share of the data that was asked to be held out.
    pub share: f64,
    /// The number of transitions that were scored.
    pub n_transitions: u64,
    /// How they were chosen.
    pub split: Split,
    /// One cluster, each method with each of its levels, and the unclustered chain.
    pub scores: Vec<HeldOutScore>,
    /// Whether first order is enough. Counts with no order cannot say.
    pub second_order: Option<SecondOrder>,
}

/// The score of one model.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HeldOutScore {
    /// The method's name, `one cluster` or `unclustered`.
    pub name: &'static str,
    /// The method, unless it is one of those two.
    #[serde(skip)]
    pub method: Option<Method>,
    /// The number of clusters in the fit to the rest, which may differ from that of all the data.
    pub k: usize,
    /// Whether it is the method's answer, and not another of its levels.
    pub is_answer: bool,
    /// The mean cost of a step. Less is better.
    pub bits_a_step: Interval,
    /// How much less that is than under one cluster.
    pub bits_saved: Interval,
}

/// What a chain gains by also remembering the cluster before the present one.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SecondOrder {
    /// The number of clusters. They are the finest of the best method, so that a gain is not just
    /// detail that a finer first-order chain has too.
    pub k: usize,
    /// The held-out bits a step.
    pub gain: Interval,
    /// Whether the gain is beyond doubt, at least 0.01 bits, and 5% of what the clusters save.
    pub is_much: bool,
}

impl HeldOut {
    /// A warning, if first order is not enough.
    pub fn note(&self) -> Option<String> {
        let SecondOrder { k, gain, .. } = self.second_order.as_ref().filter(|it| it.is_much)?;
        Some(format!(
            "first order is not enough: a second-order chain of the {} gains {gain} held-out bits \
             a step; try a longer {}, or states that hold more of the past",
            counted(*k as u64, "cluster"),
            Setting::Lag
        ))
    }
}

/// The models that are fitted to the training part, and their costs on the held-out steps so far.
pub struct Scoreboard<'a> {
    /// One cluster comes first.
    entries: Vec<Entry<'a>>,
    /// The entry that a second-order chain is measured against.
    finest: usize,
}

struct Entry<'a> {
    predictor: Predictor<'a>,
    name: &'static str,
    method: Option<Method>,
    k: usize,
    is_answer: bool,
    /// The bits of each step, and how many fewer they are than those of one cluster.
    series: [Series; 2],
}

impl<'a> Scoreboard<'a> {
    /// `whole` is the model's states in one cluster, `training` the counts that it was fitted to,
    /// and `data` all the data, whose numbers the steps have.
    pub fn new(
        model: &'a FittedModel,
        whole: &'a Grouping,
        training: &'a CountMatrix,
        data: &Counts,
    ) -> Result<Self> {
        let (visits, lag, matched) = (model.visits(), model.lag(), Matched::new(model, data)?);
        let entry = |predictor, name, k| Entry {
            predictor: matched.bind(predictor),
            name,
            method: None,
            k,
            is_answer: true,
            series: Default::default(),
        };
        let mut entries = vec![entry(Predictor::new(visits, whole, lag), "one cluster", 1)];
        let mut finest = 0;
        for fit in model.fits() {
            for (level, grouping) in fit.levels.iter().enumerate() {
                let k = grouping.partition.n_clusters();
                entries.push(Entry {
                    method: Some(fit.method),
                    is_answer: level == fit.answer,
                    ..entry(Predictor::new(visits, grouping, lag), fit.method.name(), k)
                });
            }
            if fit.method == model.method() {
                finest = entries.len() - 1;
            }
        }
        let unclustered = Predictor::unclustered(visits, training, lag);
        entries.push(entry(unclustered, "unclustered", training.n_states()));
        Ok(Self { entries, finest })
    }

    /// The finest level of the best method.
    pub fn finest(&self) -> Predictor<'a> {
        self.entries[self.finest].predictor.clone()
    }

    /// Scores the next step.
    pub fn score(&mut self, from: usize, to: usize) {
        self.record(&[(from, to)], Series::push);
    }

    /// Scores steps that were held out together, so many times.
    pub fn score_counted(&mut self, steps: &[(usize, usize)], times: u64) {
        if times > 0 {
            self.record(steps, |series, sum| {
                series.add_group(sum, steps.len(), times)
            });
        }
    }

    fn record(&mut self, steps: &[(usize, usize)], record: impl Fn(&mut Series, f64)) {
        let mut one_cluster = None;
        for Entry {
            predictor, series, ..
        } in &mut self.entries
        {
            let bits: f64 = steps
                .iter()
                .map(|&(from, to)| predictor.bits(from, to))
                .sum();
            record(&mut series[0], bits);
            record(&mut series[1], *one_cluster.get_or_insert(bits) - bits);
        }
    }

    pub fn n_transitions(&self) -> u64 {
        self.entries[0].series[0].n_values()
    }

    /// `gain` is that of a second-order chain over [`finest`](Self::finest).
    pub fn finish(self, share: f64, split: Split, gain: Option<Interval>) -> HeldOut {
        let n_transitions = self.n_transitions();
        let scores = self.entries.into_iter().map(|entry| HeldOutScore {
            name: entry.name,
            method: entry.method,
            k: entry.k,
            is_answer: entry.is_answer,
            bits_a_step: entry.series[0].mean(),
            bits_saved: entry.series[1].mean(),
        });
        let scores: Vec<_> = scores.collect();
        let finest = &scores[self.finest];
        let second_order = gain.map(|gain| SecondOrder {
            k: finest.k,
            gain,
            is_much: gain.low > 0.0 && gain.value >= MUCH.0.max(MUCH.1 * finest.bits_saved.value),
        });
        HeldOut {
            share,
            n_transitions,
            split,
            scores,
            second_order,
        }
    }
}
