//! The colours of the clusters, and the legend that names them.

use unicode_width::UnicodeWidthStr;

use super::style::{Colour, GREY, colour, tint};
use super::svg::{LEGEND_ROW, Label, Svg, Swatch};
use crate::counts::StateNames;
use crate::pipeline::Run;
use crate::report::profiles::{Profile, Profiles};
use crate::text::{grouped, visible};

/// The usual width of a legend of clusters.
pub const LEGEND_WIDTH: f64 = 230.0;

/// The clusters of one partition as every figure shows them.
#[derive(Clone, Copy)]
pub struct Key<'a> {
    pub profiles: &'a Profiles,
    pub names: &'a StateNames,
}

impl<'a> Key<'a> {
    /// Of some clusters of a run's states.
    pub fn new(run: &'a Run, profiles: &'a Profiles) -> Self {
        let names = &run.data.counts.names;
        Self { profiles, names }
    }

    /// The colour of each cluster. The most visited get the palette, the next a lighter and then a
    /// darker round of it. Beyond that nobody could tell them apart, so they are grey.
    pub fn colours(&self) -> Vec<Colour> {
        let mut colours = vec![GREY; self.profiles.clusters.len()];
        for (rank, label) in self
            .profiles
            .by_visits()
            .filter_map(|cluster| cluster.label)
            .enumerate()
        {
            let Colour(red, green, blue) = colour(rank);
            colours[label] = match rank / 10 {
                0 => colour(rank),
                1 => tint(colour(rank), 0.58),
                2 => Colour(red / 2, green / 2, blue / 2),
                _ => GREY,
            };
        }
        colours
    }

    /// The label with the cluster's number and title, in at most `width` pixels.
    pub fn titled(&self, cluster: &Profile, label: Label, width: f64) -> Label {
        let number = cluster
            .label
            .map_or(String::new(), |label| format!("#{label}: "));
        label.fitted(width, |columns| {
            let title = cluster.title(self.names, columns);
            // One whole name says more than the starts of several.
            let first = cluster
                .states
                .first()
                .map(|&state| visible(self.names.get(state)));
            let is_listed = cluster.name.is_none() && cluster.label.is_some();
            number.clone()
                + &match first {
                    Some(first)
                        if is_listed
                            && !title.starts_with(&*first)
                            && first.width() + 2 <= columns =>
                    {
                        format!("{first} …")
                    }
                    _ => title,
                }
        })
    }

    /// The width of a legend in which each cluster's first state has its whole name, within reason.
    pub fn legend_width(&self) -> f64 {
        let firsts = self
            .profiles
            .clusters
            .iter()
            .filter_map(|own| own.states.first());
        let row = |&state: &usize| {
            Label::new(format!("#00: {} …", self.names.get(state)), [0.0; 2], 12.0)
        };
        let widest = firsts
            .map(|state| row(state).width() + 22.0)
            .fold(0.0, f64::max);
        widest.clamp(LEGEND_WIDTH, 2.0 * LEGEND_WIDTH)
    }

    /// Lists some clusters down from the left end of the first row's middle.
    pub fn list(&self, svg: &mut Svg, start: [f64; 2], width: f64, clusters: &[usize]) {
        let colours = self.colours();
        let entry = |&index: &usize| {
            let label = Label::new("", start, 12.0);
            let title = self.titled(&self.profiles.clusters[index], label, width - 22.0);
            (Swatch::Square, colours[index], title.text)
        };
        svg.legend(start, clusters.iter().map(entry));
    }

    /// Lists the most visited clusters from a corner down, in at most `n_rows` rows, and returns those.
    pub fn legend(&self, svg: &mut Svg, [x, y]: [f64; 2], width: f64, n_rows: usize) -> &[usize] {
        let order = &self.profiles.order;
        let n_shown = if order.len() > n_rows {
            n_rows - 1
        } else {
            order.len()
        };
        let middle = |row: usize| y + LEGEND_ROW * (row as f64 + 0.5);
        self.list(svg, [x, middle(0)], width, &order[..n_shown]);
        if n_shown < order.len() {
            let rest = format!("and {} more", grouped((order.len() - n_shown) as u64));
            svg.label(&Label::new(rest, [x + 16.0, middle(n_shown)], 12.0).muted());
        }
        &order[..n_shown]
    }
}
