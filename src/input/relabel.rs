//! Gives data back with its clusters in it. No file is left half written, or replaced unasked.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use hashbrown::HashSet;
use tempfile::TempPath;

use super::annotate::{Annotator, Labels, Output};
use super::bytes::{self, Part, display_name};
use super::reader::FileReader;
use super::states::Collector;
use super::{ReadOptions, detect};
use crate::counts::CountsBuilder;
use crate::{Error, Progress, Result};

/// Each file to read, with where it is written. Several go into `out` as a folder.
fn plan(files: &[PathBuf], out: &Path) -> Result<Vec<(Part, PathBuf)>> {
    let is_folder = files.len() > 1 || files.iter().any(|file| file.is_dir()) || out.is_dir();
    let mut plan = Vec::new();
    for file in files {
        for part in bytes::parts(file)? {
            let inside = part.path.strip_prefix(file).ok().filter(|_| file.is_dir());
            let name = inside
                .or(part.path.file_name().map(Path::new))
                .unwrap_or(Path::new("-"));
            let mut target = if is_folder {
                out.join(name)
            } else {
                out.to_owned()
            };
            // These are written as CSV, or not packed.
            while let Some(ending) = target
                .extension()
                .filter(|_| is_folder)
                .and_then(|ending| ending.to_str())
            {
                match ending {
                    "xlsx" | "xes" => target.set_extension("csv"),
                    "xz" | "zip" => target.set_extension(""),
                    "gz" if target.with_extension("").extension() == Some("xes".as_ref()) => {
                        target.set_extension("")
                    }
                    _ => break,
                };
            }
            plan.push((part, target));
        }
    }
    Ok(plan)
}

fn is_standard_output(out: &Path) -> bool {
    out.as_os_str() == "-"
}

/// Refuses what [`relabel`] would refuse about where it writes, before any work is done.
pub fn check_out(files: &[PathBuf], out: &Path, force: bool) -> Result<()> {
    let plan = plan(files, out)?;
    let inputs: HashSet<PathBuf> = plan
        .iter()
        .filter_map(|(part, _)| fs::canonicalize(&part.path).ok())
        .collect();
    let mut targets = HashSet::new();
    for (_, target) in &plan {
        let cause = if is_standard_output(out) {
            (target != out)
                .then_some("several files are written to a folder, so `out` must name one")
        } else if target != out && out.is_file() {
            Some("several files are written to a folder, and `out` names a file")
        } else if !targets.insert(target) {
            Some("would be written for two files of the same name")
        } else if fs::canonicalize(target).is_ok_and(|target| inputs.contains(&target)) {
            Some("is the data itself, which is never replaced: give `out` another name")
        } else {
            (!force && target.is_file()).then_some("exists already; `force` replaces it")
        };
        if let Some(cause) = cause {
            return Err(Error::in_file(display_name(target), cause));
        }
    }
    Ok(())
}

/// Writes the files again in their own form, with the cluster of each state.
/// `out` may be `-` for standard output.
pub fn relabel(
    files: &[PathBuf],
    options: &ReadOptions,
    labels: Labels,
    out: &Path,
    force: bool,
    progress: &Progress,
) -> Result<()> {
    check_out(files, out, force)?;
    let options = ReadOptions {
        lag: 1,
        ..options.dropping_repeats(false)
    };
    options.check()?;
    let mut written: Vec<(TempPath, PathBuf)> = Vec::new();
    for (part, target) in plan(files, out)? {
        let failed = |cause| Error::io(&target, cause);
        let bytes: Box<dyn io::Write + Send> = if is_standard_output(out) {
            Box::new(io::stdout())
        } else if target.exists() && !target.is_file() {
            // A pipe or a device is written to, and not replaced.
            Box::new(
                fs::OpenOptions::new()
                    .write(true)
                    .open(&target)
                    .map_err(failed)?,
            )
        } else {
            let folder = if out.is_dir() {
                Some(out)
            } else {
                out.parent()
            };
            let (file, path) = temporary_file(folder.unwrap_or(Path::new("")))
                .map_err(failed)?
                .into_parts();
            written.push((path, target.clone()));
            Box::new(file)
        };
        let mut output = Output::new(&target, bytes)?;
        let mut unused = CountsBuilder::new(1, progress);
        let mut states = Collector::new(&options, &mut unused, progress);
        states.annotator = Some(Annotator::new(labels, &mut output));
        detect::read(
            &mut FileReader::new(&part, &options, &mut states, progress),
            &mut None,
            true,
        )?;
        drop(states);
        output.finish()?;
    }
    for (path, target) in written {
        let failed = |cause| Error::io(&target, cause);
        target
            .parent()
            .map_or(Ok(()), fs::create_dir_all)
            .map_err(failed)?;
        let outcome = if force {
            path.persist(&target)
        } else {
            path.persist_noclobber(&target)
        };
        outcome.map_err(|refusal| failed(refusal.error))?;
    }
    Ok(())
}

/// A hidden file with the permissions of an ordinary one.
fn temporary_file(folder: &Path) -> io::Result<tempfile::NamedTempFile> {
    let folder = if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    };
    let create = |path: &Path| fs::File::create_new(path);
    tempfile::Builder::new()
        .prefix(".bmcscope-")
        .make_in(folder, create)
}
