//! Which cluster the data is in over time, with each cluster's mean stay.

use super::chart::x_axis;
use super::key::{Key, LEGEND_WIDTH};
use super::style::{Colour, GREY, tint};
use super::svg::{Anchor, LEGEND_ROW, Label, Svg};
use crate::dynamics::{Timeline, Track};
use crate::scale::Scale;
use crate::text::{counted, grouped, rounded};

const MAX_ROWS: usize = 40;
const MAX_CLUSTERS: usize = 24;
const TOP: f64 = 56.0;
const PLOT_WIDTH: f64 = 620.0;
/// Each is two pixels wide.
const N_WINDOWS: usize = 310;

/// One sequence gets a lane for each cluster. Several get a row each, coloured by cluster.
pub fn draw(timeline: &Timeline, key: Key) -> Svg {
    match &timeline.tracks[..] {
        [only] => lanes(timeline, only, key),
        tracks => rows(timeline, &tracks[..tracks.len().min(MAX_ROWS)], key),
    }
}

fn lanes(timeline: &Timeline, track: &Track, key: Key) -> Svg {
    const LANE: f64 = 22.0;
    let (left, colours) = (LEGEND_WIDTH, key.colours());
    let clusters = key.profiles.by_visits().filter_map(|cluster| cluster.label);
    let shown: Vec<usize> = clusters.take(MAX_CLUSTERS).collect();
    let title = match timeline.lifetimes.len() {
        k if k > shown.len() => {
            format!("The {} most visited of {k} clusters over time", shown.len())
        }
        _ => "The clusters over time".to_owned(),
    };
    let bottom = TOP + LANE * shown.len() as f64;
    let mut svg = Svg::new(left + PLOT_WIDTH + 110.0, bottom + 56.0, &title);
    let (time, windows) = (
        Scale::from(0.0..track.n_steps() as f64),
        track.windows(N_WINDOWS),
    );
    for (lane, &cluster) in shown.iter().enumerate() {
        let top = TOP + LANE * lane as f64;
        svg.rect([left, top], [PLOT_WIDTH, LANE - 3.0], tint(GREY, 0.12));
        for window in &windows {
            if let Some(&(_, share)) = window.shares.iter().find(|&&(found, _)| found == cluster) {
                // A brief visit still shows as a hairline.
                let height = ((LANE - 3.0) * share).max(1.0);
                let steps = [window.steps.start, window.steps.end];
                bar(
                    &mut svg,
                    (&time, left),
                    steps,
                    [top + LANE - 3.0 - height, height],
                    colours[cluster],
                );
            }
        }
        let label =
            Label::new("", [left - 8.0, top + LANE / 2.0 - 1.0], 12.0).anchored(Anchor::End);
        svg.label(&key.titled(&key.profiles.clusters[cluster], label, left - 16.0));
    }
    let axis = match windows.len() as u64 == track.n_steps() {
        true => "step",
        false => "step (a bar's height is the cluster's share of the steps there)",
    };
    frame(&mut svg, &title, (&time, left), (axis, bottom));
    lifetimes(&mut svg, timeline, &shown, [TOP - 1.0, LANE]);
    svg
}

fn rows(timeline: &Timeline, tracks: &[Track], key: Key) -> Svg {
    const LEFT: f64 = 44.0;
    let n_legend_rows = key.profiles.order.len().min(MAX_CLUSTERS);
    let row = (400.0 / tracks.len() as f64).min(24.0).floor();
    let bottom = TOP + row * tracks.len() as f64;
    let height = (bottom + 56.0).max(TOP + LEGEND_ROW * (n_legend_rows + 1) as f64);
    let title = match timeline.n_sequences {
        n if n > tracks.iter().map(Track::weight).sum() => {
            format!(
                "The clusters along the first {} of {} sequences",
                tracks.len(),
                grouped(n)
            )
        }
        n => format!("The clusters along {}", counted(n, "sequence")),
    };
    let mut svg = Svg::new(
        LEFT + PLOT_WIDTH + 20.0 + LEGEND_WIDTH + 70.0,
        height,
        &title,
    );
    let longest = tracks.iter().map(Track::n_steps).fold(1, u64::max);
    let (time, colours) = (Scale::from(0.0..longest as f64), key.colours());
    for (index, track) in tracks.iter().enumerate() {
        let windows = track
            .windows((N_WINDOWS as f64 * time.position(track.n_steps() as f64)).ceil() as usize);
        for stay in windows.chunk_by(|a, b| a.dominant() == b.dominant()) {
            let colour = stay[0]
                .dominant()
                .map_or(tint(GREY, 0.25), |cluster| colours[cluster]);
            let steps = [stay[0].steps.start, stay[stay.len() - 1].steps.end];
            bar(
                &mut svg,
                (&time, LEFT),
                steps,
                [TOP + row * index as f64, row - 2.0],
                colour,
            );
        }
    }
    svg.upright(&Label::new("sequence", [LEFT - 18.0, (TOP + bottom) / 2.0], 13.0).centred());
    frame(&mut svg, &title, (&time, LEFT), ("step", bottom));
    let shown = key.legend(
        &mut svg,
        [LEFT + PLOT_WIDTH + 20.0, TOP],
        LEGEND_WIDTH,
        MAX_CLUSTERS,
    );
    lifetimes(&mut svg, timeline, shown, [TOP, LEGEND_ROW]);
    svg
}

fn bar(
    svg: &mut Svg,
    (time, left): (&Scale, f64),
    steps: [u64; 2],
    [top, height]: [f64; 2],
    colour: Colour,
) {
    let [start, end] = steps.map(|step| left + PLOT_WIDTH * time.position(step as f64));
    svg.rect([start, top], [end - start, height], colour);
}

/// The title and the axis of time.
fn frame(svg: &mut Svg, title: &str, (time, left): (&Scale, f64), (name, bottom): (&str, f64)) {
    svg.heading(title, left + PLOT_WIDTH / 2.0);
    let whole = time.ticks(8).into_iter().filter(|tick| tick.fract() == 0.0);
    x_axis(
        svg,
        (name, time),
        whole,
        [left, left + PLOT_WIDTH],
        bottom + 2.0,
    );
}

/// A column at the right edge, with a row of `pitch` pixels for each of the clusters.
fn lifetimes(svg: &mut Svg, timeline: &Timeline, clusters: &[usize], [top, pitch]: [f64; 2]) {
    let right = svg.width - 14.0;
    let cell = |text: String, y: f64| Label::new(text, [right, y], 12.0).anchored(Anchor::End);
    svg.label(&cell("mean stay,".to_owned(), top - 26.0).muted());
    svg.label(&cell("in steps".to_owned(), top - 11.0).muted());
    for (row, &cluster) in clusters.iter().enumerate() {
        if let Some(mean) = timeline
            .lifetimes
            .get(cluster)
            .and_then(|lifetime| lifetime.mean())
        {
            svg.label(&cell(rounded(mean), top + pitch * (row as f64 + 0.5)));
        }
    }
}
