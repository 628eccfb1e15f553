//! Where the clusters of a process stand: in layers from its start to its end, as Sugiyama lays
//! out a graph.
//!
//! Between two layers of boxes is a row for the arrows' shares, and an arrow has a waypoint in every
//! row that it passes. Boxes, shares and waypoints all have their own room, so none can overlap.

use super::arrows::Arrow;

/// The most that may run against a process, as a share of its steps. Without ends it is less, since
/// a long cycle has few steps against it too.
const BACKWARD: [f64; 2] = [0.02, 0.15];
/// More boxes side by side would not fit a page.
const MAX_ABREAST: usize = 3;
const SPACE: f64 = 16.0;

/// The clusters in the order of the flow, if it has a direction. The order is the greedy one of
/// Eades, Lin and Smyth for a feedback arc set, improved by moving one cluster at a time.
pub fn direction(flows: &[Arrow], n: usize, has_ends: bool) -> Option<Vec<usize>> {
    let mut net = vec![vec![0.0; n + 2]; n + 2];
    for arrow in flows {
        net[arrow.from][arrow.to] += arrow.steps as f64;
        net[arrow.to][arrow.from] -= arrow.steps as f64;
    }
    let (mut order, mut rest) = (Vec::new(), Vec::from_iter(0..n));
    while !rest.is_empty() {
        let surplus = |&own: &usize| rest.iter().map(|&other| net[own][other]).sum::<f64>();
        let first = (0..rest.len())
            .rev()
            .max_by(|&a, &b| surplus(&rest[a]).total_cmp(&surplus(&rest[b])))?;
        order.push(rest.remove(first));
    }
    for own in (0..n).cycle().take(4 * n) {
        let mut best = order.iter().position(|&other| other == own)?;
        order.remove(best);
        let against = |at: usize| {
            order[..at]
                .iter()
                .map(|&other| net[own][other])
                .sum::<f64>()
        };
        best = (0..n).fold(best, |best, at| {
            if against(at) < against(best) {
                at
            } else {
                best
            }
        });
        order.insert(best, own);
    }
    let place = |own: usize| order.iter().position(|&other| other == own);
    let (mut backward, mut all) = (0.0, 0.0);
    for arrow in flows.iter().filter(|arrow| arrow.from.max(arrow.to) < n) {
        all += arrow.steps as f64;
        backward += f64::from(place(arrow.from) > place(arrow.to)) * arrow.steps as f64;
    }
    (all > 0.0 && backward <= BACKWARD[usize::from(has_ends)] * all).then_some(order)
}

/// A box, or a waypoint of an arrow.
pub struct Item {
    pub row: usize,
    pub width: f64,
    /// Of its middle.
    pub x: f64,
    /// The items that it is joined to, each with the strength of the pull.
    joined: Vec<(usize, f64)>,
}

pub struct Layout {
    /// The boxes under their own numbers, and then the waypoints.
    pub items: Vec<Item>,
    /// For each arrow, its items from its origin to its target. The second is where its share goes.
    pub routes: Vec<Vec<usize>>,
}

impl Layout {
    /// For boxes of these `widths`, whose numbers are in `order` from the first to the last, and
    /// these arrows. With `has_end` the last box is below all others.
    pub fn new(
        widths: &[f64],
        order: &[usize],
        has_end: bool,
        arrows: &[Arrow],
        share_width: impl Fn(&Arrow) -> f64,
    ) -> Self {
        let item = |row, width| Item {
            row,
            width,
            x: 0.0,
            joined: Vec::new(),
        };
        let mut items = Vec::from_iter(widths.iter().map(|&width| item(0, width)));
        for (place, &own) in order.iter().enumerate() {
            let earlier = || {
                order[..place]
                    .iter()
                    .map(|&other| (other, items[other].row))
            };
            let is_joined = |other| {
                arrows
                    .iter()
                    .any(|it| [[it.from, it.to], [it.to, it.from]].contains(&[own, other]))
            };
            let above = earlier()
                .filter(|&(other, _)| is_joined(other) || (has_end && place + 1 == order.len()));
            let first = above.map(|(_, row)| row + 2).max().unwrap_or(0);
            let has_room =
                |row: &usize| earlier().filter(|own| own.1 == *row).count() < MAX_ABREAST;
            items[own].row = (first..).step_by(2).find(has_room).unwrap_or(first);
        }
        // A side loop that nothing above leads to stands just above what it joins.
        for &own in &order[1..] {
            let others = arrows.iter().filter_map(|it| {
                (it.from == own)
                    .then_some(it.to)
                    .or((it.to == own).then_some(it.from))
            });
            let highest = others.map(|other| items[other].row).min().unwrap_or(0);
            let has_room =
                |row: &usize| items.iter().filter(|it| it.row == *row).count() < MAX_ABREAST;
            let lower = (items[own].row + 2..highest).step_by(2).rfind(has_room);
            items[own].row = lower.unwrap_or(items[own].row);
        }
        let mut routes = Vec::new();
        for arrow in arrows {
            let [first, last] = [arrow.from, arrow.to].map(|end| items[end].row);
            let mut route = vec![arrow.from];
            for step in 1..first.abs_diff(last) {
                route.push(items.len());
                let row = if first < last {
                    first + step
                } else {
                    first - step
                };
                items.push(item(
                    row,
                    if step == 1 {
                        share_width(arrow)
                    } else {
                        arrow.width
                    },
                ));
            }
            route.push(arrow.to);
            for &[a, b] in route.array_windows() {
                // Waypoints pull harder at each other, which keeps long arrows straight.
                let pull = if a.min(b) >= widths.len() {
                    60.0
                } else {
                    arrow.width
                };
                items[a].joined.push((b, pull));
                items[b].joined.push((a, pull));
            }
            routes.push(route);
        }
        let mut layout = Self { items, routes };
        layout.arrange();
        layout
    }

