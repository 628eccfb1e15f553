//! What both layouts of the flow are drawn with.

use super::arrows::Arrow;
use crate::export::figures::key::Key;
use crate::export::figures::style::{Colour, WHITE};
use crate::export::figures::svg::{Label, Svg};
use crate::report::profiles::Profile;
use crate::text::{counted, grouped, listed_in_lines, percent};

pub const LINE: f64 = 17.0;

/// The clusters and the arrows, without the caption.
pub struct Drawing {
    pub svg: Svg,
    /// Its top left, in its own coordinates.
    pub corner: [f64; 2],
}

impl Drawing {
    pub fn new(corner: [f64; 2], [width, height]: [f64; 2]) -> Self {
        let svg = Svg::new(width, height, "");
        Self { svg, corner }
    }

    /// Between the numbers of two clusters, the start or the end, along a shaft and a head.
    pub fn arrow(
        &mut self,
        arrow: &Arrow,
        [from, to]: [String; 2],
        [shaft, head]: [String; 2],
        colour: Colour,
    ) {
        let called = |end: &str| {
            end.parse::<usize>()
                .map_or(end.to_owned(), |number| format!("#{number}"))
        };
        let width = arrow.width;
        self.svg.add(format_args!(
            "<g class=\"arrow\" data-from=\"{from}\" data-to=\"{to}\" opacity=\"0.75\">\
             <title>{} to {}: {}, or {}</title>\
             <path d=\"{shaft}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width:.1}\"/>\
             <path d=\"{head}\" fill=\"{colour}\"/></g>",
            called(&from),
            called(&to),
            grouped(arrow.steps),
            percent(arrow.share)
        ));
    }

    /// A share on a plate with the colour of its arrow.
    pub fn share(&mut self, label: &Label, colour: Colour) {
        let [left, top, right, bottom] = label.bounds();
        self.svg.plate(
            [left - 2.0, top - 1.0, right + 2.0, bottom + 1.0],
            6.0,
            WHITE,
            colour,
        );
        self.svg.label(label);
    }
}

/// The user's name if there is one, the typical states, and the figures, in so many lines of a width.
/// `with_ends` is for a drawing that has no arrows from the start and to the end.
pub fn label_lines(
    key: Key,
    cluster: &Profile,
    (n_lines, width): (usize, f64),
    with_ends: bool,
) -> Vec<Label> {
    let line = |text: String, size: f64| Label::new(text, [0.0; 2], size);
    let mut lines = Vec::new();
    if cluster.name.is_some() || cluster.label.is_none() {
        let title = line(String::new(), 14.0).bold();
        lines.push(title.fitted(width, |columns| cluster.title(key.names, columns)));
    }
    let states = || cluster.states.iter().map(|&state| key.names.get(state));
    // A block of short names reads as noise, so those get less room than phrases do.
    let longest = states()
        .take(3)
        .map(|name| name.len() + 2)
        .fold(0, usize::max);
    let most_lines = if longest > 14 { 3 } else { 2 };
    let n_left = (n_lines - 1 - lines.len()).min(most_lines);
    let typical = |columns: usize| {
        let texts = listed_in_lines(states(), columns, n_left)
            .into_iter()
            .enumerate();
        let styled = |(row, text)| Label {
            is_bold: row + lines.len() == 0,
            ..line(text, 13.0)
        };
        texts.map(styled).collect::<Vec<_>>()
    };
    let mut tries = (1..=longest.clamp(26, 60)).rev().map(typical);
    let fitting = tries.find(|lines| lines.iter().all(|line| line.width() <= width));
    lines.extend(fitting.unwrap_or_default());
    let mut figures = vec![
        format!("{} of visits", percent(cluster.visits)),
        counted(cluster.states.len() as u64, "state"),
        format!("stays {}", percent(cluster.stays)),
    ];
    if with_ends {
        let (start, [_, end]) = (key.profiles.start_of(cluster), cluster.terminal_links());
        figures.remove(1);
        figures.extend(end.map(|link| format!("ends {}", percent(link.share))));
        figures.extend(start.map(|link| format!("{} of starts", percent(link.share))));
    }
    figures.splice(..0, cluster.label.map(|label| format!("#{label}")));
    lines.push(line(figures.join(" · "), 11.5).muted());
    lines
}
