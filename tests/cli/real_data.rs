//! Published data sets give their known counts and classes. `BMCSCOPE_DATA` names their folder.

use std::collections::BTreeSet;
use std::process::{Command, Output};

use serde_json::Value;

use crate::desk::real_data;

fn run(arguments: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_bmcscope"))
        .current_dir(real_data())
        .args(["run", "--json"])
        .args(arguments.split(' '))
        .output()
        .unwrap()
}

fn result(arguments: &str) -> Value {
    let output = run(arguments);
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{arguments}: {errors}");
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
#[ignore = "needs the real data"]
fn every_file_has_its_known_counts() {
    for (arguments, n_states, n_transitions, n_sequences) in [
        (
            "english-sentences.txt --truth english-tags.tsv",
            7631,
            46_163,
            4078,
        ),
        (
            "hp35-microstates.gz --truth hp35-macrostates.tsv",
            547,
            1_526_040,
            1,
        ),
        ("hp35-microstates.gz --lag 50", 547, 1_525_991, 1),
        ("double-well.npz", 66, 99_989, 1),
        ("dtraj-float64.npy", 10, 9999, 1),
        ("dtraj.dat", 10, 9999, 1),
        ("chloroplast-cds.fasta", 64, 26_409, 85),
        ("receipt-events.csv", 27, 7143, 1434),
        ("flights-2008.csv", 305, 7_009_728, 0),
        ("celegansneural.mtx", 297, 8819, 0),
        ("karate.mtx", 34, 156, 0),
        // Counted in Python, from `" ".join(text.split())`.
        (
            "pride-and-prejudice.txt --tokens chars --join-lines",
            84,
            701_411,
            1,
        ),
    ] {
        let result = result(&format!("{arguments} --method density"));
        let found =
            ["n_states", "n_transitions", "n_sequences"].map(|field| result[field].as_u64());
        assert_eq!(
            found,
            [n_states, n_transitions, n_sequences].map(Some),
            "{arguments}"
        );
    }
}

#[test]
#[ignore = "needs the real data"]
fn a_novel_is_read_as_words() {
    let result = result("pride-and-prejudice.txt --tokens words --join-lines");
    let states = result["states"].as_array().unwrap();
    assert!(states.contains(&"darcy".into()) && states.contains(&"darcy's".into()));
    let is_clean = |state: &Value| {
        !state
            .as_str()
            .unwrap()
            .contains(['\u{feff}', '\r', '"', 'D'])
    };
    assert!(states.iter().all(is_clean));

    let classes = [
        "could would might",
        "he she",
        "very so",
        "the a",
        "in at",
        "mr mrs",
    ];
    let clusters = classes.map(|words| clusters_of(&result, words.split(' ')));
    assert!(
        clusters[0].len() == 1 && clusters[1].len() == 1 && clusters[5].len() == 1,
        "{clusters:?}"
    );
    let all: BTreeSet<_> = clusters.iter().flatten().collect();
    assert_eq!(all.len(), clusters.iter().map(BTreeSet::len).sum::<usize>());
}

#[test]
#[ignore = "needs the real data"]
fn weights_are_refused() {
    let output = run("GD97_b.mtx");
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("\"81.5\" is not a whole number"));
}

/// The clusters that `mdl` has put these states in.
fn clusters_of(result: &Value, names: impl Iterator<Item: ToString>) -> BTreeSet<u64> {
    let states = result["states"].as_array().unwrap();
    let cluster = |name: String| {
        let place = states.iter().position(|state| *state == name).unwrap();
        result["estimates"]["mdl"]["labels"][place]
            .as_u64()
            .unwrap()
    };
    names.map(|name| cluster(name.to_string())).collect()
}

#[test]
#[ignore = "needs the real data"]
fn vowels_part_from_consonants() {
    for flags in ["", " --clusters 2", " --clusters 3"] {
        let result = result(&format!("pride-and-prejudice.txt --tokens chars{flags}"));
        let [vowels, consonants] =
            ["aeiou", "bcdfglmnprstvw"].map(|letters| clusters_of(&result, letters.chars()));
        assert!(
            vowels.len() == 1 && vowels.is_disjoint(&consonants),
            "{flags}"
        );
    }
}

