//! Joining the shards of a sweep.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::manifest::{MANIFEST_FILE, Manifest};
use super::rows::Rows;
use super::sweep::RUNS_FILE;
use super::{Plan, Shard, Sweep, schedule};
use crate::error::require;
use crate::text::counted;
use crate::{Error, Progress, Result};

/// Writes to `destination` what the unsharded sweep would have. Each of `folders` is a shard, or a
/// folder of shards. Nothing is written unless every shard is there once, and is finished.
pub fn merge(folders: &[PathBuf], destination: &Path, progress: &Progress) -> Result<Sweep> {
    let mut shards = Vec::new();
    for folder in folders {
        for folder in shards_in(folder)? {
            shards.push((Manifest::read(&folder)?, folder));
        }
    }
    require!(!shards.is_empty(), "there are no shards to merge");
    check_set(&shards)?;
    let (first, first_folder) = &shards[0];
    let plan = Plan::new(first.experiment.clone())
        .map_err(|error| Error::in_file(first_folder.join(MANIFEST_FILE).display(), error))?;
    let mut rows = Rows::default();
    for (manifest, folder) in &shards {
        progress.stage("merging")?;
        rows.absorb(finished_rows(folder, &plan, manifest.shard)?);
    }
    let mut sweep = Sweep::open(destination, plan, Shard::WHOLE)?;
    if shards
        .iter()
        .any(|(other, _)| other.version != first.version)
    {
        let note = "the shards were run by different versions of bmcscope";
        sweep.notes.push(note.to_owned());
    }
    sweep.rows.absorb(rows);
    sweep.write_results()?;
    Ok(sweep)
}

/// The shards within a folder, or else the folder itself. Those within come first, because it may
/// also hold an earlier merge of them.
fn shards_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).map_err(|cause| Error::io(folder, cause))?;
    let is_shard = |inner: &PathBuf| {
        Manifest::is_in(inner) && !Manifest::read(inner).is_ok_and(|it| it.shard == Shard::WHOLE)
    };
    let paths = entries.flatten().map(|entry| entry.path());
    let mut inner: Vec<PathBuf> = paths.filter(is_shard).collect();
    inner.sort();
    match inner.is_empty() {
        false => Ok(inner),
        true if Manifest::is_in(folder) => Ok(vec![folder.to_owned()]),
        true => Err(Error::in_file(
            folder.display(),
            format!("it has no {MANIFEST_FILE}, and no folder in it is a shard"),
        )),
    }
}

/// Refuses foreign, repeated and missing shards.
fn check_set(shards: &[(Manifest, PathBuf)]) -> Result<()> {
    let (first, first_folder) = &shards[0];
    let (count, mut seen) = (first.shard.count, BTreeMap::new());
    for (manifest, folder) in shards {
        let (shard, experiment) = (manifest.shard, &manifest.experiment);
        let foreign = |what| {
            format!(
                "it is a foreign shard: {} has {what}",
                first_folder.display()
            )
        };
        let fault = if !experiment.measures_the_same_as(&first.experiment) {
            foreign("another model, settings or grid".to_owned())
        } else if experiment.repetitions != first.experiment.repetitions {
            foreign("other repetitions".to_owned())
        } else if shard.count != count {
            foreign(format!("shard {}, and this is {shard}", first.shard))
        } else if let Some(twin) = seen.insert(shard.index, folder) {
            format!("shard {shard} is repeated: {} has it too", twin.display())
        } else {
            continue;
        };
        return Err(Error::in_file(folder.display(), fault));
    }
    const MOST_NAMED: usize = 20;
    let n_missing = count as usize - seen.len();
    let missing = (1..=count).filter(|index| !seen.contains_key(index));
    let named: Vec<String> = missing
        .take(MOST_NAMED)
        .map(|index| format!("{index}/{count}"))
        .collect();
    require!(
        n_missing == 0,
        "{} missing: {}{}",
        counted(n_missing as u64, "shard"),
        named.join(", "),
        if n_missing > MOST_NAMED { ", …" } else { "" }
    );
    Ok(())
}

fn finished_rows(folder: &Path, plan: &Plan, shard: Shard) -> Result<Rows> {
    let rows = Rows::read(&folder.join(RUNS_FILE), plan, shard)?;
    if schedule::pending(plan, shard, &rows).is_empty() {
        return Ok(rows);
    }
    let cause = format!("shard {shard} is not finished; run its sweep again to resume it");
    Err(Error::in_file(folder.display(), cause))
}
