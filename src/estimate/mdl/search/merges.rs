//! Agglomerative merging of clusters. It needs only the flows, not the states.

use rayon::prelude::*;

use super::moves::best_of;
use crate::estimate::Flows;
use crate::estimate::description::Code;
use crate::estimate::mdl::clustering::members;
use crate::estimate::mdl::parameters::{FEW_CLUSTERS, SHORTLIST};
use crate::estimate::mdl::similarity::map_similarity;
use crate::estimate::network::Totals;
use crate::{Progress, Result};

/// Flows that are being merged, with the cost of each merge that is worth considering.
pub struct Merger<'a> {
    code: &'a Code,
    /// The flows between clusters, by row and by column. A merged cluster lives on under the lower
    /// of its two numbers, and the other is left empty.
    tables: [Vec<u64>; 2],
    clusters: Vec<Totals>,
    /// For each cluster, the sum of the cell terms in its row and its column.
    cells: Vec<f64>,
    alive: Vec<usize>,
    /// Pairs a < b, with about what merging them adds to the length.
    candidates: Vec<([usize; 2], f64)>,
    /// The number of clusters when all the costs were last worked out.
    costed_at: usize,
    /// The part of the length that does not depend on the number of clusters.
    fixed: f64,
    pub history: Vec<[usize; 2]>,
    progress: &'a Progress,
}

impl<'a> Merger<'a> {
    /// If `parents` are given, only clusters with the same parent merge.
    pub fn new(
        code: &'a Code,
        flows: &Flows,
        parents: Option<&[u32]>,
        progress: &'a Progress,
    ) -> Result<Self> {
        let k = flows.n_clusters();
        let pairs = pairs(flows, parents.unwrap_or(&vec![0; k]), progress)?;
        let members: f64 = flows.clusters.iter().map(|&own| code.members(own)).sum();
        let tables = [flows.between.clone(), flows.columns()];
        let cells = (0..k)
            .into_par_iter()
            .with_min_len(64)
            .map(|own| cells_of(code, &tables, own, k));
        let cells: Vec<f64> = cells.collect();
        Ok(Self {
            code,
            tables,
            clusters: flows.clusters.clone(),
            alive: (0..k).collect(),
            candidates: pairs.into_iter().map(|pair| (pair, 0.0)).collect(),
            costed_at: usize::MAX,
            fixed: members - cells.iter().sum::<f64>() / 2.0,
            cells,
            history: Vec::new(),
            progress,
        })
    }

    pub fn n_clusters(&self) -> usize {
        self.alive.len()
    }

    /// The exact description length at present.
    pub fn length(&self) -> f64 {
        let k = self.n_clusters();
        let exits = |&cluster: &usize| self.code.exits(self.clusters[cluster], k);
        self.code.overhead(k) + self.alive.iter().map(exits).sum::<f64>() + self.fixed
    }

    /// Makes the cheapest merge and returns its pair, unless none is left.
    pub fn merge_cheapest(&mut self) -> Result<Option<[usize; 2]>> {
        self.merge_cheapest_with(|_| 0.0)
    }

    /// The same, counting a `surcharge` for each pair a < b.
    pub fn merge_cheapest_with(
        &mut self,
        surcharge: impl Fn([usize; 2]) -> f64,
    ) -> Result<Option<[usize; 2]>> {
        self.progress.check()?;
        // A merge changes the costs of other pairs a little, by pooling two of their partners.
        if self.n_clusters() <= self.costed_at - self.costed_at / 8 {
            let costs = self.candidates.par_iter().with_min_len(32);
            let costs =
                costs.map(|&(pair, _)| self.progress.check().map(|()| (pair, self.cost(pair))));
            (self.candidates, self.costed_at) = (costs.collect::<Result<_>>()?, self.n_clusters());
        }
        let mut cheapest = (f64::INFINITY, None);
        for &(pair, cost) in &self.candidates {
            if cost + surcharge(pair) < cheapest.0 {
                cheapest = (cost + surcharge(pair), Some(pair));
            }
        }
        Ok(cheapest.1.inspect(|&pair| self.merge(pair)))
    }