#[test]
#[ignore = "needs the real data"]
fn the_macrostates_of_a_protein_are_found() {
    let result = result("hp35-microstates.gz --lag 50 --method mdl --truth hp35-macrostates.tsv");
    assert!(result["estimates"]["mdl"]["ami"].as_f64().unwrap() >= 0.55);
}

#[test]
#[ignore = "needs the real data"]
fn a_clear_scale_is_the_answer() {
    for (name, k) in [
        ("polblogs", 2),
        ("high_school", 9),
        ("graph_challenge_20k", 32),
    ] {
        let result = result(&format!("labelled/{name}/data.csv.gz --method mdl"));
        let found = result["estimates"]["mdl"]["k"].as_u64().unwrap();
        assert!(5 * found.abs_diff(k) <= k, "{name}: {found}");
    }
}

#[test]
#[ignore = "needs the real data"]
fn the_outcomes_of_a_process_are_apart_from_its_screens() {
    let result = result("onboarding.csv --method mdl");
    let labels = result["estimates"]["mdl"]["labels"].as_array().unwrap();
    let outcomes = clusters_of(&result, ["finished", "gave_up"].into_iter());
    let n_in = (labels.iter()).filter(|label| outcomes.contains(&label.as_u64().unwrap()));
    assert_eq!((outcomes.len(), n_in.count()), (2, 2));
}

#[test]
#[ignore = "needs the real data"]
fn no_cluster_lies_astride_a_barrier() {
    // The barrier of the double well is at 50, and few trips leave one of the five cities.
    let result = result("double-well.npz --method mdl");
    assert!(clusters_of(&result, 25..50).is_disjoint(&clusters_of(&result, 52..76)));
    let folder = "more-sequences/bay_bikes";
    let bikes = self::result(&format!(
        "{folder}/data.txt.gz --format sequences --method mdl --truth {folder}/truth.tsv"
    ));
    assert!(bikes["estimates"]["mdl"]["ami"].as_f64().unwrap() > 0.95);
}

#[test]
#[ignore = "needs the real data"]
fn density_fails_on_english_and_says_why() {
    let both = result("english-sentences.txt --method density,mdl");
    assert_eq!(both["estimates"]["density"]["k"], 0);
    assert_eq!(both["best"], "mdl");
    assert!(!both["diagnosis"].to_string().contains("density"));
    let alone = result("english-sentences.txt --method density");
    assert!(alone["diagnosis"].as_str().unwrap().contains("too uneven"));
    let tuned = result("english-sentences.txt --balance -a 0.95 --max-rank 8");
    assert!(tuned["diagnosis"].as_str().unwrap().ends_with("so use mdl"));
}

#[test]
#[ignore = "needs the real data"]
fn walks_without_groups_get_none() {
    for walk in [
        "back_button",
        "reversible",
        "links_both_ways",
        "favourites",
        "own_pages",
    ] {
        let result = result(&format!("no-groups/{walk}.txt.gz --method mdl"));
        let levels = result["estimates"]["mdl"]["levels"].as_array().unwrap();
        assert!(levels.len() == 1 && levels[0]["k"] == 1, "{walk}");
    }
}

#[test]
#[ignore = "needs the real data"]
fn the_saving_is_near_the_held_out_one_even_on_a_small_log() {
    for data in [
        "flights-2008.csv",
        "receipt-events.csv",
        "receipt-events.csv --where case:channel!=Internet",
    ] {
        let result = result(&format!("{data} --method mdl --holdout 0.2"));
        let mut scores = result["holdout"]["scores"].as_array().unwrap().iter();
        let held = scores.find(|score| score["name"] == "mdl" && score["is_answer"] == true);
        let held = held.unwrap()["bits_saved"]["value"].as_f64().unwrap();
        let saved = result["estimates"]["mdl"]["bits_saved"].as_f64().unwrap();
        assert!(held > 0.5 && (saved / held - 1.0).abs() < 0.2, "{data}");
    }
}

#[test]
#[ignore = "needs the real data"]
fn the_finest_level_of_a_text_has_the_lowest_score() {
    let mdl =
        result("english-sentences.txt --method mdl --level finest")["estimates"]["mdl"].take();
    let bits = |score: &&Value| score["value"].as_f64().unwrap() as u64;
    let lowest = mdl["scores"].as_array().unwrap().iter().min_by_key(bits);
    assert_eq!(lowest.unwrap()["k"], mdl["k"]);
}
