//! The names that a user has given to clusters.
//!
//! A cluster's number changes with the level, the method and the seed, so a name is tied to states
//! instead, and shows on whichever cluster is nearly the same set of visits, and
//! holds few other states.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::counts::{Counts, StateNames};
use crate::fitted::FittedModel;
use crate::partition::Partition;

/// How many of a cluster's most visited states stand for it. They carry most of the visits of an
/// uneven cluster, are a fair sample of an even one, and keep a preset readable.
#[cfg(feature = "cli")]
const N_WITNESSES: usize = 24;
/// The least overlap at which a cluster bears a name. It is well above a half, so that neither
/// part of an even split, nor the union of two like clusters, passes for the named one.
const MIN_OVERLAP: f64 = 2.0 / 3.0;
/// The overlap from which it is the very cluster that was named, up to rounding.
#[cfg(feature = "cli")]
const SAME: f64 = 0.9999;

/// How often each state is visited.
type Visits<'a> = &'a dyn Fn(usize) -> u64;

/// The names that a user has given to clusters.
///
/// A name follows its states and not a cluster's number. Where no cluster of a partition is nearly
/// the one that was named, the name is kept but not shown.
///
/// ```
/// let mut settings = bmcscope::Settings::default();
/// settings.names.insert("West coast", ["LAX", "SFO", "SEA"]);
/// assert!(!settings.names.is_empty());
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ClusterNames(Vec<Name>);

/// One name, with enough of its cluster to know it again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Name {
    name: String,
    states: Vec<String>,
    /// The whole cluster's share of the visits. Without it, any cluster that holds the states will do.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    visits: Option<f32>,
    /// The whole cluster's share of the states.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    size: Option<f32>,
}

impl ClusterNames {
    /// Whether no cluster has a name.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Names the cluster that holds these states, or over two thirds of their visits.
    pub fn insert(&mut self, name: &str, states: impl IntoIterator<Item: ToString>) {
        self.0.push(Name {
            name: name.to_owned(),
            states: states.into_iter().map(|state| state.to_string()).collect(),
            visits: None,
            size: None,
        });
    }

    /// Names one cluster of a partition. A blank name takes away the one that it bears.
    #[cfg(feature = "cli")]
    pub(crate) fn rename(
        &mut self,
        counts: &Counts,
        partition: &Partition,
        cluster: usize,
        name: &str,
    ) {
        let name = name.trim();
        // A name that is only borrowed from a like cluster of another level stays with that one.
        let replaced_from = if name.is_empty() { MIN_OVERLAP } else { SAME };
        let visits = |state| counts.visits(state);
        let mut matches = self.matches(&counts.names, &visits, partition).into_iter();
        self.0.retain(|_| {
            let found = matches.next().flatten();
            !found.is_some_and(|(found, overlap)| found == cluster && overlap >= replaced_from)
        });
        let members = partition.members().into_iter().nth(cluster);
        let Some(mut states) = members.filter(|_| !name.is_empty()) else {
            return;
        };
        states.sort_by_key(|&state| std::cmp::Reverse(counts.visits(state)));
        let witnesses = states.iter().take(N_WITNESSES);
        self.0.push(Name {
            name: name.to_owned(),
            states: witnesses.map(|&x| counts.names.get(x).to_owned()).collect(),
            visits: Some(visit_shares(counts, partition)[cluster] as f32),
            size: Some(states.len() as f32 / partition.n_states() as f32),
        });
    }

    /// The name that each cluster bears: the closest, and the latest of equals.
    pub(crate) fn of(&self, counts: &Counts, partition: &Partition) -> Vec<Option<&str>> {
        self.among(&counts.names, &|state| counts.visits(state), partition)
    }

    /// The model, with these names on the clusters of each of its levels.
    pub(crate) fn on(&self, model: FittedModel) -> FittedModel {
        model.named(|states, visits, partition| {
            let visits = |state: usize| visits.arrivals[state].max(visits.exits[state]);
            let names = self.among(states, &visits, partition).into_iter();
            names.map(|name| name.map(String::from)).collect()
        })
    }

    fn among(
        &self,
        states: &StateNames,
        visits: Visits,
        partition: &Partition,
    ) -> Vec<Option<&str>> {
        let mut best = vec![(None, MIN_OVERLAP); partition.n_clusters()];
        for (name, found) in self.0.iter().zip(self.matches(states, visits, partition)) {
            if let Some((cluster, overlap)) = found
                && overlap >= best[cluster].1
            {
                best[cluster] = (Some(name.name.as_str()), overlap);
            }
        }
        best.into_iter().map(|(name, _)| name).collect()
    }

