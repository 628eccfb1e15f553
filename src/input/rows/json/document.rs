//! The rows in one JSON object: its records, its columns, or a sequence under each key.

use hashbrown::HashSet;

use super::records::TRACE;
use super::value::Json;
use crate::input::fields::{listed, quoted};
use crate::input::number::plain_integer;
use crate::input::rows::{Heading, Table};
use crate::input::vocabulary::{FROM, STATE, TO, UsualNames};
use crate::input::{Format, ReadOptions};
use crate::{Error, Result};

type Entries = Vec<(String, Json)>;

pub fn table(object: Entries, file: &str, options: &ReadOptions) -> Result<Table<'static>> {
    let mut heading = Heading::new("JSON object", [""; 0]);
    heading.unit = "record";
    let records = records(object, &mut heading).map_err(|cause| Error::in_file(file, cause))?;
    let values = records.into_iter().map(Json::Object).zip(1..).map(Ok);
    super::table(file, heading, values, options)
}

impl Json {
    fn text(&self) -> Option<&str> {
        match self {
            Self::Scalar(text) => Some(text),
            _ => None,
        }
    }

    /// The items of a list, or the values of an object.
    fn items(&self) -> Vec<&Self> {
        match self {
            Self::Scalar(_) => Vec::new(),
            Self::List(items) => items.iter().collect(),
            Self::Object(entries) => entries.iter().map(|(_, value)| value).collect(),
        }
    }

    fn into_items(self) -> Vec<Self> {
        match self {
            Self::Scalar(_) => Vec::new(),
            Self::List(items) => items,
            Self::Object(entries) => entries.into_iter().map(|(_, value)| value).collect(),
        }
    }

    fn into_entries(self) -> Entries {
        match self {
            Self::Object(entries) => entries,
            other => vec![(String::new(), other)],
        }
    }

    fn keys(&self) -> Vec<&str> {
        match self {
            Self::Object(entries) => entries.iter().map(|(key, _)| &**key).collect(),
            _ => Vec::new(),
        }
    }

    /// How many lists, records and values it holds at any depth.
    fn size(&self) -> usize {
        1 + self.items().into_iter().map(Self::size).sum::<usize>()
    }
}

fn get<'a>(object: &'a Entries, wanted: &str) -> Option<&'a Json> {
    object
        .iter()
        .find(|(key, _)| key == wanted)
        .map(|(_, value)| value)
}

fn records(object: Entries, heading: &mut Heading) -> Result<Vec<Entries>, String> {
    let is_undirected = get(&object, "directed").and_then(Json::text) == Some("false");
    let n_nested = object.iter().filter(|own| own.1.text().is_none()).count();
    if let (Some(Json::List(names)), Some(_)) = (get(&object, "columns"), get(&object, "data")) {
        let names = Vec::from_iter(names.iter().filter_map(Json::text).map(String::from));
        return Ok(split_records(object, &names));
    } else if n_nested <= 1 && object.iter().all(|(_, value)| is_flat(value)) {
        // It is a record itself, as in JSON Lines of one line.
        return Ok(vec![object]);
    }
    match &mut main_entries(object, &mut heading.notes)?[..] {
        [(_, Json::Object(inner))] => records(std::mem::take(inner), heading),
        _ if is_undirected => {
            Err("is an undirected graph: save its edges as CSV, each both ways".into())
        }
        entries => Ok(rows_of(entries, heading)),
    }
}

/// pandas' `split`, which has the names apart from the rows.
fn split_records(mut object: Entries, names: &[String]) -> Vec<Entries> {
    object.retain(|(key, _)| key == "data");
    let rows = object.into_iter().flat_map(|(_, rows)| rows.into_items());
    let named = |row: Json| names.iter().cloned().zip(row.into_items()).collect();
    rows.map(named).collect()
}

