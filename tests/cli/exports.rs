//! The run folder.

use std::fs;

use serde_json::json;

use crate::desk::{Desk, Line};

#[test]
fn a_run_folder_repeats_its_run_and_notices_changed_data() {
    let desk = Desk::new();
    desk.run("simulate --states 200 --out walk.txt --truth labels.csv");
    let printed = desk.prints("run walk.txt --truth labels.csv --lag 2 --tune --json --out out");
    assert_eq!(desk.read("out/result.json"), printed);
    let result: serde_json::Value = serde_json::from_str(&printed).unwrap();
    assert_eq!(
        desk.json("run --preset out/run.ron --json")["estimates"],
        result["estimates"]
    );

    let rows = desk.table("out/clusters.csv");
    assert_eq!(
        (rows.len(), desk.table("out/embedding.csv").len()),
        (200, 200)
    );
    for (state, row) in rows.iter().enumerate() {
        assert_eq!(
            row["mdl"],
            result["estimates"]["mdl"]["labels"][state].to_string()
        );
    }
    let spectrum = desk.table("out/spectrum.csv");
    assert_eq!(
        result["k_spec"],
        spectrum
            .iter()
            .filter(|row| row["above_gamma"] == "true")
            .count()
    );

    desk.write("walk.txt", &(desk.read("walk.txt") + "7\n"));
    assert!(
        desk.run("run --preset out")
            .contains("walk.txt has changed")
    );
}

#[test]
fn names_stay_text_everywhere() {
    let desk = Desk::new();
    let names = ["=1+1", "<b>", "\u{1b}[31m", "\u{9b}2J"];
    desk.write("names.txt", &(names.join("\n") + "\n").repeat(40));
    let summary = desk.prints("run names.txt --format sequences --clusters 4 --out out");
    assert!(summary.contains("=1+1") && summary.contains("<b>"));
    let files = fs::read_dir(desk.path("out"))
        .unwrap()
        .map(|file| fs::read_to_string(file.unwrap().path()).unwrap());
    for text in files.chain([summary]) {
        assert!(!text.contains(['\u{1b}', '\u{9b}']));
    }
    for figure in ["figures", "flow", "matrix", "timeline"] {
        let svg = desk.read(&format!("out/{figure}.svg"));
        assert!(
            svg.contains("&lt;b&gt;") && !svg.contains("<b>"),
            "{figure}"
        );
    }
    assert!(
        desk.table("out/flows.csv")
            .iter()
            .all(|row| !row["from_name"].starts_with('='))
    );
    for table in ["out/clusters.csv", "out/embedding.csv"] {
        assert!(desk.table(table).iter().any(|row| row["state"] == "'=1+1"));
    }
    let result: serde_json::Value = serde_json::from_str(&desk.read("out/result.json")).unwrap();
    assert!(
        names
            .iter()
            .all(|&name| result["states"].as_array().unwrap().contains(&name.into()))
    );
}

/// Two cycles of three states. Each round leaves its cycle once, from `c` or from `z`.
fn two_cycles(desk: &Desk) {
    let round = |states: &str| states.repeat(5);
    desk.write(
        "walk.txt",
        &(round("a b a c b c ") + &round("x y x z y z ")).repeat(20),
    );
}

#[test]
fn the_levels_are_in_the_json_the_table_and_the_summary() {
    let desk = Desk::new();
    let summary = desk.prints("run --states 200 --out out");
    let result: serde_json::Value = serde_json::from_str(&desk.read("out/result.json")).unwrap();
    let (mdl, rows) = (&result["estimates"]["mdl"], desk.table("out/clusters.csv"));
    assert_eq!(
        mdl["levels"],
        json!([{ "k": 3, "kept": 1.0, "labels": mdl["labels"] }])
    );
    assert_eq!(
        (&mdl["lingers"], &mdl["level_curve"][0]["k"]),
        (&json!(false), &json!(1))
    );
    assert!(rows.iter().all(|row| row["mdl_k3"] == row["mdl"]));
    assert!(
        summary.starts_with("K = 3. The 200 states fall into 3 clusters."),
        "{summary}"
    );
    let words = summary.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        words.contains(&mdl["level_reason"].as_str().unwrap()[1..]),
        "{summary}"
    );
    assert!(summary.lines().all(|line| line.chars().count() <= 80));
}