    /// For each name, the cluster most like the named one, and their overlap: the share of the visits
    /// of either that belong to both, or the share of its states that were named if that is less.
    fn matches(
        &self,
        states: &StateNames,
        visits: Visits,
        partition: &Partition,
    ) -> Vec<Option<(usize, f64)>> {
        if self.is_empty() {
            return Vec::new();
        }
        let witnesses = self.0.iter().flat_map(|name| &name.states);
        let mut indices: HashMap<&str, Option<usize>> =
            witnesses.map(|state| (state.as_str(), None)).collect();
        for (state, name) in states.iter().enumerate() {
            indices.entry(name).and_modify(|index| *index = Some(state));
        }
        let shares = shares(visits, partition);
        let closest = |name: &Name| {
            let known = name
                .states
                .iter()
                .filter_map(|state| indices[state.as_str()]);
            let known: Vec<usize> = known.collect();
            if 2 * known.len() <= name.states.len() {
                return None;
            }
            let weight = |state: &usize| visits(*state).max(1) as f64;
            let held_by = |cluster: usize| {
                let held = known
                    .iter()
                    .filter(|&&x| partition.label(x) == Some(cluster));
                held.map(weight).sum::<f64>() / known.iter().map(weight).sum::<f64>()
            };
            let clusters = known.iter().filter_map(|&state| partition.label(state));
            let (cluster, held) = clusters
                .map(|cluster| (cluster, held_by(cluster)))
                .max_by(|a, b| a.1.total_cmp(&b.1))?;
            let Some(then) = name.visits.map(f64::from).filter(|&share| share > 0.0) else {
                return Some((cluster, held));
            };
            let now = shares[cluster];
            let both = (held * then).min(now);
            // A few busy states can have most of the visits of a far larger cluster.
            let named = name.size.map_or(1.0, |size| {
                let kept = (known.iter()).filter(|&&x| partition.label(x) == Some(cluster));
                let n_named = f64::from(size) * states.len() as f64;
                n_named * kept.count() as f64 / (known.len() * partition.sizes()[cluster]) as f64
            });
            Some((cluster, named.min(both / (then + now - both))))
        };
        self.0.iter().map(closest).collect()
    }
}

/// Each cluster's share of all visits, and last that of the unassigned states.
///
/// A visit is counted whether the state is entered or left, so the ends of sequences count too.
pub fn visit_shares(counts: &Counts, partition: &Partition) -> Vec<f64> {
    shares(&|state| counts.visits(state), partition)
}

fn shares(of_state: Visits, partition: &Partition) -> Vec<f64> {
    let k = partition.n_clusters();
    let mut visits = vec![0.0; k + 1];
    for (state, label) in partition.labels().enumerate() {
        visits[label.unwrap_or(k)] += of_state(state) as f64;
    }
    let total = visits.iter().sum::<f64>().max(1.0);
    visits.into_iter().map(|visits| visits / total).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::counts::{CountMatrix, StateNames};

    /// Eight states that are visited equally often.
    fn counts() -> Counts {
        Counts::unordered(
            CountMatrix::from_dense(&[[1; 8]; 8]),
            StateNames::numbered(8),
        )
    }

    fn shown(names: &ClusterNames, labels: [u32; 8]) -> String {
        let names = names.of(&counts(), &Partition::complete(&labels));
        names.iter().map(|name| name.unwrap_or("-")).collect()
    }

    fn rename(names: &mut ClusterNames, labels: [u32; 8], cluster: usize, name: &str) {
        names.rename(&counts(), &Partition::complete(&labels), cluster, name);
    }

    const HALVES: [u32; 8] = [0, 0, 0, 0, 1, 1, 1, 1];

    #[test]
    fn a_name_follows_its_states_and_no_others() {
        let mut names = ClusterNames::default();
        rename(&mut names, HALVES, 0, "A");
        assert_eq!(shown(&names, HALVES), "A-");
        assert_eq!(shown(&names, [1, 1, 1, 1, 0, 0, 0, 0]), "-A");
        assert_eq!(shown(&names, [1, 1, 1, 0, 0, 0, 0, 0]), "-A");
        assert_eq!(shown(&names, [0, 0, 1, 1, 2, 2, 2, 2]), "---");
        assert_eq!(shown(&names, [0, 1, 0, 1, 0, 1, 0, 1]), "--");
        assert_eq!(shown(&names, [0; 8]), "-");
    }

    #[test]
    fn a_part_can_have_another_name_than_its_whole() {
        let (mut names, finer) = (ClusterNames::default(), [0, 0, 0, 1, 2, 2, 2, 2]);
        rename(&mut names, HALVES, 0, "A");
        rename(&mut names, finer, 0, "B");
        rename(&mut names, finer, 0, "C");
        assert_eq!([shown(&names, HALVES), shown(&names, finer)], ["A-", "C--"]);
        rename(&mut names, HALVES, 0, " ");
        assert!(names.is_empty());
    }

    #[test]
    fn a_name_stays_off_a_cluster_of_mostly_other_states() {
        // The first two states have over nine tenths of the visits.
        let mut matrix = [[1; 8]; 8];
        (matrix[0][1], matrix[1][0]) = (500, 500);
        let counts = Counts::unordered(CountMatrix::from_dense(&matrix), StateNames::numbered(8));
        let [finer, coarser] = [[0, 0, 1, 1, 1, 1, 2, 2], [0, 0, 0, 0, 0, 0, 1, 1]]
            .map(|labels| Partition::complete(&labels));
        let mut names = ClusterNames::default();
        names.rename(&counts, &finer, 0, "Hubs");
        assert_eq!(names.of(&counts, &finer), [Some("Hubs"), None, None]);
        assert_eq!(names.of(&counts, &coarser), [None, None]);
    }

    #[test]
    fn a_written_name_needs_only_some_states() {
        let names = r#"[(name: "A", states: ["5"]), (name: "B", states: ["0", "x", "y"])]"#;
        assert_eq!(shown(&ron::from_str(names).unwrap(), HALVES), "-A");
    }
}
