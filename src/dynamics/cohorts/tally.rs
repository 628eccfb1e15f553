//! Sums over the sequences of each cohort, from which any flow's share and its variance follow.

use std::collections::VecDeque;
use std::ops::{Add, Sub};

use hashbrown::HashMap;

use super::Cohort;
use crate::counts::{Details, SequenceSink};
use crate::limits::require_memory;
use crate::partition::Partition;
use crate::{Error, Result, Setting};

/// More could not be read, and the column is likelier to be an id.
const MAX_COHORTS: usize = 99;

/// From a cluster or the start, to a cluster or the end.
pub type Flow = (Option<usize>, Option<usize>);

/// For a steps of a flow among b from its origin, the sums over the sequences of a, a², ab, and of
/// 1, b, b².
#[derive(Clone, Copy, Default)]
pub struct Sums([f64; 6]);

impl Add for Sums {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at] + other.0[at]))
    }
}

impl Sub for Sums {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at] - other.0[at]))
    }
}

impl Sums {
    pub fn n_units(&self) -> f64 {
        self.0[3]
    }

    pub fn exposure(&self) -> f64 {
        self.0[4]
    }

    pub fn share(&self) -> f64 {
        self.0[0] / self.exposure()
    }

    /// The sum of (a - share · b)².
    pub fn squared_residuals(&self, share: f64) -> f64 {
        (self.0[1] - 2.0 * share * self.0[2] + share * share * self.0[5]).max(0.0)
    }
}

#[derive(Default)]
pub struct Counted {
    pub name: String,
    pub n_sequences: u64,
    /// The first and the second half of the [`Sums`].
    flows: HashMap<Flow, [f64; 3]>,
    origins: HashMap<Option<usize>, [f64; 3]>,
    ends: HashMap<usize, u64>,
}

impl Counted {
    pub fn flows(&self) -> impl Iterator<Item = Flow> {
        self.flows.keys().copied()
    }

    pub fn sums(&self, flow: Flow) -> Sums {
        let halves = [self.flows.get(&flow), self.origins.get(&flow.0)];
        Sums(std::array::from_fn(|at| {
            halves[at / 3].map_or(0.0, |half| half[at % 3])
        }))
    }

    pub fn summed_up(&self, k: usize) -> Cohort {
        let count = |from, to| {
            self.flows
                .get(&(from, Some(to)))
                .map_or(0, |sums| sums[0] as u64)
        };
        let row = |from| Vec::from_iter((0..k).map(|to| count(from, to)));
        let shares = |from: usize| {
            let exits = (0..=k).map(|to| count(Some(from), to)).sum::<u64>().max(1);
            row(Some(from))
                .into_iter()
                .map(|count| count as f64 / exits as f64)
                .collect()
        };
        Cohort {
            value: self.name.clone(),
            n_sequences: self.n_sequences,
            p: (0..k).map(shares).collect(),
            counts: (0..k).map(|from| row(Some(from))).collect(),
            starts: row(None),
            exits: (0..k)
                .map(|from| self.sums((Some(from), None)))
                .map(|it| [it.0[0] as u64, it.exposure() as u64])
                .collect(),
            ends: (0..k)
                .map(|own| self.ends.get(&own).copied().unwrap_or(0))
                .collect(),
        }
    }
}

/// The sink that makes [`Cohorts`](super::Cohorts).
pub struct CohortTally {
    pub(super) k: usize,
    cluster_of: Vec<u32>,
    lag: usize,
    has_outcomes: bool,
    cohorts: HashMap<String, Counted>,
    /// The present sequence: its cohort, its flows, the clusters of its last lag, and whether
    /// anything has come yet.
    cohort: String,
    flows: HashMap<Flow, f64>,
    recent: VecDeque<usize>,
    has_begun: bool,
    has_state: bool,
}

