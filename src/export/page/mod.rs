//! `report.html`: one page that needs no network, to send to someone who was not there.

mod html;
mod sections;
mod states;

use std::collections::HashSet;
use std::io::{self, Write};

use super::command;
use super::contents::Contents;
use super::figures::{Key, Svg, flow, projection};
use super::markup::escaped;
use crate::fitted::HeldOut;
use crate::pipeline::{Run, Source};
use crate::preset::RUN_FILE;
use crate::report::profiles::Profiles;
use crate::report::wording::{self, sentence};
use crate::setting::with_flags;
use crate::settings::Settings;
use crate::text::{counted, percent};
use html::element;

const STYLE: &str = include_str!("report.css");
const SCRIPT: &str = include_str!("report.js");
const STATES: &str = include_str!("states.html");
/// The browser itself then refuses any request, whatever the page holds.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";
/// Rows of clusters. The table of states still reaches the others.
const MAX_CLUSTERS: usize = 200;
const NOTE: &str = "p class=\"note\"";

pub fn write(contents: &Contents, output: &mut dyn Write) -> io::Result<()> {
    let run = &contents.run;
    let (subject, answer) = (subject(run), wording::answer(run));
    let header = [
        element("p class=\"subject\"", &subject),
        element("h1", &sentence(&answer)),
        element("p", &wording::evidence(run)),
    ];
    let timeline = contents.figures.timeline.as_ref().map(|svg| {
        let note = format!("For the answer, K = {}. A stay lasts from entering a cluster to leaving it, however briefly.", run.best().k());
        section("timeline", "Over time", &(figure(svg, "") + &element(NOTE, &note)))
    });
    let sections = [
        sections::cohorts(contents).unwrap_or_default(),
        section(
            "flow",
            "The clusters, and the flow between them",
            &views(contents),
        ),
        sections::misfits(contents).unwrap_or_default(),
        sections::kinetics(contents).unwrap_or_default(),
        section("states", "The states", STATES),
        timeline.unwrap_or_default(),
        section("evidence", "The evidence", &evidence(contents)),
        section("data", "How the data was read", &reading(run)),
        section("repeat", "To repeat it", &repeat(run)),
    ];
    write!(
        output,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <link rel=\"icon\" href=\"data:,\">\n{}<style>\n{STYLE}</style>\n</head>\n\
         <body>\n<header>\n{}</header>\n<main>\n{}</main>\n<footer>Made by bmcscope {}.</footer>\n\
         <script type=\"application/json\" id=\"state-data\">{}</script>\n<script>\n{SCRIPT}</script>\n</body>\n</html>\n",
        element(
            "title",
            &format!("{subject}: {}", counted(run.best().k() as u64, "cluster"))
        ),
        header.concat(),
        sections.concat(),
        env!("CARGO_PKG_VERSION"),
        states::json(contents),
    )
}

/// The top of the report, for a page that is someone else's. `word` rewords settings.
pub fn fragment(run: &Run, word: impl Fn(&str) -> String) -> String {
    let profiles = Profiles::of(run, run.best());
    let key = Key::new(run, &profiles);
    let mut remarks = vec![wording::evidence(run)];
    if let Some((_, levels)) = wording::levelled(run) {
        let ks: Vec<_> = levels
            .all()
            .iter()
            .map(|level| level.k().to_string())
            .collect();
        remarks.push(format!(
            "Levels: K = {}. {}",
            ks.join(", "),
            sentence(levels.reason())
        ));
    }
    remarks.extend(run.diagnosis().map(sentence));
    format!(
        "<div><p>{}</p>{}<div style=\"overflow-x:auto\">{}</div>{}</div>",
        element("b", &sentence(&wording::answer(run))),
        remarks
            .iter()
            .map(|remark| element("p", &word(remark)))
            .collect::<String>(),
        flow::draw(key),
        html::cluster_table(key, 30)
    )
}

/// What the data are called.
fn subject(run: &Run) -> String {
    match &run.data.source {
        Source::Model(_) => "A simulated chain".to_owned(),
        Source::Files(data) if !data.files.is_empty() => {
            let name = data.files[0]
                .file_name()
                .unwrap_or_default()
                .to_string_lossy();
            let name = if name == "-" { "Standard input" } else { &name };
            match data.files.len() - 1 {
                0 => name.to_owned(),
                n_others => format!("{name} and {}", counted(n_others as u64, "other file")),
            }
        }
        _ => "Data in memory".to_owned(),
    }
}

fn section(id: &str, title: &str, body: &str) -> String {
    format!(
        "<section id=\"{id}\">\n{}{body}</section>\n",
        element("h2", title)
    )
}

fn figure(svg: &Svg, caption: &str) -> String {
    let caption = if caption.is_empty() {
        String::new()
    } else {
        element("figcaption", caption)
    };
    format!("<figure>{svg}{caption}</figure>\n")
}

