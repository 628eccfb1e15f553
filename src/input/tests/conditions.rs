//! Conditions compare by value, and one that drops nothing is noted.

use super::{assert_noted, assert_reads, fixture, folder, options, read, read_bytes};
use crate::Progress;

#[test]
fn a_truth_a_fraction_and_a_day_are_the_same_in_every_spelling() {
    let json = |[this, that]: [&str; 2]| {
        let row =
            |(page, value)| format!("{{\"user\": 1, \"page\": \"{page}\", \"x\": {value}}}\n");
        String::from_iter([("a", that), ("b", this), ("c", that)].map(row))
    };
    for (typed, cells) in [
        ("True", ["true", "false"]),
        ("FALSE", ["false", "true"]),
        ("true", ["1", "0"]),
        ("9.90", ["9.9", "9.09"]),
        ("0.00001", ["1e-05", "1e-04"]),
        (
            "2024-03-01",
            ["\"2024-03-01T00:00:00.000\"", "\"2024-03-01T00:00:01.000\""],
        ),
        ("2024-03-01", ["1709251200000", "1709337600000"]),
    ] {
        let fields = format!("time_column: \"none\", where: [\"x!={typed}\"]");
        assert_reads(json(cells), &fields, "a>c");
    }
}

#[test]
fn parquet_is_compared_by_value() {
    // In order of time, case 7 is a b c and case 8 is c a. The c of case 7 is at midnight in UTC.
    let log = fixture("log-snappy.parquet");
    assert_reads(&log, "where: [\"logged!=2024-03-10\"]", "a>b c>a");
    assert_reads(&log, "where: [\"cost!=0.250\"]", "a>c c>a");
}

#[test]
fn what_a_column_spells_as_it_was_typed_stays_text() {
    let log = "user,page,version\nu,a,1.1\nu,b,1.10\nu,c,1.1\n";
    assert_reads(log, "where: [\"version!=1.10\"]", "a>c");
}

#[test]
fn a_condition_that_drops_nothing_is_noted_with_the_values() {
    let log = "user,page,arm\nu,a,x\nu,b,y\nv,a,x\nv,b,x\n";
    let note = "`where` drops no row by the column \"arm\", which has values such as \"x\", \"y\"";
    assert_noted(log, "where: [\"user!=v\", \"arm!=z\"]", note);
    // Each case has some row that is not b.
    let note = "`cases_where` drops no case by the column \"page\"";
    assert_noted(log, "cases_where: [\"page!=b\", \"arm=y\"]", note);
    for fields in ["where: [\"arm=x\"]", "cases_where: [\"arm=y\"]"] {
        let notes = read_bytes(log, fields).unwrap().report.notes();
        assert!(!notes.concat().contains("drops no"), "{notes:?}");
    }
}

#[test]
fn a_condition_need_not_drop_rows_of_every_file() {
    let folder = folder(&[
        ("a.csv", b"user,page,arm\nu,a,x\nu,b,x\n"),
        ("b.csv", b"user,page,arm\nv,a,x\nv,b,y\n"),
    ]);
    let n_notes = |fields| {
        let read = read(
            &[folder.path().into()],
            &options(fields),
            &Progress::default(),
        );
        read.unwrap()
            .report
            .notes()
            .concat()
            .matches("drops no")
            .count()
    };
    assert_eq!(
        ["where: [\"arm=x\"]", "where: [\"arm!=z\"]"].map(n_notes),
        [0, 1]
    );
}
