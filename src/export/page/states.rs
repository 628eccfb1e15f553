//! The states as data inside the report. The page makes rows of only those in view, which keeps it
//! quick however many there are.

use std::borrow::Cow;
use std::cmp::Reverse;

use serde::Serialize;

use crate::export::contents::{Contents, View};
use crate::export::figures::Key;
use crate::text::visible;

/// Columns with an entry for each state, the most visited first.
#[derive(Serialize)]
struct States<'a> {
    names: Vec<Cow<'a, str>>,
    visits: Vec<u64>,
    /// In percent, of the answer's labels.
    certainty: Option<Vec<u8>>,
    truth: Option<Vec<Cow<'a, str>>>,
    views: Vec<Clusters>,
    answer: usize,
}

/// One view's partition. The unassigned states are its last cluster.
#[derive(Serialize)]
struct Clusters {
    of_state: Vec<usize>,
    numbers: Vec<String>,
    titles: Vec<String>,
    colours: Vec<String>,
}

/// JSON that is safe inside a `script` element.
pub fn json(contents: &Contents) -> String {
    let run = &contents.run;
    let (counts, names) = (&run.data.counts, &run.data.counts.names);
    let mut order: Vec<usize> = (0..names.len()).collect();
    order.sort_by_key(|&state| Reverse(counts.visits(state)));
    let each = || order.iter().copied();
    let clusters = |View {
                        partition,
                        profiles,
                        ..
                    }: &View| Clusters {
        of_state: each()
            .map(|state| partition.label(state).unwrap_or(partition.n_clusters()))
            .collect(),
        numbers: profiles
            .clusters
            .iter()
            .map(|cluster| cluster.number())
            .collect(),
        titles: profiles
            .clusters
            .iter()
            .map(|cluster| cluster.title(names, 40))
            .collect(),
        colours: Key { profiles, names }
            .colours()
            .into_iter()
            .map(|colour| colour.to_string())
            .collect(),
    };
    let states = States {
        names: each().map(|state| visible(names.get(state))).collect(),
        visits: each().map(|state| counts.visits(state)).collect(),
        certainty: run.best().certainty().map(|certainty| {
            each()
                .map(|state| (100.0 * certainty[state]).round() as u8)
                .collect()
        }),
        truth: run.data.truth.as_ref().map(|truth| {
            let name = |state| {
                truth
                    .partition
                    .label(state)
                    .map_or("".into(), |label| visible(&truth.names[label]))
            };
            each().map(name).collect()
        }),
        views: contents.views.iter().map(clusters).collect(),
        answer: contents.answer,
    };
    let json = serde_json::to_string(&states).expect("lists of names and numbers are valid JSON");
    // No name can then close the element or open a comment.
    json.replace('<', "\\u003c")
}
