//! The shapes of the arrows.
//!
//! Each is one arc, which bends towards the middle of the ring as far as it must to pass other
//! discs, and keeps to its right if another runs against it. It leaves and meets a disc at a port
//! of its own.

use nalgebra::{Rotation2, Vector2};

use super::arrows::Arrow;

type Point = Vector2<f64>;

/// The space between a disc and an arrow.
const GAP: f64 = 3.0;
/// How far a port may turn away from the middle of the ring, in radians. Beyond it are the labels.
const MAX_TURN: f64 = 1.7;

/// A cluster's circle, around the middle of the ring.
#[derive(Clone, Copy)]
pub struct Disc {
    pub centre: [f64; 2],
    pub radius: f64,
}

impl Disc {
    /// Its left, top, right and bottom.
    pub fn bounds(&self) -> [f64; 4] {
        let ([x, y], radius) = (self.centre, self.radius);
        [x - radius, y - radius, x + radius, y + radius]
    }
}

/// A parabola whose control point lies `bend` to the right of the middle of its chord.
#[derive(Clone, Copy)]
pub struct Arc {
    ends: [Point; 2],
    bend: f64,
}

impl Arc {
    fn chord(&self) -> Point {
        self.ends[1] - self.ends[0]
    }

    fn control(&self) -> Point {
        (self.ends[0] + self.ends[1]) / 2.0 + right_of(self.chord()) * self.bend
    }

    fn points(&self) -> impl Iterator<Item = Point> {
        const N_PIECES: u32 = 64;
        let own = *self;
        (0..=N_PIECES).map(move |piece| own.at(f64::from(piece) / f64::from(N_PIECES)).into())
    }

    /// The point that is so far along it, from 0 to 1.
    pub fn at(&self, t: f64) -> [f64; 2] {
        let ([start, end], control) = (self.ends, self.control());
        start
            .lerp(&control, t)
            .lerp(&control.lerp(&end, t), t)
            .into()
    }

    /// The least distance from the disc's rim.
    pub fn distance(&self, disc: Disc) -> f64 {
        let distances = self
            .points()
            .map(|point| (point - Point::from(disc.centre)).norm());
        distances.fold(f64::INFINITY, f64::min) - disc.radius
    }

    /// Squares that cover it when it is drawn at this width, as left, top, right and bottom.
    pub fn cover(&self, width: f64) -> impl Iterator<Item = [f64; 4]> {
        let half = barb(width);
        self.points()
            .map(move |at| [at.x - half, at.y - half, at.x + half, at.y + half])
    }

    /// The paths of the shaft and of the head.
    pub fn paths(&self, width: f64) -> [String; 2] {
        let ([start, tip], control) = (self.ends, self.control());
        let heading = (tip - control).normalize();
        let (base, side) = (tip - heading * head(width), right_of(heading) * barb(width));
        // The shaft reaches a little into the head, or a seam would show.
        let [start, control, end, left, tip, right] = [
            start,
            control,
            base + heading,
            base - side,
            tip,
            base + side,
        ]
        .map(|point| format!("{:.1} {:.1}", point.x, point.y));
        [
            format!("M{start}Q{control} {end}"),
            format!("M{left}L{tip}L{right}Z"),
        ]
    }
}

/// The unit vector across a direction, on a page whose y runs down.
fn right_of(direction: Point) -> Point {
    Point::new(-direction.y, direction.x).normalize()
}

/// The length of the head.
pub fn head(width: f64) -> f64 {
    7.0 + 0.9 * width
}

/// Half the breadth of the head.
pub fn barb(width: f64) -> f64 {
    2.8 + 0.75 * width
}

/// The least space between two discs in which an arrow still has a shaft.
pub fn span(arrow: &Arrow) -> f64 {
    2.0 * GAP + 2.6 * head(arrow.width)
}

