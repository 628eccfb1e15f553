//! JSON values as records. One that holds a list of events is a case, and gives a row for each.

use super::value::Json;
use crate::Result;
use crate::input::ReadOptions;
use crate::input::fields::simplified;
use crate::input::rows::keyed::{Record, Records};
use crate::input::vocabulary::STATE;

/// The name of the column that tells the lists of events apart.
pub const TRACE: &str = "trace";

pub struct Flattened<Values> {
    /// Each with its line.
    values: Values,
    /// The state column that was asked for, simplified.
    asked: Option<String>,
    /// The key of the lists of events, once one was met.
    pub list: Option<String>,
    n_values: u64,
    events: std::vec::IntoIter<Json>,
    /// The fields that those events share.
    case: Record,
}

impl<Values> Flattened<Values> {
    pub fn new(values: Values, options: &ReadOptions) -> Self {
        Self {
            values,
            asked: options.state_column.as_deref().map(simplified),
            list: None,
            n_values: 0,
            events: Vec::new().into_iter(),
            case: Record::default(),
        }
    }

    fn has_state(&self, value: &Json) -> bool {
        let is_state = |key: &str| match &self.asked {
            Some(asked) => simplified(key) == *asked,
            None => STATE.has(key),
        };
        matches!(value, Json::Object(entries) if entries.iter().any(|(key, _)| is_state(key)))
    }

    /// A record with a state of its own is an event, whatever else it lists.
    fn list_of_events(&self, value: &Json) -> Option<String> {
        let Json::Object(entries) = value else {
            return None;
        };
        let (key, _) = entries.iter().find(|(_, own)| {
            matches!(own, Json::List(items) if items.first().is_some_and(|it| self.has_state(it)))
        })?;
        (!self.has_state(value)).then(|| key.clone())
    }
}

impl<Values: Iterator<Item = Result<(Json, u64)>>> Records for Flattened<Values> {
    fn next(&mut self) -> Result<Option<Record>> {
        loop {
            if let Some(event) = self.events.next() {
                let mut record = self.case.clone();
                event.flatten(String::new(), &mut record.fields);
                record
                    .fields
                    .push((TRACE.into(), self.n_values.to_string()));
                return Ok(Some(record));
            }
            let Some((mut value, line)) = self.values.next().transpose()? else {
                return Ok(None);
            };
            self.n_values += 1;
            self.list = self.list.take().or_else(|| self.list_of_events(&value));
            if let (Some(list), Json::Object(entries)) = (&self.list, &mut value)
                && let Some((_, Json::List(events))) = entries.iter_mut().find(|it| it.0 == *list)
            {
                self.events = std::mem::take(events).into_iter();
                entries.retain(|(key, _)| key != list);
            }
            let mut fields = Vec::new();
            value.flatten(String::new(), &mut fields);
            match self.list {
                Some(_) => self.case = Record { fields, line },
                None => return Ok(Some(Record { fields, line })),
            }
        }
    }
}
