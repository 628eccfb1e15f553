//! One node's transitions, summed by cluster.

use super::network::Network;
use crate::backend::prefetch;
use crate::counts::{Row, SparseRows};
use crate::limits::MAX_CLUSTERS;
use crate::{Progress, Result};

/// A network that can be read by row and by column.
#[derive(Clone, Copy)]
pub struct Neighbours<'a> {
    pub network: Network<'a>,
    columns: &'a SparseRows,
}

impl<'a> Neighbours<'a> {
    pub fn new(network: Network<'a>, progress: &Progress) -> Result<Self> {
        let columns = network.counts.columns(progress)?;
        Ok(Self { network, columns })
    }

    pub fn n_nodes(&self) -> usize {
        self.network.nodes.len()
    }

    pub fn n_links(&self) -> usize {
        self.network.counts.rows().n_entries()
    }

    /// Where a node leads, and what leads to it. Both may list the node itself.
    #[inline(always)]
    pub fn of(&self, node: usize) -> [Row<'a>; 2] {
        [self.network.counts.rows().row(node), self.columns.row(node)]
    }

    /// Starts to load a node's links, for a loop that does not take the nodes in order.
    #[inline]
    pub fn prefetch(&self, node: usize) {
        for (columns, counts) in self.of(node).map(Row::stored) {
            prefetch(columns, 0);
            prefetch(columns, 16);
            prefetch(counts, 0);
        }
        prefetch(self.network.nodes, node);
    }
}

/// N̂(x, Vₖ) and N̂(Vₖ, x) for the clusters where they are not zero, without the steps from x to x.
pub struct Profile {
    pub outward: Vec<(usize, u64)>,
    pub inward: Vec<(usize, u64)>,
    /// All zero between uses.
    sums: Vec<u64>,
}

impl Profile {
    pub fn new(n_clusters: usize) -> Self {
        Self {
            outward: Vec::new(),
            inward: Vec::new(),
            sums: vec![0; n_clusters],
        }
    }

    pub fn gather(&mut self, neighbours: Neighbours, labels: &[impl Label], node: usize) {
        let [row, column] = neighbours.of(node);
        sum_by_cluster(row, node, labels, &mut self.sums, &mut self.outward);
        sum_by_cluster(column, node, labels, &mut self.sums, &mut self.inward);
    }
}

/// The labels of a million states fit the cache better in 16 bits.
pub fn narrowed(labels: &[u32]) -> Vec<u16> {
    const _: () = assert!(MAX_CLUSTERS < 1 << u16::BITS);
    labels.iter().map(|&label| label as u16).collect()
}

/// A cluster's number.
pub trait Label: Copy + Into<u32> {}
impl Label for u16 {}
impl Label for u32 {}

#[inline(always)]
fn sum_by_cluster(
    row: Row,
    node: usize,
    labels: &[impl Label],
    sums: &mut [u64],
    found: &mut Vec<(usize, u64)>,
) {
    let label = |other: usize| labels[other].into() as usize;
    found.resize(row.len().min(sums.len()) + 1, (0, 0));
    let (slots, mut n_found) = (&mut found[..], 0);
    // Whether a sum is zero cannot be predicted, so its cluster is written either way and kept or not.
    if row.len() < sums.len() {
        row.for_each(|other, count| {
            let (sum, count) = (&mut sums[label(other)], count * u64::from(other != node));
            slots[n_found].0 = label(other);
            n_found += usize::from((*sum == 0) & (count > 0));
            *sum += count;
        });
    } else {
        row.for_each(|other, count| sums[label(other)] += count * u64::from(other != node));
        for (cluster, &sum) in sums.iter().enumerate() {
            slots[n_found].0 = cluster;
            n_found += usize::from(sum > 0);
        }
    }
    found.truncate(n_found);
    (found.iter_mut()).for_each(|(cluster, sum)| *sum = std::mem::take(&mut sums[*cluster]));
}
