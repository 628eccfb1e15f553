//! A fitted model as JSON. It holds counts, so that a later release may smooth them better.

use hashbrown::HashSet;
use serde::{Deserialize, Serialize};

use super::parts::{Fit, Grouping, Shared, Visits};
use crate::counts::SparseRows;
use crate::estimate::Method;
use crate::input::ReadOptions;
use crate::limits::{MAX_CLUSTERS, MAX_TRANSITIONS};
use crate::partition::Partition;
use crate::text::TerminalSafe;
use crate::{Progress, Result};

/// The name of the model within a run folder.
pub const MODEL_FILE: &str = "model.json";
const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    format: u32,
    reading: ReadOptions,
    drops_repeats: bool,
    states: Vec<String>,
    visits: Visits,
    /// The estimate and the level of it that are in use.
    chosen: (usize, usize),
    estimates: Vec<StoredFit>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredFit {
    method: Method,
    answer: usize,
    levels: Vec<StoredLevel>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredLevel {
    labels: Vec<Option<u32>>,
    /// For each cluster, and then for the unassigned states: each next cluster with its count.
    flows: Vec<Vec<(usize, u64)>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    names: Vec<Option<String>>,
}

/// `chosen` are the indices of the fit and of the level in use.
pub(super) fn write(shared: &Shared, chosen: (usize, usize)) -> String {
    let level = |Grouping {
                     partition,
                     flows,
                     names,
                 }: &Grouping| StoredLevel {
        names: names.clone(),
        labels: partition
            .labels()
            .map(|label| Some(label? as u32))
            .collect(),
        flows: Vec::from_iter((0..flows.n_rows()).map(|row| flows.row(row).iter().collect())),
    };
    let fit = |fit: &Fit| StoredFit {
        method: fit.method,
        answer: fit.answer,
        levels: fit.levels.iter().map(level).collect(),
    };
    let stored = Stored {
        format: FORMAT,
        reading: shared.reading.clone(),
        drops_repeats: shared.drops_repeats,
        states: shared.names.iter().map(str::to_owned).collect(),
        visits: shared.visits.clone(),
        chosen,
        estimates: shared.fits.iter().map(fit).collect(),
    };
    TerminalSafe::json(&stored) + "\n"
}

pub(super) fn parse(text: &str) -> Result<(Shared, (usize, usize)), String> {
    #[derive(Deserialize)]
    struct Header {
        format: u32,
    }
    let stored: Stored = match (serde_json::from_str(text), serde_json::from_str(text)) {
        (Ok(Header { format }), _) if format != FORMAT => {
            return Err(format!(
                "it has format {format}, and this bmcscope reads format {FORMAT}; a newer one \
                 may open it"
            ));
        }
        (_, stored) => stored.map_err(|cause| cause.to_string())?,
    };
    stored
        .into_parts()
        .map_err(|fault| format!("it is damaged: {fault}"))
}

fn ensure(holds: bool, fault: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(fault) }
}

fn is_countable(mut counts: impl Iterator<Item = u64>) -> bool {
    let total = counts.try_fold(0, u64::checked_add);
    total.is_some_and(|total| total <= MAX_TRANSITIONS)
}

impl Stored {
    fn into_parts(self) -> Result<(Shared, (usize, usize)), &'static str> {
        let (n, visits) = (self.states.len(), self.visits);
        let distinct: HashSet<&String> = self.states.iter().collect();
        ensure(
            n > 1 && distinct.len() == n,
            "it needs two or more different states",
        )?;
        ensure(self.reading.lag > 0, "its lag is 0")?;
        for counts in [&visits.arrivals, &visits.exits]
            .into_iter()
            .chain(&visits.stays)
        {
            ensure(counts.len() == n, "the visits are not of its states")?;
            ensure(is_countable(counts.iter().copied()), "a count is too large")?;
        }
        let can_stay = |x: usize| visits.stays(x) <= visits.arrivals[x].min(visits.exits[x]);
        ensure(
            (0..n).all(can_stay),
            "a state stays more often than it is visited",
        )?;

        let mut fits = Vec::new();
        for StoredFit {
            method,
            answer,
            levels,
        } in self.estimates
        {
            ensure(answer < levels.len(), "an answer is not a level")?;
            let levels = levels.into_iter().map(|level| level.into_grouping(&visits));
            let levels = levels.collect::<Result<_, _>>()?;
            fits.push(Fit {
                method,
                levels,
                answer,
            });
        }
        let (fit, level) = self.chosen;
        let exists = fits.get(fit).is_some_and(|fit| level < fit.levels.len());
        ensure(exists, "the chosen level does not exist")?;
        let shared = Shared {
            names: self.states.iter().collect(),
            reading: self.reading,
            drops_repeats: self.drops_repeats,
            visits,
            fits,
        };
        Ok((shared, self.chosen))
    }
}

impl StoredLevel {
    fn into_grouping(self, visits: &Visits) -> Result<Grouping, &'static str> {
        let is_small = |&label: &u32| (label as usize) < MAX_CLUSTERS;
        let are_labels = self.labels.iter().flatten().all(is_small);
        ensure(
            are_labels && self.labels.len() == visits.n_states(),
            "the labels are not of its states",
        )?;
        let partition = Partition::new(self.labels);
        let (labels, k) = partition.with_rest();
        let entries = || self.flows.iter().flatten();
        let fits = self.flows.len() == k && entries().all(|&(to, _)| to < k);
        ensure(fits, "the flows are not of its clusters")?;
        ensure(
            is_countable(entries().map(|&(_, count)| count)),
            "a count is too large",
        )?;
        let fill = |from: usize, row: &mut Vec<_>| row.extend(&self.flows[from]);
        let flows = SparseRows::from_fn(k, &Progress::default(), fill);
        let flows = flows.expect("nothing can cancel it");

        let mut stays = vec![0; k];
        (0..labels.len()).for_each(|x| stays[labels[x] as usize] += visits.stays(x));
        let holds_stays = (0..k).all(|own| stays[own] <= flows.row(own).get(own));
        ensure(holds_stays, "a cluster stays less often than its states do")?;
        Ok(Grouping {
            partition,
            flows,
            names: self.names,
        })
    }
}
