//! The values along the axis of a plot.

use crate::scale;
use crate::text::rounded;

/// The longest label of a tick.
pub(super) const LABEL_WIDTH: usize = 7;

/// The values along an axis.
#[derive(Clone, Copy)]
pub struct Scale {
    pub low: f64,
    pub high: f64,
    /// Whether places follow ln(1 + value), which leaves room for 0.
    pub is_logarithmic: bool,
    /// Whether only whole numbers are ticked.
    pub is_whole: bool,
    /// No tick lies beyond it.
    last_tick: f64,
}

impl Scale {
    pub fn new(low: f64, high: f64) -> Self {
        Self {
            low,
            high: if high > low { high } else { low + 1.0 },
            is_logarithmic: false,
            is_whole: false,
            last_tick: f64::INFINITY,
        }
    }

    /// From 0 to the largest of the values.
    pub fn up_to(values: impl IntoIterator<Item = f64>) -> Self {
        Self::new(0.0, values.into_iter().fold(0.0, f64::max))
    }

    pub fn around(values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = values
            .into_iter()
            .fold((f64::MAX, f64::MIN), |(low, high), value| {
                (low.min(value), high.max(value))
            });
        Self::new(low, high)
    }

    /// For the whole numbers from `first` to `last`, each with a slot around it.
    pub fn slots(first: usize, last: usize) -> Self {
        Self::new(first as f64 - 0.5, last as f64 + 0.5).whole()
    }

    /// For bars numbered from 1, with room on the right for the label of a level.
    pub fn bars(count: usize) -> Self {
        let last_tick = count as f64;
        Self {
            last_tick,
            ..Self::new(0.5, 0.5 + 1.16 * last_tick).whole()
        }
    }

    /// The same, taller by one of this many rows, so that a label fits above the highest bar.
    pub fn with_headroom(self, n_rows: usize) -> Self {
        let high = self.value_at(1.0 + 1.05 / n_rows.saturating_sub(1).max(1) as f64);
        Self { high, ..self }
    }

    pub fn whole(self) -> Self {
        Self {
            is_whole: true,
            ..self
        }
    }

    pub fn logarithmic(self, is_logarithmic: bool) -> Self {
        Self {
            is_logarithmic,
            ..self
        }
    }

    fn axis(self) -> scale::Scale {
        match self.is_logarithmic {
            true => scale::Scale::of_counts(self.low..self.high),
            false => (self.low..self.high).into(),
        }
    }

    /// How far along a value lies, from 0 to 1.
    pub fn share(self, value: f64) -> f64 {
        self.axis().position(value)
    }

    pub fn value_at(self, share: f64) -> f64 {
        self.axis().value(share)
    }

    /// The cell that holds a value, among this many.
    pub(super) fn cell(self, value: f64, n_cells: usize) -> Option<usize> {
        let share = self.share(value);
        ((-1e-9..=1.0 + 1e-9).contains(&share) && n_cells > 0)
            .then(|| ((share * n_cells as f64) as usize).min(n_cells - 1))
    }

    /// Round values with their labels: about `count` of them, and two if the range has them.
    pub(super) fn ticks(self, count: usize) -> Vec<(f64, String)> {
        let step = self.axis().step(count);
        let (mut values, step) = match (self.is_logarithmic, self.is_whole) {
            (true, _) => (self.axis().ticks(count.max(3) - 1), 1.0),
            (false, true) => (self.axis().multiples(step.max(1.0)), 1.0),
            (false, false) => (self.axis().multiples(step), step),
        };
        values.retain(|&value| value <= self.last_tick);
        let decimals = (-step.log10()).ceil().max(0.0) as usize;
        let label = |value: f64| match format!("{value:.decimals$}") {
            label if label.len() <= LABEL_WIDTH => (value, label),
            _ => (value, rounded(value)),
        };
        values.into_iter().map(label).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_axis_still_has_two_round_ticks() {
        let labels = |scale: Scale, count| {
            Vec::from_iter(scale.ticks(count).into_iter().map(|(_, label)| label)).join(" ")
        };
        assert_eq!(labels(Scale::new(0.0, 45.0), 1), "0 20 40");
        assert_eq!(labels(Scale::new(-0.25, 0.25), 5), "-0.2 -0.1 0.0 0.1 0.2");
        assert_eq!(
            labels(Scale::new(1.0, 20.0).logarithmic(true), 6),
            "1 2 5 10 20"
        );
        assert_eq!(
            labels(Scale::new(1.0, 1e3).logarithmic(true), 6),
            "1 10 100 1000"
        );
    }
}
