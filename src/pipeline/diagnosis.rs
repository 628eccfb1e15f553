//! One line on why an answer is doubtful, and what to do about it. The truth is never consulted.

use super::{Estimate, Run, Spectral};
use crate::counts::CountMatrix;
use crate::estimate::{Emission, Method};
use crate::text::{counted, rounded};

pub fn diagnose(run: &Run) -> Option<String> {
    let by_thresholds = run
        .estimates
        .iter()
        .find(|estimate| estimate.method.uses_thresholds());
    let doubt = by_thresholds
        .zip(run.spectral.as_ref())
        .and_then(|(estimate, spectral)| doubt_thresholds(run, estimate, spectral));
    doubt.or_else(|| doubt_labels(run))
}

/// Causes that no setting cures come first.
fn doubt_thresholds(run: &Run, estimate: &Estimate, spectral: &Spectral) -> Option<String> {
    /// Bits a step, relative to the best, that make no practical difference.
    const CLOSE: f64 = 0.05;
    let (counts, method, mdl) = (
        run.data.matrix(),
        estimate.method,
        run.estimate(Method::Mdl),
    );
    if mdl.is_some_and(|mdl| {
        mdl.k() == estimate.k() && estimate.bits_saved >= mdl.bits_saved * (1.0 - CLOSE)
    }) {
        return None;
    }
    if let Some(share) = uneven_share(counts)
        .filter(|_| mdl.unwrap_or(estimate).emission == Emission::DegreeCorrected)
    {
        return Some(format!(
            "visit rates are too uneven for {method} (a tenth of the states take {:.0}% of the visits): use mdl",
            100.0 * share
        ));
    }
    if let Some(edge) = noise_edge(counts, spectral).filter(|_| run.settings.rank.is_none()) {
        let c = (100.0 * (1.04 * edge).ln() / counts.mean_visits().ln()).ceil() / 100.0;
        return Some(match c {
            _ if c > run.settings.c && c < 1.0 => format!(
                "γ is inside the noise ({} values pass it): raise c to about {c:.2}",
                spectral.k_spec
            ),
            _ => format!(
                "{}; no c lifts γ out of the noise, so use mdl",
                few_visits(counts)
            ),
        });
    }
    if spectral.rank == 0 && run.settings.rank.is_none() {
        return Some(format!(
            "no singular value reaches γ = {}: lower c",
            rounded(spectral.thresholds.singular_threshold)
        ));
    }
    if estimate.k() == 0 {
        let size = rounded(spectral.thresholds.min_ball_size);
        return Some(match estimate.outcome.balls.first() {
            Some(ball) => format!(
                "no ball reaches ρ = {size} (the largest holds {}): raise a, lower b, or use mdl",
                ball.size
            ),
            None => format!(
                "no two dense regions reach ρ = {size} states: raise a, lower b, or use mdl"
            ),
        });
    }
    let best = run.best();
    (best.k() != estimate.k()
        || best.bits_saved * (1.0 - CLOSE) > estimate.bits_saved && best.method != method)
        .then(|| {
            let theirs = counted(best.k() as u64, "cluster");
            format!(
                "{} describes the data better with {theirs}: use it, or auto-tune",
                best.method
            )
        })
}

/// Whether the data are too short for any method.
fn doubt_labels(run: &Run) -> Option<String> {
    let (counts, best) = (run.data.matrix(), run.best());
    let certainty = run
        .estimate(Method::Mdl)
        .and_then(Estimate::certainty)
        .unwrap_or_default();
    let unsure = certainty
        .iter()
        .filter(|&&certainty| certainty < 0.8)
        .count() as f64
        / counts.n_states() as f64;
    if unsure > 0.25 {
        return Some(format!(
            "{}: {:.0}% of the labels are unsure; get more data, or drop rare states",
            few_visits(counts),
            100.0 * unsure
        ));
    }
    let is_short = counts.mean_visits() < (counts.n_states() as f64).ln();
    (is_short && best.k() <= 1 && run.settings.clusters.is_none())
        .then(|| format!("{} to show clusters: get more data", few_visits(counts)))
}

fn few_visits(counts: &CountMatrix) -> String {
    format!(
        "too few visits for each state ({})",
        rounded(counts.mean_visits())
    )
}

/// The share of the visits that the busiest tenth of the states take, if it is far above a tenth.
fn uneven_share(counts: &CountMatrix) -> Option<f64> {
    let mut arrivals = counts.arrivals().to_vec();
    let n_busy = arrivals.len().div_ceil(10);
    arrivals.select_nth_unstable_by_key(n_busy - 1, |&count| std::cmp::Reverse(count));
    let share = arrivals[..n_busy].iter().sum::<u64>() as f64 / counts.n_transitions() as f64;
    (share > 0.3).then_some(share)
}

/// The top of the crowd of singular values that γ lies in, if it lies in one that can be noise.
fn noise_edge(counts: &CountMatrix, spectral: &Spectral) -> Option<f64> {
    const CROWDED: f64 = 1.05;
    let (values, _) = spectral.leading_values();
    let values = &values[..values.len().min(spectral.k_spec + 1)];
    let n_crowded = values
        .windows(2)
        .rev()
        .take_while(|pair| pair[0] < CROWDED * pair[1])
        .count();
    // Noise cannot pass twice the square root of the most visits by much.
    let ceiling = 2.2 * (*counts.arrivals().iter().max()? as f64).sqrt();
    (n_crowded > 0 && spectral.thresholds.singular_threshold < ceiling)
        .then(|| values[values.len() - 1 - n_crowded].min(ceiling))
}
