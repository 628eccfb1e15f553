//! `density`'s K over a grid of two exponents.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rayon::prelude::*;

use super::spectral::{Space, cover};
use super::stages::Stages;
use super::{Dataset, Settings};
use crate::estimate::{EffectiveCounts, improve};
use crate::partition::Partition;
use crate::{Progress, Result};

/// One of the paper's exponents. As a number, it is the place among a, b and c.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exponent {
    /// [`Settings::a`].
    A,
    /// [`Settings::b`].
    B,
    /// [`Settings::c`].
    C,
}

impl Exponent {
    #[cfg(feature = "cli")]
    pub(crate) const ALL: [Self; 3] = [Self::A, Self::B, Self::C];

    pub(crate) fn name(self) -> &'static str {
        ["a", "b", "c"][self as usize]
    }

    /// `count` values in whole hundredths, evenly spread over the range that is of use.
    fn grid(self, count: usize) -> Vec<f64> {
        let (lowest, highest) = [(42, 99), (1, 58), (61, 99)][self as usize];
        let count = count.clamp(2, highest - lowest + 1);
        (0..count)
            .map(|i| (lowest + i * (highest - lowest) / (count - 1)) as f64 / 100.0)
            .collect()
    }
}

/// K for each pair of values of two exponents, with the third held fixed.
#[derive(Clone, Debug, PartialEq)]
pub struct StabilityMap {
    /// The exponents along x and along y.
    pub axes: [Exponent; 2],
    /// Their values, in ascending order.
    pub ticks: [Vec<f64>; 2],
    /// The settings that its cells share, with those that cannot change a cell at their defaults.
    base: Settings,
    /// Row by row.
    cells: Vec<Option<Cell>>,
    /// For each K: the least length of a cell, and what that comes to after cluster improvement.
    lengths: BTreeMap<usize, [f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Cell {
    k: usize,
    /// Of the description by its partition, in nats.
    length: f64,
}

impl Cell {
    const EMPTY: Self = Self {
        k: 0,
        length: f64::INFINITY,
    };
}

impl StabilityMap {
    /// An empty map of about `size` cells along x and y. The two axes differ.
    pub(crate) fn new(axes: [Exponent; 2], size: [usize; 2], settings: &Settings) -> Self {
        let ticks = [axes[0].grid(size[0]), axes[1].grid(size[1])];
        let cells = vec![None; ticks[0].len() * ticks[1].len()];
        Self {
            axes,
            ticks,
            base: shared_by_cells(settings, axes),
            cells,
            lengths: BTreeMap::new(),
        }
    }

    /// Whether these settings would give the same map.
    #[cfg(feature = "cli")]
    pub(crate) fn holds_for(&self, settings: &Settings) -> bool {
        self.base == shared_by_cells(settings, self.axes)
    }

    /// K in a cell. `None` if it is not yet known, or the cell is not valid.
    pub fn k(&self, x: usize, y: usize) -> Option<usize> {
        Some(self.cells[y * self.ticks[0].len() + x]?.k)
    }

    /// The x and y of the cell to trust. Its K is the one that gives the data their shortest description
    /// once cluster improvement has mended the borders, and it has the shortest among that K's cells
    /// as they are. `None` if no cell has a cluster.
    pub fn shortest(&self) -> Option<[usize; 2]> {
        let (&k, [least, _]) = self
            .lengths
            .iter()
            .min_by(|a, b| a.1[1].total_cmp(&b.1[1]))?;
        let is_tie = |&cell: &usize| {
            self.cells[cell].is_some_and(|own| own.k == k && own.length <= least + 0.01)
        };
        let (ties, width) = (
            Vec::from_iter((0..self.cells.len()).filter(is_tie)),
            self.ticks[0].len(),
        );
        (ties.get(ties.len() / 2)).map(|cell| [cell % width, cell / width])
    }

    /// The [`plateaus`](Self::plateaus), from the K with the shortest description on.
    #[cfg(feature = "cli")]
    pub(crate) fn ranked(&self) -> Vec<(usize, f64)> {
        let least = |k: usize| self.lengths.get(&k).map_or(f64::INFINITY, |own| own[1]);
        let mut plateaus = self.plateaus();
        plateaus.sort_by(|a, b| least(a.0).total_cmp(&least(b.0)).then(a.0.cmp(&b.0)));
        plateaus
    }

    /// Each K with its share of the known cells, the widest plateau first and 0 and 1 last. An area
    /// says how little a K hangs on the exponents, and not that it is right.
    pub fn plateaus(&self) -> Vec<(usize, f64)> {
        let mut areas = BTreeMap::<usize, usize>::new();
        self.cells
            .iter()
            .flatten()
            .for_each(|cell| *areas.entry(cell.k).or_default() += 1);
        let total: usize = areas.values().sum();
        let mut areas = Vec::from_iter(areas);
        areas.sort_by_key(|&(k, area)| (k <= 1, Reverse(area)));
        areas
            .into_iter()
            .map(|(k, area)| (k, area as f64 / total as f64))
            .collect()
    }

    /// The exponents of a cell. `None` where b is not below a.
    pub(crate) fn exponents(&self, x: usize, y: usize) -> Option<[f64; 3]> {
        let mut exponents = self.base.exponents();
        exponents[self.axes[0] as usize] = self.ticks[0][x];
        exponents[self.axes[1] as usize] = self.ticks[1][y];
        (exponents[1] < exponents[0]).then_some(exponents)
    }

    /// Goes from the highest c down, so that the rank only grows. One covering serves all the cells
    /// that differ only in b, or in a c that gives the same rank.
    pub(super) fn fill(
        &mut self,
        stages: &mut Stages,
        settings: &Settings,
        progress: &Progress,
        on_growth: &mut dyn FnMut(&Self),
    ) -> Result<()> {
        let (data, quiet) = (stages.data.clone(), progress.silent());
        let layers = self.layers(&Settings {
            inertia: false,
            clusters: None,
            ..settings.clone()
        });
        let hierarchy = stages.hierarchy(settings, progress)?;
        let survey = Survey {
            data: &data,
            effective: hierarchy.effective(),
            progress: &quiet,
        };
        // The rank and the cell that each pair of a and b had in the layer before.
        let mut earlier: BTreeMap<[u64; 2], (usize, Cell)> = BTreeMap::new();
        let key = |settings: &Settings| [settings.a, settings.b].map(f64::to_bits);
        for (done, layer) in layers.iter().enumerate() {
            progress.advance("stability map", done as f64 / layers.len() as f64)?;
            let before = |settings: &Settings| earlier.get(&key(settings));
            // More coordinates only push points apart, so where no ball reached ρ none will again.
            let stays_empty =
                |own: &Settings| before(own).is_some_and(|(rank, cell)| *rank > 0 && cell.k == 0);
            let mut open = Vec::from_iter(
                layer
                    .iter()
                    .map(|(_, own)| own)
                    .filter(|own| !stays_empty(own)),
            );
            if let Some(first) = open.first() {
                let spectral = stages.spectral.spectral(first, &quiet)?;
                let space = (stages.spectral).space(&spectral.svd, spectral.rank, progress)?;
                open.retain(|own| before(own).is_none_or(|(rank, _)| *rank != spectral.rank));
                let radii = open.par_chunk_by(|first, second| first.a == second.a);
                let cells = radii.map(|same| survey.cells(same, space.as_deref()));
                let cells = cells.collect::<Result<Vec<_>>>()?.concat();
                let both = open.iter().zip(&cells);
                earlier.extend(both.map(|(own, found)| (key(own), (spectral.rank, found.0))));
                survey.keep_shortest(cells, &mut self.lengths)?;
            }
            for (cell, settings) in layer {
                self.cells[*cell] = Some(earlier[&key(settings)].1);
            }
            on_growth(self);
        }
        Ok(())
    }

    /// The valid cells with their settings: one list for each c from the highest down, by a and b.
    fn layers(&self, settings: &Settings) -> Vec<Vec<(usize, Settings)>> {
        let width = self.ticks[0].len();
        let cells = (0..self.cells.len()).filter_map(|cell| {
            Some((
                cell,
                settings.with_exponents(self.exponents(cell % width, cell / width)?),
            ))
        });
        let mut cells: Vec<_> = cells.collect();
        cells.sort_by(|(_, x), (_, y)| {
            y.c.total_cmp(&x.c)
                .then(x.a.total_cmp(&y.a))
                .then(x.b.total_cmp(&y.b))
        });
        cells
            .chunk_by(|(_, x), (_, y)| x.c == y.c)
            .map(<[_]>::to_vec)
            .collect()
    }
}

struct Survey<'a> {
    data: &'a Dataset,
    effective: &'a EffectiveCounts,
    progress: &'a Progress,
}

/// A cell, with its partition unless the cell before has the same.
type Found = (Cell, Option<Partition>);

impl Survey<'_> {
    /// For settings that have one radius, by ascending b. The first asks for the most balls.
    fn cells(&self, same: &[&Settings], space: Option<&Space>) -> Result<Vec<Found>> {
        let (counts, progress) = (self.data.matrix(), self.progress);
        let covering = cover(self.data, space, same[0], same[0].stop(counts), progress)?;
        let mut last = Cell::EMPTY;
        let cells =
            same.iter().map(
                |settings| match covering.n_kept(settings.stop(counts)).unwrap_or(0) {
                    0 => Ok((Cell::EMPTY, None)),
                    k if k == last.k => Ok((last, None)),
                    k => {
                        let found = covering
                            .complete(k, space.map(Space::parts), progress)?
                            .partition;
                        last = Cell {
                            k,
                            length: self.length(&found)?,
                        };
                        Ok((last, Some(found)))
                    }
                },
            );
        cells.collect()
    }

