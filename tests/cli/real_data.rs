//! Published data sets give their known counts. `BMCSCOPE_DATA` names their folder.

use std::process::{Command, Output};

use serde_json::Value;

fn run(arguments: &str) -> Output {
    let folder = std::env::var_os("BMCSCOPE_DATA").unwrap_or_else(|| "../shared/data".into());
    Command::new(env!("CARGO_BIN_EXE_bmcscope"))
        .current_dir(folder)
        .args(["run", "--json", "--method", "density"])
        .args(arguments.split(' '))
        .output()
        .expect("BMCSCOPE_DATA names the folder of the data")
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
        let result = result(arguments);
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
}

#[test]
#[ignore = "needs the real data"]
fn weights_are_refused() {
    let output = run("GD97_b.mtx");
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("`81.5` is not a whole number"));
}
