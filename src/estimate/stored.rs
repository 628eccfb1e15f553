//! What a method found, read back from the JSON of a run of any release.

use serde::Deserialize;

use super::{Finding, Level, Levels, Score, Weighing};
use crate::limits::MAX_CLUSTERS;
use crate::partition::{Confusion, Partition};

/// One of the JSON's `estimates`. Earlier releases lack some fields.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct StoredFinding {
    labels: Vec<Option<u32>>,
    certainty: Option<Vec<f32>>,
    scores: Vec<Score>,
    lingers: bool,
    weighing: Option<Weighing>,
    levels: Vec<StoredLevel>,
    level_reason: String,
    level_curve: Vec<StoredLevel>,
}

/// A level or, without labels, a point of the curve.
#[derive(Default, Deserialize)]
#[serde(default)]
struct StoredLevel {
    k: usize,
    kept: f64,
    labels: Vec<Option<u32>>,
}

impl StoredFinding {
    /// Unless it is damaged, or of another number of states.
    pub fn checked(self, n_states: usize) -> Option<Finding> {
        let partition = |labels: Vec<Option<u32>>| {
            let is_known = |label: &Option<u32>| label.is_some_and(|it| it < MAX_CLUSTERS as u32);
            (labels.len() == n_states && labels.iter().all(is_known))
                .then(|| Partition::new(labels))
        };
        let level = |StoredLevel { kept, labels, .. }| {
            partition(labels).map(|partition| Level { partition, kept })
        };
        let levels: Vec<Level> = self.levels.into_iter().map(level).collect::<Option<_>>()?;
        let nests = |[coarse, fine]: &[Level; 2]| {
            Confusion::new(&coarse.partition, &fine.partition)
                .cells()
                .count()
                == fine.k()
        };
        let is_whole = levels.array_windows().all(nests)
            && (self.certainty.iter()).all(|all| all.len() == n_states);
        let partition = partition(self.labels).filter(|_| is_whole)?;
        let answer = levels.iter().position(|own| own.partition == partition);
        Some(Finding {
            certainty: self.certainty,
            lingers: self.lingers,
            weighing: self.weighing,
            levels: answer.map(|answer| Levels {
                levels,
                answer,
                reason: self.level_reason,
                curve: self.level_curve.iter().map(|at| (at.k, at.kept)).collect(),
            }),
            ..Finding::new(partition, self.scores)
        })
    }
}
