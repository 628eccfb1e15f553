//! Lifetimes and first passages as the sequences themselves have them, with no model.
//!
//! Every visit waits for each other cluster. The visits that wait are known by their number and the
//! sums of their times, so a step costs no more than one addition for each cluster.

use pathfinding::prelude::bfs_reach;

use super::counted::Counted;
use super::measures::{Passage, Residence};
use super::ratio::{MeanTime, Ratio};
use super::walk::Visit;
use crate::fitted::Interval;

/// Some visits: how many, and the sums of their steps and of their seconds.
#[derive(Clone, Copy, Default)]
struct Visits([f64; 3]);

impl Visits {
    #[inline]
    fn add(&mut self, visit: Visit) {
        let [n, steps, seconds] = self.0;
        self.0 = [n + 1.0, steps + visit.step, seconds + visit.second];
    }

    #[inline]
    fn since(self, earlier: Self) -> Self {
        Self([0, 1, 2].map(|at| self.0[at] - earlier.0[at]))
    }
}

/// How the waits of one unit came out.
#[derive(Clone, Copy, Default)]
struct Waits {
    n_reached: f64,
    n_failed: f64,
    /// The times at which any were over.
    n_events: f64,
    steps: f64,
    seconds: f64,
}

impl Waits {
    /// Adds the time that visits have waited until now.
    #[inline]
    fn wait(&mut self, Visits([n, steps, seconds]): Visits, now: Visit) {
        self.steps += n * now.step - steps;
        self.seconds += (n * now.second - seconds).max(0.0);
    }

    #[inline]
    fn reach(&mut self, visits: Visits, now: Visit) {
        self.wait(visits, now);
        self.n_reached += visits.0[0];
        self.n_events += visits.0[0].min(1.0);
    }
}

/// The same over all units.
#[derive(Clone, Copy, Default)]
struct Outcomes {
    chance: Ratio,
    steps: MeanTime,
    seconds: MeanTime,
    n_events: f64,
}

impl Outcomes {
    fn add(&mut self, waits: Waits, times: f64) {
        (self.chance).add(waits.n_reached, waits.n_reached + waits.n_failed, times);
        self.steps.add(waits.steps, waits.n_reached, times);
        self.seconds.add(waits.seconds, waits.n_reached, times);
        self.n_events += times * waits.n_events;
    }

    fn times(&self, has_times: bool) -> (Option<Interval>, Option<Interval>) {
        let seconds = self
            .seconds
            .interval(self.n_events, 0.0)
            .filter(|_| has_times);
        (self.steps.interval(self.n_events, 1.0), seconds)
    }
}

/// What is kept for each cluster.
#[derive(Clone, Default)]
struct Cluster {
    /// Its place among those that are followed.
    place: Option<usize>,
    n_visits: f64,
    stays: Waits,
    share: Ratio,
    lifetime: Outcomes,
}

pub struct Passages {
    pub has_times: bool,
    has_outcomes: bool,
    /// The last is for the unassigned states.
    clusters: Vec<Cluster>,
    followed: Vec<usize>,
    /// The last visit, and those of its stay.
    last: Option<Visit>,
    stay: Visits,
    /// The places that the sequence has visited, and its visits to each.
    met: Vec<usize>,
    visits: Vec<Visits>,
    /// For each target and then each origin: the origin's visits when the target was last reached,
    /// and how the waits came out.
    reached: Vec<Visits>,
    waits: Vec<Waits>,
    outcomes: Vec<Outcomes>,
    /// For each cluster and then each target, whether any steps lead from the one to the other.
    may_reach: Vec<bool>,
}

impl Passages {
    pub fn new(data: &Counted, followed: &[usize]) -> Self {
        let (k, n) = (data.flows.n_clusters(), followed.len());
        let mut clusters = vec![Cluster::default(); data.partition.n_clusters() + 1];
        (0..n).for_each(|place| clusters[followed[place]].place = Some(place));
        let mut may_reach = vec![false; k * n];
        for (place, &target) in followed.iter().enumerate() {
            let before = |&to: &usize| (0..k).filter(move |&from| data.flows.count(from, to) > 0);
            bfs_reach(target, before).for_each(|from| may_reach[from * n + place] = true);
        }
        Self {
            has_times: data.has_times,
            has_outcomes: data.counts.outcomes().is_some(),
            clusters,
            followed: followed.to_vec(),
            last: None,
            stay: Visits::default(),
            met: Vec::new(),
            visits: vec![Visits::default(); n],
            reached: vec![Visits::default(); n * n],
            waits: vec![Waits::default(); n * n],
            outcomes: vec![Outcomes::default(); n * n],
            may_reach,
        }
    }