    fn merge(&mut self, pair @ [kept, gone]: [usize; 2]) {
        let (code, k) = (self.code, self.clusters.len());
        self.fixed += self.fixed_cost(pair);
        self.clusters[kept] = self.joined(pair);
        self.alive.retain(|&cluster| cluster != gone);
        for table in &mut self.tables {
            for &other in &self.alive {
                table[kept * k + other] += table[gone * k + other];
                let (own, more) = (
                    table[other * k + kept],
                    std::mem::take(&mut table[other * k + gone]),
                );
                table[other * k + kept] = own + more;
                if own > 0 && more > 0 {
                    self.cells[other] += code.cell(own + more) - code.cell(own) - code.cell(more);
                }
            }
            table[kept * k + kept] = 0;
        }
        self.cells[kept] = cells_of(code, &self.tables, kept, k);
        let mut partners = Vec::new();
        self.candidates.retain(|(own, _)| {
            let is_touched = own.iter().any(|cluster| pair.contains(cluster));
            if is_touched {
                partners.extend(own.iter().filter(|cluster| !pair.contains(cluster)));
            }
            !is_touched
        });
        partners.sort_unstable();
        partners.dedup();
        for partner in partners {
            let pair = [kept.min(partner), kept.max(partner)];
            self.candidates.push((pair, self.cost(pair)));
        }
        self.history.push(pair);
    }

    fn joined(&self, [a, b]: [usize; 2]) -> Totals {
        let links = self
            .tables
            .iter()
            .map(|table| table[a * self.clusters.len() + b]);
        (self.clusters[a] + self.clusters[b]).joined_by(links.sum())
    }

    /// What a merge adds to the length, if the number of clusters is taken as unchanged.
    fn cost(&self, pair @ [a, b]: [usize; 2]) -> f64 {
        let exits = |totals| self.code.exits(totals, self.clusters.len());
        let rows = exits(self.joined(pair)) - exits(self.clusters[a]) - exits(self.clusters[b]);
        rows + self.fixed_cost(pair)
    }

    /// What a merge adds to [`fixed`](Self::fixed).
    fn fixed_cost(&self, pair @ [a, b]: [usize; 2]) -> f64 {
        let (code, k) = (self.code, self.clusters.len());
        let mut cost = code.members(self.joined(pair))
            - code.members(self.clusters[a])
            - code.members(self.clusters[b]);
        cost += self.cells[a] + self.cells[b];
        for table in &self.tables {
            let (first, second) = (&table[a * k..][..k], &table[b * k..][..k]);
            // The two flows between the pair go inside. Above they were counted twice, and among
            // the pooled flows they are twice as well, so they are added once more.
            cost -= code.cells(first.iter().zip(second).map(|(x, y)| x + y)) - code.cell(second[a]);
        }
        cost
    }
}

/// The sum of the cell terms in a cluster's row and its column.
fn cells_of(code: &Code, tables: &[Vec<u64>; 2], cluster: usize, k: usize) -> f64 {
    let side = |table: &Vec<u64>| code.cells(table[cluster * k..][..k].iter().copied());
    tables.iter().map(side).sum()
}

/// The pairs a < b that may merge. Among many clusters, only similar ones are paired.
fn pairs(flows: &Flows, parents: &[u32], progress: &Progress) -> Result<Vec<[usize; 2]>> {
    let families = members(parents);
    let siblings = |cluster: usize| {
        let family = families[parents[cluster] as usize].iter().copied();
        family.filter(move |&other| other != cluster)
    };
    let partners: Vec<Vec<usize>> = if families.iter().all(|all| all.len() <= FEW_CLUSTERS) {
        (0..parents.len())
            .map(|own| siblings(own).collect())
            .collect()
    } else {
        let closest =
            |cluster, similarity: &[f32]| best_of(siblings(cluster), similarity, SHORTLIST);
        map_similarity(flows, progress, closest)?
    };
    let ordered =
        |(a, own): (usize, Vec<usize>)| own.into_iter().map(move |b| [a.min(b), a.max(b)]);
    let mut pairs: Vec<_> = partners.into_iter().enumerate().flat_map(ordered).collect();
    pairs.sort_unstable();
    pairs.dedup();
    Ok(pairs)
}
