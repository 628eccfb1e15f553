//! The one next step that helps from where the user is, if any does. The truth is never consulted.

use super::run::CLOSE;
use super::tune::MOST_LENIENT;
use super::{Estimate, Origin, Run, Settings, Spectral};
use crate::counts::CountMatrix;
use crate::estimate::{Emission, Method, Repeats};
use crate::setting::Setting;
use crate::text::{counted, percent, rounded};

/// The advice for someone who is given the answer. What is wrong with that comes first, and its
/// method is never the one to switch to.
pub fn diagnose(run: &Run) -> Option<String> {
    let shown = run.best();
    let on_thresholds = |estimate: &Estimate| {
        let spectral = run.spectral.as_ref()?;
        let is_sound = run.estimate(Method::Mdl).is_some_and(|mdl| {
            mdl.k() == estimate.k() && estimate.bits_saved >= mdl.bits_saved * (1.0 - CLOSE)
        });
        let is_shown = estimate.method == shown.method;
        (!is_sound).then(|| cure_thresholds(run, estimate, spectral, is_shown))?
    };
    let on_data = || longer_lag(run).or_else(|| more_data(run));
    if shown.method.uses_thresholds() {
        return on_thresholds(shown).or_else(on_data);
    }
    let mut others = run.estimates.iter();
    let by_thresholds = others.find(|estimate| estimate.method.uses_thresholds());
    let on_other = || on_thresholds(by_thresholds?);
    let own = match (is_tuning(&run.settings), &run.data.origin) {
        (true, _) => on_other().or_else(on_data),
        (false, Origin::Model(..)) => on_data().or_else(on_other),
        // Someone who has an answer from real data, and has touched no threshold, is not using any.
        (false, _) => on_data(),
    };
    own.or_else(|| better_method(run, shown))
}

fn is_tuning(settings: &Settings) -> bool {
    settings.balance || settings.exponents() != Settings::default().exponents()
}

/// What would help `density` or `hdbscan`, from the first stage that fails.
fn cure_thresholds(
    run: &Run,
    estimate: &Estimate,
    spectral: &Spectral,
    is_shown: bool,
) -> Option<String> {
    let (counts, settings, method) = (run.data.matrix(), &run.settings, estimate.method);
    let is_model = matches!(run.data.origin, Origin::Model(..));
    let is_untouched = settings.exponents() == Settings::default().exponents();
    let (mdl, uneven) = (run.estimate(Method::Mdl), uneven_share(counts));
    // The thresholds have their meaning only in a block chain. Elsewhere a search is the one way.
    let weighing = mdl.and_then(|mdl| mdl.outcome.finding.weighing);
    let is_rough = !is_model && weighing.map_or(uneven.is_some(), |own| own.exponent < 1.0);
    // Exponents that have been changed may come from that search, which is not advised twice.
    let may_tune = method == Method::Density && is_untouched;
    if let Some(share) = uneven
        && !settings.balance
        && mdl.unwrap_or(estimate).emission == Emission::DegreeCorrected
        && (!is_rough || method == Method::Density)
    {
        let tune = is_rough.then(|| format!(" and {}", Setting::Tune));
        return Some(format!(
            "visit rates are too uneven for {method} (a tenth of the states take {} of the visits): try {}{}",
            percent(share),
            Setting::Balance,
            tune.unwrap_or_default()
        ));
    }
    if is_rough && may_tune {
        return Some(format!(
            "the default exponents seldom suit real data: try {}",
            Setting::Tune
        ));
    } else if is_rough && (estimate.k() > 0 || !is_shown) || settings.exponents() == MOST_LENIENT {
        return verdict(run, estimate);
    }
    let whose = if is_shown {
        String::new()
    } else {
        format!("for {method}, ")
    };
    // A value or two of noise do less harm than the loss of a faint cluster's.
    let is_flooded = settings.rank.is_none() && spectral.k_spec > 2 * estimate.k();
    if let Some(edge) = noise_edge(run, spectral).filter(|_| is_flooded) {
        let c = (100.0 * (1.04 * edge).ln() / counts.mean_visits().ln()).ceil() / 100.0;
        if settings.c < c && c < 1.0 {
            let n_passing = spectral.k_spec;
            return Some(format!(
                "{whose}γ is inside the noise ({n_passing} values pass it): raise c to about {c:.2}"
            ));
        }
        return is_shown.then(|| {
            format!(
                "{}; no c lifts γ out of the noise, so use mdl",
                few_visits(counts)
            )
        });
    }
    if spectral.rank == 0 && settings.rank.is_none() {
        let gamma = rounded(spectral.thresholds.singular_threshold);
        return Some(format!(
            "{whose}no singular value reaches γ = {gamma}: lower c"
        ));
    }
    if estimate.k() == 0 {
        let size = rounded(spectral.thresholds.min_ball_size);
        let cause = match estimate.outcome.balls.first() {
            Some(ball) => format!(
                "no ball reaches ρ = {size} (the largest holds {})",
                ball.size
            ),
            None => format!("no two dense regions reach ρ = {size} states"),
        };
        return Some(format!("{whose}{cause}: raise a, or lower b"));
    }
    let better = better_method(run, estimate)?;
    match (may_tune, is_shown) {
        (true, true) => Some(format!("{better}, or try {}", Setting::Tune)),
        (false, true) => Some(better),
        (true, false) => Some(format!(
            "density finds {} at these exponents: {} searches for better ones",
            counted(estimate.k() as u64, "cluster"),
            Setting::Tune
        )),
        (false, false) => None,
    }
}

