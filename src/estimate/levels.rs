//! Nested partitions of the same states, from coarse to fine.

use serde::{Deserialize, Serialize};

use crate::partition::Partition;

/// One to five partitions, from coarse to fine. Each is a strict refinement of the one before.
#[derive(Clone, Debug, PartialEq)]
pub struct Levels {
    pub(super) levels: Vec<Level>,
    pub(super) answer: usize,
    pub(super) reason: String,
    /// The share of the finest level's saving that is kept at each K on the path, from K = 1 up.
    pub(super) curve: Vec<(usize, f64)>,
}

/// One scale of the structure.
#[derive(Clone, Debug, PartialEq)]
pub struct Level {
    pub(super) partition: Partition,
    pub(super) kept: f64,
}

/// Which of its [`Levels`] `mdl` gives as its answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LevelChoice {
    /// The scale that stands out most.
    #[default]
    Auto,
    /// The one with the fewest clusters.
    Coarsest,
    /// The one with the most clusters that the data support.
    Finest,
}

/// What to make of a state that follows itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Repeats {
    /// `mdl` gives each state its own chance of staying when the data call for it. The counts stay
    /// as they are.
    #[default]
    Auto,
    /// A repeat is a step like any other.
    Keep,
    /// Runs of one state collapse before counting, for every method.
    Drop,
}

impl Repeats {
    /// Whether a description may leave out the steps from a state to itself. Once they have been
    /// dropped, it has to know that they cannot occur.
    pub(crate) fn may_linger(self) -> bool {
        self != Self::Keep
    }
}

impl LevelChoice {
    /// Each choice with the word that a user types for it.
    pub const NAMED: &[(&str, Self)] = &[
        ("auto", Self::Auto),
        ("coarsest", Self::Coarsest),
        ("finest", Self::Finest),
    ];
}

impl Repeats {
    /// Each choice with the word that a user types for it.
    pub const NAMED: &[(&str, Self)] = &[
        ("auto", Self::Auto),
        ("keep", Self::Keep),
        ("drop", Self::Drop),
    ];
}

impl Levels {
    /// The levels, from coarse to fine.
    pub fn all(&self) -> &[Level] {
        &self.levels
    }

    /// The index of the level that is the estimate's own partition.
    pub fn answer(&self) -> usize {
        self.answer
    }

    /// One sentence on why that level is the answer.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// For each cluster of a level, the cluster of the level before that holds it. It is `None`
    /// for the coarsest level, and for one that does not exist.
    pub fn parents(&self, level: usize) -> Option<Vec<usize>> {
        let coarse = &self.levels.get(level.checked_sub(1)?)?.partition;
        let members = self.levels.get(level)?.partition.members();
        members.iter().map(|all| coarse.label(all[0])).collect()
    }

    /// Pairs of K and the share of the finest level's saving that K clusters keep, from K = 1 up.
    /// The levels lie at or near the corners of this curve, when it is drawn against ln K.
    pub fn curve(&self) -> &[(usize, f64)] {
        &self.curve
    }

    /// With the level that was asked for as the answer. A number of clusters comes first, and is
    /// given back if no level has it.
    pub(super) fn choose(
        &self,
        level: LevelChoice,
        clusters: Option<usize>,
    ) -> Result<Self, usize> {
        let (answer, reason) = match (clusters, level) {
            (Some(k), _) => {
                let found = self.levels.iter().position(|level| level.k() == k);
                (
                    found.ok_or(k)?,
                    format!("K = {k} was asked for, and is one of the levels"),
                )
            }
            (None, LevelChoice::Auto) => return Ok(self.clone()),
            (None, LevelChoice::Coarsest) => (0, "the coarsest level was asked for".to_owned()),
            (None, LevelChoice::Finest) => (
                self.levels.len() - 1,
                "the finest level was asked for".to_owned(),
            ),
        };
        Ok(Self {
            answer,
            reason,
            ..self.clone()
        })
    }

    /// With the same curve, but one level in place of these.
    pub(super) fn only(&self, level: Level) -> Self {
        Self {
            reason: format!(
                "K = {} was asked for, and is not one of the levels",
                level.k()
            ),
            levels: vec![level],
            answer: 0,
            curve: self.curve.clone(),
        }
    }
}

impl Level {
    /// The number of clusters.
    pub fn k(&self) -> usize {
        self.partition.n_clusters()
    }

    /// Which state is in which cluster.
    pub fn partition(&self) -> &Partition {
        &self.partition
    }

    /// Its share of the [bits](crate::Estimate::bits_saved) that the finest level saves.
    pub fn kept(&self) -> f64 {
        self.kept
    }
}
