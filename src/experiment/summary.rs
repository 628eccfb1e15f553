//! `summary.csv`: one row for each cell. It has no times, so it is the same on every run.

use std::io::{self, Write};

use super::Plan;
use super::cell::Field;
use super::rows::{self, Measure, Rows};
use super::statistics::Statistics;

type Column = (&'static str, Measure, fn(Statistics) -> f64);

const COLUMNS: [Column; 13] = [
    ("k_mean", Measure::K, mean),
    ("k_sd", Measure::K, deviation),
    ("k_margin", Measure::K, Statistics::margin),
    ("exact_share", Measure::Exact, mean),
    ("error_mean", Measure::AbsoluteError, mean),
    ("ami_mean", Measure::Ami, mean),
    ("k_spec_mean", Measure::KSpec, mean),
    ("k_spec_sd", Measure::KSpec, deviation),
    ("within_mean", Measure::Within, mean),
    ("between_mean", Measure::Between, mean),
    ("information_mean", Measure::Information, mean),
    ("entropy_mean", Measure::Entropy, mean),
    ("mixing_time_mean", Measure::MixingTime, mean),
];

fn mean(sample: Statistics) -> f64 {
    sample.mean
}

fn deviation(sample: Statistics) -> f64 {
    sample.deviation
}

pub fn write(plan: &Plan, rows: &Rows, output: &mut dyn Write) -> io::Result<()> {
    writeln!(output, "{}", rows::header(&headings(&COLUMNS)).join(","))?;
    let lines = (0..plan.cells.len()).map(|cell| (cell, values(plan, rows, cell, &COLUMNS, 4)));
    rows::write_lines(plan, lines, output)
}

/// A heading and a line for each cell, with only the fields that vary and the main figures.
pub fn digest(plan: &Plan, rows: &Rows) -> Vec<Vec<String>> {
    let (of_estimates, of_chains) = (&COLUMNS[..6], &COLUMNS[10..]);
    let has_methods = !plan.experiment.settings.methods.is_empty();
    let columns = if has_methods { of_estimates } else { of_chains };
    let fields = Field::distinguishing(&plan.cells);
    let names = fields.iter().map(|field| field.name());
    let mut lines = vec![names.chain(headings(columns)).map(str::to_owned).collect()];
    for (index, cell) in plan.cells.iter().enumerate() {
        lines.push([cell.texts(&fields), values(plan, rows, index, columns, 2)].concat());
    }
    lines
}

fn headings(columns: &[Column]) -> Vec<&'static str> {
    let names = columns.iter().map(|&(name, ..)| name);
    ["repetitions"].into_iter().chain(names).collect()
}

fn values(plan: &Plan, rows: &Rows, cell: usize, columns: &[Column], places: usize) -> Vec<String> {
    let text = |&(_, measure, statistic): &Column| {
        let sample = rows
            .of(cell)
            .filter_map(|row| measure.of(&plan.cells[cell], row));
        let value = Statistics::of(sample).map(statistic);
        let value = value.filter(|value| !value.is_nan());
        value.map_or(String::new(), |value| format!("{value:.places$}"))
    };
    let count = rows.of(cell).count().to_string();
    [count]
        .into_iter()
        .chain(columns.iter().map(text))
        .collect()
}
