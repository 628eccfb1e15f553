//! What the summary and the report say of a run, worded once for both.
//!
//! Settings are mentioned in the neutral notation of [`crate::setting`].

use crate::estimate::{Emission, LevelChoice, Levels, Method, Misfit};
use crate::partition::Agreement;
use crate::pipeline::{Estimate, Origin, Run, Source, Spectral};
use crate::report::profiles::{Link, Profiles};
use crate::text::{clipped, counted, grouped, percent, rounded, visible};
use crate::{Ending, Setting};

/// A short label with its text.
pub type Fact = (&'static str, String);

/// The answer as a sentence, without its full stop.
pub fn answer(run: &Run) -> String {
    let (best, states) = (run.best(), grouped(run.states().len() as u64));
    let clusters = counted(best.k() as u64, "cluster");
    match best.k() {
        0 => format!("No cluster was found, so all {states} states are unassigned"),
        _ if best.method() == Method::Given => {
            format!("The {states} states are in the {clusters} that you gave")
        }
        k if run.settings.clusters == Some(k) => {
            format!("The {states} states are put in {clusters}, as asked")
        }
        1 => format!("The {states} states form one cluster: no groups were found"),
        _ => format!("The {states} states fall into {clusters}"),
    }
}

/// Why there are no groups, if `mdl` found none and that is the answer.
pub fn why_no_groups(run: &Run) -> Option<&str> {
    let (estimate, levels) = levelled(run)?;
    let is_asked = run.settings.labels.is_some()
        || run.settings.clusters.is_some()
        || run.settings.level != LevelChoice::Auto;
    (run.best().k() == 1 && estimate.k() == 1 && !is_asked).then(|| levels.reason())
}

/// Which method gave the answer.
fn finder(run: &Run) -> String {
    let best = run.best();
    let method = best.method();
    let others: Vec<&Estimate> = (run.estimates().iter())
        .filter(|other| other.method() != method)
        .collect();
    let leads = others.iter().all(|other| run.predicts_better(best, other));
    let is_outdone = others.iter().any(|other| run.predicts_better(other, best));
    let all_agree = others.iter().all(|other| other.agrees_with(best));
    match (all_agree, &others[..]) {
        _ if best.k() == 0 => format!("The method was {method}."),
        (_, []) => format!("Found by {method}."),
        (true, [other]) => format!("Found by both {method} and {}.", other.method()),
        (true, _) => "Found by all the methods.".to_owned(),
        _ if run.best != run.favoured => format!("Found by {method}, as asked."),
        (_, [other]) if leads => format!(
            "Found by {method}, which predicts the data better than {}.",
            other.method()
        ),
        _ if leads => format!("Found by {method}, which predicts the data best."),
        _ if is_outdone && method == Method::Mdl && run.settings.clusters.is_none() => {
            "Found by mdl, the one method that tests its clusters against chance.".to_owned()
        }
        _ => format!("Found by {method}."),
    }
}

/// How the answer came about, and what it is worth.
pub fn evidence(run: &Run) -> String {
    let best = run.best();
    let mut text = why_no_groups(run).map_or(String::new(), |reason| sentence(reason) + " ");
    let is_given = best.method() == Method::Given;
    text += &if is_given { String::new() } else { finder(run) };
    match best.bits_saved() {
        _ if best.k() <= 1 => {}
        bits if bits > 0.0 => text += &format!(" The clusters save {} bits a step.", rounded(bits)),
        _ => text += " Naming each state's cluster costs more bits than the clusters save.",
    }
    if let Some(mdl) = run
        .estimate(Method::Mdl)
        .filter(|mdl| is_given && mdl.k() > 1)
    {
        let (ami, bits) = (
            Agreement::new(mdl.partition(), best.partition()).ami,
            rounded(mdl.bits_saved()),
        );
        text += &format!(
            " mdl's {} save {bits}, and the AMI between the two is {ami:.2}.",
            mdl.k()
        );
    }
    if let Some(resampled) = &best.resampled {
        let n = resampled.ks.len();
        text += &match resampled.k_range() {
            [low, high] if low == high => format!(" Over {n} resamples, K stays {low}."),
            [low, high] => format!(" Over {n} resamples, K is from {low} to {high}."),
        };
    }
    if let Some(agreement) = best.agreement() {
        text += &format!(" The AMI with the known labels is {:.2}.", agreement.ami);
    }
    text.trim_start().to_owned()
}

/// A header, and a row for each of the `n` states that are most unlike the label that they were given.
pub fn misfit_table(run: &Run, profiles: &Profiles, n: usize, width: usize) -> Vec<Vec<String>> {
    let (best, names) = (run.best(), &run.data.counts.names);
    let called = |own: usize| profiles.clusters[own].numbered(names, width);
    let row = |own: &Misfit| {
        let label = best
            .partition()
            .label(own.state)
            .map_or(String::new(), called);
        vec![
            clipped(&visible(names.get(own.state)), width),
            label,
            called(own.likelier),
        ]
    };
    let title = format!(
        "{} unlike the label",
        counted(best.misfits().len() as u64, "state")
    );
    let header =
        (!best.misfits().is_empty()).then(|| vec![title, "is in".into(), "behaves like".into()]);
    header
        .into_iter()
        .chain(best.misfits().iter().take(n).map(row))
        .collect()
}

/// The levels on offer: those of the answer, or else of the method that has any.
pub fn levelled(run: &Run) -> Option<(&Estimate, &Levels)> {
    let mut estimates = [run.best()].into_iter().chain(run.estimates());
    estimates.find_map(|estimate| Some((estimate, estimate.levels()?)))
}

/// The text with a capital and a full stop.
pub fn sentence(text: &str) -> String {
    // The names of methods and the paper's symbols keep their case.
    let word = text.split([' ', '\'', ':', ',']).next().unwrap_or_default();
    let is_name = word.parse::<Method>().is_ok() || matches!(word, "b" | "c");
    let mut text = text.trim_end_matches('.').to_owned() + ".";
    if let Some(first) = text.get_mut(..1).filter(|_| !is_name) {
        first.make_ascii_uppercase();
    }
    text
}

/// What "stays" and "goes to" are shares of.
pub fn shares_note(profiles: &Profiles) -> String {
    let mut note =
        "\"Stays\" and \"goes to\" are shares of the steps that start in the cluster".to_owned();
    note += if profiles.has_ends {
        ", and the end of a sequence is one."
    } else {
        "."
    };
    if profiles.lag > 1 {
        note += &format!(
            " At lag {0}, one spans {0} steps of the data.",
            profiles.lag
        );
    }
    note
}

/// Where the sequences start and end, if they do end.
pub fn ends_note(profiles: &Profiles) -> Option<String> {
    const N_NAMED: usize = 3;
    let [starts, ends] = profiles.terminal_shares().map(|all| {
        let mut named = links(profiles, &all, N_NAMED, "");
        let rest = all.iter().skip(N_NAMED).map(|link| link.share);
        named.extend((rest.len() > 0).then(|| format!("others {}", percent(rest.sum()))));
        (!named.is_empty()).then(|| named.join(", "))
    });
    let (starts, ends) = starts.zip(ends).filter(|_| profiles.clusters.len() > 1)?;
    Some(format!("Sequences start in {starts}, and end in {ends}."))
}

/// What "stable" is a share of.
pub const STABILITY_NOTE: &str =
    "\"Stable\" is the overlap with the closest cluster of a resample, on average.";

/// The first `n` of a cluster's links, such as `#8 22%`. `terminal` is the word for no cluster.
pub fn links(profiles: &Profiles, links: &[Link], n: usize, terminal: &str) -> Vec<String> {
    let link = |link: &Link| match profiles.linked(link).map(|other| other.label) {
        Some(Some(label)) => format!("#{label} {}", percent(link.share)),
        Some(None) => format!("none {}", percent(link.share)),
        None => format!("{terminal} {}", percent(link.share)),
    };
    links.iter().take(n).map(link).collect()
}

/// A header and a row for each method.
pub fn method_table(run: &Run) -> Vec<Vec<String>> {
    let mut header = ["method", "K", "bits saved a step"]
        .map(str::to_owned)
        .to_vec();
    if run.best().k_range().is_some() {
        header.insert(2, "range of K".to_owned());
    }
    if let Some(truth) = &run.data.truth {
        let error = format!("error in K (true {})", truth.partition.n_clusters());
        header.extend(["AMI".to_owned(), "misclassified".to_owned(), error]);
    }
    let row = |estimate: &Estimate| {
        let mut row = vec![
            estimate.method().to_string(),
            estimate.k().to_string(),
            format!("{:.3}", estimate.bits_saved()),
        ];
        if let Some([low, high]) = estimate.k_range() {
            row.insert(2, format!("{low} to {high}"));
        }
        if let Some(agreement) = estimate.agreement() {
            let error = match agreement.relative_accuracy {
                0.0 => "none".to_owned(),
                error => format!("{:+.0}%", 100.0 * error),
            };
            row.extend([
                format!("{:.2}", agreement.ami),
                grouped(agreement.misclassified as u64),
                error,
            ]);
        }
        row
    };
    [header]
        .into_iter()
        .chain(run.estimates().iter().map(row))
        .collect()
}

/// How the data were read or made, and how much of them there is.
pub fn data_facts(run: &Run) -> Vec<Fact> {
    let (data, counts) = (&run.data, run.data.matrix());
    let mut facts = match (&data.origin, &data.source) {
        (Origin::Files(report), _) => report.lines(),
        (Origin::Model(chain, theory), Source::Model(model)) => {
            let mixing = theory
                .mixing_time
                .map_or("never (periodic)".to_owned(), |steps| steps.to_string());
            let (information, rank, entropy) =
                (rounded(theory.information), theory.rank, theory.entropy);
            let clusters = counted(chain.alpha.len() as u64, "cluster");
            let theory = format!(
                "I(α, p) {information}, rank(p) {rank}, mixing time {mixing}, entropy {entropy:.2}"
            );
            vec![
                ("model", format!("{clusters}, seed {}", model.seed)),
                ("theory", theory),
            ]
        }
        _ => Vec::new(),
    };
    if data.counts.n_sequences > 1 && data.counts.ends.as_ref().is_some_and(|it| !it.are_outcomes) {
        let flag = Setting::Ends.set_to(Ending::Outcome);
        facts.push((
            "ends",
            format!("left out, as if the sequences merely stop; {flag} counts them"),
        ));
    }
    let states = counted(counts.n_states() as u64, "state");
    let steps = counted(counts.n_transitions(), "transition");
    let each = match counts.mean_visits() {
        many if many >= 1000.0 => grouped(many.round() as u64),
        few => rounded(few),
    };
    facts.push((
        "counts",
        format!("{states}, {steps}, {each} for each state"),
    ));
    facts
}

/// What the methods worked with.
pub fn method_facts(run: &Run) -> Vec<Fact> {
    let mut facts = Vec::new();
    if let Some(spectral) = &run.spectral {
        let t = spectral.thresholds;
        let [h, rho, gamma] = [t.radius, t.min_ball_size, t.singular_threshold].map(rounded);
        let balanced = if run.settings.balance {
            ", on balanced counts"
        } else {
            ""
        };
        let thresholds = format!(
            "a {}, b {}, c {} give h {h}, ρ {rho}, γ {gamma}{balanced}",
            t.a, t.b, t.c
        );
        facts.extend([("thresholds", thresholds), ("spectrum", spectrum(spectral))]);
    }
    if run.best().method() == Method::Mdl && run.best().emission == Emission::DegreeCorrected {
        let text = "degree-corrected: each state has its own rate of visits";
        facts.push(("fit", text.to_owned()));
    }
    facts.extend((run.backend != "cpu").then(|| ("back end", run.backend.to_owned())));
    facts
}

fn spectrum(spectral: &Spectral) -> String {
    const N_SHOWN: usize = 6;
    let ((values, is_last_estimated), k_spec) = (spectral.leading_values(), spectral.k_spec);
    let mut text = format!("K_spec = {k_spec}");
    if spectral.is_count_capped {
        text += " or more";
    }
    let mut above: Vec<String> = values
        .iter()
        .take(k_spec.min(N_SHOWN))
        .copied()
        .map(rounded)
        .collect();
    above.extend((k_spec > N_SHOWN).then(|| "…".to_owned()));
    if !above.is_empty() {
        text += &format!(" ({})", above.join(" "));
    }
    if let Some(&next) = values.get(k_spec) {
        let is_estimated = is_last_estimated && values.len() == k_spec + 1;
        text += &format!(
            ", next {}{}",
            if is_estimated { "about " } else { "" },
            rounded(next)
        );
    }
    if spectral.rank != k_spec {
        text += &format!(", rank {}", spectral.rank);
    }
    if spectral.n_trimmed > 0 {
        text += &format!(", {} trimmed", counted(spectral.n_trimmed as u64, "state"));
    }
    text
}
