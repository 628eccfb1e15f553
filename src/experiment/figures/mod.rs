//! The figures that an experiment asks for: a page of panels, each with some series of cells.

mod frame;
mod plots;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Plan;
use super::cell::{Cell, Field};
use super::rows::{Measure, Row, Rows};
use crate::Result;
use crate::error::require;
use crate::export::figures::style;
use crate::export::figures::svg::Svg;

const PANEL: [f64; 2] = [430.0, 320.0];
const MAX_PANELS: usize = 60;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Figure {
    /// The name of its file, without `.svg`.
    name: String,
    plot: Plot,
    /// There is a panel for each combination of these fields.
    #[serde(default)]
    panels: Vec<Field>,
    /// Within a panel, there is a colour for each combination of these.
    #[serde(default)]
    series: Vec<Field>,
    /// Only the cells that have these values are drawn.
    #[serde(default)]
    only: BTreeMap<Field, String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Plot {
    /// The means of measures against a field, with their 95% margins.
    Lines(Field, Vec<Measure>),
    /// How often each value of the measures came.
    Histogram(Vec<Measure>),
    /// The second measure against the first: some of the rows, and the binned means of all.
    Scatter(Measure, Measure),
    /// The mean of a measure over two fields.
    Map(Field, Field, Measure),
}

/// A row with the cell that it belongs to.
type Sample<'a> = (&'a Cell, &'a Row);
/// Samples under the words that describe them.
type Part<'a> = (String, Vec<Sample<'a>>);

/// The experiment's figures. If it names none, the histogram of K for each model and setting.
pub fn of(plan: &Plan) -> Vec<Figure> {
    if !plan.experiment.figures.is_empty() {
        return plan.experiment.figures.clone();
    }
    let mut panels = Field::distinguishing(&plan.cells);
    panels.retain(|&field| field != Field::Method);
    let has_methods = !plan.experiment.settings.methods.is_empty();
    let (name, plot) = match has_methods {
        true => ("k", Plot::Histogram(vec![Measure::K])),
        false => (
            "chains",
            Plot::Scatter(Measure::Entropy, Measure::Information),
        ),
    };
    vec![Figure {
        name: name.to_owned(),
        plot,
        panels,
        series: vec![Field::Method],
        only: BTreeMap::new(),
    }]
}

pub fn check(figures: &[Figure], cells: &[Cell]) -> Result<()> {
    for (index, figure) in figures.iter().enumerate() {
        let name = &figure.name;
        require!(
            !name.is_empty()
                && name
                    .chars()
                    .all(|c| c.is_alphanumeric() || "-_".contains(c)),
            "the figure {name:?} must have only letters, digits, - and _ in its name"
        );
        require!(
            figures[..index].iter().all(|earlier| earlier.name != *name),
            "there are two figures named {name:?}"
        );
        let shown: Vec<&Cell> = cells.iter().filter(|cell| figure.shows(cell)).collect();
        require!(
            !shown.is_empty(),
            "in the figure {name:?}, no cell has {:?}",
            figure.only
        );
        let axes = match figure.plot {
            Plot::Lines(x, _) => vec![x],
            Plot::Map(x, y, _) => vec![x, y],
            Plot::Histogram(_) | Plot::Scatter(..) => Vec::new(),
        };
        for field in axes {
            // Other methods than the experiment's own may have no use for a setting.
            let is_unset = shown.iter().all(|cell| cell.text(field).is_empty());
            require!(
                is_unset || shown.iter().any(|cell| cell.number(field).is_some()),
                "in the figure {name:?}, no cell has a number for {}",
                field.name()
            );
        }
    }
    Ok(())
}

impl Figure {
    pub fn file(&self) -> String {
        format!("{}.svg", self.name)
    }

    fn shows(&self, cell: &Cell) -> bool {
        let mut wanted = self.only.iter();
        wanted.all(|(&field, value)| cell.text(field) == *value)
    }

    pub fn draw(&self, plan: &Plan, rows: &Rows) -> Svg {
        let shown = plan
            .cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| self.shows(cell));
        let samples: Vec<Sample> = shown
            .flat_map(|(index, cell)| rows.of(index).map(move |row| (cell, row)))
            .collect();
        let mut panels = split(&samples, &self.panels);
        let n_left_out = panels.len().saturating_sub(MAX_PANELS);
        panels.truncate(MAX_PANELS);
        let series: Vec<String> = split(&samples, &self.series)
            .into_iter()
            .map(|(name, _)| name)
            .collect();
        let mut keys = self.plot.keys(&series);
        if n_left_out > 0 {
            keys.push((
                format!("{n_left_out} more panels are left out"),
                style::GREY,
            ));
        }

        let n_columns = n_columns(panels.len());
        let n_rows = panels.len().div_ceil(n_columns).max(1);
        let width = PANEL[0] * n_columns.max(2) as f64;
        let legend = frame::legend(keys, width);
        let mut page = Svg::new(width, legend.height + PANEL[1] * n_rows as f64, &self.name);
        page.add(legend.body());
        for (place, (title, samples)) in panels.iter().enumerate() {
            // A series keeps its colour in a panel that lacks some of the others.
            let mut parts = BTreeMap::from_iter(split(samples, &self.series));
            let parts: Vec<_> = series
                .iter()
                .map(|name| parts.remove(name).unwrap_or_default())
                .collect();
            let size = [width / n_columns as f64, PANEL[1]];
            let x = size[0] * (place % n_columns) as f64;
            let y = legend.height + size[1] * (place / n_columns) as f64;
            page.place(self.plot.draw(size, title, &parts).svg.body(), [x, y]);
        }
        page
    }
}

/// Up to four panels abreast, in full rows if possible.
fn n_columns(n_panels: usize) -> usize {
    let full = [3, 4, 2]
        .into_iter()
        .find(|&count| n_panels.is_multiple_of(count));
    full.unwrap_or(n_panels.min(3))
}

/// The samples by their values of some fields, in the order in which those first come.
fn split<'a>(samples: &[Sample<'a>], fields: &[Field]) -> Vec<Part<'a>> {
    let (mut parts, mut places) = (Vec::<Part>::new(), BTreeMap::new());
    for same in samples.chunk_by(|(a, _), (b, _)| std::ptr::eq(*a, *b)) {
        let place = *places
            .entry(same[0].0.describe(fields))
            .or_insert_with_key(|name| {
                parts.push((name.clone(), Vec::new()));
                parts.len() - 1
            });
        parts[place].1.extend(same);
    }
    parts
}
