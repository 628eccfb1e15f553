//! The rows in one JSON object: its records, its columns, or a sequence under each key.

use hashbrown::HashSet;

use super::value::Json;
use crate::input::Format;
use crate::input::fields::{listed, quoted};
use crate::input::number::plain_integer;
use crate::input::rows::keyed::{Keyed, Record, Records};
use crate::input::rows::{Heading, Table};
use crate::input::vocabulary::{FROM, STATE, TO, UsualNames};
use crate::{Error, Result, Setting};

type Entries = Vec<(String, Json)>;

/// The name of the column for the keys of an object whose lists of records are sequences.
const KEY: &str = "trace";

struct Held(std::iter::Zip<std::vec::IntoIter<Entries>, std::ops::RangeFrom<u64>>);

impl Records for Held {
    fn next(&mut self) -> Result<Option<Record>> {
        Ok(self.0.next().map(|(entries, line)| {
            let mut fields = Vec::new();
            Json::Object(entries).flatten(String::new(), &mut fields);
            Record { fields, line }
        }))
    }
}

pub fn table(object: Entries, file: &str) -> Result<Table<'static>> {
    let mut heading = Heading::new("JSON object", [""; 0]);
    let records = records(object, &mut heading).map_err(|cause| Error::in_file(file, cause))?;
    let rows = Keyed::new(Held(records.into_iter().zip(1..)))?;
    rows.names().for_each(|name| heading.push(name));
    heading.unit = "record";
    Ok(Table::new(file, heading, rows))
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

fn records(mut object: Entries, heading: &mut Heading) -> Result<Vec<Entries>, String> {
    let is_undirected = get(&object, "directed").and_then(Json::text) == Some("false");
    // pandas' `split`.
    if let (Some(Json::List(names)), Some(Json::List(_))) =
        (get(&object, "columns"), get(&object, "data"))
    {
        let names = Vec::from_iter(names.iter().filter_map(Json::text).map(String::from));
        let rows = object
            .into_iter()
            .filter(|(key, _)| key == "data")
            .flat_map(|(_, rows)| rows.into_items());
        return Ok(rows
            .map(|row| names.iter().cloned().zip(row.into_items()).collect())
            .collect());
    }
    // A single value beside a list is about the data, unless it says how often that path occurred.
    if object
        .iter()
        .all(|(_, value)| value.items().iter().all(|item| item.text().is_some()))
        && object
            .iter()
            .filter(|(_, value)| value.text().is_none())
            .count()
            <= 1
    {
        return Ok(vec![object]);
    }
    object.retain(|(_, value)| !value.items().is_empty());
    let is_like = |a: &Json, b: &Json| match (a, b) {
        (Json::List(a), Json::List(b)) => a[0].keys().first() == b[0].keys().first(),
        (a, b) => matches!((a, b), (Json::Object(_), Json::Object(_))) && is_flat(a) == is_flat(b),
    };
    let is_edges = |value: &Json| {
        [FROM, TO]
            .iter()
            .all(|role| value.items()[0].keys().iter().any(|key| role.has(key)))
    };
    let main = (0..object.len()).max_by_key(|&at| (is_edges(&object[at].1), object[at].1.size()));
    let main = main.ok_or("is a JSON object with no records or lists")?;
    let is_kept = Vec::from_iter(
        object
            .iter()
            .map(|(_, value)| is_like(value, &object[main].1)),
    );
    let (kept, others): (Vec<_>, Vec<_>) = object.into_iter().zip(is_kept).partition(|own| own.1);
    let mut object = Entries::from_iter(kept.into_iter().map(|own| own.0));
    if !others.is_empty() {
        let (others, main) = (
            listed(others.iter().map(|own| &own.0.0)),
            quoted(&object[0].0),
        );
        heading
            .notes
            .push(format!("{main} was read, and not {others}"));
    }

    let first = &object[0].1;
    let keyed = |name: &str, key: &str, value| {
        let key = (name.to_owned(), Json::Scalar(key.to_owned()));
        vec![key, (String::new(), value)]
    };
    if object.len() == 1 && matches!(first, Json::Object(_)) {
        let Some((_, Json::Object(inner))) = object.pop() else {
            unreachable!("it is an object")
        };
        records(inner, heading)
    } else if is_flat(first) && are_columns(&object) {
        let mut rows = Vec::from_iter(first.items().iter().map(|_| Entries::new()));
        for (name, column) in object {
            (rows.iter_mut().zip(column.into_items()))
                .for_each(|(row, cell)| row.push((name.clone(), cell)));
        }
        Ok(rows)
    } else if let Json::Object(_) = first {
        Ok(object
            .into_iter()
            .map(|(key, value)| keyed("", &key, value))
            .collect())
    } else if first.items()[0].keys().is_empty() {
        let is_flat = is_flat(first);
        (heading.shape, heading.roles) =
            (Some(Format::Paths), vec![(Setting::CountColumn, vec![])]);
        let paths = object.into_iter().flat_map(|(_, value)| {
            if is_flat {
                vec![value]
            } else {
                value.into_items()
            }
        });
        Ok(paths.map(|path| vec![("path".to_owned(), path)]).collect())
    } else if is_undirected {
        Err("is an undirected graph: save its edges as CSV, each in both directions".to_owned())
    } else {
        let has_keys = object.len() > 1;
        let items = |(key, list): (String, Json)| {
            list.into_items()
                .into_iter()
                .map(move |item| keyed(KEY, &key, item).split_off(usize::from(!has_keys)))
        };
        Ok(object.into_iter().flat_map(items).collect())
    }
}

fn is_flat(value: &Json) -> bool {
    value.items().iter().all(|item| item.text().is_some())
}

/// Columns are of one length and have values of their own, where sequences share their states.
/// pandas also numbers their cells.
fn are_columns(object: &Entries) -> bool {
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