impl CohortTally {
    pub fn new(partition: &Partition, lag: usize, has_outcomes: bool) -> Self {
        Self {
            k: partition.n_clusters(),
            cluster_of: partition.with_rest().0,
            lag,
            has_outcomes,
            cohorts: HashMap::new(),
            cohort: String::new(),
            flows: HashMap::new(),
            recent: VecDeque::new(),
            has_begun: false,
            has_state: false,
        }
    }

    /// In the order of their names, numbers by value. Also how many sequences had none.
    pub(super) fn take_cohorts(&mut self) -> Result<(Vec<Counted>, u64)> {
        self.close(1)?;
        let n_nameless = self.cohorts.remove("").map_or(0, |own| own.n_sequences);
        require_memory(
            16 * (self.cohorts.len() * self.k * self.k) as u64,
            "the flows of each cohort",
        )?;
        let mut all = Vec::from_iter(
            self.cohorts
                .drain()
                .map(|(name, own)| Counted { name, ..own }),
        );
        all.sort_by_cached_key(|own| (own.name.parse().unwrap_or(i64::MAX), own.name.clone()));
        Ok((all, n_nameless))
    }

    fn close(&mut self, times: u64) -> Result<()> {
        self.has_begun = false;
        if !std::mem::take(&mut self.has_state) {
            return Ok(());
        }
        let cohort = self.cohorts.entry_ref(self.cohort.as_str()).or_default();
        cohort.n_sequences += times;
        self.recent
            .back()
            .inspect(|&&last| *cohort.ends.entry(last).or_default() += times);
        for last in self.recent.drain(..).filter(|_| self.has_outcomes) {
            *self.flows.entry((Some(last), None)).or_default() += 1.0;
        }
        let mut flows = Vec::from_iter(self.flows.drain());
        flows.sort_unstable_by_key(|&(flow, _)| flow);
        let add = |sums: &mut [f64; 3], terms: [f64; 3]| {
            (0..3).for_each(|at| sums[at] += times as f64 * terms[at])
        };
        for from_one in flows.chunk_by(|a, b| a.0.0 == b.0.0) {
            let all: f64 = from_one.iter().map(|&(_, count)| count).sum();
            add(
                cohort.origins.entry(from_one[0].0.0).or_default(),
                [1.0, all, all * all],
            );
            for &(flow, count) in from_one {
                add(
                    cohort.flows.entry(flow).or_default(),
                    [count, count * count, count * all],
                );
            }
        }
        if self.cohorts.len() > MAX_COHORTS {
            let cause =
                format!("has more than {MAX_COHORTS} values, which are too many to compare");
            return Err(Error::refused(Setting::By, cause));
        }
        Ok(())
    }
}

impl SequenceSink for CohortTally {
    fn visit(&mut self, states: &[u32]) -> Result<()> {
        for to in states
            .iter()
            .map(|&state| self.cluster_of[state as usize] as usize)
        {
            let is_first = !std::mem::replace(&mut self.has_begun, true);
            let from = (self.recent.len() == self.lag)
                .then(|| self.recent.pop_front())
                .flatten();
            if is_first || from.is_some() {
                *self.flows.entry((from, Some(to))).or_default() += 1.0;
            }
            self.recent.push_back(to);
            self.has_state = true;
        }
        Ok(())
    }

    fn gap(&mut self) -> Result<()> {
        self.cut();
        Ok(())
    }

    fn cut(&mut self) {
        self.has_begun = true;
        self.recent.clear();
    }

    fn end_sequence(&mut self) -> Result<()> {
        self.close(1)
    }

    fn repeated_sequence(&mut self, steps: &[Option<u32>], times: u64) -> Result<()> {
        for step in steps {
            match *step {
                Some(state) => self.visit(&[state])?,
                None => self.cut(),
            }
        }
        self.close(times)
    }

    fn takes_details(&self) -> bool {
        true
    }

    fn describe(&mut self, details: &Details) {
        self.cohort.clone_from(&details.cohort);
    }
}