/// The largest value, or a graph's edges, with all the values that are like it. None is empty.
fn main_entries(mut object: Entries, notes: &mut Vec<String>) -> Result<Entries, String> {
    object.retain(|(_, value)| !value.items().is_empty());
    // A list is known by its records' first key, and so is an object that wraps such a list.
    let first_key = |list: &Json| Some((*list.items().first()?.keys().first()?).to_owned());
    let kind = |value: &Json| match value {
        Json::List(_) => Ok(first_key(value)),
        _ => {
            let mut lists = value
                .items()
                .into_iter()
                .filter(|own| own.keys().is_empty());
            Err((is_flat(value), lists.find_map(first_key)))
        }
    };
    let rank = |(_, value): &&(String, Json)| {
        let has = |role: UsualNames| value.items()[0].keys().iter().any(|key| role.has(key));
        (has(FROM) && has(TO), value.size())
    };
    let main = object.iter().max_by_key(rank).map(|(_, value)| kind(value));
    let main = main.ok_or("is a JSON object with no records or lists")?;
    let (kept, others): (Entries, _) = object.into_iter().partition(|own| kind(&own.1) == main);
    match (&kept[..], others.len()) {
        (_, 0) => {}
        ([(only, _)], _) => {
            let others = listed(others.iter().map(|(key, _)| key));
            notes.push(format!("{} was read, and not {others}", quoted(only)));
        }
        // The keys of several sequences are the ids of cases, which a note must not carry.
        (_, n) => notes.push(format!(
            "{} of its keys were read, and not {n} of another kind",
            kept.len()
        )),
    }
    Ok(kept)
}

fn rows_of(entries: &mut [(String, Json)], heading: &mut Heading) -> Vec<Entries> {
    let (first, are_columns) = (&entries[0].1, are_columns(entries));
    let (is_object, is_flat) = (matches!(first, Json::Object(_)), is_flat(first));
    let (holds_records, has_keys) = (!first.items()[0].keys().is_empty(), entries.len() > 1);
    let mut rows: Vec<Entries> = Vec::new();
    for (key, value) in entries {
        let value = std::mem::replace(value, Json::List(Vec::new()));
        let keyed = |name: &str| (name.to_owned(), Json::Scalar(key.clone()));
        if is_flat && are_columns {
            rows.resize_with(value.items().len(), Entries::new);
            let cells = rows.iter_mut().zip(value.into_items());
            cells.for_each(|(row, cell)| row.push((key.clone(), cell)));
        } else if is_object {
            rows.push(
                [keyed("")]
                    .into_iter()
                    .chain(value.into_entries())
                    .collect(),
            );
        } else if holds_records {
            let row = |item| {
                has_keys
                    .then(|| keyed(TRACE))
                    .into_iter()
                    .chain(Json::into_entries(item))
            };
            rows.extend(
                value
                    .into_items()
                    .into_iter()
                    .map(|item| row(item).collect()),
            );
        } else {
            heading.shape = Some(Format::Paths);
            let paths = if is_flat {
                vec![value]
            } else {
                value.into_items()
            };
            rows.extend(
                paths
                    .into_iter()
                    .map(|path| vec![("path".to_owned(), path)]),
            );
        }
    }
    rows
}

fn is_flat(value: &Json) -> bool {
    value.items().iter().all(|item| item.text().is_some())
}

/// Columns are of one length and have values of their own, where sequences share their states.
/// pandas also numbers their cells.
fn are_columns(object: &[(String, Json)]) -> bool {
    let (first, rest) = (&object[0].1, &object[1..]);
    let values = |own: &Json| {
        HashSet::<String>::from_iter(
            own.items()
                .into_iter()
                .filter_map(Json::text)
                .map(String::from),
        )
    };
    let has_name = |role: UsualNames| object.iter().any(|(key, _)| role.has(key));
    let is_even = rest
        .iter()
        .all(|(_, own)| own.items().len() == first.items().len() && own.keys() == first.keys());
    let are_numbered = first.keys().iter().all(|key| plain_integer(key).is_some());
    let own_values = values(first);
    let are_apart = || {
        rest.iter()
            .any(|(_, own)| values(own).is_disjoint(&own_values))
    };
    let are_named = || {
        object
            .iter()
            .all(|(key, _)| !key.ends_with(|c: char| c.is_ascii_digit()))
    };
    is_even
        && are_numbered
        && (has_name(STATE) || has_name(FROM) && has_name(TO) || are_named() && are_apart())
}
