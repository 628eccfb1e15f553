//! Whole pieces of work, from the first key to the files that they leave.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::tempdir;

use crate::SMALL;
use crate::terminal::{BINARY, Terminal};

/// Vowels and consonants take turns.
fn walk() -> String {
    "bananaminimotorekisudalefugo"
        .repeat(20)
        .chars()
        .map(|letter| format!("{letter}\n"))
        .collect()
}

fn run_json(home: &Path, arguments: &[&str]) -> Value {
    let mut command = Command::new(BINARY);
    command
        .arg("run")
        .args(arguments)
        .arg("--json")
        .current_dir(home)
        .env("XDG_CONFIG_HOME", home.join("config"));
    serde_json::from_slice(&command.output().unwrap().stdout).unwrap()
}

#[test]
fn tune_load_a_preset_export_and_repeat_the_run() {
    let home = tempdir().unwrap();
    let mut terminal = Terminal::explorer(home.path(), "");
    terminal.wait_for("K = 3  mdl agrees").wait_for("γ   18.2");
    terminal
        .send(&"C".repeat(15))
        .wait_for("c 0.90")
        .wait_for("K = 2  mdl finds 3");
    terminal
        .send("pjjjj\r")
        .wait_for("preset    low-rank")
        .settle();
    terminal.send("aB2").wait_for("Stability").settle();
    terminal
        .send("eout\r")
        .wait_for("exported to out")
        .send("q");
    assert_eq!(terminal.finish(), 0);

    let read = |name| fs::read_to_string(home.path().join("out").join(name)).unwrap();
    let exported: Value = serde_json::from_str(&read("result.json")).unwrap();
    assert_eq!(
        [&exported["thresholds"]["a"], &exported["thresholds"]["b"]],
        [0.89, 0.11]
    );
    assert_eq!(exported["k_spec"], 2);
    assert!(
        read("figures.svg").contains("(d)"),
        "the map is the fourth figure"
    );
    let repeated = run_json(home.path(), &["--preset", "out/run.ron"]);
    for method in ["density", "mdl"] {
        assert_eq!(
            repeated["estimates"][method]["labels"],
            exported["estimates"][method]["labels"]
        );
    }
    assert_eq!(repeated["thresholds"], exported["thresholds"]);
}

#[test]
fn an_export_survives_a_quick_quit_and_replaces_nothing() {
    let home = tempdir().unwrap();
    assert_eq!(
        Terminal::explorer(home.path(), SMALL).send("e\rq").finish(),
        0
    );
    assert!(home.path().join("easy-run/clusters.csv").exists());
    let mut terminal = Terminal::explorer(home.path(), SMALL);
    terminal
        .send("e")
        .wait_for("easy-run-2")
        .send("easy-run\r")
        .wait_for("already holds files");
}

#[test]
fn a_saved_preset_is_listed_and_replaced_only_on_request() {
    let home = tempdir().unwrap();
    let mut terminal = Terminal::explorer(home.path(), SMALL);
    terminal
        .send("Csmine\r")
        .wait_for("saved")
        .send("Csmine\r")
        .wait_for("mine exists");
    let c = || run_json(home.path(), &["--preset", "mine"])["thresholds"]["c"].clone();
    assert_eq!(c(), 0.76);
    terminal
        .send("\r")
        .wait_for("saved")
        .send("p")
        .wait_for(">mine");
    assert_eq!(c(), 0.77);
}

#[test]
fn a_file_is_completed_previewed_and_opened() {
    let home = tempdir().unwrap();
    fs::create_dir(home.path().join("letters")).unwrap();
    fs::write(home.path().join("letters/walk.txt"), walk()).unwrap();
    let mut terminal = Terminal::explorer(home.path(), SMALL);
    terminal.send("onowhere\r").wait_for("No such file");
    terminal
        .send("\x15le\t\t")
        .wait_for("letters/walk.txt")
        .wait_for("one state a line");
    terminal.send("\r").wait_for("559 steps").wait_for("K = ");
}

#[test]
fn data_on_standard_input_leaves_the_keyboard_working_and_can_be_read_again() {
    let home = tempdir().unwrap();
    fs::write(home.path().join("walk.txt"), walk()).unwrap();
    let mut terminal = Terminal::shell(home.path(), "cat walk.txt | \"$B\" -");
    terminal
        .wait_for("559 steps")
        .send("\tj\r2\rr")
        .wait_for("558 steps");
    assert_eq!(terminal.send("q").finish(), 0);
}

#[test]
fn the_command_is_copied_through_the_terminal() {
    let home = tempdir().unwrap();
    let mut terminal = Terminal::explorer(home.path(), "");
    terminal
        .send("Ay")
        .wait_for("copied: bmcscope run --preset easy -a 0.91 --answer density");
    assert!(terminal.has_written(
        "\x1b]52;c;Ym1jc2NvcGUgcnVuIC0tcHJlc2V0IGVhc3kgLWEgMC45MSAtLWFuc3dlciBkZW5zaXR5"
    ));

    // No flag gives a model another number of clusters.
    terminal.send("kjjj+y").wait_for("copied-");
    let files = fs::read_dir(home.path().join("state/bmcscope"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let copied = files
        .map(|file| file.display().to_string())
        .find(|file| file.contains("copied-"))
        .unwrap();
    assert_eq!(
        run_json(home.path(), &["--preset", &copied])["estimates"]["mdl"]["k"],
        4
    );
}

#[test]
fn a_long_run_is_cancelled_and_the_screen_answers_meanwhile() {
    let home = tempdir().unwrap();
    let mut terminal = Terminal::shell(home.path(), "exec \"$B\" --length 90000000000");
    terminal
        .wait_for("working")
        .send("?")
        .wait_for("In every view")
        .send("?")
        .wait_for("Thresholds");
    terminal.send("\x1b").wait_for("cancelled; r runs it again");
    assert_eq!(terminal.send("\x03").finish(), 0);
}

#[test]
fn the_back_end_is_switched_and_the_one_that_ran_is_named() {
    let home = tempdir().unwrap();
    let mut terminal = Terminal::shell(
        home.path(),
        &format!("CUDA_VISIBLE_DEVICES= exec \"$B\" {SMALL}"),
    );
    terminal
        .settle()
        .send("gg")
        .wait_for("error: ")
        .wait_for("stale");
    terminal
        .send("g")
        .wait_for("back end: auto")
        .settle()
        .wait_for(" cpu ");
    assert!(!terminal.text().contains("stale"));
}
