//! A JSON value with its numbers as they were written, and with Python's `NaN`.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::input::path_style::LIST;

/// A longer name is cut, since each key below it would repeat it.
const MAX_KEY_BYTES: usize = 256;

/// A value whose keys keep their order, which those of `serde_json::Value` do not.
pub enum Json {
    Scalar(String),
    List(Vec<Json>),
    Object(Vec<(String, Json)>),
}

struct JsonVisitor;

macro_rules! scalars {
    ($($method:ident: $kind:ty),+) => {
        $(fn $method<E>(self, value: $kind) -> Result<Json, E> {
            Ok(Json::Scalar(value.to_string()))
        })+
    };
}

impl<'de> Visitor<'de> for JsonVisitor {
    type Value = Json;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a value")
    }

    scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_str: &str);

    /// A long id or a time in nanoseconds would lose its last digits.
    fn visit_f64<E: serde::de::Error>(self, value: f64) -> Result<Json, E> {
        match value.to_string() {
            text if value.abs() >= 1e9 && text.len() > 15 => Err(E::custom("a long number")),
            text => Ok(Json::Scalar(text)),
        }
    }

    fn visit_unit<E>(self) -> Result<Json, E> {
        Ok(Json::Scalar(String::new()))
    }

    fn visit_seq<Items: SeqAccess<'de>>(self, mut items: Items) -> Result<Json, Items::Error> {
        let items = std::iter::from_fn(|| items.next_element().transpose());
        items.collect::<Result<_, _>>().map(Json::List)
    }

    fn visit_map<Fields: MapAccess<'de>>(self, mut fields: Fields) -> Result<Json, Fields::Error> {
        let fields = std::iter::from_fn(|| fields.next_entry().transpose());
        fields.collect::<Result<_, _>>().map(Json::Object)
    }
}

impl<'de> Deserialize<'de> for Json {
    fn deserialize<From: Deserializer<'de>>(from: From) -> Result<Self, From::Error> {
        from.deserialize_any(JsonVisitor)
    }
}

impl Json {
    /// The first value of a text, and its length. `None` if the text ends before the value does.
    pub fn first(text: &str) -> Result<Option<(Self, usize)>, serde_json::Error> {
        let mut values = serde_json::Deserializer::from_str(text).into_iter();
        match values.next() {
            Some(Ok(value)) => Ok(Some((value, values.byte_offset()))),
            Some(Err(cause)) if !cause.is_eof() => {
                let (quoted, length) = with_numbers_quoted(text);
                match serde_json::from_str(&quoted) {
                    Err(cause) if cause.is_eof() => Ok(None),
                    value => Ok(Some((value?, length))),
                }
            }
            _ => Ok(None),
        }
    }

    pub fn flatten(self, name: String, fields: &mut Vec<(String, String)>) {
        match self {
            Self::Scalar(text) => fields.push((name, text)),
            Self::Object(inner) => {
                let name = &name[..name.floor_char_boundary(MAX_KEY_BYTES)];
                for (key, value) in inner {
                    value.flatten(
                        if name.is_empty() {
                            key
                        } else {
                            format!("{name}.{key}")
                        },
                        fields,
                    );
                }
            }
            Self::List(items) => {
                let step = |item| match item {
                    Self::Scalar(text) => Some(text + LIST),
                    _ => None,
                };
                let steps: Option<String> = items.into_iter().map(step).collect();
                fields.extend(steps.map(|steps| (name, steps)));
            }
        }
    }
}

/// The first record or list of a text with its numbers as strings, and its length in the text.
fn with_numbers_quoted(text: &str) -> (String, usize) {
    let (mut quoted, mut at, mut depth) = (String::new(), 0, 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let is_word = |c: char| c.is_ascii_alphanumeric() || "+-.".contains(c);
        let mut is_escaped = false;
        let closes = |c: char| {
            let closes = !is_escaped && c == '"';
            is_escaped = !is_escaped && c == '\\';
            closes
        };
        let length = match first {
            '"' => rest[1..].find(closes).map(|end| end + 2),
            _ if is_word(first) => rest.find(|c| !is_word(c)),
            _ => Some(first.len_utf8()),
        };
        let Some(length) = length else { break };
        match &rest[..length] {
            number if number.parse::<f64>().is_ok() => quoted.extend(["\"", number, "\""]),
            other => quoted.push_str(other),
        }
        at += length;
        depth += i32::from("[{".contains(first)) - i32::from("]}".contains(first));
        if depth <= 0 && !first.is_whitespace() {
            break;
        }
    }
    (quoted, at)
}
