//! Edge lists: each row gives two states and how often the first led to the second.

use super::shape::{Claim, Shape, Strength, count_of_row};
use super::totals::{self, Edge};
use crate::input::fields::quoted;
use crate::input::interner::Interner;
use crate::input::reader::FileReader;
use crate::input::rows::Table;
use crate::input::sequencer::Sequencer;
use crate::input::states::{GAP, Id};
use crate::input::vocabulary::{COUNT, FROM, STATE, TIME, TO, UsualNames, is_identifier};
use crate::input::{Format, ReadOptions, time};
use crate::{Result, Setting};

/// So many rows are held back, so that totals among them can still be taken out.
const MAX_HELD: usize = 1 << 20;

pub struct Edges {
    ends: [usize; 2],
    count: Vec<usize>,
}

/// Whether three columns are a time and two ends, as contacts are often listed.
fn leads_with_time(table: &Table, columns: [usize; 3]) -> bool {
    let [first, second, third] = columns.map(|column| table.column(column).distinct());
    let n_shared = |other| second.intersection(other).count();
    table.sample.len() >= 8
        && 2 * n_shared(&third) > second.len()
        && 4 * n_shared(&third) > third.len()
        && 4 * n_shared(&first) < first.len().min(second.len())
}

/// Times hardly ever repeat, and they are in order or their pairs come back. Counts are given once
/// for each pair.
fn may_be_times(table: &Table, ends: [usize; 2], column: usize) -> bool {
    let values = table.column(column);
    let numbers = values.numbers().unwrap_or_default();
    let pairs = table.sample.iter().map(|row| ends.map(|end| row.cell(end)));
    let pairs_repeat = pairs.collect::<hashbrown::HashSet<_>>().len() < table.sample.len();
    let are_various = 2 * values.distinct().len() > numbers.len();
    let is_in_order = numbers.is_sorted() && numbers.first() < numbers.last();
    numbers.len() >= 8
        && ((are_various && (is_in_order || pairs_repeat)) || (is_in_order && pairs_repeat))
}

/// Rows under numbers of their own, since the name of a total must never become a state.
#[derive(Default)]
struct Held {
    edges: Vec<Edge>,
    names: Interner,
    ids: Vec<Option<Id>>,
    passed: u128,
}

impl Held {
    fn release(&mut self, reader: &mut FileReader) -> Result<()> {
        self.ids.resize(self.names.names().len(), None);
        for Edge { ends, count } in self.edges.drain(..) {
            let mut ids = [GAP; 2];
            for (id, end) in ids.iter_mut().zip(ends) {
                let known = &mut self.ids[end as usize];
                *id = match *known {
                    Some(id) => id,
                    None => *known.insert(
                        reader
                            .states
                            .dictionary
                            .value(self.names.names().get(end as usize))?,
                    ),
                };
            }
            self.passed += u128::from(count);
            reader.states.add(ids[0], ids[1], count)?;
        }
        Ok(())
    }
}

impl Shape for Edges {
    fn is_asked(options: &ReadOptions) -> bool {
        options.asks_for_ends()
    }

    fn claim(table: &Table, options: &ReadOptions) -> Option<Claim> {
        let names = &table.heading.simple_names;
        let has = |role: UsualNames| role.among(names).next().is_some();
        // R's `as.data.frame(table(…))`.
        let is_tabulated = names.ends_with(&["var1", "var2", "freq"].map(String::from));
        let strength = match is_tabulated || has(FROM) && has(TO) && (has(COUNT) || !has(STATE)) {
            true => Strength::Evident,
            false => options.count_column.as_ref().map(|_| Strength::Possible)?,
        };
        Some(Claim::new(
            strength,
            Setting::Format.set_to(Format::Edges),
            "each row is an edge",
        ))
    }

