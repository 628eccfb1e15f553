//! Event logs whose columns only the content explains.

use super::*;

#[test]
fn a_column_of_dates_orders_the_rows_under_any_name() {
    for (name, later, earlier) in [
        ("completed_at", "2024-03-02 08:00", "2024-03-01 09:00"),
        ("日時", "2024年3月2日", "2024年3月1日"),
        ("quand", "2 avril 2024", "30 mars 2024"),
        ("sent", "1711375500001", "1711375500000"),
        ("jour", "01042024", "30032024"),
    ] {
        assert_reads(
            format!("case,activity,{name}\n1,b,{later}\n1,a,{earlier}\n"),
            "",
            "a>b",
        );
    }
    assert_reads(
        "case;activity;Tag;Uhrzeit\n1;c;02.03.2024;08:00\n1;b;01.03.2024;10:00\n1;a;01.03.2024;9:00\n",
        "",
        "a>b b>c",
    );
    assert_reads(
        "case,activity,born,seen\n1,b,1990-01-01,2024-03-02\n1,a,1990-01-01,2024-03-01\n",
        "",
        "a>b",
    );
    assert_reads(
        "case,activity,date,logged\n1,b,2024-03-01,2024-03-01 10:00\n1,a,2024-03-01,2024-03-01 09:00\n",
        "",
        "a>b",
    );
    assert_refused(
        "case,activity,kiedy\n1,b,2 kwietnia 2024 10:00\n1,a,30 marca 2024 10:00\n",
        "",
        "is not a date or a number",
    );
}

#[test]
fn the_cases_are_found_among_several_ids() {
    assert_reads(
        "event_name,user_id,user_pseudo_id\na,,1.7\nb,m,1.7\nc,m,2.7\na,,2.7\n",
        "",
        "a>b c>a",
    );
    assert_reads(
        "row_id,OrderID,activity\n1,7,a\n2,8,c\n3,7,b\n4,8,a\n",
        "",
        "a>b c>a",
    );
    assert_noted(
        "case,activity\n1,a\n,x\n1,b\n",
        "",
        "1 of 3 rows was left out: an empty `group_column`",
    );
}

#[test]
fn an_activity_counts_once() {
    let log = |name| {
        format!(
            "case,activity,{name},time\n1,a,START,1\n1,b,START,2\n1,b,COMPLETE,3\n1,a,COMPLETE,4\n"
        )
    };
    assert_reads(log("lifecycle:transition"), "", "b>a");
    assert_reads(log("Phase"), "", "b>a");
    assert_noted(log("Phase"), "", "2 of 4 rows were left out");
    assert_reads(log("Phase"), "where: [\"phase=START\"]", "a>b");
    assert_advises(log("Phase"), "", &["where=Phase!="], "a>b b>a b>b");
    // Here no activity has two rows.
    assert_reads(
        "case,activity,status\n1,a,started\n1,b,completed\n1,c,started\n1,d,completed\n",
        "",
        "a>b b>c c>d",
    );
}

#[test]
fn where_keeps_some_rows() {
    let log = "user,page,code\n1,a,200\n1,x,404\n1,b,200.0\n1,c,304\n";
    assert_reads(log, "where: [\"code=200\"]", "a>b");
    assert_reads(log, "where: [\"code=200,304\", \"page!=a\"]", "b>c");
    assert_noted(log, "where: [\"code!=404\"]", "1 of 4 rows was left out");
    assert_refused(log, "where: [\"code=500\"]", "has values such as \"200\"");
    assert_refused(
        log,
        "where: [\"kode=1\"]",
        "has no column \"kode\" for `where`",
    );
    assert_reads(
        "from,to,n,year\na,b,2,1\na,b,3,2\n",
        "where: [\"year=2\"]",
        "a>b*3",
    );
    assert_refused(
        "1\n2\n",
        "format: Sequences, where: [\"a=1\"]",
        "`where` cannot apply",
    );
}

