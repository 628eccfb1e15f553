//! What only a real process shows about reading: pipes, exit codes and the two output streams.

use std::io::Write;
use std::process::{Command, Output, Stdio};

use serde_json::{Value, json};

fn run(arguments: &[&str], input: &[u8]) -> Output {
    let mut child = Command::new(env!("CARGO_BIN_EXE_bmcscope"))
        .args(["run", "--json"])
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A refusal may close the pipe before all is written.
    let _ = child.stdin.take().unwrap().write_all(input);
    child.wait_with_output().unwrap()
}

fn result(output: &Output) -> Value {
    assert!(output.status.success(), "{}", errors(output));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

#[test]
fn a_gap_is_said_aloud() {
    let output = run(&["-"], b"0 1 1 -1 4 1 2 0");
    let result = result(&output);
    assert_eq!(result["states"], json!(["0", "1", "2", "4"]));
    assert_eq!(result["n_transitions"], 5);
    assert!(errors(&output).contains("-1 is the only negative value"));
}

#[test]
fn the_json_says_how_a_log_was_read() {
    let log = b"Export\nUser;Page;Time\nbob;b;2\nbob;a;1\nann;a;1\n";
    let result = result(&run(&["-"], log));
    let file = &result["input"]["files"][0];
    assert_eq!(file["format"], "event log");
    assert_eq!(
        file["columns"],
        json!({"state": "Page", "group": "User", "time": "Time"})
    );
    assert_eq!(file["sequences"], 2);
    assert_eq!(file["skipped"], json!({"title line": 1}));
}

#[test]
fn an_archive_can_come_through_a_pipe() {
    let archive = include_bytes!("../input/csr.npz");
    let paths: &[&str] = if cfg!(unix) {
        &["-", "/dev/stdin"]
    } else {
        &["-"]
    };
    for path in paths {
        assert_eq!(result(&run(&[path], archive))["n_transitions"], 5);
    }
}

#[test]
fn a_pipe_serves_a_method_that_reads_twice() {
    let steps = "a x b y a y b x ".repeat(50);
    let result = result(&run(&["-", "--method", "all"], steps.as_bytes()));
    assert_eq!(result["n_transitions"], 399);
}

#[test]
fn bad_data_exits_with_1_and_bad_usage_with_2() {
    for (arguments, input, code, cause) in [
        (&["-"][..], "", 1, "standard input: is empty"),
        (
            &["-", "--lag", "5"],
            "a b a",
            1,
            "longer than every sequence",
        ),
        (&["no-such-file"], "", 1, "no-such-file"),
        (&["-", "--lag", "0"], "a b a", 2, "--lag"),
        (&["-", "--tokens", "syllables"], "a b a", 2, "words, chars"),
    ] {
        let output = run(arguments, input.as_bytes());
        assert_eq!(output.status.code(), Some(code), "{arguments:?}");
        assert!(output.stdout.is_empty());
        assert!(errors(&output).contains(cause), "{}", errors(&output));
    }
}
