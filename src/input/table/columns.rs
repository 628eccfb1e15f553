//! Which column is which, by the user's word or by the usual names.

use std::slice;

use super::header::Header;
use crate::input::fields::{listed, quoted, simplified};
use crate::input::{Format, ReadOptions};

// The usual names of each role, simplified, with the surest first.
const STATE: &str = "conceptname activity activityname state event eventname eventtype page \
    pagename pagepath action stateid microstate states dtraj";
const GROUP: &str = "caseconceptname case caseid session sessionid trace traceid trajectory \
    trajectoryid traj sequenceid user userid visitorid customerid patientid subject subjectid \
    group groupid";
const TIME: &str = "timetimestamp timestamp datetime eventtime eventtimestamp time \
    completetimestamp starttimestamp starttime ts createdat date step frame t";
const FROM: &str = "from source src origin fromstate sourcestate fromid sourceid prev previous";
const TO: &str = "to target dst dest destination tostate targetstate toid targetid next curr";
const COUNT: &str = "count counts weight n freq frequency transitions value";

pub struct EventColumns {
    pub state: usize,
    pub group: Vec<usize>,
    /// One column, or a date and a time of day.
    pub time: Vec<usize>,
}

pub struct EdgeColumns {
    pub from: usize,
    pub to: usize,
    pub count: Option<usize>,
}

pub enum Columns {
    Events(EventColumns),
    Edges(EdgeColumns),
}

fn usual(names: &[String], role: &str) -> Option<usize> {
    role.split_ascii_whitespace()
        .find_map(|known| names.iter().position(|name| name == known))
}

/// How much a row is like a header: the number of roles that its cells name. One that the user
/// asked for counts double.
pub fn likeness(cells: &[impl AsRef<str>], options: &ReadOptions) -> usize {
    let names: Vec<String> = cells
        .iter()
        .take(1000)
        .map(|cell| simplified(cell.as_ref()))
        .collect();
    // Single letters are states more often than they are columns.
    let words: Vec<String> = names
        .iter()
        .filter(|name| name.len() > 1)
        .cloned()
        .collect();
    let n_usual = [STATE, GROUP, TIME, FROM, TO, COUNT]
        .iter()
        .filter_map(|role| usual(&words, role))
        .count();
    let asked = options
        .columns()
        .flat_map(|list| list.split(','))
        .map(simplified);
    let is_named = |name: &String| name.contains(char::is_alphabetic) && names.contains(name);
    n_usual + 2 * asked.filter(is_named).count()
}

pub fn is_state_name(name: &str, options: &ReadOptions) -> bool {
    let name = simplified(name);
    let is_asked = options
        .state_column
        .as_deref()
        .is_some_and(|asked| simplified(asked) == name);
    (is_asked && name.contains(char::is_alphabetic)) || usual(&[name], STATE).is_some()
}

impl Columns {
    pub fn choose(header: &Header, options: &ReadOptions) -> Result<Self, String> {
        let names = Names {
            header,
            simple: header.names.iter().map(|name| simplified(name)).collect(),
        };
        let has = |role| usual(&names.simple, role).is_some();
        let asks_for_edges = options.format == Some(Format::Edges)
            || [
                &options.from_column,
                &options.to_column,
                &options.count_column,
            ]
            .iter()
            .any(|column| column.is_some());
        let looks_like_edges = has(FROM) && has(TO) && (has(COUNT) || !has(STATE));
        if asks_for_edges || (looks_like_edges && options.state_column.is_none()) {
            names.edges(options).map(Self::Edges)
        } else {
            names.events(options).map(Self::Events)
        }
    }

    pub fn roles(&self) -> [(&'static str, &[usize]); 3] {
        match self {
            Self::Events(EventColumns { state, group, time }) => [
                ("state", slice::from_ref(state)),
                ("group", group),
                ("time", time),
            ],
            Self::Edges(EdgeColumns { from, to, count }) => [
                ("from", slice::from_ref(from)),
                ("to", slice::from_ref(to)),
                ("count", count.as_slice()),
            ],
        }
    }
}

struct Names<'a> {
    header: &'a Header,
    simple: Vec<String>,
}

