//! A folder that already holds something.

use std::fs::File;
use std::path::Path;

use crate::desk::Desk;

#[test]
fn a_sweep_that_is_cut_off_anywhere_resumes_to_the_same_rows() {
    let desk = Desk::with_small_experiment();
    desk.run("sweep small.ron --out whole --threads 2");
    let rows = desk.read("whole/runs.csv");
    let line_end = rows.match_indices('\n').nth(10).unwrap().0 + 1;
    // Within the heading, between lines, within a line, and within the very last number.
    for length in [9, line_end, rows.len() / 2, rows.len() - 2] {
        let folder = format!("cut-{length}");
        desk.copy_in(&desk.path("whole"), &folder);
        desk.write(&format!("{folder}/runs.csv"), &rows[..length]);
        desk.run(&format!("sweep small.ron --out {folder} --threads 1"));
        desk.assert_same("whole", &folder);
    }
}

#[test]
fn more_repetitions_extend_a_sweep_and_keep_its_rows() {
    let desk = Desk::with_small_experiment();
    desk.run("sweep small.ron --reps 2 --out grown");
    let before = desk.read("grown/runs.csv");
    let said = desk.run("sweep small.ron --reps 4 --out grown");
    assert!(said.contains("resuming after 32 rows"), "{said}");
    let after = desk.read("grown/runs.csv");
    assert!(before.lines().all(|line| after.contains(line)));
    desk.run("sweep small.ron --reps 4 --out whole");
    desk.assert_same("whole", "grown");
}

#[test]
fn other_work_is_never_overwritten() {
    let desk = Desk::with_small_experiment();
    desk.run("sweep small.ron --reps 2 --out out");
    let rows = desk.read("out/runs.csv");
    for (flags, reason) in [
        ("--reps 1", "cannot become Exactly(1)"),
        ("--reps 2 --seed 5", "another model, settings or grid"),
        (
            "--reps 2 --method density",
            "another model, settings or grid",
        ),
        ("--reps 2 --shard 1/2", "it holds shard 1/1, not 1/2"),
    ] {
        desk.refuses(&format!("sweep small.ron --out out {flags}"), reason);
    }
    let lock = File::open(desk.path("out/.lock")).unwrap();
    lock.lock().unwrap();
    desk.refuses("sweep small.ron --reps 2 --out out", "another sweep is");
    assert_eq!(desk.read("out/runs.csv"), rows);

    desk.write("mine/summary.csv", "my own");
    desk.refuses("sweep small.ron --out mine", "summary.csv that is not");
    assert_eq!(desk.read("mine/summary.csv"), "my own");
}

#[test]
fn a_damaged_row_is_named_by_its_line() {
    let desk = Desk::with_small_experiment();
    desk.run("sweep small.ron --reps 1 --out out");
    let (rows, table) = (desk.read("out/runs.csv"), desk.table("out/runs.csv"));
    for (old, new, reason) in [
        ("k_spec", "kspec", "line 1: these are not the columns"),
        (&table[0]["seed"], "7", "line 2: the row is from another"),
        ("\n1,easy", "\n99,easy", "line 3: the row is from another"),
        ("\n2,easy", "\n2", "line 4: it has 29 columns"),
    ] {
        desk.write("out/runs.csv", &rows.replacen(old, new, 1));
        desk.refuses("sweep small.ron --reps 1 --out out", reason);
    }
}

/// The sample was written by the first release, and must never be made again.
#[test]
fn a_folder_of_format_1_still_resumes_and_merges() {
    let desk = Desk::with_small_experiment();
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/sweep-1");
    desk.copy_in(&sample.join("finished"), "shards/finished");
    desk.copy_in(&sample.join("killed"), "shards/killed");
    desk.write(
        "old.ron",
        include_str!("../../formats/sweep-1/experiment.ron"),
    );
    let stored = desk.table("shards/finished/runs.csv");

    desk.refuses("merge shards --out merged", "shard 2/2 is not finished");
    let said = desk.run("sweep old.ron --shard 2/2 --out shards/killed");
    assert!(said.contains("resuming after 3 rows"), "{said}");
    desk.run("merge shards --out merged");
    let merged = desk.table("merged/runs.csv");
    assert_eq!(merged.len(), 16);
    assert!(stored.iter().all(|row| merged.contains(row)));
}
