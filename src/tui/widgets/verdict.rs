//! The answer in a line, and what its figures mean.

use ratatui::style::Style;

use crate::estimate::Method;
use crate::pipeline::{Estimate, Run};
use crate::report::wording::{sentence, why_no_groups};
use crate::text::{grouped, percent};
use crate::tui::draw::Canvas;
use crate::tui::draw::theme::{FAINT, GOOD, PLAIN, STRONG, WARNING};
use crate::tui::state::Session;

/// K and its levels, what the other methods make of it, and how it compares with the truth.
pub fn verdict(session: &Session, line: &mut Canvas) {
    let Some((run, shown)) = session.results.shown() else {
        return;
    };
    let levels = shown.levels().map_or(&[][..], |levels| levels.all());
    let level = levels.iter().find(|level| level.k() == shown.k());
    let is_asked = run.settings.clusters.is_some() && (level.is_none() || levels.len() == 1);
    let asked = if is_asked { " (asked)" } else { "" };
    let mut phrases = vec![(format!("K = {}{asked}", shown.k()), STRONG)];
    if shown.method() == Method::Given {
        let saving = |own: &Estimate| format!("{:.3} bits a step", own.bits_saved());
        phrases[0].0 = format!("K = {} (yours)", shown.k());
        phrases.push((format!("saves {}", saving(shown)), PLAIN));
        phrases.extend(
            run.estimate(Method::Mdl)
                .map(|mdl| (format!("mdl's {} save {}", mdl.k(), saving(mdl)), FAINT)),
        );
        return line.phrases(0, 0, &phrases);
    }
    if levels.len() > 1 {
        let ks = levels.iter().map(|level| match level.k() {
            k if k == shown.k() => format!("[{k}]"),
            k => k.to_string(),
        });
        phrases.push((format!("levels {}", Vec::from_iter(ks).join(" · ")), PLAIN));
    }
    phrases.extend(other_methods(session, run, shown));
    if let (Some(truth), Some(agreement)) = (&run.data.truth, shown.agreement()) {
        let misplaced = grouped(agreement.misclassified as u64);
        phrases.push((format!("true {}", truth.partition.n_clusters()), PLAIN));
        phrases.push((format!("AMI {:.2}", agreement.ami), PLAIN));
        phrases.push((format!("{misplaced} misplaced"), PLAIN));
    }
    if let Some(level) = level.filter(|level| level.kept() < 1.0) {
        let kept = percent(level.kept());
        phrases.push((format!("keeps {kept} of the finest's saving"), PLAIN));
    }
    let saved = shown.bits_saved();
    phrases.push((format!("saves {saved:.2} bits a step"), FAINT));
    line.phrases(0, 0, &phrases);
}

/// On data, a method that describes them worse has failed, and its K is no rival answer.
fn other_methods(session: &Session, run: &Run, shown: &Estimate) -> Option<(String, Style)> {
    let is_rival =
        |other: &Estimate| !session.setup.has_data() || other.method() == run.favoured().method();
    let others = run
        .estimates()
        .iter()
        .filter(|other| other.method() != shown.method());
    let is_running = session.results.is_partial() && session.jobs.current().is_some();
    let is_waiting = is_running && !session.setup.has_data();
    match others.collect::<Vec<_>>()[..] {
        [] => is_waiting.then(|| ("more to come".into(), FAINT)),
        _ if run.settings.clusters.is_some() => None,
        [other] if other.agrees_with(shown) => Some((format!("{} agrees", other.method()), GOOD)),
        [other] if other.k() == shown.k() => {
            is_rival(other).then(|| (format!("{} agrees on K", other.method()), PLAIN))
        }
        [other] => {
            is_rival(other).then(|| (format!("{} finds {}", other.method(), other.k()), WARNING))
        }
        ref others => {
            let n_agreeing = others.iter().filter(|other| other.k() == shown.k()).count();
            Some((
                format!("{n_agreeing} of {} agree on K", others.len()),
                PLAIN,
            ))
        }
    }
}

/// What the verdict and the table mean.
pub fn verdict_lesson(session: &Session) -> String {
    let shown = session.results.shown();
    if let Some(reason) = shown.and_then(|(run, _)| why_no_groups(run)) {
        return sentence(reason);
    }
    match shown {
        Some((_, shown)) if shown.agreement().is_some() => {
            "AMI = (MI - E[MI]) / (√(H H') - E[MI]): 1 is the truth, 0 is chance"
        }
        None => "",
        _ => "A cluster's states lead to the same places. stays: its steps that remain in it",
    }
    .into()
}