    fn length(&self, partition: &Partition) -> Result<f64> {
        let found = (self.effective).length(self.data.matrix(), partition, self.progress);
        Ok(found?.0)
    }

    /// Improves each K's shortest cell, if it is a new one. Otherwise rough borders would cost the
    /// right K more than a merge of two faint clusters does.
    fn keep_shortest(
        &self,
        mut cells: Vec<Found>,
        lengths: &mut BTreeMap<usize, [f64; 2]>,
    ) -> Result<()> {
        cells.sort_by(|a, b| a.0.length.total_cmp(&b.0.length));
        for (Cell { k, length }, partition) in cells {
            let [least, improved] = lengths.get(&k).copied().unwrap_or([f64::INFINITY; 2]);
            if let Some(partition) = partition.filter(|_| length < least) {
                let better = improve(self.data.matrix(), &partition, self.progress)?;
                let own = if better.n_clusters() == k {
                    self.length(&better)?
                } else {
                    length
                };
                lengths.insert(k, [length, improved.min(own).min(length)]);
            }
        }
        Ok(())
    }
}

fn shared_by_cells(settings: &Settings, axes: [Exponent; 2]) -> Settings {
    let mut exponents = settings.exponents();
    for axis in axes {
        exponents[axis as usize] = 0.0;
    }
    Settings {
        methods: Vec::new(),
        clusters: None,
        level: Default::default(),
        ..settings.for_fitting().with_exponents(exponents)
    }
}
