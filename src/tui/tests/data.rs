//! The explorer on files.

use std::fs;

use tempfile::{TempDir, tempdir};

use super::{Event, Explorer, PATIENCE, Setup};
use crate::estimate::Method;
use crate::pipeline::Source;
use crate::preset::Preset;
use crate::settings::Settings;
use crate::tui::app::App;
use crate::tui::command;

/// A folder with one file, and the setup that reads it.
pub fn file(name: &str, text: &str) -> (TempDir, Setup) {
    let folder = tempdir().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, text).unwrap();
    (
        folder,
        Setup::new(
            "",
            Preset::new(Source::from_files([path]), Settings::default()),
        ),
    )
}

/// Three groups of four stations. Between the stations of two groups there are this many trips each:
///
/// | from \ to | north | south | west |
/// |---|---|---|---|
/// | north | 10 | 30 | 0 |
/// | south | 0 | 80 | 20 |
/// | west | 30 | 0 | 30 |
pub fn trips() -> String {
    let groups = ["north", "south", "west"];
    let trips = [[10, 30, 0], [0, 80, 20], [30, 0, 30]];
    let pairs = (0..12).flat_map(|x| (0..12).map(move |y| (x, y)));
    let rows = pairs
        .filter(|(x, y)| trips[x / 4][y / 4] > 0)
        .map(|(x, y)| {
            format!(
                "{}{},{}{},{}\n",
                groups[x / 4],
                x % 4,
                groups[y / 4],
                y % 4,
                trips[x / 4][y / 4]
            )
        });
    rows.fold("from,to,count\n".to_owned(), |text, row| text + &row)
}

#[test]
fn the_answer_leads_with_the_busiest_cluster() {
    let (_folder, setup) = file("trips.csv", &trips());
    let text = Explorer::new(setup)
        .shows("[Clusters]")
        .shows("K = 3")
        .text();
    let first = text.lines().nth(4).unwrap();
    assert!(
        first.contains("80%") && first.contains("south0 south1"),
        "{text}"
    );
}

#[test]
fn mdl_is_shown_before_density_starts() {
    let (_folder, setup) = file("trips.csv", &trips());
    let (sender, events) = std::sync::mpsc::channel::<Event>();
    let mut app = App::new(setup, Vec::new(), sender);
    while app.session.results.answer.is_none() {
        app.handle(events.recv_timeout(PATIENCE).unwrap());
    }
    let (run, shown) = app.session.results.shown().unwrap();
    assert_eq!(
        (shown.method(), run.estimates().len(), run.k_spec()),
        (Method::Mdl, 1, None)
    );
}

#[test]
fn a_name_shows_in_the_flow_and_is_kept_in_the_preset() {
    let (_folder, setup) = file("trips.csv", &trips());
    let mut explorer = Explorer::new(setup);
    explorer.press("nHarbour\n").shows("Harbour south0");
    // From the south, a fifth of the trips go west. Half of those from the west go north.
    explorer
        .press("f")
        .shows("80% stay")
        .press("→")
        .shows("50% stay")
        .shows("Harbour");
    let session = &explorer.app.session;
    assert!(session.setup.preset().to_ron().unwrap().contains("Harbour"));
    assert_eq!(session.history.entries.len(), 1);
}

#[test]
fn balance_and_repeats_reach_the_command() {
    let (_folder, setup) = file("trips.csv", &trips());
    let mut explorer = Explorer::new(setup);
    explorer
        .press("d\t\t↓↓↓↓↓↓↓↓↓↓+↓+")
        .shows("level     coarsest")
        .shows("repeats   keep");
    let command = command::equivalent(&explorer.app.session.setup).unwrap();
    assert!(
        command.ends_with("--level coarsest --repeats keep --balance"),
        "{command}"
    );
}

#[test]
fn an_error_is_whole_and_leads_to_the_column_that_it_asks_for() {
    let text = trips()
        .replace("count", "seats,fare")
        .replace("0\n", "0,7\n");
    let (_folder, setup) = file("trips.csv", &text);
    let mut explorer = Explorer::new(setup);
    let failure = explorer.app.session.failure.clone().unwrap();
    let screen = explorer.shows("Enter here sets [count column]").text();
    let letters = |text: &str| text.split_whitespace().collect::<String>();
    assert!(
        letters(&screen).contains(&letters(&crate::tui::fields::worded(&failure))),
        "{screen}"
    );
    assert!(!screen.contains("--count"));

    explorer.press("\n").await_preview().shows("north0");
    explorer
        .press("↓↓↓")
        .shows(">seats")
        .press("\n")
        .shows("K = 3")
        .shows("3,200 steps");
}

