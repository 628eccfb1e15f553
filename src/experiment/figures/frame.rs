//! What surrounds the data: the legend, and the ranges and names of the axes.

use std::ops::Range;

use plotters::prelude::*;

use super::Sample;
use crate::experiment::cell::Field;
use crate::experiment::rows::Measure;
use crate::export::figures::style::{Drawn, FONT, Panel};
use crate::model::Length;

const MARGIN: i32 = 20;
const LINE_HEIGHT: i32 = 22;
const SWATCH: i32 = 12;
/// SVG text cannot be measured, so this is a generous guess.
const CHARACTER_WIDTH: i32 = 7;

/// One legend above all panels, where it covers no data.
pub struct Legend(Vec<((i32, i32), String, RGBColor)>);

impl Legend {
    pub fn new(keys: Vec<(String, RGBColor)>, width: u32) -> Self {
        let (mut x, mut y) = (MARGIN, LINE_HEIGHT / 2);
        let place = |(name, colour): (String, RGBColor)| {
            let extent = 4 * SWATCH + CHARACTER_WIDTH * name.chars().count() as i32;
            if x > MARGIN && x + extent > width as i32 {
                (x, y) = (MARGIN, y + LINE_HEIGHT);
            }
            x += extent;
            ((x - extent, y), name, colour)
        };
        let named = keys.into_iter().filter(|(name, _)| !name.is_empty());
        Self(named.map(place).collect())
    }

    pub fn height(&self) -> u32 {
        self.0.last().map_or(0, |((_, y), ..)| y + LINE_HEIGHT) as u32
    }

    pub fn draw(&self, area: &Panel) -> Drawn {
        for &((x, y), ref name, colour) in &self.0 {
            area.draw(&Rectangle::new(
                [(x, y), (x + SWATCH, y + SWATCH)],
                colour.filled(),
            ))?;
            area.draw(&Text::new(
                name.as_str(),
                (x + 3 * SWATCH / 2, y),
                (FONT, 16),
            ))?;
        }
        Ok(())
    }
}

/// A range that holds the finite values, with some room around them.
pub fn range(values: impl IntoIterator<Item = f64>) -> Range<f64> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    let (low, high) = finite
        .map(|value| (value, value))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or((0.0, 1.0));
    let room = if high - low > 1e-6 {
        0.05 * (high - low)
    } else {
        0.5
    };
    low - room..high + room
}

/// The name of an axis along which these samples lie.
pub fn field_label(field: Field, samples: &[Sample]) -> &'static str {
    let is_power = |(cell, _): &Sample| matches!(cell.model.length, Length::LogPower(_));
    match field {
        Field::States => "states n",
        Field::Clusters => "true K",
        Field::Length if samples.iter().any(is_power) => "β, in ℓ = n (ln n)^β",
        Field::Length => "length ℓ",
        Field::Perturbation => "perturbation ε",
        Field::Rank => "rank r",
        other => other.name(),
    }
}

pub fn measure_label(measure: Measure) -> &'static str {
    match measure {
        Measure::Information => "I(α, p)",
        Measure::Entropy => "entropy of the cluster sizes",
        Measure::MixingTime => "mixing time",
        Measure::KSpec => "K_spec",
        Measure::K => "estimated K",
        Measure::Exact => "share with K exact",
        Measure::KSpecExact => "share with K_spec = K",
        Measure::AbsoluteError => "absolute error of K",
        Measure::RelativeAccuracy => "relative accuracy",
        Measure::Ami => "AMI",
        Measure::Radius => "radius h",
        Measure::Within => "within",
        Measure::Between => "between",
        Measure::Seconds => "seconds",
    }
}
