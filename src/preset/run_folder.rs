//! The files of a run folder that are read again: the preset that repeats the run, and its model.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::Deserialize;

use super::{Preset, RUN_FILE, syntax};
use crate::counts::{Counts, StateNames};
use crate::estimate::Method;
use crate::fitted::{Fit, FittedModel, Grouping, MODEL_FILE, Visits};
use crate::input::ReadOptions;
use crate::limits::{MAX_CLUSTERS, MAX_TRANSITIONS};
use crate::partition::Partition;
use crate::pipeline::{Files, Run, Source};
use crate::{Error, Progress, Result};

/// These stand in for data that were in memory.
const COUNTS_FILE: &str = "counts.csv";
const ENDS_FILE: &str = "ends.json";
const THINNED_FILE: &str = "thinned.csv";
const FAR_PAIRS_FILE: &str = "far-pairs.csv";

/// The names and the contents of those files, for a run folder at `folder`.
pub fn run_files(
    run: &Run,
    folder: &Path,
    progress: &Progress,
) -> Result<Vec<(&'static str, Vec<u8>)>> {
    let mut files = vec![(MODEL_FILE, run.model(progress)?.to_json().into_bytes())];
    let mut preset = Preset::new(run.source_without_ids(), run.settings());
    if let Source::Memory(_) = preset.source {
        let Counts { matrix, names, .. } = &run.data.counts;
        let mut write = |name, entries: &mut dyn Iterator<Item = (usize, usize, u64)>| {
            let path = folder.join(name);
            files.push((
                name,
                edge_list(names, entries).map_err(|cause| Error::io(&path, cause))?,
            ));
            Ok::<_, Error>(path)
        };
        let unvisited = (0..names.len()).filter(|&state| matrix.visits(state) == 0);
        let mut entries = matrix.entries().chain(unvisited.map(|x| (x, x, 0)));
        let mut data = Files::edge_list(write(COUNTS_FILE, &mut entries)?);
        if let Some(mut thinned) = run.thinned() {
            data.thinned = Some(write(THINNED_FILE, &mut thinned)?);
        }
        if run.far_pairs().next().is_some() {
            data.far_pairs = Some(write(FAR_PAIRS_FILE, &mut run.far_pairs())?);
        }
        if let Some(ends) = run.stored_ends() {
            files.push((ENDS_FILE, ends.into_bytes()));
            data.ends = Some(folder.join(ENDS_FILE));
        }
        preset.source = Source::Files(data);
        preset.settings.by = None;
        // Runs were collapsed before counting, and at a longer lag a state may still follow itself.
        if run.data.drops_repeats {
            preset.settings.repeats = crate::Repeats::Keep;
        }
    } else {
        preset = preset.with_hashes(progress)?;
    }
    files.push((RUN_FILE, preset.to_ron_in(Some(folder))?.into_bytes()));
    Ok(files)
}

fn edge_list(
    names: &StateNames,
    entries: impl Iterator<Item = (usize, usize, u64)>,
) -> std::io::Result<Vec<u8>> {
    let mut table = csv::WriterBuilder::new()
        .quote_style(csv::QuoteStyle::NonNumeric)
        .from_writer(Vec::new());
    table.write_record(["from", "to", "count"])?;
    for (from, to, count) in entries {
        table.write_record([names.get(from), names.get(to), &count.to_string()])?;
    }
    table.into_inner().map_err(|error| error.into_error())
}

impl FittedModel {
    /// The model of the best estimate in a run folder of any release, or in a `model.json`. The
    /// run's data are not needed.
    ///
    /// ```
    /// use bmcscope::{FittedModel, Pipeline, Progress, Settings, Source};
    ///
    /// let (mut pipeline, progress) = (Pipeline::new(), Progress::default());
    /// let source = Source::from_states("banana".repeat(99).chars());
    /// let run = pipeline.run(&source, &Settings::default(), &progress)?;
    /// # let home = tempfile::tempdir().unwrap();
    /// # let folder = home.path().join("run");
    /// pipeline.export(&run, &folder, false, &progress)?;
    /// assert_eq!(FittedModel::load(&folder)?.partition(), run.best().partition());
    /// # Ok::<(), bmcscope::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is not a run folder, or a file in it is damaged or of a newer format.
    pub fn load(folder: impl AsRef<Path>) -> Result<Self> {
        let path = folder.as_ref();
        let found = fs::metadata(path).map_err(|cause| Error::io(path, cause))?;
        let file = match found.is_dir() {
            true => path.join(MODEL_FILE),
            false if path.extension().is_some_and(|it| it == "json") => path.to_owned(),
            false => return Err(not_a_run(path)),
        };
        let model = if file.exists() {
            Self::parse(&read(&file)?).map_err(|cause| Error::in_file(file.display(), cause))?
        } else if path.join("result.json").exists() {
            from_result(path)?
        } else {
            return Err(not_a_run(path));
        };
        // An older model has its names only in the preset beside it.
        let run_file = path.join(RUN_FILE);
        match syntax::read(&run_file).and_then(|text| Preset::from_ron(&text, &run_file)) {
            Ok(preset) => Ok(preset.settings.names.on(model)),
            Err(_) => Ok(model),
        }
    }
}

