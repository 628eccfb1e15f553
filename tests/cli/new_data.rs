//! A run's model at work on other data: `apply`, `compare`, `--holdout` and `simulate`.

use std::fs;

use serde_json::Value;

use crate::desk::Desk;

/// A desk with a run of `old.txt`, and with `new.txt` from the same chain of three clusters.
fn fitted() -> Desk {
    let desk = Desk::new();
    desk.run("simulate --states 60 --length 20000 --seed 1 --out old.txt");
    desk.run("simulate --states 60 --length 5000 --seed 2 --out new.txt");
    desk.run("run old.txt --out run");
    desk
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn apply_gives_a_trajectory_of_clusters_and_never_replaces_one_unasked() {
    let desk = fitted();
    fs::remove_file(desk.path("old.txt")).unwrap();
    let applied = desk.json("apply run new.txt --out labels.txt --json");
    assert_eq!(applied["n_transitions"], 5000);
    assert_eq!(applied["n_unseen_states"], 0);
    let whole = number(&applied["bits_a_step"]) + number(&applied["bits_saved"]);
    assert!((whole - 60f64.log2()).abs() < 0.05 && number(&applied["bits_saved"]) > 0.3);
    let clusters = desk.table("run/clusters.csv");
    let label = |state: &str| clusters[state.parse::<usize>().unwrap()]["mdl"].as_str();
    let written = desk.read("labels.txt");
    assert!(written.lines().eq(desk.read("new.txt").lines().map(label)));

    assert_eq!(desk.prints("apply run new.txt --out -"), written);

    desk.write("new.txt", "0\n59\n");
    desk.refuses("apply run new.txt --out new.txt --force", "it is an input");
    desk.refuses("apply run new.txt --out labels.txt", "--force");
    desk.write("words.txt", "a b a\n");
    desk.refuses(
        "apply run words.txt --out labels.txt --force",
        "no state in common",
    );
    desk.refuses("apply run new.txt --out labels.npy", "written as text");
    assert_eq!(desk.read("labels.txt"), written);
    assert!(!desk.path("labels.npy").exists());
}

#[test]
fn apply_keeps_every_cell_of_a_log_and_counts_what_is_new() {
    let desk = fitted();
    desk.write(
        "log.csv",
        "user,state,remark\nann,0,\"a, b\"\nbob,77,\nann,59,x\nbob,78,y\n",
    );
    let said = desk.run("apply run log.csv --out labelled.csv");
    assert!(said.contains("never saw 2 states"), "{said}");
    let (rows, clusters) = (desk.table("labelled.csv"), desk.table("run/clusters.csv"));
    let column = |name: &str| Vec::from_iter(rows.iter().map(|row| row[name].as_str()));
    assert_eq!(column("remark"), ["a, b", "", "x", "y"]);
    assert_eq!(column("cluster")[0], clusters[0]["mdl"]);
    assert_eq!(column("cluster")[2], clusters[59]["mdl"]);

    desk.run("apply run log.csv new.txt --out copies");
    assert_eq!(desk.read("copies/log.csv"), desk.read("labelled.csv"));
    assert_eq!(desk.read("copies/new.txt").lines().count(), 5001);
}

#[test]
fn compare_names_the_better_model_only_when_there_is_one() {
    let desk = fitted();
    desk.run("run old.txt --clusters 2 --out two");
    let found = desk.json("compare run two --on new.txt --json");
    let (difference, interval) = (number(&found["difference"]), &found["interval"]);
    assert!(0.0 < number(&interval[0]) && difference < number(&interval[1]));
    assert_eq!(found["better"], 0);
    let turned = desk.json("compare two run --on new.txt --json");
    assert!(turned["better"] == 1 && number(&turned["difference"]) == -difference);
    let same = desk.json("compare run run --on new.txt --json");
    assert!(same["better"].is_null() && number(&same["difference"]) == 0.0);

    desk.run("run old.txt --lag 2 --out lagged");
    desk.refuses(
        "compare run lagged --on new.txt",
        "--lag 1 and the other with --lag 2",
    );
    desk.refuses("apply lagged new.txt --lag 1", "the model's own, 2");
    desk.refuses("apply run new.txt --method caic", "density, mdl");
    desk.refuses("apply new.txt new.txt", "not a run folder");
}

#[test]
fn holdout_scores_each_method_and_leaves_the_answer_alone() {
    let desk = fitted();
    let result = desk.json("run old.txt --holdout 0.2 --json");
    let scores = result["holdout"]["scores"].as_array().unwrap();
    let names = Vec::from_iter(scores.iter().map(|score| &score["name"]));
    assert_eq!(names, ["one cluster", "density", "mdl", "unclustered"]);
    assert_eq!(
        result["estimates"],
        desk.json("run old.txt --json")["estimates"]
    );
    assert!(
        desk.prints("run old.txt --holdout 0.2")
            .contains("unclustered")
    );
    assert!(
        desk.exits_with(2, "run old.txt --holdout 20")
            .contains("--holdout is 20")
    );
}

#[test]
fn a_run_on_data_is_simulated_under_its_own_names() {
    let desk = Desk::new();
    desk.write(
        "words.txt",
        &"the cat saw a dog saw the dog saw a cat saw ".repeat(99),
    );
    desk.run("run words.txt --clusters 3 --out run");
    let drawn = desk.prints("simulate --preset run --length 300 --out - --truth labels.csv");
    let words: Vec<&str> = drawn.lines().collect();
    assert_eq!((words.len(), desk.table("labels.csv").len()), (301, 5));
    let is_in_turn = |pair: &&[&str]| ["cat", "dog"].contains(&pair[0]) == (pair[1] == "saw");
    assert!(words.windows(2).filter(is_in_turn).count() >= 298);
    desk.refuses(
        "simulate --preset run --out drawn.npy",
        "write text instead",
    );
}

#[test]
fn a_project_that_is_moved_still_repeats() {
    let desk = Desk::new();
    desk.write("project/data/steps.txt", "a b a c a b\n");
    desk.run("run project/data/steps.txt --out project/runs/first");
    let stored = desk.read("project/runs/first/run.ron");
    assert!(
        stored.contains(r#"files: ["../../data/steps.txt"]"#),
        "{stored}"
    );
    fs::rename(desk.path("project"), desk.path("moved")).unwrap();
    assert_eq!(
        desk.json("run --preset moved/runs/first --json")["n_transitions"],
        5
    );
    desk.write("moved/data/steps.txt", "a b a\n");
    let said = desk.run("run --preset moved/runs/first");
    assert!(said.contains("steps.txt has changed"), "{said}");
}
