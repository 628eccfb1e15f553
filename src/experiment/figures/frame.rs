//! What surrounds the data: the legend, and the ranges and names of the axes.

use std::ops::Range;

use super::Sample;
use crate::experiment::cell::Field;
use crate::experiment::rows::Measure;
use crate::export::figures::style::Colour;
use crate::export::figures::svg::{LEGEND_ROW, Label, Svg, Swatch};
use crate::model::Length;

const MARGIN: f64 = 20.0;

/// One legend of this width above all panels, where it covers no data.
pub fn legend(keys: Vec<(String, Colour)>, width: f64) -> Svg {
    let (mut svg, mut x) = (Svg::new(width, 0.0, ""), width);
    for (name, colour) in keys.into_iter().filter(|(name, _)| !name.is_empty()) {
        let extent = Label::new(&name, [0.0; 2], 12.0).width() + 2.0 * MARGIN;
        if x + extent > width {
            (x, svg.height) = (MARGIN, svg.height + LEGEND_ROW);
        }
        svg.legend([x, svg.height - 4.0], [(Swatch::Square, colour, name)]);
        x += extent;
    }
    svg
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
