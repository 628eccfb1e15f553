//! What each cluster means: its typical states, its share of the visits, and where it leads.

use std::cmp::Reverse;

use crate::counts::{Counts, StateNames};
use crate::estimate::Flows;
use crate::partition::Partition;
use crate::pipeline::{Estimate, Run};
use crate::settings::visit_shares;
use crate::text::{clipped, listed, listed_in_lines};
use crate::{Progress, Result};

/// The clusters of one partition, as a person is told of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Profiles {
    /// By label. The unassigned states, if there are any, are one more at the end.
    pub clusters: Vec<Profile>,
    /// The indices of `clusters`, the most visited first and the unassigned last.
    pub order: Vec<usize>,
    /// Whether the sequences end, so that the start and the end are among the links.
    pub has_ends: bool,
    /// How many steps of the data a step here spans.
    pub lag: usize,
}

/// One cluster.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    /// `None` for the unassigned states.
    pub label: Option<usize>,
    /// What the user calls it.
    pub name: Option<String>,
    /// All its states, the most visited first: the first few are its typical ones.
    pub states: Vec<usize>,
    /// Its share of the visits.
    pub visits: f64,
    /// The share of its steps that stay within it. An end is one of its steps, and so is a repeat.
    pub stays: f64,
    /// Its mean Jaccard index with its match in a resample, if there were any.
    pub stability: Option<f64>,
    /// The other clusters that it leads to, and the end, the strongest first.
    pub goes_to: Vec<Link>,
    /// The other clusters that lead to it, and the start, the strongest first.
    pub comes_from: Vec<Link>,
}

/// The steps between a cluster and another one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    /// The other one, as an index of [`Profiles::clusters`]. `None` is the start or the end.
    pub cluster: Option<usize>,
    pub steps: u64,
    /// Their share of all the steps from, or into, the cluster that lists the link.
    pub share: f64,
}

impl Profiles {
    /// Of an estimate's own partition, under the run's names. It makes no pass over the counts.
    pub fn of(run: &Run, estimate: &Estimate) -> Self {
        let mut profiles = Self::from_flows(run, estimate.partition(), &estimate.outcome.flows);
        let both = profiles
            .clusters
            .iter_mut()
            .zip(estimate.stability().unwrap_or_default());
        both.for_each(|(cluster, stability)| cluster.stability = Some(stability));
        profiles
    }

    pub fn has_stability(&self) -> bool {
        self.clusters.iter().any(|own| own.stability.is_some())
    }

    /// Of another partition that the estimate offers, such as one of its levels.
    pub fn of_partition(
        run: &Run,
        estimate: &Estimate,
        partition: &Partition,
        progress: &Progress,
    ) -> Result<Self> {
        if partition == estimate.partition() {
            return Ok(Self::of(run, estimate));
        }
        let (labels, k) = partition.with_rest();
        let flows = Flows::new(run.data.matrix(), &labels, k, progress)?;
        Ok(Self::from_flows(run, partition, &flows))
    }

    fn from_flows(run: &Run, partition: &Partition, flows: &Flows) -> Self {
        let mut profiles = Self::new(&run.data.counts, partition, flows);
        profiles.lag = run.data.lag();
        for (cluster, name) in profiles
            .clusters
            .iter_mut()
            .zip(run.cluster_names(partition))
        {
            cluster.name = name.map(str::to_owned);
        }
        profiles
    }

    /// Of any partition, with no names. `flows` are its own, the unassigned states as one more cluster.
    pub fn new(counts: &Counts, partition: &Partition, flows: &Flows) -> Self {
        let k = partition.n_clusters();
        let mut members = partition.members();
        if partition.n_unassigned() > 0 {
            let states = 0..partition.n_states();
            members.push(states.filter(|&x| partition.label(x).is_none()).collect());
        }
        let (n_groups, visits) = (members.len(), visit_shares(counts, partition));
        let profile = |(own, mut states): (usize, Vec<usize>)| {
            states.sort_by_cached_key(|&state| Reverse(counts.visits(state)));
            let inner_steps = flows.count(own, own);
            let (starts, ends) = counts.outcomes().map_or((0, 0), |all| {
                let sum = |counts: &[u64]| states.iter().map(|&x| counts[x]).sum();
                (sum(&all.starts), sum(&all.last_visits))
            });
            let others = (0..n_groups).filter(|&other| other != own);
            let exits = others.clone().map(|to| (Some(to), flows.count(own, to)));
            let (stays, goes_to) = links(inner_steps, exits.chain([(None, ends)]));
            let entries = others.map(|from| (Some(from), flows.count(from, own)));
            let (_, comes_from) = links(inner_steps, entries.chain([(None, starts)]));
            Profile {
                label: (own < k).then_some(own),
                name: None,
                states,
                visits: visits[own],
                stays,
                stability: None,
                goes_to,
                comes_from,
            }
        };
        let mut order: Vec<usize> = (0..n_groups).collect();
        order[..k].sort_by(|&a, &b| visits[b].total_cmp(&visits[a]));
        Self {
            clusters: members.into_iter().enumerate().map(profile).collect(),
            order,
            has_ends: counts.outcomes().is_some(),
            lag: 1,
        }
    }

