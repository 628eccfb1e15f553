//! No command loses a file of the user's, leaves a hidden one, or gives away what is private.

use std::fs::{self, File};

use crate::desk::Desk;

fn names_in(desk: &Desk, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(desk.path(folder)).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names = Vec::from_iter(names);
    names.sort();
    names
}

#[cfg(unix)]
#[test]
fn force_replaces_no_input_under_any_name() {
    let desk = Desk::new();
    let walk = "a\nb\nx\ny\na\ny\n".repeat(200);
    for file in ["b.csv", "d/flows.csv", "parts/one.csv"] {
        desk.write(file, &walk);
    }
    desk.write("labels.csv", "a,1\nb,1\nx,2\ny,2\n");
    desk.write("mine.ron", "(model: (states: 30))");
    std::os::unix::fs::symlink("b.csv", desk.path("link.csv")).unwrap();
    desk.run("run b.csv --clusters 2 --out r");
    // A run without --by would remove an earlier run's file of this name.
    desk.write("r/cohorts.csv", &walk);
    let before = names_in(&desk, "");

    for (input, command) in [
        ("b.csv", "lags b.csv --out b.csv"),
        ("b.csv", "lags link.csv --out ./b.csv"),
        ("b.csv", "lags b.csv --out link.csv"),
        ("b.csv", "lags - --out b.csv"),
        ("b.csv", "lags --preset r --out b.csv"),
        ("b.csv", "apply r - --out b.csv"),
        ("b.csv", "apply r /dev/stdin --out b.csv"),
        ("parts/one.csv", "lags parts --out parts/one.csv"),
        ("parts/one.csv", "apply r parts --out parts"),
        (
            "labels.csv",
            "lags b.csv --truth labels.csv --out labels.csv",
        ),
        ("d/flows.csv", "run d/flows.csv --out d"),
        ("d/flows.csv", "run - --out d"),
        ("r/cohorts.csv", "run r/cohorts.csv --out r"),
        (
            "r/clusters.csv",
            "run b.csv --labels r/clusters.csv --out r",
        ),
        ("r/model.json", "apply r b.csv --out r/model.json"),
        ("r/model.json", "simulate --preset r --out r/model.json"),
        ("mine.ron", "lags --preset mine.ron --out mine.ron"),
        ("mine.ron", "simulate --preset mine.ron --out mine.ron"),
        (
            "mine.ron",
            "simulate --preset mine.ron --out - --truth mine.ron",
        ),
    ] {
        let (text, mut forced) = (
            desk.read(input),
            desk.command(&format!("{command} --force")),
        );
        let output = forced.stdin(File::open(desk.path(input)).unwrap()).output();
        let said = String::from_utf8(output.unwrap().stderr).unwrap();
        assert!(said.contains("it is an input"), "{command}: {said}");
        assert_eq!(desk.read(input), text, "{command}");
    }
    assert_eq!(names_in(&desk, ""), before);
    assert_eq!(names_in(&desk, "d"), ["flows.csv"]);
    // This path leads to the input only once its folder has been made.
    desk.refuses("lags b.csv --out new/../b.csv --force", "it is an input");

    // Data may lie beside a run, and a run may be repeated into its own folder.
    desk.write("r/walk.csv", &walk);
    desk.run("run r/walk.csv --out r --force");
    desk.run("run --preset r --out r --force");
    assert_eq!(desk.read("r/walk.csv"), walk);
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_no_partial_output() {
    use std::os::unix::process::ExitStatusExt;
    use std::process::Stdio;

    use rustix::process::{Pid, Signal, WaitOptions, kill_process, waitpid};

    let desk = Desk::new();
    desk.run("simulate --states 3000 --length 1000000 --out walk.txt");
    desk.run("run walk.txt --method mdl --clusters 3 --out r");
    let before = names_in(&desk, "");
    for (signal, command) in [
        (Signal::TERM, "run --preset r --out new"),
        (Signal::INT, "apply r walk.txt --out new.txt"),
        (
            Signal::HUP,
            "simulate --length 90000000000 --out new/walk.txt",
        ),
    ] {
        let mut child = desk.command(command).stdout(Stdio::null()).spawn().unwrap();
        // It is looked at only while it stands still, so the draft that is seen is still there
        // when the signal comes.
        let process = Pid::from_child(&child);
        loop {
            kill_process(process, Signal::STOP).unwrap();
            let (_, status) = waitpid(Some(process), WaitOptions::UNTRACED)
                .unwrap()
                .unwrap();
            assert!(status.stopped(), "{command} ended before it had a draft");
            let has_draft = names_in(&desk, "") != before;
            has_draft.then(|| kill_process(process, signal).unwrap());
            kill_process(process, Signal::CONT).unwrap();
            if has_draft {
                break;
            }
            std::thread::yield_now();
        }
        assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_eq!(names_in(&desk, ""), before, "{command}");
    }
}

/// Thirty users with six steps each, and `boss` with 120.
fn log() -> String {
    let users = (0..300).map(|row| match row {
        ..180 => format!("user{}@example.org", row / 6),
        _ => "boss@example.org".to_owned(),
    });
    let rows =
        (users.enumerate()).map(|(row, user)| format!("{user},{}\n", ["a", "b", "c"][row % 3]));
    rows.fold("user,page\n".to_owned(), |text, row| text + &row)
}

#[track_caller]
fn assert_none_holds(desk: &Desk, folder: &str, secret: &str, but: &[&str]) {
    for name in names_in(desk, folder)
        .iter()
        .filter(|it| !but.contains(&it.as_str()))
    {
        assert!(
            !desk.read(&format!("{folder}/{name}")).contains(secret),
            "{name}"
        );
    }
}

#[test]
fn a_run_folder_names_files_by_their_own_names() {
    let desk = Desk::new();
    desk.write("secret/one/a.csv", &log());
    desk.write("secret/two/b.csv", &log());
    desk.write("secret/labels.csv", "a,1\nb,2\nunknown,2\n");
    let [a, labels] = ["one/a.csv", "labels.csv"].map(|it| desk.path("secret").join(it));
    let (a, labels) = (a.display(), labels.display());
    let said = desk.run(&format!(
        "run {a} secret/two/b.csv --truth {labels} --labels {labels} --by file --out r"
    ));
    assert!(said.contains("secret/one/a.csv"), "{said}");
    // The preset must find the data again.
    assert_none_holds(&desk, "r", "secret", &["run.ron"]);
    assert!(
        desk.read("r/report.html")
            .contains("bmcscope run a.csv b.csv --truth labels.csv")
    );

    desk.write("secret/one/a.csv", &(log() + "ann,a\n"));
    desk.run(&format!(
        "run --preset {} --out again",
        desk.path("r").display()
    ));
    assert!(
        desk.read("again/result.json")
            .contains("\"a.csv has changed")
    );
    assert_none_holds(&desk, "again", "secret", &["run.ron"]);
}

#[test]
fn no_file_of_a_run_folder_holds_the_id_of_a_case() {
    let desk = Desk::new();
    desk.write("log.csv", &log());
    let lines = (0..40).map(|at| format!("user{at}@example.org a b c a b\n"));
    desk.write("lines.txt", &String::from_iter(lines));
    let cases = (0..40).map(|at| format!("\"user{at}@example.org\": [\"a\", \"b\", \"c\"],"));
    let cases = String::from_iter(cases);
    desk.write(
        "cases.json",
        &format!("{{{cases} \"about\": [{{\"day\": 1}}]}}"),
    );
    for (arguments, note) in [
        ("lines.txt", "names its line"),
        ("cases.json", "40 of its keys"),
        ("log.csv", "its id is \"boss@example.org\""),
        ("log.csv --where user!=bos", "such as \"boss@example.org\""),
        (
            "log.csv --cases-where user!=boss@example.org",
            "1 of 31 cases",
        ),
        (
            "log.csv --where user!=boss@example.org,user3@example.org",
            "126 of 300 rows",
        ),
    ] {
        let said = desk.run(&format!("run {arguments} --out r --force"));
        assert!(said.contains(note), "{arguments}: {said}");
        assert_none_holds(&desk, "r", "example.org", &[]);
        assert_eq!(
            desk.prints("run --preset r --json"),
            desk.read("r/result.json")
        );
    }
    // The model still leaves those two out: 29 users have five transitions each.
    assert_eq!(desk.json("apply r log.csv --json")["n_transitions"], 145);
}

#[test]
fn a_cohort_that_is_too_small_is_named_only_on_the_terminal() {
    let desk = Desk::new();
    let arms = (0..41).map(|at| {
        if at == 40 {
            "ann@example.org"
        } else {
            ["x", "y"][at % 2]
        }
    });
    let rows = (arms.enumerate()).map(|(at, arm)| format!("{at},a,{arm}\n{at},b,{arm}\n"));
    desk.write(
        "log.csv",
        &rows.fold("case,page,arm\n".to_owned(), |text, row| text + &row),
    );
    let said = desk.run("run log.csv --by arm --clusters 2 --out r");
    assert!(said.contains("ann@example.org"), "{said}");
    assert_none_holds(&desk, "r", "example.org", &[]);
}
