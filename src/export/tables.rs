//! The CSV files of a run folder.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::pipeline::{Run, Spectral};
use crate::text::printable;

/// One row for each state: its counts, its true label if known, and its cluster under each method.
pub fn write_clusters(run: &Run, output: &mut dyn Write) -> io::Result<()> {
    let (counts, truth) = (run.data.matrix(), run.data.truth.as_ref());
    let mut table = csv::Writer::from_writer(output);
    let mut row = vec!["state".to_owned(), "visits".to_owned()];
    row.extend(truth.map(|_| "truth".to_owned()));
    for estimate in run.estimates() {
        row.push(estimate.method().to_string());
        row.extend(
            estimate
                .certainty()
                .map(|_| format!("{}_certainty", estimate.method())),
        );
    }
    table.write_record(&row)?;
    for (state, name) in run.states().enumerate() {
        row = vec![as_text(name).into_owned(), counts.visits(state).to_string()];
        row.extend(truth.map(|truth| {
            truth.partition.label(state).map_or(String::new(), |label| {
                as_text(&truth.names[label]).into_owned()
            })
        }));
        for estimate in run.estimates() {
            row.push(
                estimate
                    .partition()
                    .label(state)
                    .map_or(String::new(), |label| label.to_string()),
            );
            row.extend(
                estimate
                    .certainty()
                    .map(|certainty| format!("{:.3}", certainty[state])),
            );
        }
        table.write_record(&row)?;
    }
    table.flush()
}

/// The leading singular values.
pub fn write_spectrum(spectral: &Spectral, output: &mut dyn Write) -> io::Result<()> {
    let (values, is_last_estimated) = spectral.leading_values();
    writeln!(output, "index,singular_value,above_gamma,estimated")?;
    for (index, value) in (1..).zip(&values) {
        writeln!(
            output,
            "{index},{value},{},{}",
            index <= spectral.k_spec,
            is_last_estimated && index == values.len()
        )?;
    }
    Ok(())
}

/// The paper's X̂, with the columns u1, v1, u2, v2, ….
pub fn write_embedding(run: &Run, spectral: &Spectral, output: &mut dyn Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(output);
    let columns = (1..=spectral.rank).flat_map(|index| [format!("u{index}"), format!("v{index}")]);
    table.write_record(["state".to_owned()].into_iter().chain(columns))?;
    for (state, name) in run.states().enumerate() {
        let point = spectral
            .embedding
            .as_ref()
            .map_or(&[][..], |embedding| embedding.point(state));
        table.serialize((as_text(name), point))?;
    }
    table.flush()
}

/// A name that a spreadsheet would take for a formula gets an apostrophe in front.
fn as_text(name: &str) -> Cow<'_, str> {
    let name = printable(name);
    let is_number = name.strip_prefix('-').is_some_and(|digits| {
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    });
    if name.trim_start().starts_with(['=', '+', '-', '@']) && !is_number {
        format!("'{name}").into()
    } else {
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_and_escapes_stay_text() {
        let names = ["=1+1", " @x", "-7", "-7+1", "\t=1", "<b>"].map(as_text);
        assert_eq!(names, ["'=1+1", "' @x", "-7", "'-7+1", r"\t=1", "<b>"]);
    }
}
