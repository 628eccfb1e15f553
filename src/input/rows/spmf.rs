//! SPMF's sequence files, in which -1 ends a step and -2 a sequence.

use hashbrown::HashMap;

use super::{Heading, Row, Rows, Storage, Table};
use crate::input::Format;
use crate::input::bytes::Text;
use crate::input::path_style::LIST;
use crate::limits::require_memory;
use crate::{Result, Setting};

fn is_remark(line: &str) -> bool {
    line.starts_with(['#', '%', '@']) || line.trim().is_empty()
}

pub fn is_spmf(head: &str) -> bool {
    let lines = || {
        head.split_inclusive('\n')
            .filter(|line| !is_remark(line) && line.ends_with('\n'))
            .take(100)
    };
    let ends_once = |line: &str| {
        let mut words = line.split_whitespace().rev();
        words.next() == Some("-2") && words.all(|word| word == "-1" || !word.starts_with('-'))
    };
    let n_ends = || {
        lines()
            .flat_map(str::split_whitespace)
            .filter(|&word| word == "-1")
            .count()
    };
    head.starts_with("@CONVERTED_FROM_TEXT") || (lines().all(ends_once) && n_ends() > 1)
}

struct Spmf<'a, 'b> {
    text: &'a mut Text<'b>,
    line: String,
    /// What the `@ITEM` lines call each item.
    names: HashMap<String, String>,
    n_name_bytes: u64,
}

pub fn open<'a>(text: &'a mut Text) -> Table<'a> {
    let mut heading = Heading::numbered("SPMF", 1);
    (heading.shape, heading.storage) = (Some(Format::Paths), Storage::Sequences);
    heading.roles = vec![
        (Setting::GroupColumn, vec![]),
        (Setting::CountColumn, vec![]),
    ];
    if text
        .head()
        .lines()
        .filter(|line| !is_remark(line))
        .flat_map(itemsets)
        .any(|items| items.len() > 1)
    {
        heading.notes.push(
            "some steps hold several items, and each set of items was read as one state".to_owned(),
        );
    }
    let (file, line, names) = (text.name().to_owned(), String::new(), HashMap::new());
    Table::new(
        &file,
        heading,
        Spmf {
            text,
            line,
            names,
            n_name_bytes: 0,
        },
    )
}

/// The items of each step, without its time, which is written as `<3>`.
fn itemsets(line: &str) -> Vec<Vec<&str>> {
    let words: Vec<&str> = line
        .split_whitespace()
        .filter(|word| !word.starts_with('<'))
        .collect();
    let sets = words.split(|word| matches!(*word, "-1" | "-2"));
    sets.filter(|items| !items.is_empty())
        .map(<[_]>::to_vec)
        .collect()
}

impl Rows for Spmf<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        while self.text.next_line(&mut self.line)? {
            if let Some((item, name)) =
                (self.line.strip_prefix("@ITEM=")).and_then(|rest| rest.split_once('='))
            {
                self.n_name_bytes += self.line.len() as u64 + 64;
                if self.names.len().is_power_of_two() {
                    require_memory(2 * self.n_name_bytes, "keeping the names")?;
                }
                self.names.insert(item.to_owned(), name.to_owned());
            }
            if is_remark(&self.line) {
                continue;
            }
            if self.line.split_whitespace().position(|word| word == "-2")
                != Some(self.line.split_whitespace().count() - 1)
            {
                return Err(self.text.error_in_last_line(
                    "does not end in its only -2, as a sequence of SPMF does",
                ));
            }
            let state = |mut items: Vec<&str>| {
                items.sort_unstable_by_key(|item| (item.len(), *item));
                let names = items
                    .into_iter()
                    .map(|item| self.names.get(item).map_or(item, String::as_str));
                names.collect::<Vec<_>>().join(" ") + LIST
            };
            row.push(
                &itemsets(&self.line)
                    .into_iter()
                    .map(state)
                    .collect::<String>(),
            );
            row.place = self.text.line() - 1;
            return Ok(true);
        }
        Ok(false)
    }
}