impl Names<'_> {
    fn events(&self, options: &ReadOptions) -> Result<EventColumns, String> {
        let only_column = match &self.header.names[..] {
            [_] => Some(0),
            [index, _] if index.is_empty() => Some(1),
            _ => None,
        };
        let state = self
            .one(&options.state_column, "--state-column", STATE)?
            .or(only_column);
        let state = state.ok_or_else(|| {
            format!(
                "is a table, and no column has a usual name for the state: choose one with \
                 --state-column (and --group-column and --time-column), or give --format edges, \
                 counts or sequences. {}",
                self.list()
            )
        })?;
        let other = |role| usual(&self.simple, role).filter(|&column| column != state);
        let group = match &options.group_column {
            Some(asked) => self.several(asked, "--group-column")?,
            None => Vec::from_iter(other(GROUP)),
        };
        let time = match (&options.time_column, other(TIME), other("date")) {
            (Some(asked), ..) => self.several(asked, "--time-column")?,
            (None, Some(time), Some(date)) if self.simple[time] == "time" => vec![date, time],
            (None, time, _) => Vec::from_iter(time.filter(|time| !group.contains(time))),
        };
        Ok(EventColumns { state, group, time })
    }

    fn edges(&self, options: &ReadOptions) -> Result<EdgeColumns, String> {
        let width = self.simple.len();
        let from = self.one(&options.from_column, "--from-column", FROM)?;
        let to = self.one(&options.to_column, "--to-column", TO)?;
        let (from, to, count_by_place) = match (from, to) {
            (Some(from), Some(to)) => (from, to, None),
            (None, None) if (2..=3).contains(&width) => (0, 1, (width == 3).then_some(2)),
            _ => {
                return Err(format!(
                    "choose the two ends of an edge with --from-column and --to-column. {}",
                    self.list()
                ));
            }
        };
        let count = match options.count_column.as_deref() {
            Some(asked) => self.several(asked, "--count-column")?.first().copied(),
            None => usual(&self.simple, COUNT).or(count_by_place),
        };
        let is_spare = |column: usize| {
            let name = slice::from_ref(&self.simple[column]);
            ![from, to].contains(&column) && !name[0].is_empty() && usual(name, TIME).is_none()
        };
        if count.is_none() && options.count_column.is_none() && (0..width).any(is_spare) {
            return Err(format!(
                "is an edge list, and no column has a usual name for the count: choose one with \
                 --count-column, or give --count-column none if each row counts once. {}",
                self.list()
            ));
        }
        Ok(EdgeColumns { from, to, count })
    }

    fn one(&self, asked: &Option<String>, flag: &str, role: &str) -> Result<Option<usize>, String> {
        let Some(asked) = asked else {
            return Ok(usual(&self.simple, role));
        };
        self.find(asked)
            .map(Some)
            .ok_or_else(|| self.unknown(asked, flag))
    }

    fn several(&self, asked: &str, flag: &str) -> Result<Vec<usize>, String> {
        match self.find(asked) {
            Some(column) => Ok(vec![column]),
            None if asked.is_empty() || asked == "none" => Ok(Vec::new()),
            None => (asked.split(','))
                .map(|part| self.find(part).ok_or_else(|| self.unknown(part, flag)))
                .collect(),
        }
    }

    fn find(&self, asked: &str) -> Option<usize> {
        let (asked, simple) = (asked.trim(), simplified(asked));
        let by_number = || {
            asked
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
                .filter(|&at| at < self.simple.len())
        };
        let loosely = || {
            self.simple
                .iter()
                .position(|name| *name == simple)
                .filter(|_| !simple.is_empty() && !asked.contains(','))
        };
        let exactly = self
            .header
            .names
            .iter()
            .position(|name| name == asked && !name.is_empty());
        exactly.or_else(loosely).or_else(by_number)
    }

    fn unknown(&self, asked: &str, flag: &str) -> String {
        format!(
            "has no column {} for {flag}. {}",
            quoted(asked),
            self.list()
        )
    }

    fn list(&self) -> String {
        if self.header.is_present {
            format!("The columns are {}", listed(&self.header.names))
        } else {
            format!(
                "It has no header, so its columns are the numbers 1 to {}",
                self.simple.len()
            )
        }
    }
}
