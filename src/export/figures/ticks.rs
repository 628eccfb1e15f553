//! A scale as the axis of a chart, and the text of its ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

use crate::scale::Scale;
use crate::text::grouped;

/// A tick's value, as short as it can be written.
pub fn tick_text(value: f64) -> String {
    match value.abs() {
        size if size >= 1e7 || (1e-30..1e-4).contains(&size) && is_round(size) => {
            format!("{:e}", value as f32)
        }
        size if size >= 1e4 => {
            let sign = if value < 0.0 { "-" } else { "" };
            format!("{sign}{}", grouped(size.round() as u64))
        }
        // Rounding to single precision turns 0.30000000000000004 into 0.3, and adding 0 turns -0 into 0.
        _ => format!("{}", ((value * 1e9).round() / 1e9) as f32 + 0.0),
    }
}

/// Whether it is a power of ten, and so no mere rounding error of 0.
fn is_round(size: f64) -> bool {
    (size.log10() - size.log10().round()).abs() < 1e-6
}

impl Ranged for Scale {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        (f64::from(start) + self.position(*value) * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks(hint.max_num_points())
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_thin_out_as_the_range_grows() {
        let texts = |scale: Scale| {
            scale
                .ticks(6)
                .into_iter()
                .map(tick_text)
                .collect::<Vec<_>>()
        };
        assert_eq!(
            texts(Scale::logarithmic(1.0..35.0)),
            ["1", "2", "5", "10", "20"]
        );
        assert_eq!(
            texts(Scale::logarithmic(5.0..2e5)),
            ["10", "100", "1000", "10,000", "100,000"]
        );
        assert_eq!(texts(Scale::asinh(-200.0..200.0, 1.0)).len(), 7);
    }
}
