//! Which rows are one sequence: within a file, and across files.

use super::*;

/// Six animals in two groups each go round five states, and no two are in step.
fn animals(header: &str, time: impl Fn(usize, usize) -> usize) -> String {
    let row = |row: usize| {
        let (animal, frame) = (row / 51, row % 51);
        let state = (frame * (1 + animal % 2) + animal * animal) % 5;
        format!("m{animal},g{},{},s{state}", animal / 3, time(animal, frame))
    };
    format!("{header}\n{}", lines(6 * 51, row))
}

const BY_ANIMAL: &str =
    "s0>s1*30 s0>s2*30 s1>s2*30 s1>s3*30 s2>s3*30 s2>s4*30 s3>s0*30 s3>s4*30 s4>s0*30 s4>s1*30";

#[test]
fn times_that_start_again_within_a_group_are_refused() {
    let log = animals("animal,group,frame,state", |_, frame| frame);
    assert_refused(&log, "", "start again");
    assert_advises(&log, "", &["group_column=animal"], BY_ANIMAL);
    assert_noted(
        &log,
        "group_column: \"group\", time_column: \"frame\"",
        "start again",
    );
    let runs = lines(40, |row| format!("{},{}", row % 20, row % 3));
    assert_refused(format!("frame,state\n{runs}"), "", "`time_column=none`");
}

#[test]
fn a_rival_that_makes_the_steps_far_more_predictable_is_named() {
    let log = animals("animal,group,time,state", |animal, frame| {
        1_700_000_000 + 100 * frame + (animal * 37 + frame * frame * (animal + 1)) % 97
    });
    assert_advises(&log, "", &["group_column=animal"], BY_ANIMAL);
    let notes = read_bytes(&log, "group_column: \"animal\"")
        .unwrap()
        .report
        .notes();
    assert_eq!(notes, [""; 0]);
}

#[test]
fn a_group_that_has_members_is_noted() {
    let log = lines(12, |row| format!("m{},g{},s{}", row / 3, row / 6, row % 3));
    assert_advises(
        format!("mouse,group,state\n{log}"),
        "",
        &["group_column=mouse"],
        "s0>s1*4 s1>s2*4",
    );
}

#[test]
fn a_case_that_dwarfs_all_others_is_noted() {
    // 25 cases of 4 rows, and 100 rows of one more that is spelt in two ways.
    let case = |row: usize| match row % 4 {
        0 => "0".to_owned(),
        2 => "0.0".to_owned(),
        _ => (1 + row / 8).to_string(),
    };
    let log = lines(200, |row| format!("{},s{}", case(row), row % 3));
    assert_noted(
        format!("user,page\n{log}"),
        "",
        "one case has 50% of the rows, 25 times as many",
    );
}

#[test]
fn a_constant_group_gives_way_or_is_noted() {
    assert_reads(
        "session,user,page\n0,u,a\n0,v,c\n0,u,b\n0,v,d\n",
        "",
        "a>b c>d",
    );
    assert_noted(
        "group,who,page\n0,u,a\n0,v,c\n0,u,b\n",
        "",
        "only one value",
    );
}

#[test]
fn a_mark_of_a_missing_value_is_no_case() {
    for mark in ["NA", "NULL", "-1", r"\N", "unknown"] {
        let log = format!("case,state\n{mark},x\n1,a\n{mark},y\n1,b\n");
        assert_reads(&log, "", "a>b");
        assert_advises(&log, "", &["missing=none"], "a>b x>y");
    }
    assert_reads("case,state\n-1,x\n-2,a\n-1,y\n-2,b\n", "", "a>b x>y");
    let lettered = lines(40, |row| {
        format!("{}A,{}", char::from(b'A' + row as u8 / 2), row % 2)
    });
    assert_reads(format!("case,state\n{lettered}"), "", "0>1*20");
}

#[test]
fn a_count_of_the_rows_is_no_event() {
    assert_reads("case,state\n1,a\n1,b\n1,c\nTotal: 3 rows\n", "", "a>b b>c");
}

#[test]
fn shards_are_joined_whatever_their_names() {
    let shards: [(&str, &[u8]); 2] = [
        ("x.csv", b"case,event,step\n1,c,3\n1,a,1\n"),
        ("y.csv", b"case,event,step\n1,b,2\n"),
    ];
    assert_eq!(read_folder(&shards, ""), "a>b b>c");
    let folder = folder(&shards);
    let files = shards.map(|(name, _)| folder.path().join(name));
    let apart = read(&files, &options(""), &Progress::default()).unwrap();
    assert_eq!(spelt(&apart.counts), "a>b b>c");

    let run = |second: &'static [u8]| {
        read_folder(
            &[
                ("data_0.csv", b"t,state\n0,a\n2,c\n"),
                ("data_1.csv", second),
            ],
            "",
        )
    };
    assert_eq!(run(b"t,state\n1,b\n"), "a>b b>c");
    assert_eq!(run(b"t,state\n0,x\n2,y\n"), "a>c x>y");
}

#[test]
fn a_delta_table_is_its_current_files() {
    let mut files: Vec<(&str, &[u8])> = vec![
        ("old.csv", b"case,event,time\n1,x,1\n"),
        ("new one.csv", b"case,event,time\n1,a,1\n1,b,2\n"),
        (
            "_delta_log/00000000000000000001.json",
            br#"{"remove":{"path":"old.csv"}} {"add":{"path":"new%20one.csv"}}"#,
        ),
    ];
    assert!(read_folder(&files, "").contains("checkpoint"));
    files.push((
        "_delta_log/00000000000000000000.json",
        br#"{"add":{"path":"old.csv"}}"#,
    ));
    assert_eq!(read_folder(&files, ""), "a>b");
}

#[test]
fn a_folder_has_only_its_licence_skipped_and_its_files_are_of_one_kind() {
    let log: &[u8] = b"case,event\n1,a\n1,b\n";
    assert_eq!(
        read_folder(&[("license_renewals.csv", log), ("LICENSE", b"MIT")], ""),
        "a>b"
    );
    let mixed = read_folder(
        &[("access.log", log), ("error.log", b"it broke again\n")],
        "",
    );
    assert!(
        mixed.contains("error.log") && mixed.contains("same folder"),
        "{mixed}"
    );
}
