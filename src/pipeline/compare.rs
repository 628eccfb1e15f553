//! The methods' partitions side by side: what each saves, and which is the answer.

use std::sync::Arc;

use super::run::{Estimate, Outcome};
use super::{Settings, Source, Stages};
use crate::estimate::{EffectiveCounts, LevelChoice, Method, Saving, given};
use crate::{Progress, Result};

/// The same partition under other numbers may differ in length by this share, through rounding.
const ROUNDING: f64 = 1e-11;

pub struct Comparison {
    pub estimates: Vec<Estimate>,
    /// The index of the answer. Every front end shows and writes this one.
    pub best: usize,
    /// The index of the estimate that is the answer if no method is asked for.
    pub favoured: usize,
    pub dispersion: f64,
}

pub fn compare(
    stages: &mut Stages,
    outcomes: Vec<(Method, Arc<Outcome>)>,
    settings: &Settings,
    progress: &Progress,
) -> Result<Comparison> {
    let data = Arc::clone(&stages.data);
    let counts = data.matrix();
    let mdl = outcomes.iter().position(|(own, _)| *own == Method::Mdl);
    let hierarchy = mdl
        .map(|_| stages.hierarchy(settings, progress))
        .transpose()?;
    // All estimates are measured on one weighing of the counts: that of the one that fits best.
    let effective = match &hierarchy {
        Some(hierarchy) => hierarchy.effective().clone(),
        None => {
            let partitions = outcomes.iter().map(|(_, own)| &own.finding.partition);
            EffectiveCounts::fitted_to(settings.observed(&data.counts), partitions, progress)?
        }
    };
    // The fitted model lets states linger only if `mdl` found that they do.
    let saving = Saving::new(
        counts,
        hierarchy.as_ref().is_some_and(|own| own.lingers()),
        progress,
    )?;
    let (mut estimates, mut lengths) = (Vec::new(), Vec::new());
    let dispersion = effective.dispersion(counts);
    for (method, outcome) in outcomes {
        let partition = &outcome.finding.partition;
        let (length, emission) = effective.length(counts, partition, progress)?;
        lengths.push(match partition.n_clusters() {
            0 => f64::MAX,
            _ => length,
        });
        estimates.push(Estimate {
            method,
            bits_saved: saving.of(partition, progress)?,
            misfits: match method {
                Method::Given => given::misfits(counts, partition, dispersion, progress)?,
                _ => Vec::new(),
            },
            outcome,
            emission,
            resampled: None,
        });
    }
    // Where no block chain fits, a shorter description may be of chance, or finer than was wanted.
    let is_by_length = settings.clusters.is_some()
        || hierarchy.is_none_or(|own| own.is_block_chain() && settings.level == LevelChoice::Auto);
    let chosen = match mdl {
        Some(mdl) if !is_by_length => lengths[mdl],
        _ => lengths.iter().copied().fold(f64::MAX, f64::min),
    };
    let ties = |length: &f64| (length - chosen).abs() <= ROUNDING * chosen.abs();
    let place = |method| estimates.iter().position(|own| own.method == method);
    // On data `mdl` is there first, and has levels and certainties, so an equal does not displace it.
    let on_data =
        mdl.filter(|&mdl| ties(&lengths[mdl]) && !matches!(data.source, Source::Model(_)));
    let favoured = (place(Method::Given).or(on_data)).or(lengths.iter().position(ties));
    let favoured = favoured.unwrap_or_default();
    Ok(Comparison {
        best: settings.answer.and_then(place).unwrap_or(favoured),
        favoured,
        estimates,
        dispersion,
    })
}
