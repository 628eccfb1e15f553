//! JSON Lines, an array of records, or one object. A nested key is named like `user.id`, and a list
//! is a path.

mod document;
mod records;
mod value;

use super::keyed::Keyed;
use super::{Heading, Storage, Table};
use crate::input::bytes::Text;
use crate::input::{Format, ReadOptions};
use crate::limits::{MAX_TOKEN_BYTES, require_memory};
use crate::{Error, Result, Setting};
use records::{Flattened, TRACE};
use value::Json;

/// The text after any white space and whole lines of comment.
fn past_comments(text: &str) -> &str {
    let mut rest = text.trim_start();
    while let Some((_, below)) = rest
        .split_once('\n')
        .filter(|_| rest.starts_with('#') || rest.starts_with("//"))
    {
        rest = below.trim_start();
    }
    rest
}

pub fn is_json(head: &str) -> bool {
    let Some(rest) = past_comments(head)
        .strip_prefix(['[', '{'])
        .map(str::trim_start)
    else {
        return false;
    };
    let first = rest.split([',', '\n']).next().unwrap_or_default();
    rest.starts_with(['"', '{', '[']) || (rest.contains(',') && first.parse::<f64>().is_ok())
}

struct Values<'a, 'b> {
    text: &'a mut Text<'b>,
    /// Whether the values are the items of an array that has not been closed yet.
    is_in_array: bool,
}

pub fn open<'a>(text: &'a mut Text, options: &ReadOptions) -> Result<Table<'a>> {
    text.consume(text.window().len() - past_comments(text.window()).len());
    if let Some(object) = whole_object(text)? {
        return document::table(object, text.name(), options);
    }
    let head = text.head();
    let is_in_array = head
        .strip_prefix('[')
        .is_some_and(|rest| rest.trim_start().starts_with(['{', '[']));
    let has_objects = head
        .trim_start_matches(|c: char| c == '[' || c.is_whitespace())
        .starts_with('{');
    let is_lines = !is_in_array
        && head
            .lines()
            .next()
            .is_some_and(|line| line.trim_end().ends_with('}'));
    if is_in_array {
        text.consume(text.window().find('[').map_or(0, |at| at + 1));
    }
    let file = text.name().to_owned();
    let mut values = Values { text, is_in_array };
    let values = std::iter::from_fn(move || values.next().transpose());
    let mut heading = Heading::new(if is_lines { "JSON Lines" } else { "JSON" }, [""; 0]);
    if is_lines {
        heading.storage = Storage::JsonLines;
    } else if !has_objects {
        heading = Heading::numbered("JSON lists", 1);
        (heading.shape, heading.storage) = (Some(Format::Paths), Storage::Sequences);
        heading.roles = vec![
            (Setting::GroupColumn, vec![]),
            (Setting::CountColumn, vec![]),
        ];
    }
    table(&file, heading, values, options)
}

/// The keys of the first values become the columns, if the heading is to have names.
fn table<'a>(
    file: &str,
    mut heading: Heading,
    values: impl Iterator<Item = Result<(Json, u64)>> + 'a,
    options: &ReadOptions,
) -> Result<Table<'a>> {
    let rows = Keyed::new(Flattened::new(values, options))?;
    if heading.has_header {
        rows.names().for_each(|name| heading.push(name));
    }
    if rows.reader.list.is_some() {
        let trace = Vec::from_iter(heading.find(TRACE));
        heading.roles.push((Setting::GroupColumn, trace));
        (heading.storage, heading.has_whole_cases) = (Storage::Other, true);
    }
    Ok(Table::new(file, heading, rows))
}

fn invalid(text: &Text, cause: &serde_json::Error) -> Error {
    let (line, cause) = (
        text.line() + cause.line().saturating_sub(1) as u64,
        cause.to_string(),
    );
    let cause = cause.split(" at line").next().unwrap_or_default();
    text.error_in_line(line, format!("is not valid JSON: {cause}"))
}

/// The entries of the one object that the text is, if it is. Such a text is held whole.
fn whole_object(text: &mut Text) -> Result<Option<Vec<(String, Json)>>> {
    while text.window().starts_with('{') {
        match Json::first(text.window()).map_err(|cause| invalid(text, &cause))? {
            Some((Json::Object(entries), length)) => {
                while text.window()[length..].trim().is_empty() {
                    if text.window().len() > length + MAX_TOKEN_BYTES || !text.fill()? {
                        return Ok(Some(entries));
                    }
                }
                break;
            }
            // A preview has only the head.
            _ if text.is_cut => {
                return Err(text.error_at(0, "is one JSON object, which is read when opened"));
            }
            _ => {}
        }
        let length = text.window().len();
        require_memory(
            40 * length as u64,
            "holding a JSON object (JSON Lines are streamed)",
        )?;
        while text.window().len() < 4 * length && text.fill()? {}
        if text.window().len() == length {
            return Err(text.error_at(0, "the JSON is truncated"));
        }
    }
    Ok(None)
}

impl Values<'_, '_> {
    /// A record or a list, and its line.
    fn next(&mut self) -> Result<Option<(Json, u64)>> {
        loop {
            let window = self.text.window();
            let rest = past_comments(window.trim_start_matches([' ', '\t', '\n', ',']));
            let closes = self.is_in_array && rest.starts_with(']');
            self.is_in_array &= !closes;
            self.text
                .consume(window.len() - rest.len() + usize::from(closes));
            if closes {
                continue;
            }
            match Json::first(self.text.window()).map_err(|cause| invalid(self.text, &cause))? {
                Some((Json::Scalar(_), _)) => {
                    let cause = "holds a JSON value that is no record or list";
                    return Err(self.text.error_at(0, cause));
                }
                Some((value, length)) => {
                    self.text.consume(length);
                    return Ok(Some((value, self.text.line())));
                }
                None => {}
            }
            if !self.text.fill_within_limit("the record")? {
                let is_whole = self.text.window().is_empty() && !self.is_in_array;
                return match is_whole || self.text.is_cut {
                    true => Ok(None),
                    false => Err(self.text.error_at(0, "the JSON is truncated")),
                };
            }
        }
    }
}
