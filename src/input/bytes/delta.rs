//! Which of a Delta table's files are current. It keeps those that were replaced, for a while.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use serde_json::Value;

use super::display_name;
use crate::{Error, Result};

/// Their paths within the folder, escaped as in a URL. `None` if it is no Delta table.
pub fn current_files(folder: &Path) -> Result<Option<BTreeSet<String>>> {
    let log = folder.join("_delta_log");
    let refuse = |what: &str| {
        let cause = format!("is {what}, which is not read: export the table as Parquet");
        Err(Error::in_file(display_name(folder), cause))
    };
    if folder.join(".hoodie").is_dir() {
        return refuse("a Hudi table");
    } else if !log.is_dir() {
        return Ok(None);
    }
    let commit =
        |version: u64| Some(log.join(format!("{version:020}.json"))).filter(|it| it.is_file());
    if commit(0).is_none() {
        return refuse("a Delta table whose history starts at a checkpoint");
    }
    let mut current = BTreeSet::new();
    for file in (0..).map_while(commit) {
        let text = fs::read_to_string(&file).map_err(|cause| Error::io(&file, cause))?;
        for action in serde_json::Deserializer::from_str(&text).into_iter::<Value>() {
            let action = action.map_err(|cause| Error::in_file(display_name(&file), cause))?;
            if !action["add"]["deletionVector"].is_null() {
                return refuse("a Delta table with deletion vectors");
            }
            action["remove"]["path"]
                .as_str()
                .map(|path| current.remove(path));
            current.extend(action["add"]["path"].as_str().map(String::from));
        }
    }
    Ok(Some(current))
}
