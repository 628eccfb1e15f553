//! Which flows are worth an arrow.

use std::cmp::Reverse;

use crate::export::figures::style::{Colour, GREY};
use crate::export::figures::svg::Label;
use crate::report::profiles::Profiles;
use crate::text::percent;

/// The arrows carry at least this share of the steps between clusters, if there is room.
const COVERED: f64 = 0.95;
const MAX_WIDTH: f64 = 11.0;

/// The steps from one cluster to another, both as places in the order by visits. The start and
/// the end have the two places after those that are shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arrow {
    pub from: usize,
    pub to: usize,
    pub steps: u64,
    /// Of all steps from its origin.
    pub share: f64,
    /// Of its shaft, in pixels.
    pub width: f64,
}

/// What a flow shows in place of its share.
pub struct Mark {
    /// From a cluster or the start, to a cluster or the end.
    pub flow: (Option<usize>, Option<usize>),
    pub text: String,
    /// For the caption, if the flow has no arrow. It has the arrow's colour.
    pub in_words: Label,
}

/// The arrows to draw, and what they leave out.
pub struct Selection {
    /// The strongest first.
    pub arrows: Vec<Arrow>,
    /// The number of ordered pairs of clusters with any step between them.
    pub n_flows: usize,
    /// The share of the steps between clusters that no arrow shows.
    pub left_out: f64,
    /// With the places of their ends. If there are marks, the other arrows are grey.
    pub marks: Option<Vec<([Option<usize>; 2], Mark)>>,
}

impl Selection {
    pub fn mark(&self, arrow: &Arrow) -> Option<&Mark> {
        let mut all = self.marks.iter().flatten();
        all.find(|(ends, _)| *ends == [arrow.from, arrow.to].map(Some))
            .map(|(_, mark)| mark)
    }

    /// The colour of a cluster.
    pub fn muted(&self, usual: Colour) -> Colour {
        if self.marks.is_some() { GREY } else { usual }
    }

    pub fn colour(&self, arrow: &Arrow, usual: Colour) -> Colour {
        (self.mark(arrow)).map_or(usual, |mark| mark.in_words.colour)
    }

    pub fn label(&self, arrow: &Arrow, middle: [f64; 2]) -> Label {
        let label = match self.mark(arrow) {
            Some(mark) => Label::new(&mark.text, middle, 11.0).bold(),
            None => Label::new(percent(arrow.share), middle, 11.0),
        };
        label.centred()
    }
}

/// All flows among the `n_shown` most visited clusters, and perhaps from the start and to the end.
pub fn flows(profiles: &Profiles, n_shown: usize, with_ends: bool) -> Vec<Arrow> {
    let (shown, [start, end]) = (&profiles.order[..n_shown], [n_shown, n_shown + 1]);
    let arrow = |from, to, steps, share| Arrow {
        from,
        to,
        steps,
        share,
        width: 0.0,
    };
    let mut flows = Vec::new();
    for (place, cluster) in profiles.by_visits().take(n_shown).enumerate() {
        for link in &cluster.goes_to {
            let to = match link.cluster {
                Some(cluster) => shown.iter().position(|&other| other == cluster),
                None => with_ends.then_some(end),
            };
            flows.extend(to.map(|to| arrow(place, to, link.steps, link.share)));
        }
        let entry = profiles.start_of(cluster).filter(|_| with_ends);
        flows.extend(entry.map(|link| arrow(start, place, link.steps, link.share)));
    }
    flows
}

/// The strongest of those, each cluster's main way in and out, and the main bridge between groups
/// that would otherwise look unconnected.
pub fn select(
    profiles: &Profiles,
    n_shown: usize,
    with_ends: bool,
    marks: Option<Vec<Mark>>,
) -> Selection {
    let place = |own: Option<usize>, terminal: usize| match own {
        Some(cluster) => profiles.order[..n_shown]
            .iter()
            .position(|&other| other == cluster),
        None => Some(terminal),
    };
    let placed = |mark: Mark| {
        (
            [place(mark.flow.0, n_shown), place(mark.flow.1, n_shown + 1)],
            mark,
        )
    };
    let marks: Option<Vec<_>> = marks.map(|all| all.into_iter().map(placed).collect());
    let mut flows = flows(profiles, n_shown, with_ends);
    flows.sort_by_key(|arrow| Reverse(arrow.steps));
    let most_steps = flows.first().map_or(1, |arrow| arrow.steps) as f64;
    for arrow in &mut flows {
        arrow.width = (MAX_WIDTH * arrow.steps as f64 / most_steps).max(1.0);
    }
    let links = || {
        let all = profiles
            .clusters
            .iter()
            .flat_map(|own| own.goes_to.iter().chain(own.terminal_links()[0]));
        all.filter(|link| with_ends || link.cluster.is_some())
    };
    let total = links().map(|link| link.steps).sum::<u64>();

    // Beyond about two for each cluster, one more arrow hides more than it shows.
    let room = 8 + 3 * n_shown / 2;
    let (mut is_left, mut is_entered) = (vec![false; n_shown + 2], vec![false; n_shown + 2]);
    let (mut arrows, mut carried) = (Vec::new(), 0);
    let mut group: Vec<usize> = (0..n_shown + 2).collect();
    for mut arrow in flows {
        let (left, entered) = (group[arrow.from], group[arrow.to]);
        let is_strong = arrows.len() < room && (carried as f64) < COVERED * total as f64;
        let is_marked = marks
            .iter()
            .flatten()
            .any(|(ends, _)| *ends == [arrow.from, arrow.to].map(Some));
        arrow.width = arrow.width.max(if is_marked { 3.0 } else { 0.0 });
        if is_strong
            || is_marked
            || !is_left[arrow.from]
            || !is_entered[arrow.to]
            || left != entered
        {
            group
                .iter_mut()
                .filter(|it| **it == left)
                .for_each(|it| *it = entered);
            (is_left[arrow.from], is_entered[arrow.to]) = (true, true);
            carried += arrow.steps;
            arrows.push(arrow);
        }
    }
    Selection {
        arrows,
        marks,
        n_flows: links().count(),
        left_out: (total - carried) as f64 / total.max(1) as f64,
    }
}
