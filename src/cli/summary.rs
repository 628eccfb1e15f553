//! The result of `run` as a person reads it.

use unicode_width::UnicodeWidthStr;

use crate::estimate::{Emission, Method};
use crate::pipeline::views::cluster_summaries;
use crate::pipeline::{Estimate, Origin, Run, Source, Spectral};
use crate::text::{counted, grouped, printable, rounded};

const WIDTH: usize = 80;
const LABEL_WIDTH: usize = 12;
const MAX_CLUSTERS: usize = 40;

pub fn summary(run: &Run, seconds: Option<&[(&str, f64)]>) -> String {
    let mut facts = data_facts(run);
    facts.extend(run.spectral.iter().flat_map(spectrum_facts));
    let mut verdict = vec![("answer", answer(run))];
    verdict.extend(
        run.diagnosis()
            .map(|diagnosis| ("diagnosis", diagnosis.to_owned())),
    );
    if let Some(seconds) = seconds {
        let stages: Vec<_> = seconds
            .iter()
            .map(|(stage, seconds)| format!("{stage} {}", rounded(*seconds)))
            .collect();
        verdict.push(("seconds", stages.join(", ")));
    }
    let sections = [
        labelled(&facts),
        method_table(run),
        cluster_table(run),
        labelled(&verdict),
    ];
    let sections: Vec<_> = sections
        .iter()
        .filter(|lines| !lines.is_empty())
        .map(|lines| lines.join("\n"))
        .collect();
    sections.join("\n\n") + "\n"
}

fn data_facts(run: &Run) -> Vec<(&'static str, String)> {
    let (data, counts) = (&run.data, run.data.matrix());
    let mut facts = match (&data.origin, &data.source) {
        (Origin::Files(report), _) => report.lines(),
        (Origin::Model(chain, theory), Source::Model(model)) => {
            let mixing = theory
                .mixing_time
                .map_or("never (periodic)".to_owned(), |steps| steps.to_string());
            let (information, entropy) = (rounded(theory.information), theory.entropy);
            vec![
                (
                    "model",
                    format!(
                        "{}, seed {}",
                        counted(chain.alpha.len() as u64, "cluster"),
                        model.seed
                    ),
                ),
                (
                    "theory",
                    format!(
                        "I(α, p) {information}, rank(p) {}, mixing time {mixing}, entropy {entropy:.2}",
                        theory.rank
                    ),
                ),
            ]
        }
        _ => Vec::new(),
    };
    let (states, steps) = (
        counted(counts.n_states() as u64, "state"),
        counted(counts.n_transitions(), "transition"),
    );
    facts.push((
        "counts",
        format!(
            "{states}, {steps}, {} for each state",
            rounded(counts.mean_visits())
        ),
    ));
    if run.backend != "cpu" {
        facts.push(("back end", run.backend.to_owned()));
    }
    facts
}