fn not_a_run(path: &Path) -> Error {
    let cause = format!(
        "it is not a run folder, which a run writes with {}",
        crate::Setting::Out
    );
    Error::in_file(path.display(), cause)
}

fn read(file: &Path) -> Result<String> {
    fs::read_to_string(file).map_err(|cause| Error::io(file, cause))
}

/// What a model needs of `result.json`.
#[derive(Deserialize)]
struct Released {
    states: Vec<String>,
    n_transitions: u64,
    estimates: BTreeMap<String, ReleasedEstimate>,
    best: String,
}

#[derive(Deserialize)]
struct ReleasedEstimate {
    labels: Vec<Option<u32>>,
    pi: Vec<f64>,
    p: Vec<Vec<f64>>,
}

/// The model of a folder from the first release, which has no `model.json`. Its π and p give the
/// counts between clusters back, and each state's visits stand for its arrivals and its exits.
fn from_result(folder: &Path) -> Result<FittedModel> {
    let file = folder.join("result.json");
    let failed = |cause: &dyn std::fmt::Display| Error::in_file(file.display(), cause);
    let result: Released = serde_json::from_str(&read(&file)?).map_err(|cause| failed(&cause))?;
    let visits = read_visits(&folder.join("clusters.csv"), result.states.len())?;
    let run_file = folder.join(RUN_FILE);
    let reading = match Preset::from_ron(&syntax::read(&run_file)?, &run_file)?.source {
        Source::Files(data) => data.reading,
        _ => ReadOptions::default(),
    };

    let best = (result.estimates.keys()).position(|name| *name == result.best);
    let best = best.ok_or_else(|| failed(&"its best estimate is missing"))?;
    let mut fits = Vec::new();
    for (name, estimate) in result.estimates {
        let grouping = estimate.into_grouping(result.n_transitions);
        fits.push(Fit {
            method: name.parse::<Method>().map_err(|cause| failed(&cause))?,
            levels: vec![grouping.ok_or_else(|| failed(&format!("{name}'s fit is damaged")))?],
            answer: 0,
        });
    }
    let names = result.states.iter().collect();
    let model = FittedModel::new(names, (reading, false), visits, fits, best);
    // Reading it back puts it through the checks of a stored model.
    FittedModel::parse(&model.to_json()).map_err(|cause| failed(&cause))
}

impl ReleasedEstimate {
    fn into_grouping(self, n_transitions: u64) -> Option<Grouping> {
        let k = self.pi.len();
        let is_whole = (k <= MAX_CLUSTERS && n_transitions <= MAX_TRANSITIONS)
            && self
                .labels
                .iter()
                .flatten()
                .all(|&label| (label as usize) < k)
            && (self.p.len() == k && self.p.iter().all(|row| row.len() == k));
        let partition = is_whole.then(|| Partition::new(self.labels))?;
        // Where the unassigned states lead was not stored, but what leads to them is what is left.
        let count = |from: usize, to: usize| {
            let Some(row) = self.p.get(from) else {
                return 0;
            };
            let p = row
                .get(to)
                .copied()
                .unwrap_or(1.0 - row.iter().sum::<f64>());
            (n_transitions as f64 * (self.pi[from] * p).clamp(0.0, 1.0)).round() as u64
        };
        Grouping::from_flows(partition, count).ok()
    }
}

fn read_visits(file: &Path, n_states: usize) -> Result<Visits> {
    #[derive(Deserialize)]
    struct Line {
        visits: u64,
    }
    let text = read(file)?;
    let lines = csv::Reader::from_reader(text.as_bytes()).into_deserialize();
    let visits = lines.map(|line| line.map(|Line { visits }| visits));
    let visits: Vec<u64> = (visits.collect::<Result<_, _>>())
        .map_err(|cause| Error::in_file(file.display(), cause))?;
    if visits.len() != n_states {
        let cause = format!("it has {} states, but the run has {n_states}", visits.len());
        return Err(Error::in_file(file.display(), cause));
    }
    Ok(Visits {
        exits: visits.clone(),
        arrivals: visits,
        stays: None,
    })
}
