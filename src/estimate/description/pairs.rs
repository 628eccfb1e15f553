//! The criterion: the length of every pair's count, given a partition.
//!
//! The count from x to y follows the [`Law`] with mean a(x) b(y) ω(g(x), g(y)). Where sequences end,
//! the outside is one more state, in a cluster of its own.

use super::fit::Fit;
use super::law::Law;
use super::{Observed, partition_length};
use crate::limits::require_memory;
use crate::{Progress, Result};

// One cluster whose pairs all differ, and a cluster for each state, are the same model. The prior
// decides between the two with these numbers.

/// The nats for each pair of clusters that has steps.
const NATS_A_BLOCK: f64 = 0.25;
/// The weight of what clusters leave to single pairs. See [`Pairs::verdict`].
const STRICTNESS: f64 = 300.0;

/// A pair that occurs, with the count of its other direction.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub ends: [u32; 2],
    pub count: f32,
    pub back: f32,
}

/// The evidence, ready to judge any partition.
pub struct Pairs {
    pub(super) links: Vec<Link>,
    /// The steps out of each state and into it, the outside last.
    pub(super) margins: [Vec<f64>; 2],
    pub(super) jumps_only: bool,
}

/// The length of a description, in nats.
#[derive(Clone, Debug)]
pub struct Verdict {
    /// That of the counts and of the blocks' rates, if every pair were on its own.
    counts: f64,
    /// That of the partition.
    prior: f64,
    /// The correlation between a pair's two directions, of what the partition leaves unexplained.
    pub reciprocity: f64,
    /// The nats a step that the law saves over a block chain if there is one cluster.
    at_stake: f64,
    /// Where the fit of a similar partition can start.
    k: usize,
    law: Law,
    rates: [Vec<f64>; 2],
}

impl Verdict {
    /// Two directions that go together say the same thing twice.
    pub fn length(&self, reciprocity: f64) -> f64 {
        self.counts / (1.0 + reciprocity) + self.prior
    }
}

impl Pairs {
    pub fn new(observed: Observed, progress: &Progress) -> Result<Self> {
        let (counts, jumps_only) = (observed.evidence(), observed.may_linger);
        let (n, columns) = (counts.n_states(), counts.columns(progress)?);
        require_memory(
            16 * counts.rows().n_entries() as u64,
            "judging the clusters",
        )?;
        let (mut links, mut margins) = (Vec::new(), [vec![0.0; n + 1], vec![0.0; n + 1]]);
        let mut add = |from: usize, to: usize, [count, back]: [u64; 2]| {
            if count > 0 && (from != to || !jumps_only) {
                let (ends, count, back) = ([from as u32, to as u32], count as f32, back as f32);
                links.push(Link { ends, count, back });
                margins[0][from] += f64::from(count);
                margins[1][to] += f64::from(count);
            }
        };
        for x in 0..n {
            progress.check()?;
            (counts.rows().row(x).beside(columns.row(x))).for_each(|(y, both)| add(x, y, both));
            let [starts, ends] = observed.starts_and_ends(x);
            add(n, x, [starts, ends]);
            add(x, n, [ends, starts]);
        }
        Ok(Self {
            links,
            margins,
            jumps_only,
        })
    }

    pub fn n_links(&self) -> usize {
        self.links.len()
    }

    /// That on one cluster.
    pub fn whole(&self, progress: &Progress) -> Result<Verdict> {
        let one = vec![0; self.margins[0].len() - 1];
        let from = |law| self.verdict((&one, 1), (&self.margins, &[law]), None, progress);
        let [factors, bursts] = Law::kinds();
        let (a, b) = rayon::join(|| from(factors), || from(bursts));
        Ok(std::cmp::min_by(a?, b?, |a, b| {
            a.counts.total_cmp(&b.counts)
        }))
    }

    /// That on labels which use every number below K. The fit starts from one that is `near`.
    pub fn judge(
        &self,
        clusters: (&[u32], usize),
        near: &Verdict,
        progress: &Progress,
    ) -> Result<Verdict> {
        // One cluster can hardly tell the two kinds of law apart.
        let both = [near.law, near.law.other_kind()];
        let start = (&near.rates, &both[..1 + usize::from(near.k == 1)]);
        self.verdict(clusters, start, Some(near.at_stake), progress)
    }

    /// A strict process could pass for one cluster in which each state has extreme favourites. So
    /// the nats a step that the law saves over a block chain have a price. It is high if they are
    /// many under one cluster and states have few successors, and otherwise next to nothing.
    fn verdict(
        &self,
        (labels, k): (&[u32], usize),
        (rates, laws): (&[Vec<f64>; 2], &[Law]),
        at_stake: Option<f64>,
        progress: &Progress,
    ) -> Result<Verdict> {
        let mut fit = Fit::new(self, labels, k);
        let as_block_chain = fit.poisson_length();
        fit.converge(rates, laws, progress)?;
        let (counts, n_steps) = (fit.length(), self.margins[0].iter().sum::<f64>());
        let left_to_pairs = (as_block_chain - counts).max(0.0) / n_steps.max(1.0);
        let at_stake = at_stake.unwrap_or(left_to_pairs);
        let successors = self.links.len().max(1) as f64 / labels.len() as f64;
        let price = STRICTNESS * at_stake / successors;
        let verdict = Verdict {
            counts: counts + fit.blocks_length(),
            prior: partition_length(labels, k)
                + NATS_A_BLOCK * fit.n_blocks() as f64
                + price * left_to_pairs,
            reciprocity: fit.reciprocity(),
            at_stake,
            k,
            law: fit.law,
            rates: fit.rates,
        };
        Ok(verdict)
    }
}
