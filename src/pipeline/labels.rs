//! The user's own partition: from a file, from pairs, or from edits of an estimate.

use std::path::{Path, PathBuf};

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::{Estimate, Run, Settings};
use crate::counts::StateNames;
use crate::estimate::Method;
use crate::input::{self, number_labels};
use crate::limits::MAX_CLUSTERS;
use crate::partition::Partition;
use crate::{Error, Result, Setting};

/// A partition that the user gives. It becomes the estimate [`Method::Given`], and the answer. States
/// that it leaves out are placed by their transitions.
///
/// ```
/// use bmcscope::{Labels, Method, Pipeline, Progress, Settings, Source};
///
/// let source = Source::from_states("bananaminimotorekisudalefugo".repeat(20).chars());
/// let mut settings = Settings::default();
/// settings.labels = Some(Labels::from_pairs([('a', "vowel"), ('i', "vowel"), ('n', "other"), ('m', "other")]));
/// let run = Pipeline::new().run(&source, &settings, &Progress::default())?;
/// assert_eq!((run.best().method(), run.best().partition().sizes()), (Method::Given, &[11, 5][..]));
/// # Ok::<(), bmcscope::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Labels(Form);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Form {
    File(PathBuf),
    Clusters(Vec<Cluster>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Cluster {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    states: Vec<String>,
}

/// A label that is only its cluster's number is no name.
fn names_of(labels: Vec<String>) -> Vec<Option<String>> {
    let named = |(number, label): (usize, String)| (label != number.to_string()).then_some(label);
    labels.into_iter().enumerate().map(named).collect()
}

impl Labels {
    /// Those of a file with a state and its label on each line, or of an edited `clusters.csv`.
    pub fn from_file(file: impl Into<PathBuf>) -> Self {
        Self(Form::File(file.into()))
    }

    /// From pairs of a state and its label. The labels become the clusters' names.
    pub fn from_pairs(pairs: impl IntoIterator<Item = (impl ToString, impl ToString)>) -> Self {
        let pairs = pairs
            .into_iter()
            .map(|(state, label)| (state.to_string(), Some(label.to_string())));
        let (states, labels): (Vec<_>, Vec<_>) = pairs.unzip();
        let (partition, labels) = number_labels(&labels);
        Self::listed(
            states.iter().map(String::as_str),
            partition.labels(),
            &names_of(labels),
        )
    }

    fn listed<'a>(
        states: impl Iterator<Item = &'a str>,
        labels: impl Iterator<Item = Option<usize>>,
        names: &[Option<String>],
    ) -> Self {
        let mut clusters = Vec::<Cluster>::new();
        for (state, label) in states
            .zip(labels)
            .filter_map(|(state, label)| Some((state, label?)))
        {
            let empty = |at: usize| Cluster {
                name: names.get(at).cloned().flatten(),
                states: Vec::new(),
            };
            clusters.extend((clusters.len()..=label).map(empty));
            clusters[label].states.push(state.to_owned());
        }
        clusters.retain(|cluster| !cluster.states.is_empty());
        Self(Form::Clusters(clusters))
    }

    pub(crate) fn file(&self) -> Option<&Path> {
        match &self.0 {
            Form::File(file) => Some(file),
            Form::Clusters(_) => None,
        }
    }

    pub(crate) fn file_mut(&mut self) -> Option<&mut PathBuf> {
        match &mut self.0 {
            Form::File(file) => Some(file),
            Form::Clusters(_) => None,
        }
    }

    /// The partition of these states, the names of its clusters, and notes on the match.
    pub(super) fn resolve(
        &self,
        states: &StateNames,
    ) -> Result<(Partition, Vec<Option<String>>, Vec<String>)> {
        let clusters = match &self.0 {
            Form::Clusters(clusters) => clusters,
            Form::File(file) => {
                let (partition, labels, notes) = input::read_labels(file, states)?;
                return Ok((partition, names_of(labels), notes));
            }
        };
        let mut label_of = HashMap::new();
        let refused = |cause: String| Err(Error::refused(Setting::Labels, cause));
        for (cluster, label) in clusters.iter().zip(0_u32..) {
            for state in &cluster.states {
                let is_alone = label_of
                    .insert(state.as_str(), label)
                    .is_none_or(|other| other == label);
                if !is_alone {
                    return refused(format!("has the state {state:?} in two clusters"));
                }
            }
        }
        let partition = Partition::new(states.iter().map(|state| label_of.get(state).copied()));
        match partition.n_clusters() {
            0 => {
                return refused(format!(
                    "has no state of the data, such as {:?}",
                    states.get(0)
                ));
            }
            1..=MAX_CLUSTERS => {}
            _ => return refused(format!("is past the limit of {MAX_CLUSTERS} clusters")),
        }
        let name = |members: Vec<usize>| {
            clusters[label_of[states.get(members[0])] as usize]
                .name
                .clone()
        };
        let names = partition.members().into_iter().map(name).collect();
        Ok((partition, names, Vec::new()))
    }
}

impl Run {
    /// What each cluster of a partition is called: by the user's names, or else by their labels.
    pub(crate) fn cluster_names(&self, partition: &Partition) -> Vec<Option<&str>> {
        let mut names = self.settings.names.of(&self.data.counts, partition);
        if let Some(given) = self
            .estimate(Method::Given)
            .filter(|own| own.partition() == partition)
        {
            let labels = given.outcome.finding.names.iter();
            (names.iter_mut().zip(labels))
                .for_each(|(name, label)| *name = name.or(label.as_deref()));
        }
        names
    }

    /// The settings that repeat this run with no file of labels.
    pub fn settings(&self) -> Settings {
        let listed = |given: &Estimate| {
            let names = &given.outcome.finding.names;
            Labels::listed(self.states(), given.partition().labels(), names)
        };
        let labels = self.estimate(Method::Given).map(listed);
        Settings {
            labels,
            ..self.settings.clone()
        }
    }

    /// Makes the user's own partition the answer: this run's, with some states of one cluster moved
    /// to the cluster `to`, which may be a new one. Both keep their names. If no state is left
    /// behind, `to` takes over the name, beside any of its own.
    #[cfg(feature = "cli")]
    pub(crate) fn regroup(&self, moved: &[usize], to: usize, settings: &mut Settings) {
        let (before, counts) = (self.best().partition(), &self.data.counts);
        let mut labels = Vec::from_iter(before.labels());
        moved.iter().for_each(|&state| labels[state] = Some(to));
        let given = &self.best().outcome.finding.names;
        let listed = Labels::listed(self.states(), labels.iter().copied(), given);
        (settings.labels, settings.answer) = (Some(listed), None);

        let names = self.cluster_names(before);
        let name = |cluster: Option<usize>| *names.get(cluster?)?;
        let from = moved.first().and_then(|&state| before.label(state));
        let left_behind = name(from).filter(|_| labels.contains(&from));
        let taken_over = name(from).filter(|_| left_behind.is_none());
        let joined = Vec::from_iter(name(Some(to)).into_iter().chain(taken_over)).join(" + ");
        let after = Partition::new(labels.iter().map(|label| label.map(|own| own as u32)));
        for (label, name) in [(Some(to), &*joined), (from, left_behind.unwrap_or(""))] {
            let member = labels.iter().position(|&own| own == label);
            if let Some(cluster) = member.and_then(|state| after.label(state))
                && !name.is_empty()
                && settings.names.of(counts, &after)[cluster] != Some(name)
            {
                settings.names.rename(counts, &after, cluster, name);
            }
        }
    }
}