    /// The cluster at the other side of a link, unless that is the start or the end.
    pub fn linked(&self, link: &Link) -> Option<&Profile> {
        Some(&self.clusters[link.cluster?])
    }

    /// Each cluster with its share of all starts, and each with its share of all ends, as links
    /// with the strongest first.
    pub fn terminal_shares(&self) -> [Vec<Link>; 2] {
        [0, 1].map(|side| {
            let steps = |own: &Profile| own.terminal_links()[side].map_or(0, |link| link.steps);
            links(0, (0..).map(Some).zip(self.clusters.iter().map(steps))).1
        })
    }

    /// The share of all sequences that start in a cluster, if any does.
    pub fn start_of(&self, cluster: &Profile) -> Option<Link> {
        let [starts, _] = self.terminal_shares();
        let is_it = |link: &Link| {
            self.linked(link)
                .is_some_and(|own| own.label == cluster.label)
        };
        starts.into_iter().find(is_it)
    }

    /// The clusters, the most visited first.
    pub fn by_visits(&self) -> impl ExactSizeIterator<Item = &Profile> {
        self.order.iter().map(|&index| &self.clusters[index])
    }
}

/// The inner steps' share of all, and the links that have steps, the strongest first.
fn links(inner_steps: u64, others: impl Iterator<Item = (Option<usize>, u64)>) -> (f64, Vec<Link>) {
    let mut others: Vec<_> = others.filter(|&(_, steps)| steps > 0).collect();
    others.sort_by_key(|&(_, steps)| Reverse(steps));
    let total = (inner_steps + others.iter().map(|(_, steps)| steps).sum::<u64>()).max(1) as f64;
    let link = |(cluster, steps)| Link {
        cluster,
        steps,
        share: steps as f64 / total,
    };
    (
        inner_steps as f64 / total,
        others.into_iter().map(link).collect(),
    )
}

impl Profile {
    /// The steps from the start to it, and from it to the end.
    pub fn terminal_links(&self) -> [Option<&Link>; 2] {
        [&self.comes_from, &self.goes_to]
            .map(|links| links.iter().find(|link| link.cluster.is_none()))
    }

    /// Its label as text, or `-` for the unassigned states.
    pub fn number(&self) -> String {
        self.label.map_or("-".to_owned(), |label| label.to_string())
    }

    /// As many of its typical states as fit in `width` columns, safe on a terminal.
    pub fn typical(&self, names: &StateNames, width: usize) -> String {
        listed(self.states.iter().map(|&state| names.get(state)), width)
    }

    /// The same as [`title`](Self::title), but with one name whole rather than several cut.
    pub fn short_title(&self, names: &StateNames, width: usize) -> String {
        let states = self.states.iter().map(|&state| names.get(state));
        match &listed_in_lines(states, width.saturating_sub(2), 2)[..] {
            [first, _] if self.name.is_none() && self.label.is_some() => {
                format!("{} …", first.trim_end_matches('…'))
            }
            _ => self.title(names, width),
        }
    }

    /// As `#3 basket`, with the title in `width` columns.
    pub fn numbered(&self, names: &StateNames, width: usize) -> String {
        format!("#{} {}", self.number(), self.short_title(names, width))
    }

    /// What to call it in `width` columns: the user's name, or else its typical states.
    pub fn title(&self, names: &StateNames, width: usize) -> String {
        match (&self.name, self.label) {
            (Some(name), _) => clipped(name, width),
            (None, None) => clipped("unassigned", width),
            (None, Some(_)) => self.typical(names, width),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::counts::CountMatrix;

    fn profiles(labels: [Option<u32>; 4]) -> Profiles {
        // State 3 only ends sequences.
        let dense = [[6, 2, 1, 0], [1, 0, 0, 3], [0, 1, 0, 9], [0; 4]];
        let counts = Counts::unordered(CountMatrix::from_dense(&dense), StateNames::numbered(4));
        let partition = Partition::new(labels);
        let (labels, k) = partition.with_rest();
        let flows = Flows::new(&counts.matrix, &labels, k, &Progress::default()).unwrap();
        Profiles::new(&counts, &partition, &flows)
    }

    #[test]
    fn a_state_that_is_never_left_has_its_visits() {
        let found = profiles([0, 0, 1, 1].map(Some));
        assert_eq!(found.order, [1, 0]);
        let [first, second] = &found.clusters[..] else {
            panic!("two clusters")
        };
        assert_eq!((first.visits, second.visits), (13.0 / 35.0, 22.0 / 35.0));
        assert_eq!(second.states, [3, 2]);
        assert_eq!(
            (first.stays, first.goes_to[0].share),
            (9.0 / 13.0, 4.0 / 13.0)
        );
        assert_eq!(
            (first.comes_from[0].steps, first.comes_from[0].share),
            (1, 0.1)
        );
    }

    #[test]
    fn the_unassigned_come_last_however_busy() {
        let found = profiles([None, Some(0), None, None]);
        assert!(found.by_visits().map(Profile::number).eq(["0", "-"]));
    }
}
