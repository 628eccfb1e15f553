//! What the screen showed is found again: in a run's files, and in a later session.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::tempdir;

use crate::SMALL;
use crate::terminal::{BINARY, Terminal};

fn printed(home: &Path, arguments: &str) -> String {
    let mut command = Command::new(BINARY);
    command.args(arguments.split(' ')).current_dir(home);
    let output = command.env("XDG_CONFIG_HOME", home.join("config")).output();
    let output = output.unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn density_that_is_tuned_on_data_is_the_answer_in_every_file() {
    let home = tempdir().unwrap();
    let (home, parsed) = (home.path(), |text: String| text.parse::<Value>().unwrap());
    let read = |name: &str| fs::read_to_string(home.join(name)).unwrap();
    printed(home, "simulate --preset easy --out walk.txt");
    // The third singular value is below γ at this c, so density merges two of the three clusters.
    let mut terminal = Terminal::explorer(home, "walk.txt");
    terminal
        .send(&"C".repeat(15))
        .wait_for("c 0.90")
        .wait_for("K = 2");
    terminal
        .wait_for("by density")
        .send("eout\r")
        .wait_for("exported to out");
    terminal.send("smine\r").wait_for("saved");
    let command = "run walk.txt -c 0.9 --answer density";
    terminal
        .send("y")
        .wait_for(&format!("copied: bmcscope {command}"));
    assert_eq!(terminal.send("q").finish(), 0);

    let result = parsed(read("out/result.json"));
    let labels = &result["estimates"]["density"]["labels"];
    assert_eq!(result["best"], "density");
    assert_eq!(
        ["density", "mdl"].map(|it| &result["estimates"][it]["k"]),
        [2, 3]
    );
    for repeat in [command, "run --preset out", "run --preset mine"] {
        let again = parsed(printed(home, &format!("{repeat} --json")));
        assert_eq!(
            &again["estimates"][again["best"].as_str().unwrap()]["labels"],
            labels
        );
    }

    let column = |file: &str, name: &str| {
        let mut table = csv::Reader::from_path(home.join(file)).unwrap();
        let at = table.headers().unwrap().iter().position(|own| own == name);
        Vec::from_iter(
            table
                .records()
                .map(|row| row.unwrap()[at.unwrap()].to_owned()),
        )
    };
    let labels = Vec::from_iter(labels.as_array().unwrap().iter().map(Value::to_string));
    assert_eq!(column("out/clusters.csv", "density"), labels);
    for file in ["out/flows.csv", "out/dynamics.csv"] {
        let clusters = BTreeSet::from_iter(column(file, "from"));
        assert!(
            clusters.iter().filter(|it| !it.is_empty()).eq(["0", "1"]),
            "{file}"
        );
    }
    assert!(read("out/report.html").contains("states fall into 2 clusters"));
    for figure in ["flow", "matrix", "embedding", "timeline", "markov-test"] {
        let svg = read(&format!("out/{figure}.svg"));
        assert!(svg.contains("#1") && !svg.contains("#2 "), "{figure}");
    }

    let dynamics = parsed(printed(home, "dynamics out --json"));
    assert_eq!(dynamics["clusters"].as_array().unwrap().len(), 2);
    let (walk, applied) = (
        read("walk.txt"),
        printed(home, "apply out walk.txt --out -"),
    );
    let label = |state: &str| labels[state.parse::<usize>().unwrap()].as_str();
    assert!(applied.lines().eq(walk.lines().map(label)));
}

#[test]
fn a_typed_chain_outlives_later_sessions_and_is_offered() {
    let home = tempdir().unwrap();
    let mut terminal = Terminal::explorer(home.path(), SMALL);
    terminal.send("kjjjjj\r1/4 3/4\rr").wait_for("true 2");
    // Nor does other work in the same session replace it.
    terminal
        .send("p\r")
        .wait_for("true 3")
        .send("A")
        .wait_for("a 0.91");
    assert_eq!(terminal.send("q").finish(), 0);
    assert!(terminal.has_written("bmcscope --resume"));

    let mut terminal = Terminal::explorer(home.path(), "");
    terminal.send("c").wait_for("c 0.74").send("q").finish();
    let mut terminal = Terminal::explorer(home.path(), "");
    terminal
        .send("p")
        .wait_for("-c 0.74")
        .wait_for("200 states, α [0.25, 0.75]");
    terminal.send("\x1b[F\r").wait_for("true 2");
}

#[test]
fn only_the_last_ten_sessions_are_kept() {
    let home = tempdir().unwrap();
    for n_states in 30..42 {
        Terminal::explorer(home.path(), &format!("--states {n_states}"))
            .send("q")
            .finish();
    }
    let files = fs::read_dir(home.path().join("state/bmcscope/sessions")).unwrap();
    let kept = String::from_iter(files.map(|it| fs::read_to_string(it.unwrap().path()).unwrap()));
    let is_kept = |n_states: &usize| kept.contains(&format!("states: {n_states},"));
    assert!((30..42).filter(is_kept).eq(32..42), "{kept}");
}

#[test]
fn a_preset_is_not_saved_over_the_data() {
    let home = tempdir().unwrap();
    let walk = "a\nb\n".repeat(50);
    fs::write(home.path().join("walk.txt"), &walk).unwrap();
    let mut terminal = Terminal::explorer(home.path(), "walk.txt");
    terminal.send("s./walk.txt\r\r").wait_for("it is an input");
    assert_eq!(
        fs::read_to_string(home.path().join("walk.txt")).unwrap(),
        walk
    );
}