    #[inline]
    pub fn visit(&mut self, now: Visit) {
        let last = self.last.replace(now).map(|last| last.cluster);
        if last != Some(now.cluster) {
            self.enter(last, now);
        }
        self.stay.add(now);
        let own = &mut self.clusters[now.cluster];
        own.n_visits += 1.0;
        own.place.inspect(|&place| self.visits[place].add(now));
    }

    fn enter(&mut self, left: Option<usize>, now: Visit) {
        let stay = std::mem::take(&mut self.stay);
        left.inspect(|&left| self.clusters[left].stays.reach(stay, now));
        let Some(to) = self.clusters[now.cluster].place else {
            return;
        };
        if self.visits[to].0[0] == 0.0 {
            self.met.push(to);
        }
        for &from in self.met.iter().filter(|&&from| from != to) {
            let (pair, visits) = (to * self.followed.len() + from, self.visits[from]);
            let before = std::mem::replace(&mut self.reached[pair], visits);
            self.waits[pair].reach(visits.since(before), now);
        }
    }

    /// Where a recording stops, the time that visits have waited counts and their outcome does not,
    /// which is exact for exponential waits. Among cases that end, such visits are left out.
    pub fn end_sequence(&mut self, has_ended: bool) {
        let Some(last) = self.last.take() else { return };
        let (n, stay) = (self.followed.len(), std::mem::take(&mut self.stay));
        let (stays, step) = (&mut self.clusters[last.cluster].stays, last.step + 1.0);
        if has_ended {
            stays.reach(stay, Visit { step, ..last });
        } else if !self.has_outcomes {
            stays.wait(stay, last);
        }
        for &from in &self.met {
            let visits = std::mem::take(&mut self.visits[from]);
            for to in (0..n).filter(|&to| to != from) {
                let waiting = visits.since(std::mem::take(&mut self.reached[to * n + from]));
                if has_ended || !self.may_reach[last.cluster * n + to] {
                    self.waits[to * n + from].n_failed += waiting.0[0];
                } else if !self.has_outcomes {
                    self.waits[to * n + from].wait(waiting, last);
                }
            }
        }
    }

    pub fn close_unit(&mut self, times: f64) {
        let n_visits: f64 = self.clusters.iter().map(|own| own.n_visits).sum();
        for own in &mut self.clusters {
            own.share
                .add(std::mem::take(&mut own.n_visits), n_visits, times);
            own.lifetime.add(std::mem::take(&mut own.stays), times);
        }
        let n = self.followed.len();
        for pair in self.met.iter().flat_map(|&from| (from..n * n).step_by(n)) {
            self.outcomes[pair].add(std::mem::take(&mut self.waits[pair]), times);
        }
        if self.last.is_none() {
            self.met.clear();
        }
    }

    pub fn residences(&self) -> Vec<Residence> {
        let residence = |(cluster, own): (usize, &Cluster)| {
            let (lifetime, seconds) = own.lifetime.times(self.has_times);
            Residence {
                cluster,
                name: String::new(),
                share: own.share.chance().unwrap_or(Interval::ZERO),
                lifetime,
                seconds,
            }
        };
        let real = &self.clusters[..self.clusters.len() - 1];
        real.iter().enumerate().map(residence).collect()
    }

    pub fn passages(&self) -> Vec<Passage> {
        let n = self.followed.len();
        let passage = |(from, to): (usize, usize)| {
            let outcomes = &self.outcomes[to * n + from];
            let (steps, seconds) = outcomes.times(self.has_times);
            let probability = match outcomes.chance.chance()? {
                // A recording cannot end, so it gets there unless it is trapped on the way.
                all if all.value == 1.0 && !self.has_outcomes => Interval::exactly(1.0),
                some => some,
            };
            let [from, to] = [from, to].map(|place| self.followed[place]);
            Some(Passage {
                from,
                to,
                probability,
                steps,
                seconds,
            })
        };
        let pairs = (0..n).flat_map(|from| (0..n).map(move |to| (from, to)));
        pairs
            .filter(|(from, to)| from != to)
            .filter_map(passage)
            .collect()
    }
}
