//! Where the user is: the view, the pane and the cursors.

use crate::pipeline::{Exponent, StabilityMap};

/// The seeds that one press of `R` asks for.
pub const SEEDS_AT_A_TIME: u64 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    Home,
    Map,
    Spectrum,
    Balls,
    Embedding,
    Matrix,
    Clusters,
    Compare,
    History,
    Seeds,
}

/// A part of the home screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Model,
    Thresholds,
    Spectrum,
    Clusters,
}

/// A cursor may lie past the end of a list that has shrunk, and then means its last row.
pub struct Place {
    pub view: View,
    pub pane: Pane,
    pub is_zoomed: bool,
    pub model_row: usize,
    pub threshold_row: usize,
    pub cluster: usize,
    /// The row among the cluster's states, once it has been opened.
    pub member: Option<usize>,
    pub shows_confusion: bool,
    /// The first column and row in sight, of the fitted p or the confusion table.
    pub corner: [usize; 2],
    pub method_row: usize,
    pub history_row: usize,
    pub map_axes: [Exponent; 2],
    /// Until it is moved, the cursor follows the exponents.
    pub map_cell: Option<[usize; 2]>,
    /// Until they are chosen, the coordinates follow the rank.
    pub coordinates: Option<[usize; 2]>,
    /// Until it is chosen, the scale follows the data.
    pub is_logarithmic: Option<bool>,
    pub n_seeds: u64,
}

impl View {
    pub const ALL: [Self; 10] = [
        Self::Home,
        Self::Map,
        Self::Spectrum,
        Self::Balls,
        Self::Embedding,
        Self::Matrix,
        Self::Clusters,
        Self::Compare,
        Self::History,
        Self::Seeds,
    ];

    pub fn name(self) -> &'static str {
        [
            "Home",
            "Map",
            "Spectrum",
            "Balls",
            "Embedding",
            "Matrix",
            "Clusters",
            "Compare",
            "History",
            "Seeds",
        ][self as usize]
    }
}

impl Pane {
    pub const ALL: [Self; 4] = [
        Self::Model,
        Self::Thresholds,
        Self::Spectrum,
        Self::Clusters,
    ];
}

impl Default for Place {
    fn default() -> Self {
        Self {
            view: View::Home,
            pane: Pane::Thresholds,
            is_zoomed: false,
            model_row: 0,
            threshold_row: 0,
            cluster: 0,
            member: None,
            shows_confusion: false,
            corner: [0, 0],
            method_row: 0,
            history_row: 0,
            map_axes: [Exponent::A, Exponent::C],
            map_cell: None,
            coordinates: None,
            is_logarithmic: None,
            n_seeds: SEEDS_AT_A_TIME,
        }
    }
}

impl Place {
    /// Resets what only made sense for the data before.
    pub(super) fn forget_data(&mut self) {
        (self.cluster, self.member, self.corner) = (0, None, [0, 0]);
        (self.map_cell, self.coordinates, self.is_logarithmic) = (None, None, None);
        (self.shows_confusion, self.n_seeds) = (false, SEEDS_AT_A_TIME);
    }

    /// The cell under the cursor.
    pub fn cell_in(&self, map: &StabilityMap, exponents: [f64; 3]) -> [usize; 2] {
        let cell = self
            .map_cell
            .unwrap_or_else(|| Self::nearest_cell(map, exponents));
        [0, 1].map(|axis| cell[axis].min(map.ticks[axis].len() - 1))
    }

    pub fn nearest_cell(map: &StabilityMap, exponents: [f64; 3]) -> [usize; 2] {
        [0, 1].map(|axis| {
            let distance = |place: &usize| {
                (map.ticks[axis][*place] - exponents[map.axes[axis] as usize]).abs()
            };
            (0..map.ticks[axis].len())
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                .unwrap_or(0)
        })
    }

    /// The coordinates along x and y. The first pair mostly shows how often a state is visited.
    pub fn coordinates_among(&self, dimension: usize) -> [usize; 2] {
        let usual = [[0, 1], [2, 3], [2, 4]][(dimension / 2).clamp(1, 3) - 1];
        self.coordinates
            .unwrap_or(usual)
            .map(|coordinate| coordinate.min(dimension - 1))
    }
}
