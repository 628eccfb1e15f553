//! The text formats of networks that are not plain tables: Pajek, KONECT, networkx's default, and
//! SNAP's undirected graphs. Each yields rows of from, to and count.

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};

use super::{Heading, Row, Rows, Table};
use crate::input::Format;
use crate::input::bytes::Text;
use crate::input::fields::quoted;
use crate::input::number::is_number;
use crate::input::split;
use crate::limits::require_memory;
use crate::{Result, Setting};

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Pajek,
    /// `u v`, or `u v weight` with perhaps a time after it, under comments that describe them.
    Commented {
        is_undirected: bool,
        is_bipartite: bool,
    },
    /// `u v {'weight': 3}`.
    Networkx,
}

fn is_remark(line: &str) -> bool {
    line.trim_start().starts_with(['%', '#']) || line.trim().is_empty()
}

pub fn dialect(head: &str) -> Option<Dialect> {
    let rows = || head.lines().filter(|line| !is_remark(line)).take(20);
    let first = rows().next()?.trim_start().to_lowercase();
    let top = head.trim_start().lines().next()?.to_lowercase();
    let said = top
        .trim_start_matches(['%', '#'])
        .split_whitespace()
        .next()
        .unwrap_or_default();
    let has_widths = |widths: std::ops::RangeInclusive<usize>| {
        rows().all(|line| {
            widths.contains(&line.split_whitespace().count())
                && line.split_whitespace().all(is_number)
        })
    };
    let is_konect = top.starts_with('%')
        && has_widths(
            2..=if matches!(said, "sym" | "asym" | "bip") {
                4
            } else {
                2
            },
        );
    if first.starts_with("*vertices") || first.starts_with("*network") {
        Some(Dialect::Pajek)
    } else if is_konect || (top.starts_with("# undirected graph") && has_widths(2..=2)) {
        Some(Dialect::Commented {
            is_undirected: matches!(said, "sym" | "undirected"),
            is_bipartite: said == "bip",
        })
    } else {
        rows()
            .all(|line| with_attributes(line).is_some())
            .then_some(Dialect::Networkx)
    }
}

/// The two ends and the weight in a line of networkx.
fn with_attributes(line: &str) -> Option<[&str; 3]> {
    let (ends, attributes) = line.trim_end().strip_suffix('}')?.split_once('{')?;
    let between = ends
        .chars()
        .next_back()
        .filter(|mark| " \t,;".contains(*mark))?;
    let mut ends = ends.split_terminator(between);
    let (from, to, None) = (ends.next()?, ends.next()?, ends.next()) else {
        return None;
    };
    let value = |key| attributes.split_once(key)?.1.split(',').next();
    let weight = value("'weight':")
        .or_else(|| value("'count':"))
        .unwrap_or("1");
    // NumPy's scalars are printed as `np.int64(3)`.
    let weight = weight.rsplit('(').next()?.trim_end_matches(')');
    (attributes.is_empty() || attributes.starts_with('\'')).then_some([from, to, weight])
}

struct Graph<'a, 'b> {
    text: &'a mut Text<'b>,
    dialect: Dialect,
    /// The edges of the last line that are still to be given.
    edges: VecDeque<[String; 3]>,
    /// Pajek's current section in lower case, and how many lines it has had.
    section: String,
    n_lines: usize,
    labels: HashMap<String, String>,
    taken: HashSet<String>,
}

pub fn open<'a>(text: &'a mut Text, dialect: Dialect) -> Table<'a> {
    let layout = match dialect {
        Dialect::Pajek => "Pajek, with each undirected edge counted both ways",
        Dialect::Networkx => "networkx",
        Dialect::Commented {
            is_undirected: true,
            ..
        } => "undirected, so each edge is counted both ways",
        Dialect::Commented {
            is_bipartite: true, ..
        } => "KONECT, bipartite: L and R mark the sides, and each edge is counted both ways",
        Dialect::Commented { .. } => "KONECT, directed",
    };
    let mut heading = Heading::new(layout, ["from", "to", "count"]);
    heading.shape = Some(Format::Edges);
    heading.roles = vec![(Setting::CountColumn, vec![2])];
    let file = text.name().to_owned();
    let graph = Graph {
        text,
        dialect,
        edges: VecDeque::new(),
        section: String::new(),
        n_lines: 0,
        labels: HashMap::new(),
        taken: HashSet::new(),
    };
    Table::new(&file, heading, graph)
}

