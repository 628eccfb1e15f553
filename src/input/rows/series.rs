//! The time series of molecular dynamics: Grace's `.xvg` as GROMACS writes it, and PLUMED's COLVAR.

use super::{Heading, Row, Rows, Storage, Table};
use crate::input::bytes::Text;
use crate::input::number::is_number;
use crate::{Result, Setting};

const FIELDS: &str = "#! FIELDS";

fn is_remark(line: &str) -> bool {
    line.trim_start().starts_with(['#', '@']) || line.trim().is_empty()
}

fn first_row(head: &str) -> Option<&str> {
    head.lines().find(|line| !is_remark(line))
}

pub fn is_series(head: &str) -> bool {
    let mut preamble = head.lines().take_while(|line| is_remark(line));
    preamble.any(|line| line.starts_with('@') || line.starts_with(FIELDS))
        && first_row(head).is_some_and(|line| line.split_whitespace().all(is_number))
}

struct Series<'a, 'b> {
    text: &'a mut Text<'b>,
    line: String,
    width: usize,
    n_comments: u64,
}

pub fn open<'a>(text: &'a mut Text) -> Table<'a> {
    let head = text.head();
    let width = first_row(head).map_or(0, |line| line.split_whitespace().count());
    let preamble = || head.lines().take_while(|line| is_remark(line));
    let fields = preamble()
        .zip(text.line()..)
        .find(|(line, _)| line.starts_with(FIELDS));
    let legend = |column: usize| {
        let set = format!("s{}", column.checked_sub(1)?);
        let line = preamble().find(|line| {
            line.split_whitespace()
                .skip(1)
                .take(2)
                .eq([&*set, "legend"])
        })?;
        line.split('"').nth(1)
    };
    let name = |column: usize| match fields {
        Some((line, _)) => line.split_whitespace().nth(column + 2),
        None if column == 0 && width > 1 => Some("time"),
        None => legend(column),
    };
    let names =
        (0..width).map(|column| name(column).map_or((column + 1).to_string(), String::from));
    let kind = if fields.is_some() { "COLVAR" } else { "xvg" };
    let mut heading = Heading::new(format!("{kind} time series"), names);
    let header = fields.map(|(_, number)| number);
    heading.storage = Storage::Delimited {
        between: " ".to_owned(),
        header,
    };
    // The rows are in order, and the clock may start again where a run was restarted.
    heading.roles = vec![
        (Setting::TimeColumn, vec![]),
        (Setting::GroupColumn, vec![]),
    ];
    if width <= 2 {
        heading.roles.push((Setting::StateColumn, vec![width - 1]));
    }
    let (file, line) = (text.name().to_owned(), String::new());
    Table::new(
        &file,
        heading,
        Series {
            text,
            line,
            width,
            n_comments: 0,
        },
    )
}

impl Rows for Series<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while self.text.next_line(&mut self.line)? {
            if is_remark(&self.line) {
                self.n_comments += u64::from(!self.line.trim().is_empty());
                continue;
            }
            row.place = self.text.line() - 1;
            // Grace ends a data set so. An empty row is a gap, which no transition spans.
            if self.line.trim() == "&" {
                return Ok(true);
            }
            self.line.split_whitespace().for_each(|cell| row.push(cell));
            if row.len() != self.width {
                let cause = format!(
                    "has {} values, where the rows above have {}",
                    row.len(),
                    self.width
                );
                return Err(self.text.error_in_last_line(cause));
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn skipped(&self) -> Vec<(&'static str, u64)> {
        vec![("comment line", self.n_comments)]
    }
}
