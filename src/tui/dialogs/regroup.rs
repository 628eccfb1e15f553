//! Correcting the clusters by hand, and choosing cohorts.

use super::prompt::{Listing, Prompt};
use crate::Error;
use crate::input::Preview;
use crate::pipeline::Source;
use crate::text::{clipped, visible};
use crate::tui::component::Reply;
use crate::tui::state::Session;

const NEW: &str = "a new cluster";

/// Asks where a state of the selected cluster goes, or with `None` the whole of it.
pub fn regroup(state: Option<usize>, session: &mut Session) -> Reply {
    let Some((((run, estimate), (profiles, names)), own)) =
        (session.results.shown().zip(session.results.clusters())).zip(session.cluster())
    else {
        return Reply::Done;
    };
    let others = profiles
        .by_visits()
        .filter(|other| other.label != own.label);
    let mut choices = Vec::from_iter(
        others
            .filter_map(|it| Some((format!("{}: {}", it.label?, it.title(names, 56)), it.label?))),
    );
    choices.extend(state.map(|_| (NEW.to_owned(), estimate.k())));
    if choices.is_empty() {
        session.say("there is no other cluster");
        return Reply::Done;
    }
    let title = match state {
        Some(state) => format!("Move {} to", clipped(&visible(names.get(state)), 40)),
        None => format!("Merge cluster {} with", own.number()),
    };
    // The screen may move on to another answer while the choice is made.
    let (run, listed) = (run.clone(), choices.clone());
    let moved = state.map_or_else(|| own.states.clone(), |state| vec![state]);
    let help = "The result is your own partition, which presets and exports keep. u undoes it.";
    let prompt = Prompt::new(&title, help, move |text, session| {
        let chosen = choices.iter().find(|(choice, _)| choice == text);
        let &(_, to) =
            chosen.ok_or_else(|| Error::Invalid(format!("no other cluster is like {text:?}")))?;
        session.change_settings(|settings| run.regroup(&moved, to, settings));
        Ok(Reply::Close)
    });
    let matches = move |text: &str, _: Option<&_>, _: &Session| {
        let (lower, numbered) = (text.to_lowercase(), format!("{text}:"));
        let mut all = Vec::from_iter(listed.iter().map(|(choice, _)| choice.clone()));
        all.retain(|choice| choice.to_lowercase().contains(&lower));
        all.sort_by_key(|choice| !choice.starts_with(&numbered));
        all
    };
    prompt.listing(Listing::Matches, matches).open(session)
}

pub fn cohorts(session: &Session) -> Reply {
    let help =
        "A column with one value for each sequence, or a word of the list. Empty compares nothing.";
    let prompt = Prompt::new("Compare by", help, |text, session| {
        session.change_settings(|settings| {
            settings.by = Some(text.to_owned()).filter(|it| !it.is_empty())
        });
        Ok(Reply::Close)
    });
    let choices = |text: &str, preview: Option<&Preview>, _: &Session| {
        let columns = preview
            .iter()
            .flat_map(|own| own.columns.iter().map(String::as_str));
        let all = columns.chain(["month", "week", "year", "file"]);
        all.filter(|name| name.to_lowercase().contains(&text.to_lowercase()))
            .map(String::from)
            .collect()
    };
    let previewed = |_: &str, session: &Session| match &session.setup.source {
        Source::Files(data) => Some((data.files.first()?.clone(), data.reading.clone())),
        _ => None,
    };
    (prompt
        .listing(Listing::Values, choices)
        .previewing(previewed))
    .open(session)
}
