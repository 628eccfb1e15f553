//! The count matrix as a heat map, ordered by cluster, with its first row at the top.

use super::chart::{SIZE, tick_text};
use super::key::Key;
use super::style::{Colour, GREY, tint};
use super::svg::{Anchor, Label, Svg};
use crate::pipeline::Run;
use crate::report::views::HeatMap;
use crate::scale::Scale;
use crate::text::{clipped, visible};

const N_CELLS: usize = 80;
const MAX_BORDERS: usize = 40;
const DARKEST: Colour = Colour(8, 48, 107);
/// The top left of the square, and its side.
const CORNER: [f64; 2] = [230.0, 56.0];
const SIDE: f64 = 344.0;
const NAME_SIZE: f64 = 10.5;
/// The width of the clusters' colours along the two edges.
const STRIP: f64 = 6.0;

pub fn draw(run: &Run, key: Key) -> Svg {
    let (estimate, [left, top]) = (run.best(), CORNER);
    let lingers = run.lingers();
    let map = HeatMap::new(run.data.matrix(), estimate.partition(), N_CELLS, lingers);
    let (n, n_cells) = (run.states().len(), map.means.nrows());
    // Linear for counts up to the typical one and logarithmic above, which suits heavy tails too.
    let typical = map.means.mean().max(f64::MIN_POSITIVE.sqrt());
    let shades = Scale::asinh(0.0..map.means.max().max(typical), typical / 2.0);

    let what = if lingers { "jumps" } else { "counts" };
    let title = format!("The {what}, ordered by {}'s clusters", estimate.method());
    let mut svg = Svg::new(left + SIDE + 110.0, SIZE[1], &title);
    let middle = left + SIDE / 2.0;
    svg.heading(&title, middle);
    svg.label(
        &Label::new(
            "to state, in the same order",
            [middle, top + SIDE + 15.0],
            13.0,
        )
        .centred(),
    );
    svg.label(
        &Label::new("from state", [left - STRIP - 8.0, top - 12.0], 13.0).anchored(Anchor::End),
    );

    let cell = SIDE / n_cells as f64;
    for (row, column) in (0..n_cells * n_cells).map(|cell| (cell / n_cells, cell % n_cells)) {
        if map.means[(row, column)] > 0.0 {
            let fill = tint(DARKEST, shades.position(map.means[(row, column)]));
            svg.rect(
                [left + cell * column as f64, top + cell * row as f64],
                [cell; 2],
                fill,
            );
        }
    }
    let has_state_names = SIDE / n as f64 >= NAME_SIZE;
    draw_clusters(&mut svg, key, n, !has_state_names);
    draw_shades(
        &mut svg,
        &shades,
        if n_cells == n { "count" } else { "mean count" },
    );
    if has_state_names {
        name_states(&mut svg, key, n);
    }
    svg
}

fn row_label(offset: f64) -> Label {
    Label::new("", [CORNER[0] - STRIP - 8.0, CORNER[1] + offset], NAME_SIZE).anchored(Anchor::End)
}

const NAME_WIDTH: f64 = CORNER[0] - STRIP - 14.0;

/// The borders and colours of the clusters, and if wanted the titles of as many as have room.
fn draw_clusters(svg: &mut Svg, key: Key, n_states: usize, with_titles: bool) {
    let ([left, top], clusters) = (CORNER, &key.profiles.clusters);
    let (mut start, mut middles) = (0.0, Vec::new());
    let border = |svg: &mut Svg, at: f64| {
        svg.line([left, top + at], [left + SIDE, top + at], GREY);
        svg.line([left + at, top], [left + at, top + SIDE], GREY);
    };
    for (cluster, colour) in clusters.iter().zip(key.colours()) {
        let length = SIDE * cluster.states.len() as f64 / n_states as f64;
        svg.rect([left - STRIP - 2.0, top + start], [STRIP, length], colour);
        svg.rect([left + start, top - STRIP - 2.0], [length, STRIP], colour);
        if start == 0.0 || clusters.len() <= MAX_BORDERS {
            border(svg, start);
        }
        middles.push(start + length / 2.0);
        start += length;
    }
    border(svg, SIDE);
    let mut taken: Vec<f64> = Vec::new();
    for &index in key.profiles.order.iter().filter(|_| with_titles) {
        if taken
            .iter()
            .all(|other| (other - middles[index]).abs() > 1.15 * NAME_SIZE)
        {
            taken.push(middles[index]);
            svg.label(&key.titled(&clusters[index], row_label(middles[index]), NAME_WIDTH));
        }
    }
}

fn name_states(svg: &mut Svg, key: Key, n_states: usize) {
    let mut row = 0.5;
    for cluster in &key.profiles.clusters {
        let mut states = cluster.states.clone();
        states.sort_unstable();
        for state in states {
            let name = visible(key.names.get(state));
            let label = row_label(SIDE * row / n_states as f64);
            svg.label(&label.fitted(NAME_WIDTH, |columns| clipped(&name, columns)));
            row += 1.0;
        }
    }
}

fn draw_shades(svg: &mut Svg, shades: &Scale, title: &str) {
    const N_STEPS: u32 = 50;
    const HEIGHT: f64 = 250.0;
    let (left, bottom) = (CORNER[0] + SIDE + 20.0, CORNER[1] + SIDE);
    svg.label(&Label::new(title, [left, bottom - HEIGHT - 18.0], 12.0));
    for step in 1..=N_STEPS {
        let share = f64::from(step) / f64::from(N_STEPS);
        svg.rect(
            [left, bottom - HEIGHT * share],
            [14.0, HEIGHT / f64::from(N_STEPS)],
            tint(DARKEST, share),
        );
    }
    for tick in shades.ticks(6) {
        svg.label(&Label::new(
            tick_text(tick),
            [left + 20.0, bottom - HEIGHT * shades.position(tick)],
            12.0,
        ));
    }
}
