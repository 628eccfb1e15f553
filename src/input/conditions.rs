//! What the conditions of `where` and `cases_where` did to a file.

use super::ReadOptions;
use super::fields::listed;
use super::options::Condition;
use super::rows::{Table, without_ids};
use super::vocabulary::GROUP;
use crate::Setting;

/// So many of a column's values are shown.
const N_SHOWN: usize = 8;

/// One condition, as it was applied to one table.
#[derive(Clone, Debug)]
pub struct ConditionReport {
    pub setting: Setting,
    /// Its column, as a message calls it.
    pub column: String,
    /// Some of the values in that column, for a message.
    pub values: String,
    /// The condition as it is stored in a run folder, if it lists ids of cases.
    pub without_ids: Option<String>,
}

impl ConditionReport {
    /// Those of `where`, and then those of `cases_where`. `group` tells the cases apart.
    pub fn all(table: &Table, group: &[usize], options: &ReadOptions) -> Vec<Self> {
        let new = |setting, text: &String| {
            let condition = Condition::parse(text, setting).ok()?;
            let column = table.heading.column(condition.column, setting).ok()?;
            let mut values = Vec::from_iter(table.column(column).distinct());
            values.sort_unstable();
            let has_ids = group.contains(&column) || GROUP.has(&table.heading.names[column]);
            Some(Self {
                without_ids: without_ids(text, &condition).filter(|_| has_ids),
                setting,
                column: table.heading.called(column),
                values: match values.len() {
                    0 => "no value in its first rows".to_owned(),
                    _ => format!("values such as {}", listed(values.iter().take(N_SHOWN))),
                },
            })
        };
        let of =
            |setting| (options.conditions(setting).iter()).filter_map(move |it| new(setting, it));
        of(Setting::Where).chain(of(Setting::CasesWhere)).collect()
    }

    /// The note for one that left out nothing in any file. The values are its private end.
    pub fn idle_note(&self) -> [String; 2] {
        let unit = match self.setting {
            Setting::CasesWhere => "case",
            _ => "row",
        };
        [
            format!("{} drops no {unit} by {}", self.setting, self.column),
            format!(", which has {}", self.values),
        ]
    }
}
