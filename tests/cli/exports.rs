//! The run folder.

use std::fs;

use crate::desk::Desk;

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
    let summary = desk.prints("run names.txt --format sequences --out out");
    assert!(summary.contains("=1+1") && summary.contains("<b>"));
    let files = fs::read_dir(desk.path("out"))
        .unwrap()
        .map(|file| fs::read_to_string(file.unwrap().path()).unwrap());
    for text in files.chain([summary]) {
        assert!(!text.contains(['\u{1b}', '\u{9b}']));
    }
    assert!(!desk.read("out/figures.svg").contains("<b>"));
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