#[test]
fn an_idle_time_ends_a_sequence() {
    let log = |times: [&str; 4]| {
        format!(
            "user,page,time\n1,a,{}\n1,b,{}\n1,c,{}\n1,d,{}\n",
            times[0], times[1], times[2], times[3]
        )
    };
    let dated = log([
        "2024-01-01 10:00",
        "2024-01-01 10:30",
        "2024-01-01 11:01",
        "2024-01-01 11:02",
    ]);
    let in_milliseconds = log([
        "1700000000000",
        "1700001800000",
        "1700003600001",
        "1700003600002",
    ]);
    let packed = log([
        "20240101235000",
        "20240102002000",
        "20240102005100",
        "20240102005200",
    ]);
    for log in [&dated, &in_milliseconds, &packed] {
        assert_reads(log, "session_gap: \"30m\"", "a>b c>d");
    }
    assert_advises(
        &dated,
        "session_gap: \"30\"",
        &["session_gap=30m"],
        "a>b c>d",
    );
    assert_advises(
        log(["1", "3", "6", "7"]),
        "session_gap: \"30m\"",
        &["session_gap=2"],
        "a>b c>d",
    );
    assert_refused(
        "user,page\n1,a\n1,b\n",
        "session_gap: \"30m\"",
        "needs the times",
    );
}

#[test]
fn line_breaks_inside_quotes() {
    for delimiter in [",", "\t", ";"] {
        let log = "case,\"free\ntext\",activity\n1,\"one\n\ntwo, three\n# four\",a\n1,ok,b\n1,\"x\ny\",a\n";
        assert_reads(log.replace(',', delimiter), "", "a>b b>a");
    }
}

#[test]
fn tables_as_r_writes_them() {
    assert_reads(
        "\"case\" \"activity\"\n\"1\" 7 \"sign in\"\n\"2\" 7 \"pay\"\n",
        "",
        "sign in>pay",
    );
    assert_reads("case\tactivity\n1\t7\ta\n2\t7\tb\n", "", "a>b");
    assert_reads(
        "\"\",\"Var1\",\"Var2\",\"Freq\"\n\"1\",\"a\",\"b\",2\n\"2\",\"b\",\"a\",3\n",
        "",
        "a>b*2 b>a*3",
    );
}

#[test]
fn an_access_log() {
    let line = |client, second, url| {
        format!(
            "{client} - - [01/Mar/2024:09:00:0{second} +0000] \"GET {url} HTTP/1.1\" 200 5 \"-\" \"x \\\"y\\\"\"\n"
        )
    };
    let log = [
        line("h1", 2, "/b?q=1"),
        line("h2", 1, "/c"),
        line("h1", 1, "/a"),
        "garbage\n".into(),
        line("h1", 3, "/s.css"),
    ]
    .concat();
    assert_reads(&log, "", "/a>/b /b>/s.css");
    assert_noted(&log, "", "1 of 5 rows was left out: they are malformed");
    assert_advises(&log, "", &["where=kind=page"], "/a>/b");
}

#[test]
fn numbers_that_may_order_the_rows() {
    let log = |name| format!("case,activity,{name}\n1,b,2\n2,c,1\n1,a,1\n");
    assert_refused(log("position"), "", "may number the events");
    assert_advises(log("position"), "", &["time_column=position"], "a>b");
    assert_advises(log("position"), "", &["time_column=none"], "b>a");
    assert_reads(log("cost"), "", "b>a");
    assert_advises(log("cost"), "", &["time_column=cost"], "a>b");
}

#[test]
fn a_log_of_iis() {
    let log = "#Version: 1.0\n#Fields: date time cs-uri-stem c-ip\n2024-03-01 10:00:01 /b ::1\n2024-03-01 10:00:00 /a ::1\n";
    assert_reads(log, "", "/a>/b");
}

#[test]
fn many_interleaved_cases_stay_apart() {
    let rows = lines(9000, |row| {
        format!("c{},{}", row % 3000, ["a", "b", "c"][row / 3000])
    });
    assert_reads(format!("case,activity\n{rows}"), "", "a>b*3000 b>c*3000");
}
