//! What is shown is what is kept, and nothing outlasts the data or the settings that it was for.

use std::fs;

use super::data::{file, trajectory, trips};
use super::{Event, Explorer, PATIENCE};
use crate::estimate::Method;
use crate::settings::Settings;
use crate::tui::app::App;

impl Explorer {
    /// The name and the size of each cluster, the busiest first.
    fn clusters(&self) -> Vec<(Option<&str>, usize)> {
        let clusters = self.app.session.results.profiles().unwrap().by_visits();
        Vec::from_iter(clusters.map(|own| (own.name.as_deref(), own.states.len())))
    }
}

#[test]
fn an_answer_that_is_ahead_of_the_other_methods_is_the_one_that_is_kept() {
    let (_folder, setup) = file("trips.csv", &trips());
    let (sender, events) = std::sync::mpsc::channel::<Event>();
    let mut app = App::new(setup, Vec::new(), sender);
    while !app.session.jobs.has(crate::tui::state::Kind::Rest) {
        app.handle(events.recv_timeout(PATIENCE).unwrap());
    }
    let kept = app.session.shown_setup().settings;
    assert_eq!(kept.answer, Some(Method::Mdl));
    assert_eq!(kept.methods, [Method::Density, Method::Mdl]);
}

#[test]
fn the_choice_of_a_method_is_a_setting_that_can_be_undone() {
    let mut explorer = Explorer::small();
    let answer = |explorer: &Explorer| explorer.app.session.shown_setup().settings.answer;
    assert_eq!(
        answer(explorer.press("C").shows("by density")),
        Some(Method::Density)
    );
    assert_eq!(
        answer(explorer.press("m").shows("by mdl")),
        Some(Method::Mdl)
    );
    assert_eq!(
        answer(explorer.press("u").shows("by density")),
        Some(Method::Density)
    );
    assert_eq!(answer(explorer.press("M \x1b").shows("by mdl")), None);
}

#[test]
fn a_join_keeps_the_name_of_either_cluster() {
    for (keys, name) in [
        ("nHarbour\nJwest0\n", "Harbour"),
        ("nHarbour\n↓JHarbour\n", "Harbour"),
        ("nHarbour\n/west0\nnHills\n←JHarbour\n", "Harbour + Hills"),
    ] {
        let (_folder, setup) = file("trips.csv", &trips());
        let mut explorer = Explorer::new(setup);
        assert_eq!(
            explorer.press(keys).clusters(),
            [(Some(name), 8), (None, 4)],
            "{keys}"
        );
        assert_eq!(explorer.press("u").clusters()[0], (Some("Harbour"), 4));
    }
}

#[test]
fn a_name_stays_with_a_cluster_that_loses_most_of_its_states() {
    let (_folder, setup) = file("trips.csv", &trips());
    let mut explorer = Explorer::new(setup);
    explorer.press("nHarbour\n/south0\nSnorth\n/south1\nSnorth\n/south2\nSnorth\n");
    assert!(explorer.clusters().contains(&(Some("Harbour"), 1)));
}

#[test]
fn what_was_tuned_on_one_file_does_not_apply_to_the_next() {
    let (folder, setup) = file("trips.csv", &trips());
    let other = folder.path().join("walk.txt");
    fs::write(&other, trajectory()).unwrap();
    let mut explorer = Explorer::new(setup);
    explorer.press("Jwest0\ndCa");
    explorer
        .press(&format!("o{}\n", other.display()))
        .shows("5,999 steps");
    assert_eq!(explorer.app.session.setup.settings, Settings::default());
}

#[test]
fn the_lags_follow_the_settings() {
    let (_folder, mut setup) = file("walk.txt", &trajectory());
    setup.settings.clusters = Some(2);
    let mut explorer = Explorer::new(setup);
    let first_row = |explorer: &mut Explorer| {
        let text = explorer.text();
        let words = text.lines().nth(3).unwrap().split([' ', '│', '>']);
        Vec::from_iter(words.filter(|word| !word.is_empty()).take(2)).join(" ")
    };
    assert_eq!(first_row(explorer.press("G")), "1 2");
    assert_eq!(first_row(explorer.press(">")), "1 3");
}

#[test]
fn a_refused_cohort_column_costs_nothing_else() {
    let (_folder, setup) = file("trips.csv", &trips());
    let mut explorer = Explorer::new(setup);
    explorer.press("H\nfile\n").shows("no order");
    explorer.press("1<").shows("K = 2");
    let session = &explorer.app.session;
    assert!(session.failure.is_none() && !session.is_stale());
    assert_eq!(session.shown_setup().settings.by, None);
}