impl Graph<'_, '_> {
    fn add(&mut self, from: &str, to: &str, count: &str, is_undirected: bool) {
        let name = |number: &str| {
            self.labels
                .get(number)
                .map_or(number, String::as_str)
                .to_owned()
        };
        self.edges
            .push_back([name(from), name(to), count.to_owned()]);
        if is_undirected && from != to {
            self.edges
                .push_back([name(to), name(from), count.to_owned()]);
        }
    }

    /// Queues the edges of a line. `None` if it is malformed.
    fn read_line(&mut self, line: &str) -> Option<()> {
        match self.dialect {
            Dialect::Pajek => return self.read_pajek(line),
            Dialect::Networkx => {
                let [from, to, count] = with_attributes(line)?;
                self.add(from, to, count, false);
            }
            Dialect::Commented {
                is_undirected,
                is_bipartite,
            } => {
                let mut words = line.split_whitespace();
                let (from, to, count) = (words.next()?, words.next()?, words.next().unwrap_or("1"));
                match is_bipartite {
                    true => self.add(&format!("L{from}"), &format!("R{to}"), count, true),
                    false => self.add(from, to, count, is_undirected),
                }
            }
        }
        Some(())
    }

    fn read_pajek(&mut self, line: &str) -> Option<()> {
        let words = split::fields(line, " ");
        let (first, rest) = words.split_first()?;
        if let Some(section) = first.strip_prefix('*') {
            (self.section, self.n_lines) = (section.to_lowercase(), 0);
            return Some(());
        }
        self.n_lines += 1;
        let is_undirected = self.section.starts_with("edges");
        match &*self.section {
            "vertices" => {
                let label = rest
                    .first()
                    .filter(|label| !label.is_empty())
                    .unwrap_or(first);
                // Two vertices may share a label, and are two states all the same.
                let label = match self.taken.insert(label.to_string()) {
                    true => label.to_string(),
                    false => format!("{label} ({first})"),
                };
                self.labels.insert(first.to_string(), label);
            }
            "arcs" | "edges" => {
                let count = rest.get(1).filter(|word| is_number(word));
                self.add(
                    first,
                    rest.first()?,
                    count.map_or("1", |count| count),
                    is_undirected,
                );
            }
            "arcslist" | "edgeslist" => rest
                .iter()
                .for_each(|to| self.add(first, to, "1", is_undirected)),
            "matrix" => {
                for (count, to) in words.iter().zip(1_usize..) {
                    self.add(&self.n_lines.to_string(), &to.to_string(), count, false);
                }
            }
            // Partitions and vectors say nothing of the edges.
            _ => {}
        }
        Some(())
    }
}

impl Rows for Graph<'_, '_> {
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let mut line = String::new();
        while self.edges.is_empty() && self.text.next_line(&mut line)? {
            if !is_remark(&line) && self.read_line(&line).is_none() {
                return Err(self
                    .text
                    .error_in_last_line(format!("{} is not an edge", quoted(&line))));
            }
            if self.section == "vertices" && self.n_lines.is_power_of_two() {
                require_memory(
                    4 * (self.n_lines * (line.len() + 64)) as u64,
                    "keeping the names",
                )?;
            }
        }
        let edge = self.edges.pop_front();
        edge.iter().flatten().for_each(|cell| row.push(cell));
        row.place = self.text.line() - 1;
        Ok(edge.is_some())
    }
}
