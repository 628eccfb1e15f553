//! An answer that does not hang on one search's luck.
//!
//! Where no block chain fits, many partitions are about as short, and which of them a search ends
//! in is chance. So the answer's K is read off the best of several searches, and its partition is
//! built from the groups of states that they agree on, as in ensemble clustering by core groups.

use std::cmp::Reverse;
use std::collections::HashMap;

use pathfinding::undirected::connected_components::connected_components;
use rand::RngExt;
use rayon::prelude::*;

use super::clustering::{Clustering, n_labels};
use super::fitted::Fitted;
use super::likeness::map_likeness;
use super::moves::Mover;
use super::path::{Path, inherited};
use super::reason::Reason;
use super::search::Search;
use super::support::Support;
use crate::estimate::Flows;
use crate::estimate::description::Criterion;
use crate::limits::MAX_CLUSTERS;
use crate::partition::Partition;
use crate::{Progress, Result};

/// The further searches, by the most links times clusters at which so many are affordable.
const N_RIVALS: [(usize, usize); 3] = [(100_000, 8), (1_000_000, 4), (25_000_000, 2)];
/// Two clusters are unrelated if their likeness, and the share of either's steps that is with the
/// other, are both below this.
const UNRELATED: f32 = 0.1;

/// The result of another search, with its coarsenings.
#[derive(Debug)]
pub struct Rival {
    start: Clustering,
    path: Path,
}

/// The answer, with the finest level within it.
pub struct Consensus {
    pub finest: Fitted,
    /// The answer's cluster for each of the finest level.
    pub parents: Vec<u32>,
    pub reason: Reason,
    pub rivals: Vec<Rival>,
    /// The K at which the searches were compared, before unrelated states were parted.
    pub scale: usize,
}

impl Consensus {
    /// For a partition that needs no second opinion.
    pub fn of_one(finest: Fitted, reason: Reason) -> Self {
        Self {
            parents: (0..finest.n_clusters() as u32).collect(),
            scale: finest.n_clusters(),
            finest,
            reason,
            rivals: Vec::new(),
        }
    }

    /// The merges from the finest level through the answer. Where the first few shorten the
    /// description, the finest level is replaced, and with it an answer that is only that level.
    pub fn path(&mut self, progress: &Progress) -> Result<Path> {
        let (k, criterion) = (n_labels(&self.parents), self.finest.code.criterion);
        let least = k - usize::from(self.reason == Reason::Finest) * k / 16;
        loop {
            let finest = &self.finest.clustering;
            let path = Path::through(&self.parents, &finest.flows, criterion, progress)?;
            let Some(shorter) = path.shorter_than_start(least) else {
                return Ok(path);
            };
            let parents = inherited(&shorter.renamed, &self.parents);
            (self.parents, _) = Partition::complete(&parents).with_rest();
            self.finest = Fitted::new(finest.coarsened(&shorter.renamed), criterion);
        }
    }
}

