//! The figures, each an SVG of its own, and the sheet that holds several.

pub mod chart;
pub(super) mod embedding;
pub(super) mod flow;
mod key;
pub(super) mod lags;
pub(super) mod levels;
pub(super) mod map;
pub(super) mod markov_test;
pub(super) mod matrix;
pub(super) mod projection;
#[cfg(test)]
mod sample;
mod scatter;
pub(super) mod spectrum;
pub mod style;
pub mod svg;
pub(super) mod timeline;

pub use key::Key;
pub(super) use svg::Svg;

use svg::Label;

/// The figures side by side and lettered. Four make two rows.
pub(super) fn sheet(figures: &[&Svg]) -> Svg {
    let n_columns = if figures.len() == 4 { 2 } else { figures.len() };
    let widths: Vec<f64> = (0..n_columns)
        .map(|column| {
            figures[column..]
                .iter()
                .step_by(n_columns)
                .map(|svg| svg.width)
                .fold(0.0, f64::max)
        })
        .collect();
    let [_, height] = chart::SIZE;
    let n_rows = figures.len().div_ceil(n_columns);
    let mut sheet = Svg::new(
        widths.iter().sum(),
        height * n_rows as f64,
        "The figures of a run",
    );
    for ((index, figure), letter) in figures.iter().enumerate().zip('a'..) {
        let [x, y] = [
            widths[..index % n_columns].iter().sum(),
            height * (index / n_columns) as f64,
        ];
        sheet.place(figure, [x, y]);
        sheet.label(&Label::new(format!("({letter})"), [x + 14.0, y + 22.0], 15.3).bold());
    }
    sheet
}
