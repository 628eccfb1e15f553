//! Where the clusters stand: on two arcs that face each other, one to a row.
//!
//! A flow without a direction is dense and full of cycles, which layered and force-directed layouts
//! turn into a tangle with the names inside it. Here a label has its own row outside the ring and
//! the arrows have the inside, so nothing can overlap at any K.

use super::arrows::Arrow;
use super::curves::{Disc, span};

/// A disc that is smaller would be lost among the arrowheads.
const MIN_RADIUS: f64 = 4.0;

/// The disc of each cluster, around the origin.
pub struct Ring {
    pub discs: Vec<Disc>,
    /// The least height of a row.
    pub pitch: f64,
    pub height: f64,
}

impl Ring {
    /// A ring of clusters with these visits, in which those with strong flows stand close.
    pub fn new(visits: &[f64], arrows: &[Arrow]) -> Self {
        let (n, most_visits) = (visits.len(), visits.iter().copied().fold(0.0, f64::max));
        let pitch = (440.0 / n.div_ceil(2) as f64).clamp(60.0, 130.0).floor();
        let max_radius = (0.36 * pitch).clamp(26.0, 40.0);
        let disc = |visits: &f64| Disc {
            centre: [0.0; 2],
            radius: (max_radius * (visits / most_visits).sqrt()).max(MIN_RADIUS),
        };
        let mut discs: Vec<Disc> = visits.iter().map(disc).collect();

        let sides = sides(arranged(n, arrows), arrows);
        let depths = sides
            .each_ref()
            .map(|side| depths(side, &discs, arrows, pitch));
        let spans = depths
            .each_ref()
            .map(|side| side.last().copied().unwrap_or(0.0));
        let height = spans[0].max(spans[1]) + pitch;
        let half_width = (0.42 * height).clamp(150.0, 270.0);
        for (side, sign) in [-1.0, 1.0].into_iter().enumerate() {
            // The shorter side is spread out, but for half a row if it has a row fewer.
            let lack = sides[0].len().max(sides[1].len()) - sides[side].len();
            let span = (height - pitch * (1 + lack) as f64).max(spans[side]);
            for (&cluster, depth) in sides[side].iter().zip(&depths[side]) {
                let y = span * (depth - spans[side] / 2.0) / spans[side].max(1.0);
                // The arcs end well before they would meet, to keep the top and bottom pairs apart.
                let x = half_width * (1.0 - 0.85 * (2.0 * y / height).powi(2)).sqrt();
                discs[cluster].centre = [sign * x, y];
            }
        }
        Self {
            discs,
            pitch,
            height,
        }
    }
}

/// How far each cluster of a side stands below the first: a row for each, or more for an arrow.
fn depths(side: &[usize], discs: &[Disc], arrows: &[Arrow], pitch: f64) -> Vec<f64> {
    let mut depths = vec![0.0; side.len()];
    for row in 1..side.len() {
        let pair = [side[row - 1], side[row]];
        let joins = |arrow: &&Arrow| pair.contains(&arrow.from) && pair.contains(&arrow.to);
        let gap = arrows.iter().filter(joins).map(span).fold(14.0, f64::max);
        let needed = discs[pair[0]].radius + gap + discs[pair[1]].radius;
        depths[row] = depths[row - 1] + needed.max(pitch);
    }
    depths
}

/// The ring cut into its left and right side, each from the top down.
///
/// An arrow that passes discs of its own side is the hardest to follow, so the cut leaves the fewest
/// of those. The busier clusters are then turned to the top, and the busiest to the left.
fn sides(mut seating: Vec<usize>, arrows: &[Arrow]) -> [Vec<usize>; 2] {
    let (n, half) = (seating.len(), seating.len().div_ceil(2));
    let slot_of = slots_of(&seating);
    let passing = |&first: &usize| {
        let cost = |arrow: &Arrow| {
            let [from, to] = [arrow.from, arrow.to].map(|end| (slot_of[end] + n - first) % n);
            let passes = (from < half) == (to < half) && from.abs_diff(to) > 1;
            u64::from(passes) * arrow.steps.isqrt()
        };
        arrows.iter().map(cost).sum::<u64>()
    };
    seating.rotate_left((0..n).min_by_key(passing).unwrap_or(0));
    let mut sides = [seating[..half].to_vec(), seating[half..].to_vec()];
    sides[1].reverse();
    // A cluster's index is its rank by visits.
    let order = |side: &Vec<usize>| {
        let last = side.len().saturating_sub(1) as isize;
        let rows = (0..).zip(side);
        rows.map(|(row, &rank)| (2 * row - last) * rank as isize)
            .sum::<isize>()
    };
    if sides.iter().map(order).sum::<isize>() < 0 {
        sides.iter_mut().for_each(|side| side.reverse());
    }
    if sides[1].contains(&0) {
        sides.reverse();
    }
    sides
}

fn slots_of(seating: &[usize]) -> Vec<usize> {
    let mut slot_of = vec![0; seating.len()];
    (0..seating.len()).for_each(|slot| slot_of[seating[slot]] = slot);
    slot_of
}

/// The clusters in their order round the ring, by moves that shorten the arrows until none does.
fn arranged(n: usize, arrows: &[Arrow]) -> Vec<usize> {
    let length = |seating: &[usize]| {
        let slot_of = slots_of(seating);
        let weighted = arrows.iter().map(|arrow| {
            let apart = slot_of[arrow.from].abs_diff(slot_of[arrow.to]);
            // By the root, a weak arrow still counts for the clutter that it adds.
            apart.min(n - apart) as u64 * arrow.steps.isqrt()
        });
        weighted.sum::<u64>()
    };
    let moves: [fn(&mut [usize]); 4] = [
        |part| part.swap(0, part.len() - 1),
        |part| part.reverse(),
        |part| part.rotate_left(1),
        |part| part.rotate_right(1),
    ];
    let mut seating: Vec<usize> = (0..n).collect();
    loop {
        let parts = (1..n).flat_map(|first| (first + 1..n).map(move |last| (first, last)));
        let tries = parts.flat_map(|(first, last)| {
            moves.map(|apply| {
                let mut tried = seating.clone();
                apply(&mut tried[first..=last]);
                (length(&tried), tried)
            })
        });
        match tries.min() {
            Some((shortest, tried)) if shortest < length(&seating) => seating = tried,
            _ => return seating,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_goes_round_the_ring() {
        let cycle = [0, 4, 2, 7, 1, 5, 3, 6];
        let arrow = |step: usize| Arrow {
            from: cycle[step],
            to: cycle[(step + 1) % 8],
            steps: 9,
            share: 1.0,
            width: 1.0,
        };
        let arrows: Vec<_> = (0..8).map(arrow).collect();
        let slots = slots_of(&arranged(8, &arrows));
        assert!(
            arrows
                .iter()
                .all(|arrow| [1, 7].contains(&slots[arrow.from].abs_diff(slots[arrow.to])))
        );
    }
}
