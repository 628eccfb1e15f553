//! Moving single nodes to the clusters that shorten the description.
//!
//! Exact costs take logarithms and see every earlier move, so they are slow and serial. The
//! [`Screen`] first finds the few nodes and clusters that are worth them.

use rayon::prelude::*;

use super::screen::Screen;
use crate::estimate::description::Code;
use crate::estimate::mdl::clustering::{Clustering, Lifted, Moving};
use crate::estimate::mdl::parameters::SHORTLIST;
use crate::estimate::profile::{Neighbours, Profile};
use crate::{Progress, Result};

/// The nodes that are screened before any of them moves.
const BATCH: usize = 1 << 13;
/// A gain below this many nats is rounding.
const NEGLIGIBLE: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Mover<'a> {
    neighbours: Neighbours<'a>,
    code: &'a Code,
    parents: Option<&'a [u32]>,
    progress: &'a Progress,
}

/// Which of a node's other clusters get their exact cost worked out.
#[derive(Clone, Copy)]
pub struct Shortlist {
    /// Those that seem within this many nats of its own.
    pub margin: f32,
    pub max_rivals: usize,
}

impl<'a> Mover<'a> {
    /// If `parents` are given, a node moves only between clusters that have the same.
    pub fn new(
        neighbours: Neighbours<'a>,
        code: &'a Code,
        parents: Option<&'a [u32]>,
        progress: &'a Progress,
    ) -> Self {
        Self {
            neighbours,
            code,
            parents,
            progress,
        }
    }

    /// Sweeps over the nodes until a sweep gains no more than `enough` nats. After the first, only
    /// those with a neighbour that has moved are looked at. Says whether it came to that end.
    pub fn refine(
        &self,
        clustering: &mut Clustering,
        max_sweeps: usize,
        enough: f64,
    ) -> Result<bool> {
        let mut nodes: Vec<usize> = (0..clustering.labels.len()).collect();
        for sweep in 1..=max_sweeps {
            let (gain, moved) = self.sweep(clustering, &nodes)?;
            if gain <= enough {
                return Ok(true);
            }
            if sweep < max_sweeps {
                nodes = self.around(&moved);
            }
        }
        Ok(false)
    }

    /// Returns the nats gained and the nodes that moved. The last node of a cluster stays: emptying
    /// one is a merge.
    fn sweep(&self, clustering: &mut Clustering, nodes: &[usize]) -> Result<(f64, Vec<usize>)> {
        let (mut gained, mut moved) = (0.0, Vec::new());
        let shortlist = Shortlist {
            margin: 0.0,
            max_rivals: SHORTLIST / 2,
        };
        let choose = |node, home, lifted: &Lifted, rivals: &[usize]| {
            let staying = lifted.cost(home);
            let gain = |&rival: &usize| (staying - lifted.cost(rival), rival);
            match rivals.iter().map(gain).max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((gain, rival)) if gain > NEGLIGIBLE && !lifted.has_emptied(home) => {
                    gained += gain;
                    moved.push(node);
                    rival
                }
                _ => home,
            }
        };
        self.reconsider(clustering, nodes, shortlist, choose)?;
        Ok((gained, moved))
    }

    /// Lifts each of the nodes that has rivals, and puts it where `choose` says. That is given the
    /// node, its cluster, the means to work out costs, and the rivals.
    pub fn reconsider(
        &self,
        clustering: &mut Clustering,
        nodes: &[usize],
        shortlist: Shortlist,
        mut choose: impl FnMut(usize, usize, &Lifted, &[usize]) -> usize,
    ) -> Result<()> {
        let k = clustering.n_clusters();
        if k == 1 {
            return Ok(());
        }
        let (screen, mut profile) = (Screen::new(self.code, &clustering.flows), Profile::new(k));
        let mut moving = Moving::new(clustering, self.code);
        for batch in nodes.chunks(BATCH) {
            let clustering = &*moving.clustering;
            let screened = batch.par_iter().with_min_len(16).map_init(
                || (Profile::new(k), Vec::new()),
                |(profile, scores), &node| {
                    if self.progress.is_cancelled() {
                        return None;
                    }
                    profile.gather(self.neighbours, &clustering.labels, node);
                    screen.evaluate(self.neighbours.network.nodes[node], profile, scores);
                    let rivals = self.rivals(clustering, node, profile, scores, shortlist);
                    (!rivals.is_empty()).then_some((node, rivals))
                },
            );
            for (node, rivals) in screened.flatten_iter().collect::<Vec<_>>() {
                self.progress.check()?;
                profile.gather(self.neighbours, &moving.clustering.labels, node);
                let home = moving.clustering.labels[node] as usize;
                let lifted = moving.lift(node, self.neighbours.network.nodes[node], &profile);
                let chosen = choose(node, home, &lifted, &rivals);
                lifted.put(chosen);
            }
            self.progress.check()?;
        }
        Ok(())
    }

    /// The other clusters that may suit a node, going by its `scores`.
    fn rivals(
        &self,
        clustering: &Clustering,
        node: usize,
        profile: &Profile,
        scores: &mut [f32],
        shortlist: Shortlist,
    ) -> Vec<usize> {
        let home = clustering.labels[node] as usize;
        // The scores favour a node's own cluster, the more so the more of it the node is.
        let share = self.neighbours.network.nodes[node].volume() as f32
            / clustering.flows.clusters[home].volume().max(1) as f32;
        let own_bias = if share > 0.1 {
            f32::INFINITY
        } else {
            share * (profile.outward.len() + profile.inward.len()) as f32
        };
        let own = std::mem::replace(&mut scores[home], f32::NEG_INFINITY);
        let bar = own - own_bias - shortlist.margin;
        if !scores.iter().fold(false, |any, &score| any | (score > bar)) {
            return Vec::new();
        }
        let is_open = |rival: usize| self.parents.is_none_or(|of| of[rival] == of[home]);
        let rivals = (0..scores.len()).filter(|&rival| scores[rival] > bar && is_open(rival));
        best_of(rivals, scores, shortlist.max_rivals)
    }

    /// These nodes and their neighbours, or all the nodes if that would leave out few.
    fn around(&self, moved: &[usize]) -> Vec<usize> {
        let n = self.neighbours.n_nodes();
        let mut is_near = vec![moved.len() * self.neighbours.n_links() > n * n; n];
        if !is_near[0] {
            for &node in moved {
                is_near[node] = true;
                for row in self.neighbours.of(node) {
                    row.iter().for_each(|(other, _)| is_near[other] = true);
                }
            }
        }
        (0..n).filter(|&node| is_near[node]).collect()
    }
}

/// At most so many of these clusters: those with the highest scores, and the first of equals.
pub fn best_of(
    mut clusters: impl Iterator<Item = usize>,
    scores: &[f32],
    at_most: usize,
) -> Vec<usize> {
    let mut best = Vec::from_iter(clusters.by_ref().take(at_most));
    let worst = |best: &[usize]| {
        let order = |&a: &usize, &b: &usize| {
            scores[best[a]]
                .total_cmp(&scores[best[b]])
                .then(best[b].cmp(&best[a]))
        };
        let place = (0..best.len()).min_by(order).unwrap_or(0);
        (
            place,
            best.get(place).map_or(f32::INFINITY, |&own| scores[own]),
        )
    };
    let (mut place, mut bar) = worst(&best);
    for cluster in clusters {
        if scores[cluster] > bar {
            best[place] = cluster;
            (place, bar) = worst(&best);
        }
    }
    best
}
