//! What a run's clusters are called, and the settings that keep the user's own clusters and names.

use crate::estimate::Method;
use crate::partition::Partition;
use crate::pipeline::{Estimate, Run};
use crate::settings::{Labels, Settings};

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
