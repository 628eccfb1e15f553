//! The look that all figures share.

use std::io;

use plotters::coord::Shift;
use plotters::prelude::*;

pub use super::svg::FONT;
use super::svg::Svg;
use super::ticks::tick_text;
use crate::scale::Scale;
use crate::{Error, Result};

pub type Panel<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;
pub type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<io::Error>>;

/// The size of a run's chart. A page's column then shrinks its text to about 7 points.
pub const SIZE: [f64; 2] = [540.0, 430.0];
pub const GREY: RGBColor = RGBColor(150, 150, 150);

/// Okabe and Ito's colours, which colour-blind readers can tell apart, and four of Paul Tol's.
const PALETTE: [RGBColor; 10] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(51, 34, 136),
    RGBColor(153, 153, 51),
    RGBColor(136, 34, 85),
    RGBColor(17, 119, 51),
];

/// The colour of a cluster or of a series.
pub fn colour(index: usize) -> RGBColor {
    PALETTE[index % PALETTE.len()]
}

/// From white at 0 to the full colour at 1.
pub fn tint(colour: RGBColor, strength: f64) -> RGBColor {
    let blend =
        |channel: u8| (255.0 - strength.clamp(0.0, 1.0) * f64::from(255 - channel)).round() as u8;
    RGBColor(blend(colour.0), blend(colour.1), blend(colour.2))
}

/// The SVG text of a white page that `draw` fills.
pub fn page(size: (u32, u32), draw: impl FnOnce(&Panel) -> Drawn) -> Result<String> {
    let mut svg = String::new();
    let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    let drawn = page
        .fill(&WHITE)
        .and_then(|()| draw(&page))
        .and_then(|()| page.present());
    drop(page);
    drawn.map_err(|error| Error::Numerical(format!("a figure could not be drawn: {error}")))?;
    // Smoothed edges would show as seams between the cells of a heat map.
    Ok(svg.replacen(
        '>',
        ">\n<style>rect { shape-rendering: crispEdges }</style>",
        1,
    ))
}

/// A chart of the usual size that `draw` fills, with `margin` pixels free on its right for a legend.
pub(super) fn figure(title: &str, margin: f64, draw: impl FnOnce(&Panel) -> Drawn) -> Result<Svg> {
    let mut svg = Svg::new(SIZE[0] + margin, SIZE[1], title);
    svg.place(page((SIZE[0] as u32, SIZE[1] as u32), draw)?, [0.0; 2]);
    Ok(svg)
}

/// A titled chart with labelled axes and no grid.
pub fn chart<'a, 'b>(
    panel: &'a Panel<'b>,
    title: &str,
    (x_label, x): (&str, impl Into<Scale>),
    (y_label, y): (&str, impl Into<Scale>),
) -> Drawn<Chart<'a, 'b>> {
    let mut chart = ChartBuilder::on(panel)
        .caption(title, (FONT, 19))
        .margin(14)
        .margin_right(30)
        .x_label_area_size(42)
        .y_label_area_size(68)
        .build_cartesian_2d(x.into(), y.into())?;
    let tick = |value: &f64| tick_text(*value);
    chart
        .configure_mesh()
        .disable_mesh()
        .x_desc(x_label)
        .y_desc(y_label)
        .x_labels(7)
        .y_labels(7)
        .x_label_formatter(&tick)
        .y_label_formatter(&tick)
        .label_style((FONT, 15))
        .axis_desc_style((FONT, 16))
        .draw()?;
    Ok(chart)
}

/// Draws the labels that the chart's series were given.
pub fn legend<'a, 'b: 'a>(chart: &mut Chart<'a, 'b>, position: SeriesLabelPosition) -> Drawn {
    chart
        .configure_series_labels()
        .position(position)
        .label_font((FONT, 15))
        .background_style(WHITE.mix(0.85))
        .draw()
}

/// A line with an entry in the legend.
pub fn line<'a, 'b: 'a>(
    chart: &mut Chart<'a, 'b>,
    label: &str,
    points: Vec<(f64, f64)>,
    colour: RGBColor,
) -> Drawn {
    let stroke = colour.stroke_width(2);
    chart
        .draw_series(LineSeries::new(points, stroke))?
        .label(label)
        .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], stroke));
    Ok(())
}