/// 6,000 steps that change between the states a, b and the states x, y every 50.
pub fn trajectory() -> String {
    let state = |t: usize| [["a", "b"], ["x", "y"]][t / 50 % 2][t * t / 7 % 2];
    (0..6000).map(|t| format!("{}\n", state(t))).collect()
}

#[test]
fn enter_adopts_a_lag_and_the_history_shows_it() {
    let (_folder, setup) = file("walk.txt", &trajectory());
    let mut explorer = Explorer::new(setup);
    explorer.press("G⇱↓↓\n").shows("5,995 steps");
    assert_eq!(explorer.app.session.setup.lag(), 5);
    explorer.press("9").shows("walk.txt        5  0.90");
}

#[test]
fn the_timeline_has_the_mean_lifetimes() {
    let (_folder, mut setup) = file("walk.txt", &trajectory());
    setup.settings.clusters = Some(2);
    let text = Explorer::new(setup).press("T").shows("6,000").text();
    assert_eq!(text.matches(" 50.0 ").count(), 2, "{text}");
}

#[test]
fn one_cluster_of_four_even_states_costs_two_held_out_bits() {
    let cycle = "a\nb\nc\nd\n".repeat(2000);
    let (_folder, setup) = file("cycle.txt", &cycle);
    let text = Explorer::new(setup)
        .press("8x")
        .shows("20% of the data")
        .text();
    assert!(
        text.lines()
            .any(|line| line.contains("one cluster") && line.contains(" 2.00")),
        "{text}"
    );
}

#[test]
fn a_folder_is_looked_into_and_then_opened() {
    let (folder, _) = file("monday.txt", &"a\nb\n".repeat(50));
    fs::write(folder.path().join("tuesday.txt"), "b\nc\n".repeat(50)).unwrap();
    let mut explorer = Explorer::small();
    explorer
        .press(&format!("o{}\n", folder.path().display()))
        .shows("tuesday.txt");
    explorer.press("\n").shows("3 states, 198 steps");
}

#[test]
fn every_reading_option_is_a_field() {
    let (_folder, setup) = file("trips.csv", &trips());
    let fields = crate::tui::fields::of_source(&setup);
    for option in crate::input::READ_OPTIONS {
        let field = fields
            .iter()
            .find(|field| field.setting == Some(option.setting));
        assert!(
            field.unwrap().lesson().chars().count() <= 78,
            "{}",
            option.help
        );
    }
}

#[test]
fn counts_have_no_lags_and_no_timeline() {
    let (_folder, setup) = file("trips.csv", &trips());
    Explorer::new(setup)
        .press("G")
        .shows("no order")
        .press("T")
        .shows("no order");
}

impl Explorer {
    pub fn await_preview(&mut self) -> &mut Self {
        while self.text().contains("Reading…") {
            self.app.handle(self.events.recv_timeout(PATIENCE).unwrap());
        }
        self
    }
}

#[test]
fn the_seeds_view_resamples_data() {
    let (_folder, setup) = file("trips.csv", &trips());
    let mut explorer = Explorer::new(setup);
    explorer
        .press("0")
        .shows("4 of 4 resamples")
        .shows("K stays 3");
    explorer
        .shows("stable")
        .press("R")
        .shows("8 of 8 resamples");
}

#[test]
fn a_state_is_moved_and_clusters_are_joined_with_undo() {
    let (_folder, setup) = file("trips.csv", &trips());
    let mut explorer = Explorer::new(setup);
    let sizes = |explorer: &Explorer| {
        let mut sizes = explorer
            .app
            .session
            .results
            .run()
            .unwrap()
            .best()
            .partition()
            .sizes()
            .to_vec();
        sizes.sort_unstable();
        sizes
    };
    explorer
        .press("/west2\nSnorth\n")
        .shows("Your clusters save");
    assert_eq!(sizes(&explorer), [3, 4, 5]);
    explorer.press("←⇱Jwest0\n");
    assert_eq!(sizes(&explorer), [5, 7]);
    let stored = explorer.app.session.setup.preset().to_ron().unwrap();
    let stored = Preset::from_ron(&stored, "stored.ron".as_ref()).unwrap();
    assert_eq!(stored.settings, explorer.app.session.setup.settings);
    explorer.press("u");
    assert_eq!(sizes(&explorer), [3, 4, 5]);
    explorer.press("=").shows("by mdl");
}

#[test]
fn cohorts_are_chosen_and_compared() {
    let text = "path,n,arm\na > b,80,x\na > c,20,x\na > b,30,y\na > c,70,y\n";
    let (_folder, mut setup) = file("paths.csv", text);
    (setup.settings.methods, setup.settings.clusters) = (vec![Method::Mdl], Some(3));
    let mut explorer = Explorer::new(setup);
    explorer.press("H\narm\n").shows("80% for x, 30% for y");
}
