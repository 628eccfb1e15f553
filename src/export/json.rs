//! The result as one JSON object. `docs/exports.md` describes its fields.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use crate::dynamics::Cohorts;
use crate::estimate::{Emission, Level, Method, Misfit, Score, Thresholds, Weighing};
use crate::fitted::HeldOut;
use crate::input::ReadReport;
use crate::model::Theory;
use crate::partition::{Agreement, Partition};
use crate::pipeline::{Estimate, Origin, Run, Spectral};
use crate::setting::with_flags;
use crate::settings::visit_shares;
use crate::text::TerminalSafe;

const FORMAT: u32 = 1;

#[derive(Serialize)]
struct Document<'a> {
    format: u32,
    version: &'static str,
    backend: &'static str,
    n_states: usize,
    n_transitions: u64,
    n_sequences: u64,
    ends_are_outcomes: Option<bool>,
    states: Vec<&'a str>,
    /// Of each state, where the transitions alone do not give them.
    #[serde(skip_serializing_if = "Option::is_none")]
    visits: Option<Vec<u64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    input: Option<&'a ReadReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<ModelFields<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    true_k: Option<usize>,
    #[serde(flatten)]
    spectrum: Option<SpectrumFields>,
    #[serde(serialize_with = "in_order")]
    estimates: Vec<(&'static str, EstimateFields<'a>)>,
    best: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    holdout: Option<&'a HeldOut>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cohorts: Option<&'a Cohorts>,
    dispersion: f64,
    diagnosis: Option<String>,
    warnings: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "in_order")]
    seconds: Vec<(&'static str, f64)>,
}

#[derive(Serialize)]
struct ModelFields<'a> {
    alpha: &'a [f64],
    pi: &'a [f64],
    p: Vec<Vec<f64>>,
    #[serde(flatten)]
    theory: &'a Theory,
}

#[derive(Serialize)]
struct SpectrumFields {
    thresholds: Thresholds,
    n_trimmed: usize,
    k_spec: usize,
    k_spec_capped: bool,
    rank: usize,
    rank_capped: bool,
    singular_values: Vec<f64>,
    last_singular_value_estimated: bool,
}

#[derive(Serialize)]
struct EstimateFields<'a> {
    k: usize,
    #[serde(flatten)]
    resampled: Option<ResampledFields<'a>>,
    labels: Vec<Option<usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    certainty: Option<Vec<f32>>,
    bits_saved: f64,
    emission: Emission,
    sizes: &'a [usize],
    visits: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    names: Option<Vec<Option<&'a str>>>,
    alpha: Vec<f64>,
    pi: Vec<f64>,
    p: Vec<Vec<f64>>,
    starts: Option<Vec<u64>>,
    ends: Option<Vec<u64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    misfits: Option<&'a [Misfit]>,
    scores: &'a [Score],
    #[serde(flatten)]
    agreement: Option<Agreement>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lingers: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    weighing: Option<Weighing>,
    #[serde(flatten)]
    levels: Option<LevelsFields<'a>>,
}

#[derive(Serialize)]
struct ResampledFields<'a> {
    k_range: [usize; 2],
    stability: Vec<f64>,
    resampled_k: &'a [usize],
}

#[derive(Serialize)]
struct LevelsFields<'a> {
    levels: Vec<LevelFields<'a>>,
    level_reason: String,
    level_curve: Vec<CurvePoint>,
}

#[derive(Serialize)]
struct LevelFields<'a> {
    k: usize,
    kept: f64,
    labels: Vec<Option<usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    names: Option<Vec<Option<&'a str>>>,
}

#[derive(Serialize)]
struct CurvePoint {
    k: usize,
    kept: f64,
}

