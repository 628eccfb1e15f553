//! Agglomerative merging of clusters. It needs only the flows, not the states.

use rayon::prelude::*;

use super::table::Table;
use crate::estimate::Flows;
use crate::estimate::description::Code;
use crate::estimate::linear::best_of;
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
    tables: [Table; 2],
    clusters: Vec<Cluster>,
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

/// A cluster with its terms of the length.
#[derive(Clone, Copy)]
struct Cluster {
    totals: Totals,
    /// [`Code::exits`] among the clusters that there were at first, and [`Code::members`].
    exits: f64,
    members: f64,
    /// The sum of the cell terms in its row and its column.
    cells: f64,
}

impl Cluster {
    fn new(code: &Code, tables: &[Table; 2], index: usize, totals: Totals) -> Self {
        Self {
            totals,
            exits: code.exits(totals, tables[0].n_rows()),
            members: code.members(totals),
            cells: tables.iter().map(|own| code.cells(own.row(index))).sum(),
        }
    }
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
        let tabulate = || {
            let tables = Table::by_row_and_column(flows);
            let clusters = flows.clusters.iter().enumerate();
            let clusters = clusters.map(|(index, &own)| Cluster::new(code, &tables, index, own));
            (Vec::from_iter(clusters), tables)
        };
        let pair_up = || pairs(flows, parents.unwrap_or(&vec![0; k]), progress);
        let (pairs, (clusters, tables)) = match k <= FEW_CLUSTERS {
            true => (pair_up(), tabulate()),
            false => rayon::join(pair_up, tabulate),
        };
        Ok(Self {
            code,
            tables,
            alive: (0..k).collect(),
            candidates: pairs?.into_iter().map(|pair| (pair, 0.0)).collect(),
            costed_at: usize::MAX,
            fixed: clusters
                .iter()
                .map(|own| own.members - own.cells / 2.0)
                .sum(),
            clusters,
            history: Vec::new(),
            progress,
        })
    }

    pub fn n_clusters(&self) -> usize {
        self.alive.len()
    }

    pub fn clusters(&self) -> impl Iterator<Item = Totals> {
        self.alive.iter().map(|&own| self.clusters[own].totals)
    }

    /// The exact description length at present.
    pub fn length(&self) -> f64 {
        let k = self.n_clusters();
        let exits = |&cluster: &usize| self.code.exits(self.clusters[cluster].totals, k);
        self.code.overhead(k) + self.alive.iter().map(exits).sum::<f64>() + self.fixed
    }

    /// Makes the cheapest merge and returns its pair, unless none is left.
    pub fn merge_cheapest(&mut self) -> Result<Option<[usize; 2]>> {
        self.merge_first(|_, _, cost| cost)
    }

    /// The same by another `rank`, which is given each pair a < b, its two totals and its cost.
    pub fn merge_first(
        &mut self,
        rank: impl Fn([usize; 2], [Totals; 2], f64) -> f64,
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
            let own = rank(pair, pair.map(|own| self.clusters[own].totals), cost);
            if own < cheapest.0 {
                cheapest = (own, Some(pair));
            }
        }
        Ok(cheapest.1.inspect(|&pair| self.merge(pair)))
    }

    fn merge(&mut self, pair @ [kept, gone]: [usize; 2]) {
        let (code, joined) = (self.code, self.joined(pair));
        self.fixed += self.fixed_cost(pair);
        self.alive.retain(|&cluster| cluster != gone);
        for _ in 0..2 {
            let [table, transpose] = &mut self.tables;
            for other in table.partners(gone) {
                let more = table.take(gone, other);
                transpose.take(other, gone);
                if other != kept {
                    let own = table.get(kept, other);
                    table.set(kept, other, own + more);
                    transpose.set(other, kept, own + more);
                    self.clusters[other].cells +=
                        code.cell(own + more) - code.cell(own) - code.cell(more);
                }
            }
            self.tables.reverse();
        }
        self.clusters[kept] = Cluster::new(code, &self.tables, kept, joined);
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
        let links = self.tables.iter().map(|table| table.get(a, b));
        (self.clusters[a].totals + self.clusters[b].totals).joined_by(links.sum())
    }

    /// What a merge adds to the length, if the number of clusters is taken as unchanged.
    fn cost(&self, pair @ [a, b]: [usize; 2]) -> f64 {
        let exits = self.code.exits(self.joined(pair), self.clusters.len());
        exits - self.clusters[a].exits - self.clusters[b].exits + self.fixed_cost(pair)
    }

    /// What a merge adds to [`fixed`](Self::fixed).
    fn fixed_cost(&self, pair @ [a, b]: [usize; 2]) -> f64 {
        let (code, [first, second]) = (self.code, pair.map(|own| self.clusters[own]));
        let mut cost = code.members(self.joined(pair)) - first.members - second.members;
        cost += first.cells + second.cells;
        for table in &self.tables {
            // The two flows between the pair go inside. Above they were counted twice, and among
            // the pooled flows they are twice as well, so they are added once more.
            cost -= code.cells(table.pooled(a, b)) - code.cell(table.get(b, a));
        }
        cost
    }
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
        let closest = |cluster: usize, similarity: &[f32]| {
            let is_sibling = |other: usize| other != cluster && parents[other] == parents[cluster];
            let mut best = Vec::new();
            best_of(
                similarity,
                f32::NEG_INFINITY,
                is_sibling,
                SHORTLIST,
                &mut best,
            );
            best
        };
        map_similarity(flows, progress, closest)?
    };
    let ordered =
        |(a, own): (usize, Vec<usize>)| own.into_iter().map(move |b| [a.min(b), a.max(b)]);
    let mut pairs: Vec<_> = partners.into_iter().enumerate().flat_map(ordered).collect();
    pairs.sort_unstable();
    pairs.dedup();
    Ok(pairs)
}