impl Search<'_> {
    pub fn consensus(&mut self, support: &Support) -> Result<Consensus> {
        let (criterion, mut lengths) = (support.evidence.criterion, support.path.lengths());
        let at = |k| self.fitted(support.labels(k), criterion);
        let (k, reason) = support.answer(&lengths);
        if k == 1 {
            return Ok(Consensus::of_one(at(1)?, reason));
        }
        let supported = at(support.most)?;
        let is_plain_to_see = reason == Reason::Corner && k == support.most;
        let rivals = match is_plain_to_see {
            true => Vec::new(),
            false => self.rivals(criterion, k)?,
        };
        for rival in &rivals {
            let both = lengths.iter_mut().zip(rival.path.lengths());
            both.for_each(|(length, other)| *length = length.min(other));
        }
        let (k, reason) = support.answer(&lengths);
        let mut answer = self.fitted(support.labels(k), criterion)?;
        self.polish(&mut answer)?;
        for rival in self.at_k(&rivals, criterion, k)? {
            answer = self.crossed(answer, rival)?;
        }
        let finest = self.nested(supported, answer.clone())?;
        let parents = inherited(&finest.clustering.labels, &answer.clustering.labels);
        Ok(Consensus {
            parents: self.related_parts(&finest.clustering.flows, &parents)?,
            finest,
            reason,
            rivals,
            scale: k,
        })
    }

    /// Searches from other starts, each for half as many clusters again as `k`.
    fn rivals(&mut self, criterion: Criterion, k: usize) -> Result<Vec<Rival>> {
        let work = k * self.neighbours.n_links();
        let affordable = N_RIVALS.into_iter().find(|&(most, _)| work <= most);
        let n_rivals = affordable.map_or(0, |(_, n_rivals)| n_rivals);
        let seeds: Vec<u64> = (0..n_rivals).map(|_| self.random.random()).collect();
        let rival = |seed: u64| {
            let mut search = Search::new(self.neighbours.network, seed, self.progress)?;
            let start = search.start(criterion)?;
            let found = search.reach(start, k + k / 2 + 1)?;
            let start = found.clustering;
            let path = Path::descend(&start.flows, criterion, None, self.progress)?;
            Ok(Rival { start, path })
        };
        seeds.into_par_iter().map(rival).collect()
    }

    /// Each rival's partition with `k` clusters, or with as many as it has.
    pub fn at_k(&self, rivals: &[Rival], criterion: Criterion, k: usize) -> Result<Vec<Fitted>> {
        let at_k = |Rival { start, path }: &Rival| {
            let renamed = &path.at(k.min(start.n_clusters())).renamed;
            let mut fitted = Fitted::new(start.coarsened(renamed), criterion);
            self.polish(&mut fitted).map(|()| fitted)
        };
        rivals.par_iter().map(at_k).collect()
    }

    /// The shortest with the K of `best`: itself, its rival, or a merger of the groups they share.
    fn crossed(&self, best: Fitted, rival: Fitted) -> Result<Fitted> {
        let (k, criterion) = (best.n_clusters(), best.code.criterion);
        let cores = self.meet(&best.clustering, &rival.clustering, 3 * k)?;
        let path = Path::descend_to(k, &cores.flows, criterion, None, self.progress)?;
        let mut child = Fitted::new(cores.coarsened(&path.at(k).renamed), criterion);
        self.polish(&mut child)?;
        let all = [best, rival, child].into_iter();
        let shortest = (all.filter(|own| own.n_clusters() == k))
            .min_by(|a, b| a.length().total_cmp(&b.length()));
        Ok(shortest.expect("the first has that K"))
    }

    /// The shortest refinement of the `answer` that is found from `finest`, and is no finer.
    fn nested(&self, finest: Fitted, answer: Fitted) -> Result<Fitted> {
        let (most, criterion) = (finest.n_clusters(), answer.code.criterion);
        if most == answer.n_clusters() {
            return Ok(answer);
        }
        let parents = |own: &Clustering| inherited(&own.labels, &answer.clustering.labels);
        let cores = self.meet(&answer.clustering, &finest.clustering, most + most / 8)?;
        let path = Path::descend_to(
            most,
            &cores.flows,
            criterion,
            Some(&parents(&cores)),
            self.progress,
        )?;
        let mut nested = Fitted::new(cores.coarsened(&path.stops[0].renamed), criterion);
        let mover = Mover {
            parents: Some(&parents(&nested.clustering)),
            ..self.mover(&nested.code)
        };
        mover.refine(&mut nested.clustering, 10, self.notable_gain() / 10.0)?;
        Ok(Fitted::new(nested.clustering, criterion))
    }

    /// The groups of states that are together in both partitions. Past the `most` busiest, a group
    /// joins the busiest in its cluster of `first`, so that the result always refines that.
    fn meet(&self, first: &Clustering, second: &Clustering, most: usize) -> Result<Clustering> {
        let cells = || {
            first
                .labels
                .iter()
                .copied()
                .zip(second.labels.iter().copied())
        };
        let mut volumes: HashMap<(u32, u32), u64> = HashMap::new();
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
        self.clustering(cells().map(|cell| groups[&cell]).collect())
    }

    /// The `parents` of these clusters, with each cut into the parts that are related.
    /// Two small islands cost little to lump together, but which ones are lumped is chance.
    fn related_parts(&self, flows: &Flows, parents: &[u32]) -> Result<Vec<u32>> {
        let contact = |a: usize, b: usize| {
            let volume = flows.clusters[a].volume().min(flows.clusters[b].volume());
            (flows.count(a, b) + flows.count(b, a)) as f32 / volume.max(1) as f32
        };
        let related: Vec<Vec<usize>> = map_likeness(flows, self.progress, |own, likeness| {
            let siblings = (0..parents.len()).filter(|&other| parents[other] == parents[own]);
            siblings
                .filter(|&other| likeness[other].max(contact(own, other)) > UNRELATED)
                .collect()
        })?;
        let clusters: Vec<usize> = (0..parents.len()).collect();
        let mut lowest = vec![0; parents.len()];
        for part in connected_components(&clusters, |&own| related[own].iter().copied()) {
            let first = part.iter().min().map_or(0, |&first| first as u32);
            part.into_iter().for_each(|cluster| lowest[cluster] = first);
        }
        Ok(Partition::complete(&lowest).with_rest().0)
    }
}