#[test]
fn a_name_reaches_every_export_with_the_flows_of_its_cluster() {
    let desk = Desk::new();
    two_cycles(&desk);
    let settings = r#"(methods: [Mdl], clusters: 2, names: [(name: "Late", states: ["y"])])"#;
    desk.write(
        "named.ron",
        &format!(r#"(data: (files: ["walk.txt"]), settings: {settings})"#),
    );
    assert!(
        desk.prints("run --preset named.ron --out out")
            .contains("Late")
    );
    for file in [
        "run.ron",
        "result.json",
        "report.html",
        "flow.svg",
        "embedding.svg",
        "timeline.svg",
    ] {
        assert!(desk.read(&format!("out/{file}")).contains("Late"), "{file}");
    }
    let states = desk.table("out/clusters.csv");
    assert!(
        states
            .iter()
            .map(|row| &row["mdl_name"])
            .eq(["", "", "", "Late", "Late", "Late"])
    );
    let flows = desk.table("out/flows.csv");
    let mut from_late = flows.iter().filter(|row| row["from_name"] == "Late");
    let count = |row: &Line| {
        (
            row["to_name"] == "Late",
            row["count"].parse::<u64>().unwrap(),
        )
    };
    assert!(from_late.all(|row| [(true, 580), (false, 19)].contains(&count(row))));
    assert_eq!(flows.iter().map(|row| count(row).1).sum::<u64>(), 1199);
}

#[test]
fn held_out_scores_reach_the_summary_the_json_and_the_report() {
    let desk = Desk::new();
    two_cycles(&desk);
    let summary = desk.prints("run walk.txt --holdout 0.25 --out out");
    let result: serde_json::Value = serde_json::from_str(&desk.read("out/result.json")).unwrap();
    let bits = result["holdout"]["scores"][0]["bits_a_step"]["value"].as_f64();
    // Six equally visited states cost log₂ 6 = 2.585 bits under one cluster.
    assert!((bits.unwrap() - 2.585).abs() < 0.05, "{bits:?}");
    let (cell, report) = (
        format!("{:.3} ±", bits.unwrap()),
        desk.read("out/report.html"),
    );
    assert!(summary.contains(&cell) && report.contains(&cell));
    assert!(report.contains("bmcscope run walk.txt --holdout 0.25"));
}

#[test]
fn the_figure_of_the_lags_replaces_no_file_unasked() {
    let desk = Desk::new();
    two_cycles(&desk);
    desk.write("lags.svg", "mine");
    desk.refuses("lags walk.txt --out lags.svg", "--force");
    assert_eq!(desk.read("lags.svg"), "mine");
    desk.run("lags walk.txt --out lags.svg --force");
    assert!(desk.read("lags.svg").contains("implied timescales"));
}

#[test]
fn a_replaced_run_leaves_no_figure_behind() {
    let desk = Desk::new();
    two_cycles(&desk);
    for has_own_file in [false, true] {
        desk.run("run walk.txt --map --out out --force");
        assert!(desk.path("out/map.svg").exists());
        if has_own_file {
            desk.write("out/notes.txt", "mine");
        }
        desk.run("run walk.txt --out out --force");
        assert!(!desk.path("out/map.svg").exists());
        assert_eq!(desk.path("out/notes.txt").exists(), has_own_file);
    }
}

/// A limit on the size of files stands in for a full disk, or kills the process if its signal is not ignored.
#[cfg(unix)]
#[test]
fn a_failed_write_or_a_kill_harms_no_earlier_run() {
    let desk = Desk::new();
    desk.run("run --states 200 --out out");
    let before = ["run.ron", "result.json", "figures.svg"]
        .map(|file| (file, desk.read(&format!("out/{file}"))));
    desk.refuses("run --states 300 --out out", "--force");
    for (trap, code) in [("trap '' XFSZ;", Some(1)), ("", None)] {
        for folder in ["out", "new"] {
            let script = format!(
                "{trap} ulimit -c 0; ulimit -f 8; exec \"$0\" run --states 300 --force --out {folder}"
            );
            let mut shell = std::process::Command::new("sh");
            shell
                .args(["-c", &script, env!("CARGO_BIN_EXE_bmcscope")])
                .current_dir(desk.path(""));
            assert_eq!(shell.output().unwrap().status.code(), code);
        }
        assert!(!desk.path("new").exists());
        assert!(
            before
                .iter()
                .all(|(file, text)| desk.read(&format!("out/{file}")) == *text)
        );
    }
}

#[test]
fn only_those_who_ask_for_density_wait_for_hundreds_of_vectors() {
    // All 150 singular values of a cycle are its 200 laps, and γ is 200^0.75.
    let desk = Desk::new();
    let steps = (0..150 * 200).map(|step| format!("s{} ", step % 150));
    desk.write("cycle.txt", &String::from_iter(steps));
    for (flags, rank) in [("", 5), ("--method mdl", 5), ("--method density", 150)] {
        desk.run(format!("run cycle.txt --out out --force {flags}").trim_end());
        let embedding = desk.read("out/embedding.csv");
        let header = embedding.lines().next().unwrap();
        assert_eq!(header.split(',').count(), 1 + 2 * rank, "{flags}");
    }
    let short = desk.json("run cycle.txt --out short --json");
    assert!(short["estimates"]["density"].is_null());
    for same in ["run --preset short --json", "run cycle.txt --json"] {
        assert_eq!(desk.json(same), short, "{same}");
    }
    assert!(desk.run("run cycle.txt").contains("density was left out"));
    let asked = desk.json("run cycle.txt --method density,mdl --json");
    assert_eq!(asked["k_spec"], 150);
}