/// The arc of each arrow, from rim to rim.
pub fn arcs(discs: &[Disc], arrows: &[Arrow]) -> Vec<Arc> {
    let between_centres: Vec<Arc> = (arrows.iter())
        .map(|arrow| between_centres(discs, arrows, arrow))
        .collect();
    let mut arcs = between_centres.clone();
    for (own, disc) in discs.iter().enumerate() {
        for (arrow, end, direction) in ports(*disc, own, arrows, &between_centres) {
            arcs[arrow].ends[end] += direction * (disc.radius + GAP);
        }
    }
    for ((arc, whole), arrow) in arcs.iter_mut().zip(&between_centres).zip(arrows) {
        // The same curvature over a shorter chord.
        arc.bend *= arc.chord().norm_squared() / whole.chord().norm_squared();
        *arc = cleared(*arc, arrow, discs, 3.0);
    }
    arcs
}

fn between_centres(discs: &[Disc], arrows: &[Arrow], arrow: &Arrow) -> Arc {
    let ends = [arrow.from, arrow.to].map(|disc| Point::from(discs[disc].centre));
    let straight = Arc { ends, bend: 0.0 };
    let (length, inward) = (straight.chord().norm(), inward(&straight));
    let mut arc = cleared(straight, arrow, discs, 12.0);
    // Of two that must bend, the longer passes outside the shorter.
    if arc.bend != 0.0 {
        arc.bend += 0.12 * length * inward;
    }
    let is_opposite = |other: &&Arrow| (other.to, other.from) == (arrow.from, arrow.to);
    if let Some(opposite) = arrows.iter().find(is_opposite) {
        let lane = 4.0 + (arrow.width + opposite.width) / 2.0 + 0.02 * length;
        // Where both bend, the one nearer the discs has no room to give way.
        arc.bend += lane * if arc.bend == 0.0 { 1.0 } else { 1.0 + inward };
    }
    arc
}

/// 1 if the middle of the ring is to the right of the chord, and otherwise -1.
fn inward(arc: &Arc) -> f64 {
    -right_of(arc.chord()).dot(&arc.ends[0]).signum()
}

/// The arc, bent inward until it passes every other disc by the margin, if any bend does.
fn cleared(arc: Arc, arrow: &Arrow, discs: &[Disc], margin: f64) -> Arc {
    let is_clear = |arc: &Arc| {
        let mut others = (0..discs.len()).filter(|disc| ![arrow.from, arrow.to].contains(disc));
        others.all(|other| arc.distance(discs[other]) >= margin + arrow.width / 2.0)
    };
    let mut tries = (0..60).map(|step| Arc {
        bend: arc.bend + 4.0 * f64::from(step) * inward(&arc),
        ..arc
    });
    tries.find(is_clear).unwrap_or(arc)
}

/// For each arrow at one disc: its index, 0 for its start or 1 for its head, and its direction there.
fn ports(disc: Disc, own: usize, arrows: &[Arrow], arcs: &[Arc]) -> Vec<(usize, usize, Point)> {
    let centre = Point::from(disc.centre);
    let inward = -centre.normalize();
    let mut ports = Vec::new();
    for (index, arrow) in arrows.iter().enumerate() {
        if let Some(end) = [arrow.from, arrow.to].iter().position(|&disc| disc == own) {
            let towards = arcs[index].control() - centre;
            let turn = inward.perp(&towards).atan2(inward.dot(&towards));
            ports.push((turn, end, index));
        }
    }
    ports.sort_by(|a, b| a.0.total_cmp(&b.0));
    let room = |&(_, end, index): &(f64, usize, usize)| {
        let width = arrows[index].width;
        ([width, 2.0 * barb(width)][end] + 2.0) / (disc.radius + 8.0)
    };
    let rooms: Vec<f64> = ports.iter().map(room).collect();
    let squeeze = (2.0 * MAX_TURN / rooms.iter().sum::<f64>()).min(1.0);
    // Neighbours that are too close push each other apart, until all have settled.
    for _ in 0..200 {
        for next in 1..ports.len() {
            let lack = squeeze * (rooms[next - 1] + rooms[next]) / 2.0
                - (ports[next].0 - ports[next - 1].0);
            ports[next - 1].0 -= lack.max(0.0) / 2.0;
            ports[next].0 += lack.max(0.0) / 2.0;
        }
        ports
            .iter_mut()
            .for_each(|port| port.0 = port.0.clamp(-MAX_TURN, MAX_TURN));
    }
    let port = |(turn, end, index)| (index, end, Rotation2::new(turn) * inward);
    ports.into_iter().map(port).collect()
}
