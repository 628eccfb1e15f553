//! The user's own partition: from a file, from pairs, or from edits of an estimate.

use std::path::{Path, PathBuf};

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use crate::counts::StateNames;
use crate::input::{self, number_labels};
use crate::limits::MAX_CLUSTERS;
use crate::partition::Partition;
use crate::{Error, Result, Setting};

/// A partition that the user gives. It becomes the estimate
/// [`Method::Given`](crate::Method::Given), and the answer. States that it leaves out are placed by
/// their transitions.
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

    /// From each state with its cluster, and the clusters' names.
    pub(crate) fn listed<'a>(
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
    pub(crate) fn resolve(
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
