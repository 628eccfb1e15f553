//! The stability map: K in each cell, with one colour for each K.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::style::{self, Drawn, Panel, colour, tint};
use super::svg::Svg;
use crate::Result;
use crate::pipeline::{Run, StabilityMap};

const TITLE: &str = "density's K: this run in a ring, the best in a square";

pub fn draw(map: &StabilityMap, run: &Run) -> Result<Svg> {
    style::figure(TITLE, 0.0, |panel| draw_cells(panel, map, run))
}

fn draw_cells(panel: &Panel, map: &StabilityMap, run: &Run) -> Drawn {
    let [x_edges, y_edges] = map.ticks.each_ref().map(|ticks| edges(ticks));
    let axis =
        |index: usize, edges: &[f64]| (map.axes[index].name(), edges[0]..edges[edges.len() - 1]);
    let mut chart = style::chart(panel, TITLE, axis(0, &x_edges), axis(1, &y_edges))?;
    let digits = TextStyle::from((style::FONT, 12)).pos(Pos::new(HPos::Center, VPos::Center));
    for (y, y_span) in y_edges.windows(2).enumerate() {
        for (x, x_span) in x_edges.windows(2).enumerate() {
            let Some(k) = map.k(x, y) else { continue };
            let fill = k
                .checked_sub(1)
                .map_or(RGBColor(240, 240, 240), |index| tint(colour(index), 0.5));
            chart.draw_series([Rectangle::new(
                [(x_span[0], y_span[0]), (x_span[1], y_span[1])],
                fill.filled(),
            )])?;
            let middle = ((x_span[0] + x_span[1]) / 2.0, (y_span[0] + y_span[1]) / 2.0);
            chart.draw_series([Text::new(k.to_string(), middle, digits.clone())])?;
        }
    }
    if let Some([x, y]) = map.shortest() {
        let corners = [0, 1].map(|end| (x_edges[x + end], y_edges[y + end]));
        chart.draw_series([Rectangle::new(corners, BLACK.stroke_width(2))])?;
    }
    let [x, y] = map
        .axes
        .map(|exponent| run.settings.exponents()[exponent as usize]);
    if chart.x_range().contains(&x) && chart.y_range().contains(&y) {
        chart.draw_series([Circle::new((x, y), 9, BLACK.stroke_width(2))])?;
    }
    Ok(())
}

/// The borders of the cells around at least two ticks.
fn edges(ticks: &[f64]) -> Vec<f64> {
    let inner: Vec<f64> = ticks
        .windows(2)
        .map(|pair| (pair[0] + pair[1]) / 2.0)
        .collect();
    let (first, last) = (
        2.0 * ticks[0] - inner[0],
        2.0 * ticks[ticks.len() - 1] - inner[inner.len() - 1],
    );
    [&[first], &inner[..], &[last]].concat()
}