fn spectrum_facts(spectral: &Spectral) -> [(&'static str, String); 2] {
    const N_SHOWN: usize = 6;
    let thresholds = spectral.thresholds;
    let [h, rho, gamma] = [
        thresholds.radius,
        thresholds.min_ball_size,
        thresholds.singular_threshold,
    ]
    .map(rounded);
    let (values, is_last_estimated) = spectral.leading_values();
    let mut spectrum = format!(
        "K_spec = {}{}",
        spectral.k_spec,
        if spectral.is_count_capped {
            " or more"
        } else {
            ""
        }
    );
    let above: Vec<String> = values
        .iter()
        .take(spectral.k_spec.min(N_SHOWN))
        .copied()
        .map(rounded)
        .collect();
    if !above.is_empty() {
        spectrum += &format!(
            " ({}{})",
            above.join(" "),
            if spectral.k_spec > N_SHOWN {
                " …"
            } else {
                ""
            }
        );
    }
    if let Some(&next) = values.get(spectral.k_spec) {
        let is_estimated = is_last_estimated && values.len() == spectral.k_spec + 1;
        spectrum += &format!(
            ", next {}{}",
            if is_estimated { "about " } else { "" },
            rounded(next)
        );
    }
    if spectral.rank != spectral.k_spec {
        spectrum += &format!(", rank {}", spectral.rank);
    }
    if spectral.n_trimmed > 0 {
        spectrum += &format!(", {} trimmed", counted(spectral.n_trimmed as u64, "state"));
    }
    [
        (
            "thresholds",
            format!(
                "a {}, b {}, c {} give h {h}, ρ {rho}, γ {gamma}",
                thresholds.a, thresholds.b, thresholds.c
            ),
        ),
        ("spectrum", spectrum),
    ]
}

fn method_table(run: &Run) -> Vec<String> {
    let mut header = "method         K  bits saved a step".to_owned();
    if let Some(truth) = &run.data.truth {
        header += &format!(
            "     AMI  misclassified  error in K (true {})",
            truth.partition.n_clusters()
        );
    }
    let row = |estimate: &Estimate| {
        let mut row = format!(
            "{:<10}{:>6}{:>19.3}",
            estimate.method(),
            estimate.k(),
            estimate.bits_saved()
        );
        if let Some(agreement) = estimate.agreement() {
            let wrong = grouped(agreement.misclassified as u64);
            let error = match agreement.relative_accuracy {
                0.0 => "none".to_owned(),
                error => format!("{:+.0}%", 100.0 * error),
            };
            row += &format!("{:>8.2}{wrong:>15}{error:>12}", agreement.ami);
        }
        row
    };
    [header]
        .into_iter()
        .chain(run.estimates().iter().map(row))
        .collect()
}

fn cluster_table(run: &Run) -> Vec<String> {
    let best = run.best();
    if best.k() == 0 {
        return Vec::new();
    }
    let mut lines = vec![format!(
        "cluster  states  visits  stays  most visited ({})",
        best.method()
    )];
    for (index, cluster) in cluster_summaries(run.data.matrix(), best, 24)
        .iter()
        .enumerate()
        .take(MAX_CLUSTERS)
    {
        let (size, visits, stays) = (
            grouped(cluster.size as u64),
            100.0 * cluster.visits,
            100.0 * cluster.stays,
        );
        let mut line = format!("{index:>7} {size:>7} {visits:>6.1}% {stays:>5.0}% ");
        for (place, &state) in cluster.busiest.iter().enumerate() {
            let name = shown_name(run.data.counts.names.get(state));
            if place > 0 && line.width() + name.width() + 3 > WIDTH {
                line += " …";
                break;
            }
            line += &format!(" {name}");
        }
        lines.push(line);
    }
    if best.k() > MAX_CLUSTERS {
        lines.push(format!(
            "    and {} more, which --json and --out list",
            best.k() - MAX_CLUSTERS
        ));
    }
    lines
}

/// A name that is blank or holds a space is quoted, so that it reads as one.
fn shown_name(name: &str) -> String {
    const MAX_CHARS: usize = 44;
    let name = printable(name);
    let short: String = name
        .chars()
        .take(MAX_CHARS)
        .chain(name.chars().nth(MAX_CHARS).map(|_| '…'))
        .collect();
    if short.is_empty() || short.contains(char::is_whitespace) {
        format!("\"{short}\"")
    } else {
        short
    }
}

fn answer(run: &Run) -> String {
    let best = run.best();
    let others: Vec<&Estimate> = run
        .estimates()
        .iter()
        .filter(|other| other.method() != best.method())
        .collect();
    let mut answer = format!("K = {}", best.k());
    if best.k() == 0 {
        answer += ", so every state is unassigned";
    } else if !others.is_empty() {
        let is_tied = others
            .iter()
            .all(|other| other.k() == best.k() && best.bits_saved() - other.bits_saved() < 1e-9);
        answer += &match (is_tied, others.len()) {
            (true, 1) => format!(": {} and {} agree", best.method(), others[0].method()),
            (true, _) => ": all methods agree".to_owned(),
            (false, 1) => format!(
                ": {} describes the data better than {}",
                best.method(),
                others[0].method()
            ),
            (false, _) => format!(": {} describes the data best", best.method()),
        };
    }
    if best.method() == Method::Mdl && best.emission == Emission::DegreeCorrected {
        answer += " (degree-corrected)";
    }
    if run.dispersion > 1.0 {
        answer += &format!(
            "; the counts are over-dispersed, and were divided by {}",
            rounded(run.dispersion)
        );
    }
    answer
}

/// Each label with its text, wrapped under itself.
fn labelled(facts: &[(&str, String)]) -> Vec<String> {
    let mut lines = Vec::new();
    for (label, text) in facts {
        let mut line = format!("{label:<0$}", LABEL_WIDTH - 1);
        for word in text.split(' ') {
            if line.width() >= LABEL_WIDTH && line.width() + word.width() >= WIDTH {
                lines.push(std::mem::replace(&mut line, " ".repeat(LABEL_WIDTH - 1)));
            }
            line += &format!(" {word}");
        }
        lines.push(line);
    }
    lines
}
