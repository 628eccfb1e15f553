//! Which shape a table has. Each shape makes its claim, and the strongest wins unless it has a rival.

use super::edges::Edges;
use super::events::Events;
use super::matrix::Matrix;
use super::paths::Paths;
use super::shape::{Claim, Shape};
use super::wide::Wide;
use crate::input::rows::Table;
use crate::input::{Format, ReadOptions};

type Find = fn(&Table, &ReadOptions, &mut Vec<String>) -> Result<Box<dyn Shape>, String>;

struct Contender {
    format: Format,
    is_asked: fn(&ReadOptions) -> bool,
    claim: fn(&Table, &ReadOptions) -> Option<Claim>,
    find: Find,
}

fn contender(format: Format) -> Option<Contender> {
    fn of<Own: Shape + 'static>(format: Format) -> Option<Contender> {
        Some(Contender {
            format,
            is_asked: Own::is_asked,
            claim: Own::claim,
            find: |table, options, notes| Ok(Box::new(Own::find(table, options, notes)?)),
        })
    }
    match format {
        Format::Table => of::<Events>(format),
        Format::Paths => of::<Paths>(format),
        Format::Wide => of::<Wide>(format),
        Format::Edges => of::<Edges>(format),
        Format::Counts => of::<Matrix>(format),
        Format::Sequences | Format::Fasta => None,
    }
}

/// The user's word comes first, then what the container lays down, and then the claims.
pub fn choose(
    table: &Table,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Box<dyn Shape>, String> {
    let all = Vec::from_iter(Format::all().filter_map(contender));
    let named = |format| all.iter().find(|own| Some(own.format) == format);
    // `table` says no more than that there are rows and columns.
    let asked = named(options.format.filter(|&format| format != Format::Table));
    let asked = asked.or_else(|| all.iter().rfind(|own| (own.is_asked)(options)));
    if let Some(asked) = asked.or(named(table.heading.shape)) {
        return (asked.find)(table, options, notes);
    }
    let claims = (all.iter()).filter_map(|own| Some(((own.claim)(table, options)?, own)));
    let mut claims = Vec::from_iter(claims);
    claims.sort_by_key(|(claim, _)| std::cmp::Reverse(claim.strength));
    match &claims[..] {
        [(first, _), (second, _), ..] if first.strength == second.strength => Err(format!(
            "can be read in two ways: give {} if {}, or {} if {}",
            first.advice, first.meaning, second.advice, second.meaning
        )),
        [(_, winner), ..] => (winner.find)(table, options, notes),
        [] => Ok(Box::new(Events::find(table, options, notes)?)),
    }
}
