//! The flow diagram: the clusters, and arrows for the steps between them.

mod arrows;
mod curves;
mod in_layers;
mod layers;
pub mod marks;
mod on_ring;
mod parts;
mod ring;

use super::key::Key;
use super::svg::{Anchor, Label, Svg};
use crate::text::{counted, grouped, percent};
use arrows::{Mark, Selection};
use parts::LINE;

/// More rows would not be legible on a page.
const MAX_CLUSTERS: usize = 30;
const MARGIN: f64 = 16.0;

pub fn draw(key: Key) -> Svg {
    draw_marked(key, None, Vec::new())
}

/// `caption` comes before the usual lines.
fn draw_marked(key: Key, marks: Option<Vec<Mark>>, mut caption: Vec<Label>) -> Svg {
    let (profiles, n_shown) = (key.profiles, key.profiles.order.len().min(MAX_CLUSTERS));
    let order = layers::direction(
        &arrows::flows(profiles, n_shown, true),
        n_shown,
        profiles.has_ends,
    );
    let selection = arrows::select(profiles, n_shown, order.is_some(), marks);
    let drawing = match &order {
        Some(order) => in_layers::draw(key, &selection, order),
        None => on_ring::draw(key, &selection, n_shown),
    };
    let is_drawn = |ends| {
        selection
            .arrows
            .iter()
            .any(|it| ends == [it.from, it.to].map(Some))
    };
    let undrawn = selection
        .marks
        .iter()
        .flatten()
        .filter(|(ends, _)| !is_drawn(*ends));
    caption.extend(undrawn.map(|(_, mark)| mark.in_words.clone()));
    caption.extend(usual_caption(key, &selection, n_shown, order.is_some()));
    caption
        .iter_mut()
        .for_each(|line| line.anchor = Anchor::Middle);
    let (own, [left, top]) = (&drawing.svg, drawing.corner);
    let width = caption.iter().map(Label::width).fold(own.width, f64::max) + 2.0 * MARGIN;
    let height = own.height + LINE * caption.len() as f64 + 2.0 * MARGIN;
    let mut svg = Svg::new(width, height, "The flow between the clusters");
    svg.place(
        own.body(),
        [
            ((width - own.width) / 2.0 - left).round(),
            (MARGIN / 2.0 - top).round(),
        ],
    );
    for (row, line) in caption.iter_mut().enumerate() {
        (line.x, line.y) = (
            svg.width / 2.0,
            own.height + 1.5 * MARGIN + LINE * row as f64,
        );
        svg.label(line);
    }
    svg
}

/// How to read the figure, and what it leaves out.
fn usual_caption(key: Key, selection: &Selection, n_shown: usize, is_layered: bool) -> Vec<Label> {
    let profiles = key.profiles;
    let discs = if is_layered {
        ""
    } else {
        "A disc's area shows its visits. "
    };
    let mut lines = vec![match selection.arrows.first() {
        Some(widest) => format!(
            "{discs}An arrow's width shows its steps: the widest has {}.",
            grouped(widest.steps)
        ),
        None => format!("{discs}No step leads from one of them to another."),
    }];
    let ends = if profiles.has_ends {
        ", of which an end is one"
    } else {
        ""
    };
    if !selection.arrows.is_empty() {
        lines.push(format!("Its share is of all steps from its cluster{ends}."));
    }
    if profiles.lag > 1 {
        lines.push(format!(
            "The lag is {0}: a step here spans {0} steps of the data.",
            profiles.lag
        ));
    }
    let hidden = profiles.by_visits().skip(n_shown);
    if hidden.len() > 0 {
        let n_hidden = counted(hidden.len() as u64, "smaller cluster");
        let visits = percent(hidden.map(|cluster| cluster.visits).sum());
        lines.push(format!(
            "Left out: {n_hidden}, with {visits} of the visits."
        ));
    }
    let n_left_out = selection.n_flows - selection.arrows.len();
    if n_left_out > 0 {
        lines.push(format!(
            "Left out: {}, with {} of the steps between clusters.",
            counted(n_left_out as u64, "weaker arrow"),
            percent(selection.left_out)
        ));
    } else if selection.n_flows > 0 {
        lines.push("No arrow is left out.".to_owned());
    }
    let label = |text| Label::new(text, [0.0; 2], 12.0).centred().muted();
    lines.into_iter().map(label).collect()
}

#[cfg(test)]
mod tests;
