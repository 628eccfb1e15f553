//! The result as a person reads it in a terminal: the answer first, and then how it came about.

use unicode_width::UnicodeWidthStr;

use super::cohorts::flow_name;
use super::figures::Key;
use crate::Setting;
use crate::estimate::Level;
use crate::fitted::HeldOut;
use crate::pipeline::Run;
use crate::report::profiles::Profiles;
use crate::report::wording::{self, Fact, sentence};
use crate::text::{clipped, counted, grouped, listed_in_lines, percent, rounded, wrapped};

const WIDTH: usize = 80;
const LABEL_WIDTH: usize = 12;
/// The lines that the clusters may take.
const MAX_LINES: usize = 40;

/// `word` puts the settings that a sentence mentions into the reader's words, before it is wrapped.
pub fn summary(
    run: &Run,
    seconds: Option<&[(&str, f64)]>,
    word: impl Fn(&str) -> String,
) -> String {
    let paragraph = |text: &str| paragraph(&word(text));
    let labelled = |facts: Vec<Fact>| {
        let lines = facts.iter().map(|(label, text)| {
            wrapped(
                &word(text),
                &format!("{label:<0$} ", LABEL_WIDTH - 1),
                WIDTH,
                false,
            )
        });
        lines.flatten().collect::<Vec<_>>()
    };
    let profiles = Profiles::of(run, run.best());
    let mut answer = paragraph(&format!(
        "K = {}. {}.",
        run.best().k(),
        wording::answer(run)
    ));
    answer.extend(paragraph(&wording::evidence(run)));

    let mut next = levels(run);
    next.extend(run.diagnosis().map(|advice| ("advice", advice.to_owned())));
    let mut facts = wording::data_facts(run);
    facts.extend(wording::method_facts(run));
    if let Some(seconds) = seconds {
        let stages = seconds
            .iter()
            .map(|(stage, seconds)| format!("{stage} {}", rounded(*seconds)));
        facts.push(("seconds", stages.collect::<Vec<_>>().join(", ")));
    }
    let sections = [
        answer,
        cluster_table(run, &profiles),
        aligned(&wording::misfit_table(run, &profiles, 10, 22), |_| true),
        cohorts(run, &profiles),
        labelled(next),
        aligned(&wording::method_table(run), |column| column == 0),
        run.held_out().map(HeldOut::table).unwrap_or_default(),
        labelled(facts),
    ];
    let sections = sections.iter().filter(|lines| !lines.is_empty());
    sections
        .map(|lines| lines.join("\n") + "\n")
        .collect::<Vec<_>>()
        .join("\n")
}

fn cohorts(run: &Run, profiles: &Profiles) -> Vec<String> {
    const N_SHOWN: usize = 8;
    let Some(cohorts) = run.cohorts() else {
        return Vec::new();
    };
    let (all, mut lines) = (cohorts.all_differences(), paragraph(&cohorts.verdict()));
    for own in all.iter().take(N_SHOWN) {
        let flow = flow_name(own, Key::new(run, profiles), 32);
        let line = format!("  {flow}: {}", cohorts.contrast(own));
        match line.width() <= WIDTH {
            true => lines.push(line),
            false => lines.extend([
                format!("  {flow}:"),
                format!("      {}", cohorts.contrast(own)),
            ]),
        }
    }
    lines.extend((all.len() > N_SHOWN).then(|| format!("  and {} more", all.len() - N_SHOWN)));
    lines
}

fn levels(run: &Run) -> Vec<Fact> {
    let levelled = wording::levelled(run)
        .filter(|_| wording::why_no_groups(run).is_none() && run.settings.labels.is_none());
    let Some((estimate, levels)) = levelled else {
        return Vec::new();
    };
    let reason = sentence(levels.reason());
    let ks = || levels.all().iter().map(Level::k);
    let coarser = ks().rfind(|&k| k < estimate.k()).map(|k| (k, "coarser"));
    let finer = ks().find(|&k| k > estimate.k()).map(|k| (k, "finer"));
    let Some((other, how)) = coarser.or(finer) else {
        return vec![("levels", reason)];
    };
    let mut rows = [vec!["K".to_owned()], vec!["keeps".to_owned()]];
    for level in levels.all() {
        rows[0].push(match level.k() {
            k if k == estimate.k() => format!("[{k}]"),
            k => k.to_string(),
        });
        rows[1].push(percent(level.kept()));
    }
    let lines = aligned(&rows, |column| column == 0);
    let switch = Setting::Clusters.set_to(other);
    vec![
        ("levels", lines[0].clone()),
        ("", format!("{} of the finest's saving", lines[1])),
        ("", format!("{reason} {switch} gives a {how} level.")),
    ]
}