    /// Sorts each row by the barycentres of the row before, down and up again, and keeps the order
    /// with the fewest crossings. Then all items settle.
    fn arrange(&mut self) {
        let n_rows = self
            .items
            .iter()
            .map(|item| item.row + 1)
            .max()
            .unwrap_or(0);
        let mut rows = vec![Vec::new(); n_rows];
        (0..self.items.len()).for_each(|own| rows[self.items[own].row].push(own));
        rows.iter().for_each(|row| self.settle(row, |_| true));
        let mut best = (f64::INFINITY, rows.clone());
        for sweep in 0..24 {
            for step in 0..n_rows {
                let at = if sweep % 2 == 0 {
                    step
                } else {
                    n_rows - 1 - step
                };
                let leads = |other: usize| (other < at) == (sweep % 2 == 0);
                rows[at].sort_by(|&a, &b| self.pull(a, leads).0.total_cmp(&self.pull(b, leads).0));
                self.settle(&rows[at], leads);
            }
            if self.crossings() < best.0 {
                best = (self.crossings(), rows.clone());
            }
        }
        (best.1.iter().cycle().take(2000 * n_rows)).for_each(|row| self.settle(row, |_| true));
    }

    /// Where an item is pulled by the rows that lead, and how hard.
    fn pull(&self, own: usize, leads: impl Fn(usize) -> bool) -> (f64, f64) {
        const INERTIA: f64 = 1e-3;
        let joined = self.items[own]
            .joined
            .iter()
            .filter(|it| leads(self.items[it.0].row));
        let start = (INERTIA * self.items[own].x, INERTIA);
        let (sum, strength) = joined.fold(start, |(sum, all), &(other, pull)| {
            (sum + pull * self.items[other].x, all + pull)
        });
        (sum / strength, strength)
    }

    /// Puts a row's items in this order as near to where they are pulled as their widths allow, by
    /// pooling adjacent violators.
    fn settle(&mut self, row: &[usize], leads: impl Fn(usize) -> bool + Copy) {
        let (mut pools, mut offsets, mut edge) = (Vec::<(f64, f64, usize)>::new(), Vec::new(), 0.0);
        for &own in row {
            let ((wanted, strength), width) = (self.pull(own, leads), self.items[own].width);
            offsets.push(edge + width / 2.0);
            let mut pool = (wanted - edge - width / 2.0, strength, 1);
            while let Some((at, strength, size)) = pools.pop_if(|last| last.0 > pool.0) {
                let both = strength + pool.1;
                pool = (
                    (at * strength + pool.0 * pool.1) / both,
                    both,
                    size + pool.2,
                );
            }
            pools.push(pool);
            edge += width + SPACE;
        }
        let shifts = pools
            .iter()
            .flat_map(|&(at, _, size)| std::iter::repeat_n(at, size));
        for ((&own, offset), shift) in row.iter().zip(offsets).zip(shifts) {
            self.items[own].x = offset + shift;
        }
    }

    fn crossings(&self) -> f64 {
        let pieces = self.routes.iter().flat_map(|route| route.array_windows());
        let pieces = Vec::from_iter(pieces.map(|&[a, b]| {
            let mut ends = [&self.items[a], &self.items[b]];
            ends.sort_by_key(|end| end.row);
            (ends[0].row, ends[0].x, ends[1].x)
        }));
        let pairs = pieces
            .iter()
            .flat_map(|a| pieces.iter().map(move |b| (a, b)));
        pairs
            .filter(|(a, b)| a.0 == b.0 && a.1 < b.1 && a.2 > b.2)
            .count() as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn arrows(flows: &[(usize, usize, u64)]) -> Vec<Arrow> {
        let arrow = |&(from, to, steps): &_| Arrow {
            from,
            to,
            steps,
            share: 0.5,
            width: 2.0,
        };
        flows.iter().map(arrow).collect()
    }

    #[test]
    fn a_process_has_a_direction_and_a_cycle_has_none() {
        let process = arrows(&[(2, 0, 90), (0, 3, 95), (3, 1, 80), (3, 0, 15)]);
        assert_eq!(direction(&process, 4, true), Some(vec![2, 0, 3, 1]));
        assert_eq!(direction(&process, 4, false), None);
        assert_eq!(
            direction(&arrows(&[(0, 1, 9), (1, 2, 9), (2, 0, 9)]), 3, true),
            None
        );
    }

    #[test]
    fn branches_stand_side_by_side_and_nothing_overlaps() {
        let flows = Vec::from_iter(
            (1..6)
                .flat_map(|own| [(0, own, 9), (own, 6, 9)])
                .chain([(0, 6, 1), (6, 2, 1)]),
        );
        let layout = Layout::new(
            &[200.0; 7],
            &[0, 1, 2, 3, 4, 5, 6],
            true,
            &arrows(&flows),
            |_| 30.0,
        );
        assert!(
            layout.items[..7]
                .iter()
                .map(|item| item.row)
                .eq([0, 2, 2, 2, 4, 4, 6])
        );
        for (place, a) in layout.items.iter().enumerate() {
            let mut others = layout.items[..place].iter().filter(|b| b.row == a.row);
            assert!(others.all(|b| (a.x - b.x).abs() > a.width.midpoint(b.width)));
        }
    }
}
