//! The flow drawn from the top down, for a process.

use super::arrows::{Arrow, Selection};
use super::curves::{barb, head};
use super::layers::Layout;
use super::parts::{Drawing, LINE, label_lines};
use crate::export::figures::key::Key;
use crate::export::figures::style::{Colour, MUTED, tint};
use crate::export::figures::svg::Label;

const LABEL_WIDTH: f64 = 300.0;
const PADDING: f64 = 9.0;
/// The height of a row of shares.
const SHARE_ROW: f64 = 74.0;
/// The most room between two arrows at a box.
const PITCH: f64 = 46.0;

/// A cluster, the start or the end.
struct Node {
    /// As the page's script knows it.
    number: String,
    lines: Vec<Label>,
    colour: Colour,
}

impl Node {
    fn size(&self) -> [f64; 2] {
        let width = self.lines.iter().map(Label::width).fold(90.0, f64::max);
        [
            width + 2.0 * PADDING,
            LINE * self.lines.len() as f64 + PADDING,
        ]
    }
}

/// `order` is that of the clusters from first to last, as places in the order by visits.
pub fn draw(key: Key, selection: &Selection, order: &[usize]) -> Drawing {
    let (n, colours, arrows) = (order.len(), key.colours(), &selection.arrows);
    let mut nodes = Vec::from_iter(key.profiles.order[..n].iter().map(|&index| {
        let cluster = &key.profiles.clusters[index];
        let lines = label_lines(key, cluster, (3, LABEL_WIDTH), false);
        Node {
            number: cluster.number(),
            lines,
            colour: selection.muted(colours[index]),
        }
    }));
    let (mut order, has_ends) = (order.to_vec(), key.profiles.has_ends);
    if has_ends {
        nodes.extend(["start", "end"].map(|word| Node {
            number: word.to_owned(),
            lines: vec![Label::new(word, [0.0; 2], 13.0).bold()],
            colour: MUTED,
        }));
        order = [&[n], &order[..], &[n + 1]].concat();
    }
    let widths = Vec::from_iter(nodes.iter().map(|node| node.size()[0]));
    let Layout { items, routes } = Layout::new(&widths, &order, has_ends, arrows, |arrow| {
        selection.label(arrow, [0.0; 2]).width() + 4.0
    });

    let mut heights = vec![SHARE_ROW; items.iter().map(|item| item.row + 1).max().unwrap_or(0)];
    heights
        .iter_mut()
        .step_by(2)
        .for_each(|height| *height = 0.0);
    (nodes.iter().zip(&items))
        .for_each(|(node, at)| heights[at.row] = heights[at.row].max(node.size()[1]));
    let middle =
        |own: usize| heights[..items[own].row].iter().sum::<f64>() + heights[items[own].row] / 2.0;
    let left = items
        .iter()
        .map(|it| it.x - it.width / 2.0)
        .fold(f64::INFINITY, f64::min);
    let right = items
        .iter()
        .map(|it| it.x + it.width / 2.0)
        .fold(left, f64::max);
    let mut drawing = Drawing::new([left, 0.0], [right - left, heights.iter().sum()]);

    // The arrows on one side of a box share its width, in the order in which they come.
    let port = |own: usize, next: usize| {
        let ends = routes
            .iter()
            .flat_map(|all| [[all[0], all[1]], [all[all.len() - 1], all[all.len() - 2]]]);
        let mut beside = Vec::from_iter(
            ends.filter(|&[end, it]| end == own && items[it].row == items[next].row),
        );
        beside.sort_by(|a, b| items[a[1]].x.total_cmp(&items[b[1]].x));
        let place = beside.iter().position(|it| it[1] == next).unwrap_or(0) as f64;
        let pitch = (items[own].width / beside.len() as f64).min(PITCH);
        items[own].x + pitch * (place + 0.5 - beside.len() as f64 / 2.0)
    };
    for (arrow, route) in arrows.iter().zip(&routes) {
        let down = (middle(arrow.to) - middle(arrow.from)).signum();
        let reach = |own: usize| down * nodes[own].size()[1] / 2.0;
        let mut points = vec![[
            port(arrow.from, route[1]),
            middle(arrow.from) + reach(arrow.from),
        ]];
        for &own in &route[1..route.len() - 1] {
            // Beside boxes it runs straight.
            let half = f64::from(items[own].row % 2 == 0) * down * heights[items[own].row] / 2.0;
            points.extend([-half, half].map(|by| [items[own].x, middle(own) + by]));
        }
        points.push([
            port(arrow.to, route[route.len() - 2]),
            middle(arrow.to) - reach(arrow.to),
        ]);
        let ends = [arrow.from, arrow.to].map(|end| nodes[end].number.clone());
        drawing.arrow(
            arrow,
            ends,
            paths(arrow, points, down),
            selection.colour(arrow, nodes[arrow.from].colour),
        );
    }
    for (arrow, route) in arrows.iter().zip(&routes) {
        let label = selection.label(arrow, [items[route[1]].x, middle(route[1])]);
        drawing.share(&label, selection.colour(arrow, nodes[arrow.from].colour));
    }
    for (own, node) in nodes.iter().enumerate() {
        let ([x, y], [width, height]) = ([items[own].x, middle(own)], node.size());
        let (svg, is_cluster) = (&mut drawing.svg, own < n);
        match is_cluster {
            true => svg.add(format_args!(
                "<g class=\"cluster\" data-cluster=\"{}\">",
                node.number
            )),
            false => svg.add("<g>"),
        }
        let bounds = [
            x - width / 2.0,
            y - height / 2.0,
            x + width / 2.0,
            y + height / 2.0,
        ];
        let radius = if is_cluster { 5.0 } else { height / 2.0 };
        svg.plate(bounds, radius, tint(node.colour, 0.12), node.colour);
        for (row, line) in node.lines.iter().enumerate() {
            let y = y + LINE * (row as f64 + 0.5 - node.lines.len() as f64 / 2.0);
            svg.label(
                &Label {
                    x,
                    y,
                    ..line.clone()
                }
                .centred(),
            );
        }
        svg.add("</g>");
    }
    drawing
}

/// The shaft, which is upright at each of the points, and the head. `down` is 1 or -1.
fn paths(arrow: &Arrow, mut points: Vec<[f64; 2]>, down: f64) -> [String; 2] {
    let [x, tip] = points.pop().unwrap_or_default();
    let (base, side) = (tip - down * head(arrow.width), barb(arrow.width));
    // The shaft reaches a little into the head, or a seam would show.
    points.push([x, base + down]);
    points.dedup();
    let mut shaft = format!("M{:.1} {:.1}", points[0][0], points[0][1]);
    for &[[from, above], [to, below]] in points.array_windows() {
        let y = above.midpoint(below);
        shaft += &format!("C{from:.1} {y:.1} {to:.1} {y:.1} {to:.1} {below:.1}");
    }
    [
        shaft,
        format!(
            "M{:.1} {base:.1}L{x:.1} {tip:.1}L{:.1} {base:.1}Z",
            x - side,
            x + side
        ),
    ]
}
