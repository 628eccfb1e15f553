//! A run's `clusters.csv` as labels: which of its columns the user means.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

#[cfg(feature = "cli")]
use super::MAX_BYTES;
use super::{Layout, labels_in};
use crate::counts::StateNames;
#[cfg(feature = "cli")]
use crate::input::bytes::read_text;
use crate::input::split::{self, commonest_delimiter};

#[derive(Deserialize)]
struct Stored {
    states: Vec<String>,
    estimates: BTreeMap<String, Partitions>,
    best: String,
}

#[derive(Deserialize)]
struct Partitions {
    k: usize,
    labels: Vec<Option<usize>>,
    #[serde(default)]
    levels: Vec<Partitions>,
}

/// The text of such a file, with the result that lies beside it, if any does.
pub struct Exported<'a> {
    text: &'a str,
    delimiter: &'static str,
    header: Vec<String>,
    result: Option<Stored>,
}

impl<'a> Exported<'a> {
    pub fn new(file: &Path, text: &'a str) -> Option<Self> {
        let delimiter = commonest_delimiter(text.lines());
        let header = Vec::from_iter(
            split::fields(text.lines().next()?, delimiter)
                .into_iter()
                .map(String::from),
        );
        (header.len() > 2 && header[..2] == ["state", "visits"]).then(|| {
            let json = std::fs::read(file.with_file_name("result.json")).unwrap_or_default();
            let result = serde_json::from_slice(&json).ok();
            Self {
                text,
                delimiter,
                header,
                result,
            }
        })
    }

    pub fn layout(&self, column: &str) -> Option<Layout> {
        Some(Layout {
            delimiter: self.delimiter,
            state: 0,
            label: self.header.iter().position(|name| name == column)?,
            width: self.header.len(),
            top: 1,
        })
    }

    /// The first column that is no longer as the result has it.
    fn edited(&self) -> Option<String> {
        let result = self.result.as_ref()?;
        let states: StateNames = result.states.iter().collect();
        let mut columns = Vec::new();
        for (method, own) in &result.estimates {
            columns.insert(
                if *method == result.best {
                    0
                } else {
                    columns.len()
                },
                (method.clone(), &own.labels),
            );
            columns.extend(
                own.levels
                    .iter()
                    .map(|level| (format!("{method}_k{}", level.k), &level.labels)),
            );
        }
        let differs = |(column, stored): &(String, &Vec<Option<usize>>)| {
            let found = self
                .layout(column)
                .and_then(|layout| labels_in(self.text, &layout, &states, "").ok());
            let mut pairs = found
                .iter()
                .flat_map(|(labels, _)| labels.iter().zip(*stored));
            pairs
                .any(|(label, stored)| label.is_some() && *label != stored.map(|it| it.to_string()))
        };
        columns.into_iter().find(differs).map(|(column, _)| column)
    }

    /// A column that the user added, or else the one that they edited, or else the answer's.
    pub fn meant(&self) -> Option<String> {
        let added = super::LABEL_NAMES
            .into_iter()
            .filter(|&name| name != "truth")
            .map(String::from);
        let answer = self.result.iter().map(|result| result.best.clone());
        let first = self.header[2..]
            .iter()
            .filter(|&name| name != "truth")
            .cloned();
        let usual = ["given", "mdl"].map(String::from);
        let mut all = added
            .chain(self.edited())
            .chain(answer)
            .chain(usual)
            .chain(first);
        all.find(|name| self.header.contains(name))
    }
}

/// What to tell someone who has edited the `clusters.csv` of this run folder.
#[cfg(feature = "cli")]
pub fn unused_edits(folder: &Path) -> Option<String> {
    let file = folder.join("clusters.csv");
    let column = Exported::new(&file, &read_text(&file, MAX_BYTES).ok()?)?.edited()?;
    Some(format!(
        "the column {column} of {} was edited, which by itself changes nothing: run again with {}",
        file.display(),
        crate::Setting::Labels.set_to(file.display())
    ))
}