fn cluster_table(run: &Run, profiles: &Profiles) -> Vec<String> {
    if run.best().k() == 0 {
        return Vec::new();
    }
    let shown: Vec<_> = profiles.by_visits().take(MAX_LINES).collect();
    let mut rows = vec![
        ["#", "visits", "states", "stays", "goes to"]
            .map(str::to_owned)
            .to_vec(),
    ];
    rows.extend(shown.iter().map(|cluster| {
        let (size, links) = (
            grouped(cluster.states.len() as u64),
            wording::links(profiles, &cluster.goes_to, 2, "end"),
        );
        vec![
            cluster.number(),
            percent(cluster.visits),
            size,
            percent(cluster.stays),
            links.join(", "),
        ]
    }));
    if profiles.has_stability() {
        let cells = shown
            .iter()
            .map(|own| own.stability.map_or(String::new(), percent));
        let cells = ["stable".to_owned()].into_iter().chain(cells);
        rows.iter_mut()
            .zip(cells)
            .for_each(|(row, cell)| row.insert(3, cell));
    }
    let starts = aligned(&rows, |column| column + 1 == rows[0].len());
    let indent = starts.iter().map(|start| start.width()).max().unwrap_or(0) + 2;
    let (room, names) = (WIDTH.saturating_sub(indent), &run.data.counts.names);

    let mut lines = vec![format!("{:indent$}typical states", starts[0])];
    for (cluster, start) in shown.iter().zip(&starts[1..]) {
        let states = || cluster.states.iter().map(|&state| names.get(state));
        // Names so long that a line would show no more than two get more lines.
        let is_cramped = states().take(3).map(|name| name.width() + 2).sum::<usize>() > room;
        let n_lines = if is_cramped {
            (MAX_LINES / shown.len()).min(3)
        } else {
            1
        };
        let name = cluster
            .name
            .as_deref()
            .or(cluster.label.is_none().then_some("unassigned"));
        let title = name.map(|name| clipped(name, room.saturating_sub(1)) + ":");
        let texts = title
            .into_iter()
            .chain(listed_in_lines(states(), room, n_lines));
        let starts = [start.as_str()].into_iter().chain(std::iter::repeat(""));
        lines.extend(
            starts
                .zip(texts)
                .map(|(start, text)| format!("{start:indent$}{text}")),
        );
    }
    let rest = profiles.by_visits().skip(MAX_LINES);
    if rest.len() > 0 {
        let clusters = counted(rest.len() as u64, "more cluster");
        let visits = percent(rest.map(|cluster| cluster.visits).sum());
        lines.push(format!("and {clusters}, with {visits} of the visits"));
    }
    let is_plain = !profiles.has_ends && profiles.lag == 1;
    let notes = [
        wording::ends_note(profiles),
        (!is_plain).then(|| wording::shares_note(profiles)),
    ];
    lines.extend(notes.iter().flatten().flat_map(|note| paragraph(note)));
    lines.extend((profiles.has_stability()).then(|| wording::STABILITY_NOTE.to_owned()));
    lines
}

/// The rows with their cells in columns, flush right but where `is_text` holds.
pub(super) fn aligned(rows: &[Vec<String>], is_text: impl Fn(usize) -> bool) -> Vec<String> {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.width())
            .max()
    };
    let line = |row: &Vec<String>| {
        let cells = row.iter().enumerate().map(|(column, cell)| {
            let padding = " ".repeat(width(column).unwrap_or(0) - cell.width());
            match is_text(column) {
                true => format!("{cell}{padding}"),
                false => padding + cell,
            }
        });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}

pub fn paragraph(text: &str) -> Vec<String> {
    wrapped(text, "", WIDTH, false)
}
