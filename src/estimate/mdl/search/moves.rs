//! Moving single nodes to the clusters that shorten the description.
//!
//! Exact costs take logarithms and see every earlier move, so they are slow and serial. The
//! [`Screen`] first finds the few nodes and clusters that are worth them.

use super::screen::Screen;
use crate::estimate::description::Code;
use crate::estimate::linear::best_of;
use crate::estimate::mdl::clustering::{Clustering, Lifted, Moving};
use crate::estimate::mdl::parameters::SHORTLIST;
use crate::estimate::profile::{Neighbours, Profile, narrowed};
use crate::{Progress, Result, parallel};

/// The nodes that are screened against the same labels.
const BATCH: usize = 1 << 13;
/// The nodes that a thread screens at a time.
const PART: usize = 32;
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
    pub fn sweep(&self, clustering: &mut Clustering, nodes: &[usize]) -> Result<(f64, Vec<usize>)> {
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
        let mut labels = narrowed(&clustering.labels);
        let mut moving = Moving::new(clustering, self.code);
        for batch in nodes.chunks(BATCH) {
            let clusters = moving.clustering.flows.clusters.iter();
            let volumes = Vec::from_iter(clusters.map(|own| own.volume()));
            // For each node with rivals: the node, their number, and those.
            let screened = |(profile, scores, rivals): &mut (Profile, _, _), part: usize| {
                let mut found = Vec::new();
                for &node in batch[part * PART..].iter().take(PART) {
                    profile.gather(self.neighbours, &labels, node);
                    screen.evaluate(self.neighbours.network.nodes[node], profile, scores);
                    let home = usize::from(labels[node]);
                    let bias = self.own_bias(node, volumes[home], profile);
                    let own = std::mem::replace(&mut scores[home], f32::NEG_INFINITY);
                    let is_open =
                        |rival: usize| self.parents.is_none_or(|of| of[rival] == of[home]);
                    let bar = own - bias - shortlist.margin;
                    best_of(scores, bar, is_open, shortlist.max_rivals, rivals);
                    if !rivals.is_empty() {
                        found.extend([node, rivals.len()]);
                        found.append(rivals);
                    }
                }
                found
            };
            let decide = |found: &Vec<usize>| {
                let mut rest = &found[..];
                while let [node, n_rivals, after @ ..] = rest {
                    let rivals;
                    (rivals, rest) = after.split_at(*n_rivals);
                    profile.gather(self.neighbours, &moving.clustering.labels, *node);
                    let home = moving.clustering.labels[*node] as usize;
                    let lifted = moving.lift(*node, self.neighbours.network.nodes[*node], &profile);
                    let chosen = choose(*node, home, &lifted, rivals);
                    lifted.put(chosen);
                }
                self.progress.check()
            };
            let scratch = || (Profile::new(k), Vec::new(), Vec::new());
            parallel::in_order(batch.len().div_ceil(PART), scratch, screened, decide)?;
            (batch.iter()).for_each(|&node| labels[node] = moving.clustering.labels[node] as u16);
        }
        Ok(())
    }

    /// By how much the scores may favour a node's own cluster: the more, the more of it the node is.
    fn own_bias(&self, node: usize, home_volume: u64, profile: &Profile) -> f32 {
        match self.neighbours.network.nodes[node].volume() as f32 / home_volume.max(1) as f32 {
            share if share > 0.1 => f32::INFINITY,
            share => share * (profile.outward.len() + profile.inward.len()) as f32,
        }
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