/// What is left to say of thresholds that do poorly on data that are no block chain.
fn verdict(run: &Run, estimate: &Estimate) -> Option<String> {
    let method = estimate.method;
    match run.estimate(Method::Mdl) {
        Some(mdl) => run.predicts_better(mdl, estimate).then(|| {
            format!(
                "{method} saves {:.2} bits a step and mdl {:.2}: one radius does not suit these data, so use mdl",
                estimate.bits_saved.max(0.0),
                mdl.bits_saved
            )
        }),
        None => (estimate.k() <= 1).then(|| {
            format!("{method} finds no clusters: one radius does not suit these data, so use mdl")
        }),
    }
}

fn better_method(run: &Run, estimate: &Estimate) -> Option<String> {
    let best = Some(run.favoured()).filter(|best| best.method != Method::Given)?;
    let (method, theirs) = (best.method, counted(best.k() as u64, "cluster"));
    if run.predicts_better(best, estimate) {
        return Some(format!(
            "{method} predicts the data better with {theirs}: use it"
        ));
    }
    (method != estimate.method && best.k() != estimate.k())
        .then(|| format!("the evidence favours {method}'s {theirs}: use it"))
}

/// Whether a trajectory was sampled so often that little happens in one step.
fn longer_lag(run: &Run) -> Option<String> {
    /// Shorter sequences, such as the cases of a log, leave no room for a lag.
    const MIN_LENGTH: u64 = 100;
    let (counts, n_sequences) = (run.data.matrix(), run.data.counts.n_sequences);
    let is_trajectory = n_sequences > 0
        && counts.n_transitions() >= MIN_LENGTH * n_sequences
        && !matches!(run.data.origin, Origin::Model(..));
    if !is_trajectory || run.data.lag() > 1 || run.settings.repeats == Repeats::Drop {
        return None;
    }
    let repeats: u64 = (0..counts.n_states())
        .map(|x| counts.rows().row(x).get(x))
        .sum();
    let share = repeats as f64 / counts.n_transitions() as f64;
    (share > 0.5).then(|| {
        format!(
            "states stay put in {} of the steps: try a longer {}, which bmcscope lags helps to choose",
            percent(share),
            Setting::Lag
        )
    })
}

/// Whether the data are too short for any method.
fn more_data(run: &Run) -> Option<String> {
    let (counts, best) = (run.data.matrix(), run.favoured());
    let mdl = run.estimate(Method::Mdl);
    let certainty = mdl.and_then(Estimate::certainty).unwrap_or_default();
    // Counts that have to be damped are not too few.
    let weighing = mdl.and_then(|mdl| mdl.outcome.finding.weighing);
    let is_damped = weighing.is_some_and(|weighing| weighing.exponent < 1.0);
    let unsure = (0..certainty.len()).filter(|&state| certainty[state] < 0.8);
    let (n_unsure, their_visits) = unsure.fold((0, 0), |(n, visits), state| {
        (n + 1, visits + counts.visits(state))
    });
    let share = f64::from(n_unsure) / counts.n_states() as f64;
    if share > 0.25 {
        // Dropping rare states helps only where it is they that are unsure.
        let are_rare = (their_visits as f64) < 0.5 * share * counts.n_transitions() as f64;
        return Some(match run.data.origin {
            Origin::Files(_) if are_rare => format!(
                "{} of the labels are unsure, mostly of rare states: {} drops those",
                percent(share),
                Setting::MinCount.set_to((2 * their_visits).div_ceil(n_unsure as u64) + 1)
            ),
            _ if is_damped && run.settings.resample.is_some() => return None,
            _ if is_damped => format!(
                "{} of the labels are unsure, as other partitions are about as good: {} shows \
                 which clusters hold",
                percent(share),
                Setting::Resample.set_to(20)
            ),
            _ => format!(
                "{}: {} of the labels are unsure; get more data",
                few_visits(counts),
                percent(share)
            ),
        });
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
pub fn uneven_share(counts: &CountMatrix) -> Option<f64> {
    let mut arrivals = counts.arrivals().to_vec();
    let n_busy = arrivals.len().div_ceil(10);
    arrivals.select_nth_unstable_by_key(n_busy - 1, |&count| std::cmp::Reverse(count));
    let share = arrivals[..n_busy].iter().sum::<u64>() as f64 / counts.n_transitions() as f64;
    (share > 0.3).then_some(share)
}

/// The top of the crowd of singular values that γ lies in, if it lies in one that can be noise.
fn noise_edge(run: &Run, spectral: &Spectral) -> Option<f64> {
    const CROWDED: f64 = 1.05;
    let (values, _) = spectral.leading_values();
    let values = &values[..values.len().min(spectral.k_spec + 1)];
    let n_crowded = values
        .windows(2)
        .rev()
        .take_while(|pair| pair[0] < CROWDED * pair[1])
        .count();
    // Noise cannot pass twice the square root of the most visits by much, and balance evens them.
    let counts = run.data.matrix();
    let most_visits = match run.settings.balance {
        true => counts.mean_visits(),
        false => *counts.arrivals().iter().max()? as f64,
    };
    let ceiling = 2.2 * most_visits.sqrt();
    (n_crowded > 0 && spectral.thresholds.singular_threshold < ceiling)
        .then(|| values[values.len() - 1 - n_crowded].min(ceiling))
}
