//! JSON that is one object, and numbers that a float would spoil.

use super::*;

#[test]
fn one_object_is_read_by_what_it_holds() {
    let [a, b] = [
        r#"{"user": 1, "event": "a"}"#,
        r#"{"user": 1, "event": "b"}"#,
    ];
    for text in [
        format!(r#"{{"n": 2, "fields": [{{"name": "x"}}], "data": {{"events": [{a}, {b}]}}}}"#),
        format!(r#"{{"meta": {{"tags": ["x"]}}, "data": {{"events": [{a}, {b}]}}}}"#),
        format!("{{\n \"0\": {a},\n \"1\": {b}\n}}"),
        r#"{"u": [{"event": "a"}, {"event": "b"}], "v": [{"event": "c"}]}"#.into(),
        r#"{"user": [1, 1, 2], "event": ["a", "b", "c"]}"#.into(),
        r#"{"user": {"0": 1, "1": 1}, "event": {"0": "a", "1": "b"}}"#.into(),
        r#"{"columns": ["user", "event"], "index": [0, 1], "data": [[1, "a"], [1, "b"]]}"#.into(),
        r#"{"u": ["a", "b"], "v": ["c"]}"#.into(),
        r#"{"runs": [["a", "b"], ["c"]]}"#.into(),
        r#"{"id": 7, "path": ["a", "b"]}"#.into(),
        r#"{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "a", "target": "b"}]}"#
            .into(),
    ] {
        assert_reads(text, "", "a>b");
    }
    assert_reads(r#"{"u1": ["a", "b"], "u2": ["c", "d"]}"#, "", "a>b c>d");
    assert_reads(
        r#"{"a": {"b": 2, "a": 1}, "b": {"a": 3}}"#,
        "",
        "a>a a>b*2 b>a*3",
    );
    assert_refused(r#"{"a": [], "b": {}}"#, "", "no records or lists");
    assert_refused(r#"{"events": [{"event": "a"}"#, "", "truncated");
}

#[test]
fn a_record_with_a_list_of_events_is_a_case() {
    let first = r#"{"user": 1, "log": [{"event": "b", "time": 2}, {"event": "a", "time": 1}]}"#;
    let second = r#"{"user": 1, "log": [{"event": "c", "time": 3}, {"event": "d", "time": 4}]}"#;
    for text in [
        format!("{first}\n{{\"user\": 2, \"log\": []}}\n{second}\n"),
        format!("[{first}, {second}]"),
        format!(r#"{{"version": 1, "sessions": [{first}, {second}]}}"#),
    ] {
        assert_reads(&text, "", "a>b c>d");
        assert_reads(text.replace("event", "x"), "state_column: \"x\"", "a>b c>d");
    }
    let event = |name| format!(r#"{{"user": 1, "page": "{name}", "seen": [{{"action": "x"}}]}}"#);
    assert_reads(event("a") + "\n" + &event("b"), "", "a>b");
}

#[test]
fn an_object_may_be_longer_than_a_record() {
    let events = lines(60_000, |row| {
        format!(r#"{{"user": 1, "event": {}}},"#, row % 2)
    });
    let text = format!(r#"{{"events": [{events} {{"user": 2, "event": 0}}]}}"#);
    assert_reads(text, "", "0>1*30000 1>0*29999");
}

#[test]
fn long_numbers_keep_their_digits_and_nan_is_missing() {
    let row = |case, event, time| {
        format!(
            r#"{{"case": 10000000000000000000{case}, "event": {event}, "time": 1710320000.00000000{time}, "x": "\"1\\"}}"#
        ) + "\n"
    };
    let rows = [
        row(1, "2", 2),
        row(2, "7", 1),
        row(1, "1", 1),
        row(2, "NaN", 2),
        row(2, "8", 3),
    ];
    assert_reads(rows.concat(), "", "1>2");
}

#[test]
fn a_list_that_describes_an_event_is_no_path() {
    let row = |row: usize| {
        format!(
            r#"{{"who": "u", "what": "s{row}", "when": "2024-03-0{}", "seen": ["x", "y"]}}"#,
            row + 1
        )
    };
    let log = lines(3, row);
    assert_refused(&log, "", "two ways");
    assert_advises(&log, "", &["path_column=seen"], "x>y*3");
    assert_reads(&log, "state_column: \"what\"", "s0>s1 s1>s2");
    assert_refused(log.replace("seen", "tags"), "", "`state_column`");
}
