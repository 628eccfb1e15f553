//! The flow drawn on a ring, for one that has no direction.

use super::arrows::Selection;
use super::curves::{self, Arc, Disc};
use super::parts::{Drawing, LINE, label_lines};
use super::ring::Ring;
use crate::export::figures::key::Key;
use crate::export::figures::style::{Colour, WHITE};
use crate::export::figures::svg::{Anchor, Label, Svg};
use crate::export::markup::escaped;
use crate::report::profiles::Profile;

const LABEL_WIDTH: f64 = 340.0;
/// So many of the widest arrows get their share, where there is room.
const N_SHARES: usize = 9;

/// A cluster's disc and label, around the centre of the ring.
struct Node<'a> {
    cluster: &'a Profile,
    disc: Disc,
    colour: Colour,
    lines: Vec<Label>,
}

pub fn draw(key: Key, selection: &Selection, n_shown: usize) -> Drawing {
    let ring = ring(key, selection, n_shown);
    let arcs = curves::arcs(&ring.discs, &selection.arrows);
    let nodes = nodes(key, &ring, selection, &arcs);
    let bounds = (nodes.iter()).flat_map(|node| {
        node.lines
            .iter()
            .map(Label::bounds)
            .chain([node.disc.bounds()])
    });
    let (left, right) = bounds.fold((0f64, 0f64), |(left, right), bounds| {
        (left.min(bounds[0]), right.max(bounds[2]))
    });
    let mut drawing = Drawing::new([left, -ring.height / 2.0], [right - left, ring.height]);
    let mut taken = Vec::from_iter(ring.discs.iter().map(Disc::bounds));
    let mut shares = Vec::new();
    let mut drawn = Vec::from_iter(selection.arrows.iter().zip(&arcs));
    drawn.sort_by_key(|(arrow, _)| selection.mark(arrow).is_none());
    for (place, (arrow, arc)) in drawn.into_iter().enumerate() {
        let [from, to] = [arrow.from, arrow.to].map(|end| &nodes[end]);
        let ends = [from, to].map(|node| node.cluster.number());
        let colour = selection.colour(arrow, from.colour);
        drawing.arrow(arrow, ends, arc.paths(arrow.width), colour);
        let mut tries = [0.4, 0.3, 0.5, 0.2, 0.6]
            .into_iter()
            .map(|along| selection.label(arrow, arc.at(along)));
        let free = tries.find(|label| !label.overlaps(&taken));
        if let Some(label) = free.filter(|_| place < N_SHARES) {
            let [left, top, right, bottom] = label.bounds();
            taken.push([left - 6.0, top - 4.0, right + 6.0, bottom + 4.0]);
            shares.push((label, colour));
        }
    }
    (shares.iter()).for_each(|(label, colour)| drawing.share(label, *colour));
    nodes.iter().for_each(|node| node.draw(&mut drawing.svg));
    drawing
}

fn ring(key: Key, selection: &Selection, n_shown: usize) -> Ring {
    let shown = key.profiles.by_visits().take(n_shown);
    let visits: Vec<f64> = shown.map(|cluster| cluster.visits).collect();
    Ring::new(&visits, &selection.arrows)
}

fn nodes<'a>(key: Key<'a>, ring: &Ring, selection: &Selection, arcs: &[Arc]) -> Vec<Node<'a>> {
    let drawn = selection.arrows.iter().zip(arcs);
    let mut taken: Vec<[f64; 4]> = drawn
        .flat_map(|(arrow, arc)| arc.cover(arrow.width))
        .collect();
    taken.extend(ring.discs.iter().map(Disc::bounds));
    let (profiles, colours) = (key.profiles, key.colours());
    let n_lines = (((ring.pitch - 6.0) / LINE) as usize).min(4);
    let node = |(&index, &disc): (&usize, &Disc)| {
        let (cluster, [x, y]) = (&profiles.clusters[index], disc.centre);
        let mut lines = label_lines(key, cluster, (n_lines, LABEL_WIDTH), key.profiles.has_ends);
        let first = y - LINE * (lines.len() - 1) as f64 / 2.0;
        for (row, line) in lines.iter_mut().enumerate() {
            line.x = x + (disc.radius.max(16.0) + 9.0).copysign(x);
            line.y = first + LINE * row as f64;
            line.anchor = if x < 0.0 { Anchor::End } else { Anchor::Start };
        }
        // Where the ring curves in, the arrows to a neighbour pass on the label's side.
        while lines.iter().any(|line| line.overlaps(&taken)) {
            lines.iter_mut().for_each(|line| line.x += 3f64.copysign(x));
        }
        Node {
            cluster,
            disc,
            colour: selection.muted(colours[index]),
            lines,
        }
    };
    profiles.order.iter().zip(&ring.discs).map(node).collect()
}

impl Node<'_> {
    fn draw(&self, svg: &mut Svg) {
        let (Disc { centre, radius }, number) = (self.disc, self.cluster.number());
        svg.add(format_args!(
            "<g class=\"cluster\" data-cluster=\"{number}\"><title>{}</title>",
            escaped(&self.lines[0].text)
        ));
        svg.dot(centre, radius, self.colour);
        let Colour(red, green, blue) = self.colour;
        let is_light = 3 * u32::from(red) + 6 * u32::from(green) + u32::from(blue) > 1550;
        let mut inside = Label::new(number, centre, 12.0).bold().centred();
        if !is_light {
            inside.colour = WHITE;
        }
        if radius >= (inside.width() / 2.0 + 2.0).max(8.0) {
            svg.label(&inside);
        }
        self.lines.iter().for_each(|line| svg.label(line));
        svg.add("</g>");
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::export::figures::flow::{self, MAX_CLUSTERS, arrows};
    use crate::export::figures::sample::profiled;

    #[test]
    fn no_label_touches_another_and_nothing_touches_a_disc() {
        let stems = [
            "",
            "WWWWMMMM",
            "Check the confirmation of receipt, and send it by post ",
            "東京国際空港",
        ];
        for k in 2..=MAX_CLUSTERS {
            let count =
                |x: usize, y: usize| ((x * 7 + y * 13) % 11 * 1000 / (1 + x % k * (k % 3))) as u64;
            let dense: Vec<Vec<u64>> = (0..5 * k)
                .map(|x| (0..5 * k).map(|y| count(x, y)).collect())
                .collect();
            let (counts, mut profiles) = profiled(&dense, k, |state| {
                format!("{}{state}", stems[state % k % 4])
            });
            profiles.clusters[1].name =
                Some("A name that is far too long for its place ".repeat(3));
            let key = Key {
                profiles: &profiles,
                names: &counts.names,
            };
            let selection = arrows::select(&profiles, k, false, None);
            let ring = ring(key, &selection, k);
            let arcs = curves::arcs(&ring.discs, &selection.arrows);
            for arc in &arcs {
                assert!(
                    ring.discs.iter().all(|&disc| arc.distance(disc) > 0.0),
                    "K = {k}"
                );
            }
            let nodes = nodes(key, &ring, &selection, &arcs);
            let labels: Vec<&Label> = nodes.iter().flat_map(|node| &node.lines).collect();
            assert!(labels.len() >= 2 * k);
            for (index, label) in labels.iter().enumerate() {
                let others = labels[..index].iter().map(|other| other.bounds());
                let obstacles = Vec::from_iter(others.chain(ring.discs.iter().map(Disc::bounds)));
                assert!(!label.overlaps(&obstacles), "K = {k}: {label:?}");
            }
            assert!(!flow::draw(key).to_string().contains("NaN"));
        }
    }
}
