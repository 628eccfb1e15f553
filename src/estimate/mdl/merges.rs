//! Greedy merging of clusters. It needs only the flows, not the states.

use super::super::criterion::Code;
use super::super::flows::Flows;

/// Flows that are being merged, with the cost of each possible next merge.
pub struct Merger<'a> {
    code: &'a Code,
    /// A merged cluster lives on under the lower of its two numbers. The other is left empty.
    flows: Flows,
    alive: Vec<usize>,
    /// `costs[b][a]` is about what merging a < b adds to the length. It takes K as unchanged.
    costs: Vec<Vec<f64>>,
    /// The sum of all cell terms.
    cells: f64,
    pub history: Vec<[usize; 2]>,
}

impl<'a> Merger<'a> {
    pub fn new(code: &'a Code, flows: &Flows) -> Self {
        let k = flows.n_clusters();
        let mut merger = Self {
            code,
            flows: flows.clone(),
            alive: (0..k).collect(),
            costs: Vec::new(),
            cells: flows.counts.iter().map(|&count| code.cell(count)).sum(),
            history: Vec::new(),
        };
        merger.costs = (0..k)
            .map(|b| (0..b).map(|a| merger.cost_within(a, b)).collect())
            .collect();
        // Going by the third cluster skips the zeros, which most flows among many clusters are.
        for third in 0..k {
            merger.credit_pooling(third, |own| flows.count(own, third));
            merger.credit_pooling(third, |own| flows.count(third, own));
        }
        merger
    }

    /// Takes off each pair's cost what pooling its flows with one third cluster gains.
    fn credit_pooling(&mut self, third: usize, count: impl Fn(usize) -> u64) {
        let linked = self
            .alive
            .iter()
            .filter(|&&own| own != third && count(own) > 0);
        let linked: Vec<_> = linked
            .map(|&own| (own, count(own), self.code.cell(count(own))))
            .collect();
        for (place, &(b, b_count, b_cell)) in linked.iter().enumerate() {
            for &(a, a_count, a_cell) in &linked[..place] {
                self.costs[b][a] -= self.code.cell(a_count + b_count) - a_cell - b_cell;
            }
        }
    }

    pub fn n_clusters(&self) -> usize {
        self.alive.len()
    }

    /// The exact description length at present.
    pub fn length(&self) -> f64 {
        let k = self.n_clusters();
        let clusters: f64 = self
            .alive
            .iter()
            .map(|&cluster| self.code.cluster(self.flows.clusters[cluster], k))
            .sum();
        self.code.overhead(k) + clusters - self.cells
    }

    /// Makes the cheapest merge, counting a `surcharge` for each pair a < b, and returns the pair.
    pub fn merge_cheapest(
        &mut self,
        surcharge: impl Fn(usize, usize) -> f64,
    ) -> Option<[usize; 2]> {
        let mut cheapest = (f64::INFINITY, None);
        for (place, &b) in self.alive.iter().enumerate() {
            for &a in &self.alive[..place] {
                let cost = self.costs[b][a] + surcharge(a, b);
                if cost < cheapest.0 {
                    cheapest = (cost, Some([a, b]));
                }
            }
        }
        cheapest.1.inspect(|&[a, b]| self.merge(a, b))
    }

    fn merge(&mut self, kept: usize, gone: usize) {
        self.cells += self.gain_within(kept, gone) + self.gain_outside(kept, gone);
        self.alive.retain(|&cluster| cluster != gone);
        self.update_bystanders(kept, gone, |flows, own, other| flows.count(own, other));
        self.update_bystanders(kept, gone, |flows, own, other| flows.count(other, own));

        let flows = &mut self.flows;
        for other in 0..flows.n_clusters() {
            *flows.count_mut(kept, other) += std::mem::take(flows.count_mut(gone, other));
        }
        for other in 0..flows.n_clusters() {
            *flows.count_mut(other, kept) += std::mem::take(flows.count_mut(other, gone));
        }
        flows.clusters[kept] = flows.clusters[kept].plus(flows.clusters[gone]);
        for &other in self.alive.iter().filter(|&&other| other != kept) {
            self.costs[kept.max(other)][kept.min(other)] =
                self.cost_within(kept, other) - self.gain_outside(kept, other);
        }
        self.history.push([kept, gone]);
    }

    /// For every other pair, two of the columns (or rows) that it would pool become one.
    fn update_bystanders(
        &mut self,
        kept: usize,
        gone: usize,
        count: impl Fn(&Flows, usize, usize) -> u64,
    ) {
        let others = self.alive.iter().filter(|&&other| other != kept);
        let linked = others.map(|&other| {
            (
                other,
                count(&self.flows, other, kept),
                count(&self.flows, other, gone),
            )
        });
        let linked: Vec<_> = linked
            .filter(|&(_, first, second)| first + second > 0)
            .collect();
        for (place, &(b, b_first, b_second)) in linked.iter().enumerate() {
            for &(a, a_first, a_second) in &linked[..place] {
                let before = self.pooled(a_first, b_first) + self.pooled(a_second, b_second);
                self.costs[b][a] += before - self.pooled(a_first + a_second, b_first + b_second);
            }
        }
    }

    /// The part of a merge's cost that involves no third cluster.
    fn cost_within(&self, a: usize, b: usize) -> f64 {
        let cluster = |totals| self.code.cluster(totals, self.flows.n_clusters());
        let (first, second) = (self.flows.clusters[a], self.flows.clusters[b]);
        cluster(first.plus(second)) - cluster(first) - cluster(second) - self.gain_within(a, b)
    }

    /// How much the cell terms grow when the four flows among two clusters become one.
    fn gain_within(&self, a: usize, b: usize) -> f64 {
        let counts = [(a, a), (a, b), (b, a), (b, b)].map(|(from, to)| self.flows.count(from, to));
        self.code.cell(counts.iter().sum())
            - counts
                .iter()
                .map(|&count| self.code.cell(count))
                .sum::<f64>()
    }

    /// How much they grow when two clusters pool their flows with all the others.
    fn gain_outside(&self, a: usize, b: usize) -> f64 {
        let count = |from, to| self.flows.count(from, to);
        let others = self.alive.iter().filter(|&&other| other != a && other != b);
        others
            .map(|&other| {
                self.pooled(count(a, other), count(b, other))
                    + self.pooled(count(other, a), count(other, b))
            })
            .sum()
    }

    #[inline]
    fn pooled(&self, first: u64, second: u64) -> f64 {
        if first == 0 || second == 0 {
            return 0.0;
        }
        self.code.cell(first + second) - self.code.cell(first) - self.code.cell(second)
    }
}

/// The new number of each of `k` clusters after these merges.
pub fn renaming(k: usize, merges: &[[usize; 2]]) -> Vec<u32> {
    let mut merged_into: Vec<Option<usize>> = vec![None; k];
    merges
        .iter()
        .for_each(|&[kept, gone]| merged_into[gone] = Some(kept));
    let (mut renamed, mut unused) = (Vec::with_capacity(k), 0..);
    for target in merged_into {
        // The cluster that is kept has the lower number, so it has been renamed already.
        renamed
            .push(target.map_or_else(|| unused.next().unwrap_or_default(), |kept| renamed[kept]));
    }
    renamed
}
