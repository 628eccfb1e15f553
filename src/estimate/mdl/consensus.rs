//! An answer that does not hang on one search's luck.
//!
//! Where no block chain fits, many partitions are about as short, and which of them a search ends
//! in is chance. So both the answer's K and its partition are taken from the best of several.

use std::cmp::Reverse;
use std::collections::HashMap;

use rand::RngExt;
use rayon::prelude::*;

use super::answer::Answer;
use super::clustering::{Clustering, Fitted, inherited};
use super::levels::Dendrogram;
use super::parameters::{Heuristic, SPACING, SWEEPS, UNRELATED};
use super::reason::Reason;
use super::search::{Mover, Search};
use super::similarity::{components, map_similarity};
use super::support::Support;
use crate::Result;
use crate::estimate::Flows;
use crate::limits::MAX_CLUSTERS;

impl Search<'_> {
    pub fn consensus(&mut self, support: &Support) -> Result<Answer> {
        let (first, mut lengths) = (&support.dendrogram, support.dendrogram.lengths());
        let (k, reason) = support.answer(&lengths);
        let is_plain_to_see = reason == Reason::StandsOut && k == support.most;
        let restarts = self.restarts(k, usize::from(!is_plain_to_see) * self.n_restarts(k))?;
        for other in &restarts {
            let both = lengths.iter_mut().zip(other.lengths());
            both.for_each(|(length, other)| *length = length.min(other));
        }
        let (k, reason) = support.answer(&lengths);
        let all = self.polished(Vec::from_iter([first].into_iter().chain(&restarts)), k)?;
        let all = all.into_iter().filter(|own| own.n_clusters() == k);
        let answer = all.reduce(Fitted::or_shorter);
        let answer = self.relaxed(answer.expect("the first has that K"))?;
        let finest = self.nested(&answer, &first.at(support.most))?;
        let parents = inherited(&finest.labels, &answer.labels);
        Ok(Answer {
            parents: self.related_parts(&finest.flows, parents)?,
            finest,
            reason,
            restarts: (restarts, k),
        })
    }

    /// Searches from fresh starts, each for the next level's worth of clusters above `k`.
    fn restarts(&mut self, k: usize, n_restarts: usize) -> Result<Vec<Dendrogram>> {
        let seeds: Vec<u64> = (0..n_restarts).map(|_| self.random.random()).collect();
        let objective = (self.neighbours.network, self.criterion);
        let restart = |seed: u64| {
            let mut search = Search::new(objective, seed, self.progress)?;
            let start = search.start()?;
            let found = search.reach(start, (k as f64 * SPACING).ceil() as usize)?;
            search.dendrogram(found.clustering)
        };
        seeds.into_par_iter().map(restart).collect()
    }

    /// Each one's partition with `k` clusters, once its states have moved.
    pub fn polished(&self, dendrograms: Vec<&Dendrogram>, k: usize) -> Result<Vec<Fitted>> {
        let polished = |own: &Dendrogram| {
            let mut fitted = Fitted::new(own.at(k), self.criterion);
            self.polish(&mut fitted).map(|()| fitted)
        };
        dendrograms.into_par_iter().map(polished).collect()
    }

    /// A refinement of the `answer` that is like `finest`, and has as many clusters.
    fn nested(&self, answer: &Clustering, finest: &Clustering) -> Result<Clustering> {
        let most = finest.n_clusters();
        let parents = |own: &Fitted| inherited(&own.clustering.labels, &answer.labels);
        let mut nested = self.fitted(self.meet(answer, finest, most + most / 8))?;
        let before = parents(&nested);
        self.merge_down(&mut nested, most, Some(&before))?;
        let after = parents(&nested);
        let mover = Mover::new(self.neighbours, &nested.code, Some(&after), self.progress);
        mover.refine(&mut nested.clustering, SWEEPS[1], 0.0)?;
        Ok(nested.clustering)
    }

    /// The groups of states that are together in both partitions. Past the `most` busiest, a group
    /// joins the busiest in its cluster of `first`, so that the result always refines that.
    fn meet(&self, first: &Clustering, second: &Clustering, most: usize) -> Vec<u32> {
        let cells = || first.labels.iter().zip(&second.labels);
        let mut volumes: HashMap<_, u64> = HashMap::new();
        for (cell, node) in cells().zip(self.neighbours.network.nodes) {
            *volumes.entry(cell).or_default() += node.volume();
        }
        let mut by_volume: Vec<_> = volumes.into_iter().collect();
        by_volume.sort_unstable_by_key(|&(cell, volume)| (Reverse(volume), cell));
        let mut spare = most.min(MAX_CLUSTERS).saturating_sub(first.n_clusters());
        let (mut groups, mut busiest, mut n_groups) = (HashMap::new(), HashMap::new(), 0);
        for (cell, _) in by_volume {
            let mut group = *busiest.entry(cell.0).or_insert(n_groups);
            if group != n_groups && spare > 0 {
                (group, spare) = (n_groups, spare - 1);
            }
            n_groups += u32::from(group == n_groups);
            groups.insert(cell, group);
        }
        cells().map(|cell| groups[&cell]).collect()
    }

    /// The `parents` of these clusters, with each cut into the parts that are related.
    /// Two small islands cost little to lump together, but which ones are lumped is chance.
    fn related_parts(&self, flows: &Flows, parents: Vec<u32>) -> Result<Vec<u32>> {
        if !Heuristic::Islands.is_on() {
            return Ok(parents);
        }
        let contact = |a: usize, b: usize| {
            let volume = flows.clusters[a].volume().min(flows.clusters[b].volume());
            (flows.count(a, b) + flows.count(b, a)) as f32 / volume.max(1) as f32
        };
        let links = map_similarity(flows, self.progress, |own, similarity| {
            let siblings = (0..own).filter(|&other| parents[other] == parents[own]);
            let related =
                siblings.filter(|&other| similarity[other].max(contact(own, other)) > UNRELATED);
            Vec::from_iter(related.map(|other| [own, other]))
        })?;
        Ok(components(parents.len(), links.into_iter().flatten()))
    }
}
