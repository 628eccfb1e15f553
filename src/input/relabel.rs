//! Gives data back with its clusters in it. No file is left half written, or replaced unasked.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use hashbrown::HashSet;

use super::annotate::{Annotator, Output, StateLabels};
use super::bytes::{self, Part, display_name};
use super::reader::FileReader;
use super::states::Collector;
use super::{ReadOptions, detect};
use crate::counts::CountsBuilder;
use crate::output::{Draft, Overwrite};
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

/// A pipe or a device is written to, and not replaced.
fn is_stream(target: &Path) -> bool {
    target.exists() && !target.is_file()
}

/// Refuses what [`relabel`] would refuse about where it writes, before any work is done.
pub fn check_out(files: &[PathBuf], out: &Path, overwrite: &Overwrite) -> Result<()> {
    let mut targets = HashSet::new();
    for (_, target) in &plan(files, out)? {
        let refuse = |cause| Err(Error::in_file(display_name(target), cause));
        if target != out && is_standard_output(out) {
            return refuse("several files are written to a folder, so `out` must name one");
        } else if target != out && out.is_file() {
            return refuse("several files are written to a folder, and `out` names a file");
        } else if !targets.insert(target.clone()) {
            return refuse("would be written for two files of the same name");
        } else if !is_standard_output(out) && !is_stream(target) {
            overwrite.check_file(target)?;
        }
    }
    Ok(())
}

/// Writes the files again in their own form, with the cluster of each state.
/// `out` may be `-` for standard output.
pub fn relabel(
    files: &[PathBuf],
    options: &ReadOptions,
    labels: StateLabels,
    out: &Path,
    force: bool,
    progress: &Progress,
) -> Result<()> {
    let inputs = bytes::with_contents(files.iter().map(PathBuf::as_path));
    let overwrite = Overwrite::new(force).sparing(inputs);
    check_out(files, out, &overwrite)?;
    let options = ReadOptions {
        lag: 1,
        ..options.dropping_repeats(false)
    };
    options.check()?;
    let mut drafts = Vec::new();
    for (part, target) in plan(files, out)? {
        let failed = |cause| Error::io(&target, cause);
        let bytes: Box<dyn io::Write + Send> = if is_standard_output(out) {
            Box::new(io::stdout())
        } else if is_stream(&target) {
            Box::new(
                fs::OpenOptions::new()
                    .write(true)
                    .open(&target)
                    .map_err(failed)?,
            )
        } else {
            let draft = Draft::new(&target)?;
            let file = draft.create(None).map_err(failed)?;
            drafts.push(draft);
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
    (drafts.into_iter()).try_for_each(|draft| draft.publish(&overwrite))
}
