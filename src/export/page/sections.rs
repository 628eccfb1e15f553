//! The parts of the report that only some runs have.

use super::html::{self, element};
use super::{MAX_CLUSTERS, NOTE, figure, section};
use crate::export::cohorts::flow_name;
use crate::export::contents::Contents;
use crate::export::figures::Key;
use crate::report::wording::{self, sentence};
use crate::setting::with_flags;
use crate::text::{clipped, grouped, percent};

pub fn cohorts(contents: &Contents) -> Option<String> {
    /// The columns and the rows that a page has room for.
    const SIZE: [usize; 2] = [16, 40];
    let (run, profiles) = (&contents.run, &contents.views[contents.answer].profiles);
    let (cohorts, key) = (run.cohorts()?, Key::new(run, profiles));
    let (all, shown) = (
        cohorts.all_differences(),
        &cohorts.values[..cohorts.values.len().min(SIZE[0])],
    );
    let said = all.iter().take(5).map(|own| {
        element(
            "li",
            &format!("{}: {}", flow_name(own, key, 50), cohorts.contrast(own)),
        )
    });
    let row = |title: String, cell: &dyn Fn(usize) -> String| {
        Vec::from_iter([title].into_iter().chain((0..shown.len()).map(cell)))
    };
    let mut rows = vec![
        row(String::new(), &|at| cohorts.name(at)),
        row("sequences".into(), &|at| grouped(shown[at].n_sequences)),
    ];
    for own in all.iter().take(SIZE[1]) {
        rows.push(row(flow_name(own, key, 40), &|at| {
            shown[at]
                .flow((own.from, own.to))
                .1
                .map_or("-".into(), percent)
        }));
    }
    let mut ends = vec![rows[0].clone()];
    for (side, word) in ["start", "end"]
        .into_iter()
        .enumerate()
        .take(1 + usize::from(profiles.has_ends))
    {
        let share = |at: usize, cluster: usize| {
            let counts = [&shown[at].starts, &shown[at].ends][side];
            counts[cluster] as f64 / counts.iter().sum::<u64>().max(1) as f64
        };
        let clusters = profiles
            .by_visits()
            .filter_map(|own| Some((own.label?, own)));
        for (label, own) in clusters
            .filter(|own| (0..shown.len()).any(|at| share(at, own.0) >= 0.05))
            .take(10)
        {
            ends.push(row(
                format!("{word} in {}", own.numbered(key.names, 50)),
                &|at| percent(share(at, label)),
            ));
        }
    }
    let redacted = run.redactor();
    let notes =
        (cohorts.notes.iter()).map(|note| element(NOTE, &sentence(&with_flags(&redacted(note)))));
    let parts = [
        element("p", &cohorts.verdict()),
        format!("<ul>{}</ul>\n", said.collect::<String>()),
        figure(contents.figures.cohorts.as_ref()?, ""),
        html::table(&rows),
        element(
            NOTE,
            "A share is of a cohort's steps from that cluster. If the cohorts were alike, the chance of listing any flow would be at most 5%.",
        ),
        html::table(&ends),
        element(
            NOTE,
            "These are shares of each cohort's sequences, whether or not they differ. The run folder's cohorts.csv has every flow.",
        ),
        notes.collect(),
    ];
    Some(section(
        "cohorts",
        "How the cohorts differ",
        &parts.concat(),
    ))
}

pub fn misfits(contents: &Contents) -> Option<String> {
    let rows = wording::misfit_table(
        &contents.run,
        &contents.views[contents.answer].profiles,
        MAX_CLUSTERS,
        60,
    );
    let table = format!("<div class=\"rows words\">{}</div>\n", html::table(&rows));
    let note =
        "Their steps in and out are far likelier in another of your clusters. The worst are first.";
    (!rows.is_empty()).then(|| {
        section(
            "misfits",
            "States that behave unlike their label",
            &(table + &element(NOTE, note)),
        )
    })
}

pub fn kinetics(contents: &Contents) -> Option<String> {
    let dynamics = contents.dynamics.as_ref()?;
    let mut residences = dynamics.residence_rows(MAX_CLUSTERS);
    for row in &mut residences {
        let name = row.pop().filter(|name| !name.is_empty());
        row[0] = name.map_or("cluster".to_owned(), |name| format!("#{}: {name}", row[0]));
    }
    let (passages, remark) = dynamics
        .passage_rows(|own| format!("#{own}: {}", clipped(&dynamics.clusters[own].name, 36)));
    let k = contents.run.best().k();
    let notes = dynamics
        .warnings
        .iter()
        .map(|note| element(NOTE, &sentence(&with_flags(note))));
    let parts = [
        element(
            NOTE,
            &format!("For the answer, K = {k}. All is {}.", dynamics.basis()),
        ),
        notes.collect(),
        html::table(&residences),
        format!(
            "<div class=\"rows pairs\">{}</div>\n",
            html::table(&passages)
        ),
        element(
            NOTE,
            &format!("{remark} The run folder's dynamics.csv has all."),
        ),
        element("p", &sentence(&dynamics.verdict())),
        figure(contents.figures.markov_test.as_ref()?, ""),
    ];
    Some(section("dynamics", "How long it takes", &parts.concat()))
}
