//! The binary files are written by pyarrow, openpyxl and Python, in `tests/input/make_fixtures.py`.

use super::*;
use crate::Setting;
use crate::input::Preview;

const LOG: &str = "a>b b>c c>a";

#[test]
fn packings() {
    let expected = "0>1*2 1>1 1>2 2>0";
    for name in ["steps.xz", "steps.zst", "steps-bzip2.zip"] {
        let packed = fixture(name);
        assert_reads(&packed, "", expected);
        assert_reads(gzip(&packed), "", expected);
        assert_refused(&packed[..packed.len() - 5], "", "truncated");
    }
    let mut packer = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    packer.write_all(b"1\n2\n").unwrap();
    assert_reads(packer.finish().unwrap().repeat(2), "", "1>2*2 2>1");
    assert_reads(
        [gzip("1\n2\n"), vec![0; 9], gzip("1\n"), vec![0; 70_000]].concat(),
        "",
        "1>2 2>1",
    );
}

#[test]
fn a_header_from_python_2() {
    assert_reads(npy("|i1", "3L,", [1, 2, 1]), "", "1>2 2>1");
}

#[test]
fn parquet() {
    for name in ["log-snappy.parquet", "log-spark.parquet"] {
        assert_reads(fixture(name), "", LOG);
        assert_reads(gzip(fixture(name)), "session_gap: \"15h\"", "a>b b>c");
    }
    assert_reads(fixture("paths.parquet"), "", "a>b*2 b>c*2 c>a");
    let whole = fixture("log-snappy.parquet");
    assert_refused(&whole[..whole.len() - 1], "", "cannot be read as Parquet");
}

#[test]
fn half_floats_and_durations_keep_their_values() {
    let log = fixture("types.parquet");
    let read = |more: &str| format!("state_column: \"state\", group_column: \"none\", {more}");
    let by_wait = |more| read(&format!("time_column: \"waited\", {more}"));
    assert_reads(&log, &read("time_column: \"none\""), "1>3 2>1");
    assert_reads(&log, &by_wait(""), "1>2 2>3");
    assert_reads(&log, &by_wait("session_gap: \"59m\""), "1>2");
    assert_reads(&log, &by_wait("session_gap: \"61m\""), "1>2 2>3");
    assert_reads(&log, &by_wait("where: [\"waited>PT1M\"]"), "2>3");
    let keys = "path_column: \"tags.key_value.key\", count_column: \"none\"";
    assert_reads(&log, keys, "k>l");
}

#[test]
fn workbooks() {
    assert_reads(fixture("log.xlsx"), "", LOG);
    assert_advises(fixture("two-tables.xlsx"), "", &["sheet=Events"], LOG);
    assert_reads(fixture("two-tables.xlsx"), "sheet: \"3\"", "x>y*4");
    assert_refused(
        fixture("log.xlsx"),
        "sheet: \"June\"",
        "its sheets are \"Sheet\", \"Events\"",
    );
    let preview = Preview::of(file(fixture("log.xlsx")).path(), &options(""));
    assert_eq!(preview.columns, ["Case ID", "Activity", "Erfasst"]);
    assert_eq!(preview.rows[1], ["8", "a", "2024-03-02 09:00:00"]);
    assert_eq!(preview.roles[2], (Setting::TimeColumn, vec![2]));
    assert_eq!(preview.parts.unwrap().1, ["Sheet", "Events"]);
}

fn xes(prologue: &str, traces: &[&[&str]]) -> String {
    let event = |name: &&str| {
        format!(
            "<event><string key=\"concept:name\" value=\"{name}\"><string key=\"concept:name\" value=\"meta\"/></string></event>\n"
        )
    };
    let trace = |names: &&[&str]| {
        format!(
            "<trace><string key=\"concept:name\" value=\"same\"/>{}</trace>",
            names.iter().map(event).collect::<String>()
        )
    };
    let traces: String = traces.iter().map(trace).collect();
    format!(
        "<?xml version=\"1.0\"?>{prologue}<log><global scope=\"event\"><string key=\"concept:name\" value=\"x\"/></global>{traces}</log>"
    )
}

