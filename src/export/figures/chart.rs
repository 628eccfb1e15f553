//! A figure with two axes, on which marks are placed by their values.

use super::style::{Colour, INK};
use super::svg::{Anchor, Label, Svg};
use crate::scale::Scale;
use crate::text::grouped;

/// An x and a y, in the units of the axes.
pub type Point = (f64, f64);

/// The size of a run's chart. A page's column then shrinks its text to about 7 points.
pub const SIZE: [f64; 2] = [540.0, 430.0];
/// The room for the title, the ticks and the axes' names: left of the plot, above, right and below.
const MARGINS: [f64; 4] = [82.0, 39.0, 30.0, 56.0];
const N_TICKS: usize = 7;

/// A titled plot with named axes and no grid.
pub struct Chart {
    /// What has been drawn. It may be made wider, for a legend.
    pub svg: Svg,
    /// The left, top, right and bottom of the plot, in pixels.
    pub bounds: [f64; 4],
    scales: [Scale; 2],
}

impl Chart {
    pub fn new(
        [width, height]: [f64; 2],
        title: &str,
        (x_name, x): (&str, impl Into<Scale>),
        (y_name, y): (&str, impl Into<Scale>),
    ) -> Self {
        let (x, y): (Scale, Scale) = (x.into(), y.into());
        let [left, top] = [MARGINS[0], MARGINS[1]];
        let [right, bottom] = [width - MARGINS[2], height - MARGINS[3]];
        let mut svg = Svg::new(width, height, title);
        svg.heading(title, width / 2.0);
        x_axis(
            &mut svg,
            (x_name, &x),
            x.ticks(N_TICKS),
            [left, right],
            bottom,
        );
        svg.line([left, top], [left, bottom], INK);
        for tick in y.ticks(N_TICKS) {
            let at = bottom - (bottom - top) * y.position(tick);
            svg.line([left - 5.0, at], [left, at], INK);
            svg.label(&Label::new(tick_text(tick), [left - 9.0, at], 12.0).anchored(Anchor::End));
        }
        svg.upright(&Label::new(y_name, [20.0, top.midpoint(bottom)], 13.0).centred());
        Self {
            svg,
            bounds: [left, top, right, bottom],
            scales: [x, y],
        }
    }

    /// Where a point is on the page. One that is beyond an axis is put at its end.
    pub fn pixel(&self, (x, y): Point) -> [f64; 2] {
        let [left, top, right, bottom] = self.bounds;
        let along = |axis: usize, value| self.scales[axis].position(value).clamp(0.0, 1.0);
        [
            left + (right - left) * along(0, x),
            bottom - (bottom - top) * along(1, y),
        ]
    }

    /// The pixels of those points that are numbers.
    fn pixels(&self, points: impl IntoIterator<Item = Point>) -> Vec<[f64; 2]> {
        let pixels = points.into_iter().map(|point| self.pixel(point));
        pixels.filter(|[x, y]| !(x + y).is_nan()).collect()
    }

    /// The points as the attribute of a polyline or a polygon.
    fn listed(&self, points: impl IntoIterator<Item = Point>) -> String {
        let pixels = self.pixels(points).into_iter();
        Vec::from_iter(pixels.map(|[x, y]| format!("{x:.1},{y:.1}"))).join(" ")
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = Point>, colour: Colour, width: f64) {
        let points = self.listed(points);
        self.svg.add(format_args!(
            r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#
        ));
    }

    /// Fills the inside of an outline.
    pub fn area(&mut self, outline: impl IntoIterator<Item = Point>, colour: Colour, opacity: f64) {
        let points = self.listed(outline);
        self.svg.add(format_args!(
            r#"<polygon points="{points}" fill="{colour}" opacity="{opacity}"/>"#
        ));
    }

    pub fn dots(&mut self, points: impl IntoIterator<Item = Point>, radius: f64, colour: Colour) {
        for centre in self.pixels(points) {
            self.svg.dot(centre, radius, colour);
        }
    }

    /// Fills the rectangle between two opposite corners.
    pub fn cell(&mut self, corners: [Point; 2], colour: Colour) {
        if let [[x1, y1], [x2, y2]] = self.pixels(corners)[..] {
            let size = [(x2 - x1).abs(), (y2 - y1).abs()];
            self.svg.rect([x1.min(x2), y1.min(y2)], size, colour);
        }
    }
}

/// An axis from `left` to `right` at the height `y`, with its ticks and its name below.
pub fn x_axis(
    svg: &mut Svg,
    (name, scale): (&str, &Scale),
    ticks: impl IntoIterator<Item = f64>,
    [left, right]: [f64; 2],
    y: f64,
) {
    svg.line([left, y], [right, y], INK);
    for tick in ticks {
        let x = left + (right - left) * scale.position(tick);
        svg.line([x, y], [x, y + 5.0], INK);
        svg.label(&Label::new(tick_text(tick), [x, y + 15.0], 12.0).centred());
    }
    svg.label(&Label::new(name, [left.midpoint(right), y + 36.0], 13.0).centred());
}

/// The borders of the cells around some ascending values: halfway between neighbours, and as far
/// beyond the outer ones.
pub fn cell_edges(values: &[f64]) -> Vec<f64> {
    let inner = Vec::from_iter(values.array_windows().map(|[a, b]| a.midpoint(*b)));
    match *values {
        [] => Vec::new(),
        [only] => vec![only - 0.5, only + 0.5],
        [first, .., last] => {
            let (start, end) = (2.0 * first - inner[0], 2.0 * last - inner[inner.len() - 1]);
            [&[start], &inner[..], &[end]].concat()
        }
    }
}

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

    #[test]
    fn a_point_is_placed_by_its_values_and_never_off_the_plot() {
        let y = ("y", Scale::logarithmic(1.0..100.0));
        let mut chart = Chart::new([212.0, 195.0], "<t>", ("x", 0.0..4.0), y);
        assert_eq!(chart.bounds, [82.0, 39.0, 182.0, 139.0]);
        chart.line([(1.0, 10.0), (f64::NAN, 1.0), (9.0, 1e9)], INK, 1.0);
        let svg = chart.svg.to_string();
        assert!(svg.contains(r#"points="107.0,89.0 182.0,39.0""#) && !svg.contains("<t>"));
    }

    #[test]
    fn cells_meet_halfway() {
        assert_eq!(cell_edges(&[1.0, 2.0, 4.0]), [0.5, 1.5, 3.0, 5.0]);
        assert_eq!(cell_edges(&[3.0]), [2.5, 3.5]);
    }
}
