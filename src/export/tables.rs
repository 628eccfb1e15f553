//! The CSV files of a run folder.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::{self, Write};

use crate::estimate::Levels;
use crate::pipeline::{Run, Spectral};
use crate::report::profiles::{Profile, Profiles};
use crate::text::printable;

/// A column's header, and its cell for each state.
type Column<'a> = (String, Box<dyn Fn(usize) -> String + 'a>);

/// One row for each state: its counts, its true label if known, its cluster under each method and
/// at each level, and what the user calls those.
pub fn write_clusters(run: &Run, output: &mut dyn Write) -> io::Result<()> {
    let counts = &run.data.counts;
    let mut columns = vec![
        column("state", |state| Some(as_text(counts.names.get(state)))),
        column("visits", |state| Some(counts.visits(state))),
    ];
    if let Some(truth) = &run.data.truth {
        columns.push(column("truth", |state| {
            Some(as_text(&truth.names[truth.partition.label(state)?]))
        }));
    }
    let mut partitions = Vec::new();
    for estimate in run.estimates() {
        let method = estimate.method();
        columns.push(column(method, |state| estimate.partition().label(state)));
        if let Some(certainty) = estimate.certainty() {
            columns.push(column(format!("{method}_certainty"), |state| {
                Some(format!("{:.3}", certainty[state]))
            }));
        }
        if !estimate.misfits().is_empty() {
            let likelier = HashMap::<_, _>::from_iter(
                estimate
                    .misfits()
                    .iter()
                    .map(|own| (own.state, own.likelier)),
            );
            columns.push(column("behaves_like", move |state| {
                likelier.get(&state).copied()
            }));
        }
        partitions.push((method.to_string(), estimate.partition()));
    }
    for estimate in run.estimates() {
        for level in estimate.levels().map_or(&[][..], Levels::all) {
            let header = format!("{}_k{}", estimate.method(), level.k());
            columns.push(column(&header, |state| level.partition().label(state)));
            partitions.push((header, level.partition()));
        }
    }
    for (header, partition) in partitions {
        let names = run.cluster_names(partition);
        if names.iter().any(Option::is_some) {
            columns.push(column(header + "_name", move |state| {
                names[partition.label(state)?].map(as_text)
            }));
        }
    }
    let mut table = csv::Writer::from_writer(output);
    table.write_record(columns.iter().map(|(header, _)| header))?;
    for state in 0..counts.names.len() {
        table.write_record(columns.iter().map(|(_, cell)| cell(state)))?;
    }
    table.flush()
}

/// A state for which `cell` has nothing gets an empty cell.
fn column<'a, Cell: ToString>(
    header: impl ToString,
    cell: impl Fn(usize) -> Option<Cell> + 'a,
) -> Column<'a> {
    let text = move |state| cell(state).map_or(String::new(), |cell| cell.to_string());
    (header.to_string(), Box::new(text))
}

/// One row for each pair of the answer's clusters with a step between them, or within one.
pub fn write_flows(run: &Run, profiles: &Profiles, output: &mut dyn Write) -> io::Result<()> {
    const TITLE_WIDTH: usize = 60;
    let (flows, clusters) = (&run.best().outcome.flows, &profiles.clusters);
    let title = |cluster: &Profile| match &cluster.name {
        Some(name) => as_text(name).into_owned(),
        None => as_text(&cluster.title(&run.data.counts.names, TITLE_WIDTH)).into_owned(),
    };
    let titles: Vec<String> = clusters.iter().map(title).collect();
    let mut table = csv::WriterBuilder::new()
        .has_headers(false)
        .from_writer(output);
    let header = ["from", "to", "count", "probability", "from_name", "to_name"];
    let extras = [("jumps", run.lingers()), ("share", profiles.has_ends)];
    let extras = extras
        .into_iter()
        .filter_map(|(name, is_there)| is_there.then_some(name));
    table.write_record(header.into_iter().chain(extras))?;
    for (from, source) in clusters.iter().enumerate() {
        for (to, target) in clusters
            .iter()
            .enumerate()
            .filter(|&(to, _)| flows.count(from, to) > 0)
        {
            let count = flows.count(from, to);
            let row = (
                source.label,
                target.label,
                count,
                flows.p(from, to),
                &titles[from],
                &titles[to],
            );
            let link = source.goes_to.iter().find(|link| link.cluster == Some(to));
            let share = link.map_or(source.stays, |link| link.share);
            let repeats = (source.states.iter().filter(|_| from == to))
                .map(|&state| run.data.matrix().rows().row(state).get(state));
            let jumps = Vec::from_iter(run.lingers().then(|| count - repeats.sum::<u64>()));
            table.serialize((
                row,
                jumps,
                Vec::from_iter(profiles.has_ends.then_some(share)),
            ))?;
        }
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
pub fn as_text(name: &str) -> Cow<'_, str> {
    let name = printable(name);
    if crate::text::is_formula(&name) {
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
        assert_eq!(as_text("-2.5"), "'-2.5");
        assert_eq!(names, ["'=1+1", "' @x", "-7", "'-7+1", r"\t=1", "<b>"]);
    }
}
