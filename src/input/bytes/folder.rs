//! The data files of a folder, such as a set of trajectories or the output of Spark.

use std::fs;
use std::path::{Path, PathBuf};

use hashbrown::HashSet;

use super::{delta, display_name};
use crate::input::fields::quoted;
use crate::{Error, Result};

/// This also ends a circle of links.
const MAX_DEPTH: usize = 8;

/// One file to read.
pub struct Part {
    pub path: PathBuf,
    /// Whether it was found in a folder, where it may also be empty.
    pub is_one_of_many: bool,
    /// Whether it is named like `part-00000`, and so holds any rows of one table.
    pub is_shard: bool,
    /// Whether it is named like `data_0`, as some tools name shards and some people their runs.
    pub may_be_shard: bool,
    /// The columns that Hive and Spark keep in the names of folders, such as `day=3`.
    pub partitions: Vec<(String, String)>,
}

impl Part {
    /// A file that was named by itself.
    pub fn whole(path: PathBuf) -> Self {
        Self {
            is_one_of_many: is_shard(&path),
            is_shard: is_shard(&path),
            may_be_shard: may_be_shard(&path),
            partitions: Vec::new(),
            path,
        }
    }
}

fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

fn is_shard(path: &Path) -> bool {
    let name = name_of(path);
    let number = name.strip_prefix("part-").or(name.strip_prefix("part."));
    number.is_some_and(|rest| {
        rest.trim_start_matches(['r', 'm', '-'])
            .starts_with(|c: char| c.is_ascii_digit())
    })
}

/// DuckDB writes `data_0`, polars `00000000`, and pyarrow a random name that ends in `-0`.
fn may_be_shard(path: &Path) -> bool {
    let name = name_of(path);
    let stem = name.split('.').next().unwrap_or_default();
    let is_random = stem.len() >= 8 && stem.chars().all(|c| c.is_ascii_hexdigit() || c == '-');
    is_random
        || stem
            .strip_prefix("data_")
            .is_some_and(|rest| rest.parse::<u64>().is_ok())
}

/// Whether a file is about the data, and none of it.
fn is_aside(name: &str) -> bool {
    let name = name.to_lowercase();
    let (stem, ending) = name.split_once('.').unwrap_or((&name, "txt"));
    let is_prose = ["txt", "md", "rst", "html", "pdf"].contains(&ending);
    let is_named = |word: &&str| stem == *word || stem.starts_with(&format!("{word}-"));
    let is_notice = stem.starts_with("readme") || ["license", "licence"].iter().any(is_named);
    name.starts_with(['.', '_'])
        || name == "thumbs.db"
        || (is_prose && is_notice)
        || stem == "readme"
}

/// The file itself, or those in a folder and below it in the order of their names. There is at
/// least one.
pub fn parts(path: &Path) -> Result<Vec<Part>> {
    if !path.is_dir() {
        return Ok(vec![Part::whole(path.to_owned())]);
    }
    let refuse = |cause: String| Err(Error::in_file(display_name(path), cause));
    let mut parts = Vec::new();
    gather(path, &[], 0, &mut parts)?;
    if let Some(current) = delta::current_files(path)? {
        let current =
            HashSet::<PathBuf>::from_iter(current.iter().map(|it| path.join(unescaped(it))));
        parts.retain(|part| current.contains(&part.path));
        parts.iter_mut().for_each(|part| part.is_shard = true);
        if parts.len() < current.len() {
            return refuse("is a Delta table that lacks some of its files".to_owned());
        }
    }
    let Some(first) = parts.first() else {
        return refuse("is a folder with no data files".to_owned());
    };
    match parts
        .iter()
        .find(|part| kind(&part.path) != kind(&first.path))
    {
        None => Ok(parts),
        Some(other) => refuse(format!(
            "is a folder with files of different kinds, such as {} and {}: name the ones to read, for example with a * pattern",
            quoted(&name_of(&first.path)),
            quoted(&name_of(&other.path))
        )),
    }
}

/// These paths, and the files that would be read in those that are folders.
pub fn with_contents<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Vec<PathBuf> {
    let mut all = Vec::new();
    for path in paths {
        let inside = parts(path).into_iter().flatten().map(|part| part.path);
        all.extend(inside.chain(path.is_dir().then(|| path.to_owned())));
    }
    all
}

/// The ending of a file's name, without those of packing and of rotated logs.
fn kind(path: &Path) -> Option<String> {
    let name = name_of(path).to_lowercase();
    let is_extra = |ending: &str| {
        ["gz", "zst", "xz", "bz2", "zip"].contains(&ending) || !ending.contains(char::is_alphabetic)
    };
    let ending = name
        .split('.')
        .skip(1)
        .filter(|ending| !is_extra(ending))
        .last()?;
    Some(
        ending
            .trim_end_matches(|c: char| !c.is_alphabetic())
            .to_owned(),
    )
}

fn gather(
    folder: &Path,
    partitions: &[(String, String)],
    depth: usize,
    parts: &mut Vec<Part>,
) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(Error::in_file(
            display_name(folder),
            format!("is more than {MAX_DEPTH} folders deep, which is the limit"),
        ));
    }
    let paths =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = paths.map_err(|cause| Error::io(folder, cause))?;
    // The shorter name first puts `run9` before `run10`.
    paths.sort_by(|a, b| (a.as_os_str().len(), a).cmp(&(b.as_os_str().len(), b)));
    for path in paths {
        let name = name_of(&path);
        let mut partitions = partitions.to_vec();
        if is_aside(&name) {
        } else if path.is_dir() {
            partitions.extend(
                name.split_once('=')
                    .map(|(column, value)| (column.to_owned(), unescaped(value))),
            );
            gather(&path, &partitions, depth + 1, parts)?;
        } else if path.is_file() {
            let is_shard = is_shard(&path) || !partitions.is_empty();
            parts.push(Part {
                may_be_shard: may_be_shard(&path),
                path,
                is_one_of_many: true,
                is_shard,
                partitions,
            });
        }
    }
    Ok(())
}

/// The value in a partition's name, where `%2F` stands for a slash.
fn unescaped(value: &str) -> String {
    let mut pieces = value.split('%');
    let mut bytes = Vec::from(
        pieces
            .next()
            .filter(|&start| start != "__HIVE_DEFAULT_PARTITION__")
            .unwrap_or_default(),
    );
    for piece in pieces {
        match piece
            .get(..2)
            .and_then(|hex| u8::from_str_radix(hex, 16).ok())
        {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece.bytes().skip(2))),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