    fn find(table: &Table, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Self, String> {
        let heading = &table.heading;
        let names = &heading.simple_names;
        let from = heading.given_one(&options.from_column, Setting::FromColumn)?;
        let to = heading.given_one(&options.to_column, Setting::ToColumn)?;
        let is_filled = |&column: &usize| !table.column(column).0.is_empty();
        let is_row_name = |column: usize| names[column].is_empty() && table.is_index(column);
        let columns: Vec<usize> = (0..heading.width())
            .filter(is_filled)
            .filter(|&column| !is_row_name(column))
            .collect();
        let (ends, third) = match (
            from.or(FROM.among(names).next()),
            to.or(TO.among(names).next()),
            &columns[..],
        ) {
            (Some(from), Some(to), _) => ([from, to], None),
            (None, None, &[from, to]) => ([from, to], None),
            (None, None, &[first, from, to]) if leads_with_time(table, [first, from, to]) => {
                return Err(format!(
                    "{} may hold times, since the other two share their states: give {} and {} with `count_column=none` if so, or else {} and {} with `count_column`",
                    heading.called(first),
                    heading.advice(Setting::FromColumn, from),
                    heading.advice(Setting::ToColumn, to),
                    heading.advice(Setting::FromColumn, first),
                    heading.advice(Setting::ToColumn, from),
                ));
            }
            (None, None, &[from, to, third]) => (
                [from, to],
                Some(third).filter(|&at| !is_identifier(&heading.names[at])),
            ),
            (None, None, &[from, to, _, ..]) if !heading.has_header && options.format.is_some() => {
                ([from, to], None)
            }
            _ => {
                return Err(format!(
                    "choose the two ends of an edge with `from_column` and `to_column`. {}",
                    heading.list()
                ));
            }
        };
        if let Some(count) = heading.given(&options.count_column, Setting::CountColumn)? {
            return Ok(Self { ends, count });
        }
        let is_time = |column: usize| {
            let values = table.column(column);
            TIME.has(&names[column]) || values.mostly(time::is_date) || time::are_epochs(&values.0)
        };
        let named = COUNT.among(names).find(|column| !ends.contains(column));
        let mut spare = columns
            .iter()
            .copied()
            .filter(|&column| !ends.contains(&column) && !is_time(column));
        let count = match (named, third) {
            (Some(column), _) if !is_time(column) => Some(column),
            (None, Some(column)) if is_time(column) => {
                notes.push(format!(
                    "{} holds times, so each row counts once",
                    heading.called(column)
                ));
                None
            }
            (Some(column), _) | (_, Some(column))
                if named.is_some() || may_be_times(table, ends, column) =>
            {
                return Err(format!(
                    "{} may hold times or counts: give `count_column=none` if each row counts \
                     once, or {} to add it up",
                    heading.called(column),
                    heading.advice(Setting::CountColumn, column)
                ));
            }
            (_, Some(column)) => Some(column),
            _ => match spare
                .clone()
                .find(|&column| table.may_be_count(column))
                .or(spare.next())
            {
                None => None,
                Some(column) => {
                    let example = match table.may_be_count(column) {
                        true => heading.advice(Setting::CountColumn, column),
                        false => Setting::CountColumn.to_string(),
                    };
                    return Err(format!(
                        "is an edge list, and no column has a usual name for the count: choose one \
                         with {example}, or give `count_column=none` if each row counts once. {}",
                        heading.list()
                    ));
                }
            },
        };
        Ok(Self {
            ends,
            count: Vec::from_iter(count),
        })
    }

    fn name(&self) -> &'static str {
        "edge list"
    }

    fn roles(&self) -> Vec<(Setting, Vec<usize>)> {
        vec![
            (Setting::FromColumn, vec![self.ends[0]]),
            (Setting::ToColumn, vec![self.ends[1]]),
            (Setting::CountColumn, self.count.clone()),
        ]
    }

    fn labelled(&self) -> Vec<usize> {
        self.ends.to_vec()
    }

    fn read(
        &self,
        table: &mut Table,
        reader: &mut FileReader,
        _: &mut Option<Sequencer>,
    ) -> Result<()> {
        reader.expect_counts()?;
        let (mut held, mut n_open) = (Held::default(), 0);
        while table.advance()? {
            let [from, to] = self.ends.map(|end| table.row.cell(end));
            if from.is_empty() || to.is_empty() {
                n_open += 1;
                reader.states.add(GAP, GAP, 0)?;
                continue;
            }
            if held.edges.len() == MAX_HELD {
                held.release(reader)?;
            }
            let ends = [held.names.number(from)?, held.names.number(to)?];
            held.edges.push(Edge {
                ends,
                count: count_of_row(table, &self.count)?,
            });
        }
        reader
            .report
            .drop_rows(n_open, table.n_rows, "they lack one end of the edge");
        if !self.count.is_empty() {
            for (name, n_rows) in totals::remove(&mut held.edges, held.passed, held.names.names()) {
                let name = quoted(held.names.names().get(name as usize));
                reader.report.skip("total", n_rows as u64);
                reader.report.drop_rows(
                    n_rows as u64,
                    table.n_rows,
                    format!("{name} is a total of the others"),
                );
            }
        }
        held.release(reader)
    }
}
