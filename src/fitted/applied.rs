//! What a model says of new data, and how two models compare on them.

use hashbrown::HashMap;
use serde::Serialize;

use super::placing::place;
use super::{FittedModel, Grouping, Interval, Predictor};
use crate::counts::{CountMatrix, Counts};
use crate::text::counted;
use crate::{Error, Progress, Result};

/// The labels and the score that a [`FittedModel`] gives to new data.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Applied {
    /// The number of transitions that were scored, which is all of them.
    pub n_transitions: u64,
    /// How many states of the data the model never saw.
    pub n_unseen_states: usize,
    /// How many of those got a cluster from their transitions. The others are unassigned.
    pub n_placed_states: usize,
    /// The mean cost of a step under the model. Less is better.
    pub bits_a_step: f64,
    /// How much less that is than with all states in one cluster.
    pub bits_saved: f64,
    /// What a user should know about the reading and the labels.
    #[serde(skip)]
    pub warnings: Vec<String>,
    #[serde(skip)]
    labels: HashMap<String, usize>,
}

/// How two models compare on the same data.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The bits a step that the first model saves over the second.
    pub difference: Interval,
    /// The mean cost of a step under each.
    pub bits_a_step: [f64; 2],
    /// How many states of the data each never saw.
    pub n_unseen_states: [usize; 2],
    /// The number of transitions that were scored.
    pub n_transitions: u64,
    /// What a user should know about the reading and the interval.
    pub warnings: Vec<String>,
}

impl Applied {
    /// Scores and labels counts that have a transition.
    pub(crate) fn new(model: &FittedModel, data: &Counts, progress: &Progress) -> Result<Self> {
        progress.stage("scoring")?;
        let (matched, whole) = (Matched::new(model, data)?, Grouping::whole(model.visits())?);
        let predictor = matched.bind(model.predictor());
        let one_cluster = matched.bind(Predictor::new(model.visits(), &whole, model.lag()));
        let bits_a_step = predictor.mean_bits(&data.matrix, progress)?;
        let placed = place(model, &predictor, &data.matrix, &matched.unseen, progress)?;

        let (n_unseen, n_placed) = (placed.len(), placed.iter().flatten().count());
        let mut warnings = Vec::new();
        if n_unseen > 0 {
            warnings.push(format!(
                "the model never saw {}: {n_placed} got a cluster from their transitions, and {} \
                 are unassigned",
                counted(n_unseen as u64, "state"),
                n_unseen - n_placed
            ));
        }
        if model.k() == 0 {
            let method = model.method();
            warnings.push(format!("{method} found no clusters, so no state has one"));
        }
        let unseen = matched.unseen.iter().map(|&state| data.names.get(state));
        let labels = (model.states().zip(model.partition().labels())).chain(unseen.zip(placed));
        Ok(Self {
            n_transitions: data.matrix.n_transitions(),
            n_unseen_states: n_unseen,
            n_placed_states: n_placed,
            bits_a_step,
            bits_saved: one_cluster.mean_bits(&data.matrix, progress)? - bits_a_step,
            warnings,
            labels: (labels.filter_map(|(name, label)| Some((name.to_owned(), label?)))).collect(),
        })
    }

    /// The cluster of a state: the model's own, or else the one that it was placed in.
    pub fn label(&self, state: &str) -> Option<usize> {
        self.labels.get(state).copied()
    }
}

impl Comparison {
    /// Which model is better, 0 or 1. It is `None` if the interval holds 0.
    pub fn better(&self) -> Option<usize> {
        match self.difference {
            Interval { low, .. } if low > 0.0 => Some(0),
            Interval { high, .. } if high < 0.0 => Some(1),
            _ => None,
        }
    }
}

/// The states of some data, matched by name with those of a model.
pub struct Matched {
    /// The model's number for each state of the data.
    own: Vec<Option<u32>>,
    /// The states that occur in the data and that the model lacks.
    pub unseen: Vec<usize>,
}

impl Matched {
    /// Refuses data in which no state of the model occurs.
    pub fn new(model: &FittedModel, data: &Counts) -> Result<Self> {
        let numbers: HashMap<&str, u32> = model.states().zip(0..).collect();
        let own = data.names.iter().map(|name| numbers.get(name).copied());
        let own: Vec<Option<u32>> = own.collect();
        let occurring = (0..own.len()).filter(|&state| data.matrix.visits(state) > 0);
        if occurring.clone().all(|state| own[state].is_none()) {
            let found = occurring.max_by_key(|&state| data.matrix.visits(state));
            return Err(no_common_state(
                model,
                found.map_or("", |state| data.names.get(state)),
            ));
        }
        let unseen = occurring.filter(|&state| own[state].is_none()).collect();
        Ok(Self { own, unseen })
    }

    pub fn bind<'a>(&self, predictor: Predictor<'a>) -> Predictor<'a> {
        predictor.renumbered(&self.own, self.unseen.len())
    }
}

pub(super) fn no_common_state(model: &FittedModel, found: &str) -> Error {
    let known = (0..model.names().len()).max_by_key(|&state| model.visits().arrivals[state]);
    Error::NoCommonState {
        found: found.to_owned(),
        known: known
            .map_or("", |state| model.names().get(state))
            .to_owned(),
    }
}

impl Predictor<'_> {
    /// The mean cost of the steps that were counted.
    pub fn mean_bits(&self, counts: &CountMatrix, progress: &Progress) -> Result<f64> {
        let mut sum = 0.0;
        for from in 0..counts.n_states() {
            progress.check()?;
            let row = counts.rows().row(from).iter();
            sum += (row.map(|(to, count)| count as f64 * self.bits(from, to))).sum::<f64>();
        }
        Ok(sum / counts.n_transitions() as f64)
    }
}
