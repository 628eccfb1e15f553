//! One machine's part of a sweep.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::require;
use crate::{Error, Result};

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// The shard of this task of a Slurm job array, if it is one. `variable` reads the environment.
    pub fn from_slurm(variable: impl Fn(&str) -> Option<String>) -> Result<Option<Self>> {
        let number = |suffix: &str| {
            let name = format!("SLURM_ARRAY_TASK_{suffix}");
            let parse = |text: String| {
                let fault = format!("{name} is {text:?}, but must be a whole number");
                text.parse::<u32>().map_err(|_| Error::Invalid(fault))
            };
            variable(&name).map(parse).transpose()
        };
        let Some(id) = number("ID")? else {
            return Ok(None);
        };
        let (Some(first), Some(count)) = (number("MIN")?, number("COUNT")?) else {
            return Err(Error::Invalid(
                "SLURM_ARRAY_TASK_ID is set without its _MIN and _COUNT; give --shard I/N".into(),
            ));
        };
        let step = number("STEP")?.unwrap_or(1).max(1);
        let place = |task: u32| task.checked_sub(first).map(|offset| offset / step);
        let index = place(id).filter(|&index| index < count);
        let is_even = number("MAX")?.is_none_or(|last| place(last) == count.checked_sub(1));
        require!(
            is_even && index.is_some(),
            "the tasks of the Slurm array are not evenly spaced; give --shard I/N"
        );
        let shard = |index| Self { index, count };
        Ok(index.map(|index| shard(index + 1)))
    }

    /// Whether the piece of work with this number falls to this shard.
    pub(super) fn owns(self, piece: usize) -> bool {
        piece % self.count as usize == self.index as usize - 1
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let shard = text.split_once('/').and_then(|(index, count)| {
            let (index, count) = (index.parse().ok()?, count.parse().ok()?);
            (1..=count)
                .contains(&index)
                .then_some(Self { index, count })
        });
        shard.ok_or_else(|| {
            Error::Invalid(format!(
                "{text:?} is not a shard: write I/N with I from 1 to N, such as 2/8"
            ))
        })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

impl TryFrom<String> for Shard {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn in_array([id, first, last, step, count]: [u32; 5]) -> Result<String> {
        let variable = |name: &str| match name.strip_prefix("SLURM_ARRAY_TASK_")? {
            "ID" => Some(id),
            "MIN" => Some(first),
            "MAX" => Some(last),
            "STEP" => Some(step),
            _ => Some(count),
        };
        let shard = Shard::from_slurm(|name| variable(name).map(|value| value.to_string()))?;
        Ok(shard.unwrap().to_string())
    }

    #[test]
    fn any_evenly_spaced_array_gives_shards_from_one() {
        assert_eq!(in_array([0, 0, 7, 1, 8]).unwrap(), "1/8");
        assert_eq!(in_array([8, 1, 8, 1, 8]).unwrap(), "8/8");
        assert_eq!(in_array([20, 10, 30, 10, 3]).unwrap(), "2/3");
        assert!(in_array([3, 1, 7, 1, 3]).is_err());
        assert_eq!(Shard::from_slurm(|_| None).unwrap(), None);
    }

    #[test]
    fn a_shard_outside_its_count_is_refused() {
        for text in ["0/4", "5/4", "1/0", "3", "a/b"] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }
}