#[test]
fn xes_traces_stay_apart_and_entities_unexpanded() {
    let log = xes("", &[&["a", "b &amp; &#233;"], &[], &["c", "a"]]);
    assert_reads(&log, "", "a>b & é c>a");
    assert_refused(&log[..log.len() - 6], "", "truncated");
    let entity = "<!DOCTYPE log [<!ENTITY big \"many words\">]>";
    assert_refused(
        xes(entity, &[&["a", "&big;"]]),
        "",
        "entities are not expanded",
    );
    assert_refused(
        format!("<log>{}", "<a>".repeat(99)),
        "",
        "nested more than 64 deep",
    );
}

#[test]
fn every_shape_in_json() {
    let log = "{\"user\": {\"id\": 1}, \"event\": \"b\", \"ts\": 2}\n\n{\"ts\": 1.5, \"event\": \"a\", \"user\": {\"id\": 1}}\n";
    assert_reads(log, "", "a>b");
    assert_reads(
        "[\n {\n \"from\": \"a\", \"to\": \"b\", \"n\": 2\n },\n {\"from\": \"b\", \"to\": null, \"n\": 1}\n]",
        "",
        "a>b*2",
    );
    assert_reads(
        "{\"visits\": [\"a > x\", \"b\"], \"count\": 3}\n",
        "",
        "a > x>b*3",
    );
    assert_reads("{\"t9\": 1, \"t10\": 2, \"t11\": 1}\n", "", "1>2 2>1");
    assert_reads(
        "{\"i\": \"a\", \"a\": 0, \"b\": 2}\n{\"i\": \"b\", \"a\": 1, \"b\": 0}\n",
        "",
        "a>b*2 b>a",
    );
    assert_reads("[[1, 2], [2, 1, 2]]", "", "1>2*2 2>1");
    assert_refused(
        format!("{log}{{\"event\": oops}}\n"),
        "",
        "line 4: is not valid JSON",
    );
    assert_refused("[{\"event\": 1}, {\"event\": 2}", "", "truncated");
    assert_refused("{\"a\":".repeat(500), "", "recursion limit");
}

#[test]
fn a_folder_of_trajectories() {
    let files: [(&str, &[u8]); 4] = [
        ("a.dat", b"1\n2\n"),
        ("more/b.dat.gz", &gzip("3\n1\n")),
        (".DS_Store", b"\0"),
        ("README.md", b"x y"),
    ];
    assert_eq!(read_folder(&files, ""), "1>2 3>1");
    let series: [(&str, &[u8]); 2] = [
        ("a.csv", b"traj,t,state\n0,0,a\n0,1,b\n"),
        ("b.csv", b"traj,t,state\n0,0,c\n0,1,d\n"),
    ];
    assert_eq!(read_folder(&series, ""), "a>b c>d");
    assert!(read_folder(&[files[0], ("plot.py", b"import x")], "").contains("different kinds"));
    assert!(read_folder(&[], "").contains("no data files"));
}

#[test]
fn a_case_goes_on_across_the_shards_of_a_table() {
    let shards: [(&str, &[u8]); 5] = [
        ("_SUCCESS", b""),
        (".part-00000.csv.crc", b"\0\x01"),
        ("day=1/part-00000.csv", b"case,event,time\n1,c,3\n1,a,1\n"),
        ("day=2/part-00000.csv", b"case,event,time\n1,b,2\n"),
        ("day=2/part-00001.csv", b""),
    ];
    assert_eq!(read_folder(&shards, ""), "a>b b>c");
    assert_eq!(read_folder(&shards, "where: [\"day=1\"]"), "a>c");
    let days: [(&str, &[u8]); 2] = [
        ("fri.csv", b"user,page,time\n1,b,2024-03-01\n"),
        ("thu.csv", b"user,page,time\n1,a,2024-02-29\n"),
    ];
    assert_eq!(read_folder(&days, ""), "a>b");
}

#[test]
fn zstd_may_have_a_long_window() {
    let mut packer = zstd::Encoder::new(Vec::new(), 0).unwrap();
    packer.window_log(29).unwrap();
    packer.write_all(b"a b a\n").unwrap();
    packer.flush().unwrap();
    assert_reads(packer.finish().unwrap(), "", "a>b b>a");
}