/// Writes one line. `seconds` is the time by stage: it is the one part that differs between runs,
/// so it is there only when asked for.
pub fn write_json(
    run: &Run,
    seconds: Option<Vec<(&'static str, f64)>>,
    output: &mut dyn Write,
) -> io::Result<()> {
    let data = &run.data;
    let (input, model) = match &data.origin {
        Origin::Files(report) => (Some(report), None),
        Origin::Model(chain, theory) => {
            let p = chain
                .p
                .row_iter()
                .map(|row| row.iter().copied().collect())
                .collect();
            (
                None,
                Some(ModelFields {
                    alpha: &chain.alpha,
                    pi: &chain.stationary,
                    p,
                    theory,
                }),
            )
        }
        Origin::Memory => (None, None),
    };
    let document = Document {
        format: FORMAT,
        version: env!("CARGO_PKG_VERSION"),
        backend: run.backend,
        n_states: data.matrix().n_states(),
        n_transitions: run.n_transitions(),
        n_sequences: data.counts.n_sequences,
        ends_are_outcomes: data.counts.ends.as_ref().map(|ends| ends.are_outcomes),
        states: run.states().collect(),
        visits: (data.counts.outcomes()).map(|_| {
            (0..run.states().len())
                .map(|x| data.counts.visits(x))
                .collect()
        }),
        input,
        model,
        true_k: data
            .truth
            .as_ref()
            .map(|truth| truth.partition.n_clusters()),
        spectrum: run.spectral.as_ref().map(spectrum_fields),
        estimates: run
            .estimates()
            .iter()
            .map(|estimate| (estimate.method().name(), estimate_fields(run, estimate)))
            .collect(),
        best: run.best().method().name(),
        holdout: run.held_out(),
        cohorts: run.cohorts(),
        dispersion: run.dispersion,
        diagnosis: run.diagnosis().map(with_flags),
        warnings: run
            .shared_warnings()
            .iter()
            .map(|note| with_flags(note))
            .collect(),
        seconds: seconds.unwrap_or_default(),
    };
    let mut output = io::BufWriter::with_capacity(1 << 16, output);
    document.serialize(&mut serde_json::Serializer::with_formatter(
        &mut output,
        TerminalSafe,
    ))?;
    writeln!(output)?;
    output.flush()
}

fn spectrum_fields(spectral: &Spectral) -> SpectrumFields {
    let (singular_values, last_singular_value_estimated) = spectral.leading_values();
    SpectrumFields {
        thresholds: spectral.thresholds,
        n_trimmed: spectral.n_trimmed,
        k_spec: spectral.k_spec,
        k_spec_capped: spectral.is_count_capped,
        rank: spectral.rank,
        rank_capped: spectral.is_rank_capped,
        singular_values,
        last_singular_value_estimated,
    }
}

fn estimate_fields<'a>(run: &'a Run, estimate: &'a Estimate) -> EstimateFields<'a> {
    let names = |partition: &Partition| {
        let names = run.cluster_names(partition);
        names.iter().any(Option::is_some).then_some(names)
    };
    let level = |level: &Level| LevelFields {
        k: level.k(),
        kept: level.kept(),
        labels: level.partition().labels().collect(),
        names: names(level.partition()),
    };
    let (k, flows) = (estimate.k(), &estimate.outcome.flows);
    let to_thousandths = |certainty: &[f32]| {
        certainty
            .iter()
            .map(|value| (value * 1000.0).round() / 1000.0)
            .collect()
    };
    let ends = run.data.counts.ends.as_ref();
    let ends = ends.map(|ends| ends.renamed(k, |state| estimate.partition().label(state)));
    EstimateFields {
        starts: ends.as_ref().map(|own| own.starts.clone()),
        ends: ends.map(|own| own.ends),
        k,
        resampled: estimate.resampled.as_deref().map(|own| ResampledFields {
            k_range: own.k_range(),
            stability: own.stability(),
            resampled_k: &own.ks,
        }),
        labels: estimate.partition().labels().collect(),
        certainty: estimate.certainty().map(to_thousandths),
        bits_saved: estimate.bits_saved(),
        emission: estimate.emission,
        sizes: estimate.partition().sizes(),
        visits: visit_shares(&run.data.counts, estimate.partition())[..k].to_vec(),
        names: names(estimate.partition()),
        alpha: flows.alpha()[..k].to_vec(),
        pi: flows.pi()[..k].to_vec(),
        p: (0..k)
            .map(|from| (0..k).map(|to| flows.p(from, to)).collect())
            .collect(),
        misfits: (estimate.method() == Method::Given).then(|| estimate.misfits()),
        scores: &estimate.outcome.finding.scores,
        agreement: estimate.agreement(),
        lingers: (estimate.method() == Method::Mdl).then_some(estimate.outcome.finding.lingers),
        weighing: estimate.outcome.finding.weighing,
        levels: estimate.levels().map(|levels| LevelsFields {
            levels: levels.all().iter().map(level).collect(),
            level_reason: with_flags(levels.reason()),
            level_curve: levels
                .curve()
                .iter()
                .map(|&(k, kept)| CurvePoint { k, kept })
                .collect(),
        }),
    }
}

fn in_order<Value: Serialize, S: Serializer>(
    entries: &[(&str, Value)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(entries.iter().map(|(key, value)| (key, value)))
}
