//! An experiment that is known to be valid, with its cells and the seeds of their repetitions.

use std::collections::HashMap;

use super::cell::{Cell, Field};
use super::{Experiment, grid};
use crate::model::{Chain, Model};
use crate::random::derive_seed;
use crate::settings::Settings;
use crate::{Error, Result};

#[derive(Debug)]
pub struct Plan {
    pub experiment: Experiment,
    pub(super) cells: Vec<Cell>,
    pub(super) groups: Vec<Group>,
    /// For each cell, the index of its group.
    pub(super) group_of: Vec<usize>,
}

/// The cells that have the same model, and so share each trajectory.
#[derive(Debug)]
pub struct Group {
    model: Model,
    pub cells: Vec<usize>,
}

impl Plan {
    pub fn new(experiment: Experiment) -> Result<Self> {
        experiment.repetitions.check()?;
        let base = Cell {
            cases: Vec::new(),
            model: experiment.model.clone(),
            settings: experiment.settings.clone(),
            is_tuned: false,
            is_revealed: false,
        };
        let cells = grid::expand(base, &experiment.grid)?;
        let (mut groups, mut group_of, mut by_identity) = (Vec::new(), Vec::new(), HashMap::new());
        for (index, cell) in cells.iter().enumerate() {
            let group = *by_identity
                .entry(identity(cell))
                .or_insert_with_key(|identity| {
                    let mut model = cell.model.clone();
                    model.seed = derive_seed(model.seed, identity);
                    let cells = Vec::new();
                    groups.push(Group { model, cells });
                    groups.len() - 1
                });
            groups[group].cells.push(index);
            group_of.push(group);
        }
        let plan = Self {
            experiment,
            cells,
            groups,
            group_of,
        };
        plan.check()?;
        Ok(plan)
    }

    /// Finds now what would otherwise stop the sweep hours in.
    fn check(&self) -> Result<()> {
        for group in &self.groups {
            let blame = |error| self.blame(group.cells[0], &error);
            group.model(0).build().map_err(blame)?;
        }
        for (index, cell) in self.cells.iter().enumerate() {
            if cell.method().is_some() {
                Settings::check(&cell.settings).map_err(|error| self.blame(index, &error))?;
            }
        }
        super::figures::check(&self.experiment.figures, &self.cells)
    }

    /// The error with the cell that it belongs to.
    pub(super) fn blame(&self, cell: usize, error: &dyn std::fmt::Display) -> Error {
        let fields = Field::distinguishing(&self.cells);
        Error::Invalid(match self.cells[cell].describe(&fields).as_str() {
            "" => error.to_string(),
            words => format!("cell {cell} ({words}): {error}"),
        })
    }
}

impl Group {
    pub fn seed(&self, repetition: u32) -> u64 {
        derive_seed(self.model.seed, &repetition.to_string())
    }

    pub fn model(&self, repetition: u32) -> Model {
        Model {
            seed: self.seed(repetition),
            ..self.model.clone()
        }
    }
}

/// The text that a model's seeds are derived from. It leaves out the cell's place in the grid, so
/// that adding values or methods keeps the trajectories of the others. Stored sweeps rely on it.
fn identity(cell: &Cell) -> String {
    use Field::{Clusters, Ensemble, Length, P0, Perturbation, Sizes, States, Zipf};
    let fields = [
        Ensemble,
        Sizes,
        States,
        Clusters,
        Length,
        Perturbation,
        P0,
        Zipf,
    ];
    let mut parts = cell.texts(&fields);
    if let Chain::Explicit { alpha, p } = &cell.model.chain {
        parts.extend(alpha.iter().chain(p.iter().flatten()).map(f64::to_string));
    }
    parts.join(",")
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    pub fn plan(fields: &str) -> Result<Plan> {
        Plan::new(Experiment::parse(
            &format!("(format: 1, {fields})"),
            "test",
        )?)
    }

    #[test]
    fn settings_share_a_model_and_skip_the_methods_that_ignore_them() {
        let plan = plan("grid: [A([0.8, 0.9]), Clusters([2, 4])]").unwrap();
        let fields = Field::distinguishing(&plan.cells);
        let cells: Vec<_> = plan
            .cells
            .iter()
            .map(|cell| cell.describe(&fields))
            .collect();
        let expected = [
            "K = 2, density, a = 0.8",
            "K = 2, mdl",
            "K = 4, density, a = 0.8",
            "K = 4, mdl",
            "K = 2, density, a = 0.9",
            "K = 4, density, a = 0.9",
        ];
        assert_eq!(cells, expected);
        assert_eq!(plan.group_of, [0, 0, 1, 1, 0, 1]);
    }

    #[test]
    fn a_seed_follows_the_model_and_not_its_place_in_the_grid() {
        let small = plan("grid: [Clusters([4])]").unwrap();
        let large = plan("grid: [Clusters([2, 4]), C([0.6, 0.7])]").unwrap();
        let reseeded = plan("model: (seed: 1), grid: [Clusters([4])]").unwrap();
        let seed = small.groups[0].seed(7);
        assert_eq!(seed, large.groups[1].seed(7));
        assert_ne!(seed, large.groups[0].seed(7));
        assert_ne!(seed, small.groups[0].seed(8));
        assert_ne!(seed, reseeded.groups[0].seed(7));
    }

    #[test]
    fn a_faulty_experiment_is_explained() {
        let wide = format!("States({:?}),", Vec::from_iter(10..60)).repeat(3);
        for (fields, expected) in [
            ("grid: [B([0.1, 0.95])]", "(density, b = 0.95): `b` is 0.95"),
            (
                "grid: [States([100, 2])]",
                "n = 2, density): the model has 3",
            ),
            ("grid: [Rank([])]", "Rank([]) has no values"),
            ("grid: [Cluster([2])]", "did you mean `Clusters`"),
            (r#"grid: [Cases([("=1", [])])]"#, "must start with a letter"),
            (r#"grid: [Cases([("x", []), ("x", [])])]"#, "two cases"),
            ("repetitions: Exactly(0)", "must be from 1"),
            (&format!("grid: [{wide}]"), "limit of 100,000"),
            (
                "model: (chain: Explicit(alpha: [1], p: [[1]])), grid: [P0([0.6])]",
                "need a Random chain",
            ),
            (
                r#"figures: [(name: "../k", plot: Histogram([K]))]"#,
                "only letters",
            ),
            (
                r#"figures: [(name: "k", plot: Lines(Method, [K]))]"#,
                "no cell has a number for method",
            ),
        ] {
            let message = plan(fields).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
