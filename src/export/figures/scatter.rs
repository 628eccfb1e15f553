//! States as dots in the colours of their clusters, with a legend and as many names as fit.

use std::cmp::Reverse;
use std::f64::consts::TAU;

use super::chart::{Chart, SIZE};
use super::key::Key;
use super::style::INK;
use super::svg::{Anchor, LEGEND_ROW, Label, Svg};
use crate::pipeline::{Origin, Run};
use crate::scale::Scale;
use crate::text::{clipped, visible};

const N_LEGEND_ROWS: usize = 18;
/// More names would hide the dots.
const MAX_NAMES: usize = 30;
const MAX_NAME: usize = 60;
/// Where the axis and its ticks end.
const PLOT_LEFT: f64 = 84.0;

/// One state. `cluster` is an index of the profiles.
pub struct Dot {
    pub state: usize,
    pub cluster: usize,
    pub place: [f64; 2],
}

/// The dots of a cluster come together, its most visited first. `centres` are those of `density`'s balls.
pub fn draw(
    (run, key): (&Run, Key),
    title: &str,
    [x, y]: [(&str, Scale); 2],
    dots: &[Dot],
    (centres, radius): (&[[f64; 2]], f64),
) -> Svg {
    let (colours, mut named) = (key.colours(), Vec::new());
    let mut chart = Chart::new(SIZE, title, x, y);
    let size = if dots.len() <= 600 { 3.0 } else { 2.0 };
    chart.svg.add(r#"<g fill-opacity="0.7">"#);
    for cluster in dots.chunk_by(|a, b| a.cluster == b.cluster) {
        let places = cluster.iter().map(|dot| dot.place.into());
        chart.dots(places, size, colours[cluster[0].cluster]);
        named.push((cluster[0].state, chart.pixel(cluster[0].place.into())));
    }
    chart.svg.add("</g>");
    for &centre in centres {
        draw_ball(&mut chart, centre, radius);
    }
    let mut svg = chart.svg;
    svg.width = (svg.width + key.legend_width()).ceil();
    // A model's states have no names worth reading.
    if !matches!(run.data.origin, Origin::Model(..)) {
        named.sort_by_key(|&(state, _)| Reverse(run.data.matrix().visits(state)));
        name_states(&mut svg, key, &named[..named.len().min(MAX_NAMES)]);
    }
    let n_rows = key
        .legend(&mut svg, [SIZE[0], 40.0], key.legend_width(), N_LEGEND_ROWS)
        .len();
    if !centres.is_empty() {
        let place = [SIZE[0], 40.0 + LEGEND_ROW * (n_rows + 2) as f64];
        svg.label(&Label::new("× density's centres, with radius h", place, 12.0).muted());
    }
    svg
}

fn draw_ball(chart: &mut Chart, [x, y]: [f64; 2], radius: f64) {
    let angles = (0..=72).map(|step| f64::from(step) * TAU / 72.0);
    let outline = angles.map(|angle| (x + radius * angle.cos(), y + radius * angle.sin()));
    chart.line(outline, INK, 1.0);
    let cross = Label::new("×", chart.pixel((x, y)), 18.0);
    chart.svg.label(&cross.centred().bold());
}

/// Writes each state's name beside its pixel, on the first side where it covers no other, nor a dot
/// that has a name. One that has no room is left to the legend.
fn name_states(svg: &mut Svg, key: Key, states: &[(usize, [f64; 2])]) {
    let around = |[x, y]: [f64; 2]| [x - 3.0, y - 3.0, x + 3.0, y + 3.0];
    let mut taken = Vec::from_iter(states.iter().map(|&(_, pixel)| around(pixel)));
    for &(state, [x, y]) in states {
        let name = clipped(&visible(key.names.get(state)), MAX_NAME);
        let mut sides = [0.0, -11.0, 11.0].into_iter().flat_map(|lift| {
            let anchors = [
                (Anchor::Start, 6.0),
                (Anchor::End, -6.0),
                (Anchor::Middle, 0.0),
            ];
            anchors.map(|(anchor, gap)| {
                Label::new(&name, [x + gap, y + lift], 11.0)
                    .bold()
                    .anchored(anchor)
            })
        });
        let has_room = |label: &Label| {
            let [left, _, right, _] = label.bounds();
            PLOT_LEFT < left && right < SIZE[0] - 8.0 && !label.overlaps(&taken)
        };
        if let Some(label) = sides.find(has_room) {
            taken.push(label.bounds());
            // A halo keeps it legible over the dots.
            svg.add(r#"<g stroke="white" stroke-width="3" stroke-opacity="0.8" stroke-linejoin="round">"#);
            svg.label(&label);
            svg.add("</g>");
            svg.label(&label);
        }
    }
}
