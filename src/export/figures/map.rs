//! The stability map: K in each cell, with one colour for each K.

use super::chart::{Chart, SIZE, cell_edges};
use super::style::{Colour, INK, colour, tint};
use super::svg::{Label, Svg};
use crate::pipeline::{Run, StabilityMap};

const TITLE: &str = "density's K: this run in a ring, the best in a square";
const NO_CLUSTER: Colour = Colour(240, 240, 240);

pub fn draw(map: &StabilityMap, run: &Run) -> Svg {
    let [xs, ys] = map.ticks.each_ref().map(|ticks| cell_edges(ticks));
    let ranges = [&xs, &ys].map(|edges| edges[0]..edges[edges.len() - 1]);
    let axis = |index: usize| (map.axes[index].name(), ranges[index].clone());
    let mut chart = Chart::new(SIZE, TITLE, axis(0), axis(1));
    for (y, &[bottom, top]) in ys.array_windows().enumerate() {
        for (x, &[left, right]) in xs.array_windows().enumerate() {
            let Some(k) = map.k(x, y) else { continue };
            let fill = (k.checked_sub(1)).map_or(NO_CLUSTER, |index| tint(colour(index), 0.5));
            chart.cell([(left, bottom), (right, top)], fill);
            let middle = chart.pixel((left.midpoint(right), bottom.midpoint(top)));
            chart
                .svg
                .label(&Label::new(k.to_string(), middle, 9.7).centred());
        }
    }
    if let Some([x, y]) = map.shortest() {
        let round = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)];
        chart.line(
            round.map(|(right, up)| (xs[x + right], ys[y + up])),
            INK,
            2.0,
        );
    }
    let [x, y] = (map.axes).map(|exponent| run.settings.exponents()[exponent as usize]);
    if ranges[0].contains(&x) && ranges[1].contains(&y) {
        let [x, y] = chart.pixel((x, y));
        chart.svg.add(format_args!(
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="9" fill="none" stroke="{INK}" stroke-width="2"/>"#
        ));
    }
    chart.svg
}