/// The buttons of the levels, and each level's diagram and table. Only the answer's show at first.
fn views(contents: &Contents) -> String {
    let (mut buttons, mut bodies) = (String::new(), String::new());
    for (index, view) in contents.views.iter().enumerate() {
        let is_answer = index == contents.answer;
        let remarks = [
            view.kept.map(|kept| format!("keeps {}", percent(kept))),
            is_answer.then(|| "the answer".to_owned()),
        ];
        buttons += &format!(
            "<button data-view=\"{index}\" aria-pressed=\"{is_answer}\">{}{}</button>\n",
            element("b", &format!("K = {}", view.partition.n_clusters())),
            element(
                "small",
                &remarks.into_iter().flatten().collect::<Vec<_>>().join(", ")
            )
        );
        let key = Key::new(&contents.run, &view.profiles);
        bodies += &format!(
            "<div class=\"view\"{}>{}{}</div>\n",
            if is_answer { "" } else { " hidden" },
            figure(&view.flow, ""),
            html::cluster_table(key, MAX_CLUSTERS)
        );
    }
    let mut reason = match wording::levelled(&contents.run) {
        Some(_) if contents.views[contents.answer].kept.is_none() && contents.views.len() > 1 => {
            "The other partitions are mdl's levels.".to_owned()
        }
        Some((_, levels)) => with_flags(&sentence(levels.reason())),
        None => String::new(),
    };
    if contents.views.len() == 1 {
        buttons.clear();
    } else {
        reason += " A level keeps a share of what the finest one saves.";
    }
    format!(
        "<nav id=\"levels\" aria-label=\"Levels\">{buttons}</nav>\n{}{bodies}",
        element(NOTE, &reason)
    )
}

fn evidence(contents: &Contents) -> String {
    let (run, figures) = (&contents.run, &contents.figures);
    let captioned = [
        (
            figures.levels.as_ref(),
            "A corner in this curve is a scale of the structure.",
        ),
        (
            Some(&figures.spectrum),
            "Singular values of the counts that stand clear of the rest are structure, and the rest is noise.",
        ),
        (
            Some(&figures.matrix),
            "States of one cluster have like rows and like columns, which shows as blocks.",
        ),
        (
            Some(&figures.embedding),
            match projection::suits(run, &contents.spectral) {
                true => {
                    "Each dot is a state. Close ones lead to, and come from, the same clusters."
                }
                false => "Each dot is a state, placed by two of the singular vectors.",
            },
        ),
        (
            figures.map.as_ref(),
            "Trust the cell in the square, whose K gives the data their shortest description. A wide plateau may be wrong.",
        ),
    ];
    let drawn: String = captioned
        .iter()
        .filter_map(|&(svg, caption)| Some(figure(svg?, caption)))
        .collect();
    let mut facts = wording::method_facts(run);
    facts.extend(run.diagnosis().map(|advice| ("advice", with_flags(advice))));
    format!(
        "{}{}{}<div class=\"gallery\">{drawn}</div>\n",
        html::table(&wording::method_table(run)),
        run.held_out().map(held_out).unwrap_or_default(),
        html::facts(&facts)
    )
}

fn held_out(scores: &HeldOut) -> String {
    let rows: Vec<_> = scores.rows().into_iter().map(Vec::from).collect();
    let remark = scores.second_order_remark();
    element("p", &sentence(&scores.heading()))
        + &html::table(&rows)
        + &remark.map_or(String::new(), |remark| element(NOTE, &sentence(&remark)))
}

fn reading(run: &Run) -> String {
    let mut facts = wording::data_facts(run);
    facts
        .iter_mut()
        .for_each(|(_, text)| *text = with_flags(text));
    facts.extend(
        run.shared_warnings()
            .iter()
            .map(|note| ("note", with_flags(note))),
    );
    html::facts(&facts)
}

fn repeat(run: &Run) -> String {
    let code = |line: &str| format!("<pre><code>{}</code></pre>\n", escaped(line));
    let unnamed = Settings {
        names: Default::default(),
        ..run.settings.clone()
    };
    let redacted = run.redactor();
    let by_flags = match run.source_without_ids() {
        Source::Files(data) => command::file_words(&data, &unnamed).and_then(|words| {
            let words = Vec::from_iter(words.iter().map(|word| redacted(word)));
            // Files of one name cannot lie in one folder.
            let files = HashSet::<_>::from_iter(&words[..data.files.len()]);
            command::line(&words).filter(|_| files.len() == data.files.len())
        }),
        _ => None,
    };
    let lead = match (&by_flags, run.settings.names.is_empty()) {
        (None, _) => "In the folder that this report came from:",
        (_, true) => "Or, in the folder that this report came from:",
        (_, false) => "Or with the clusters' names, in the folder that this report came from:",
    };
    let by_preset = format!("bmcscope run --preset {RUN_FILE}");
    let by_flags = by_flags.map(|line| element("p", "In the folder of the data:") + &code(&line));
    by_flags.unwrap_or_default() + &element("p", lead) + &code(&by_preset)
}
