use super::*;

#[test]
fn a_log_is_sorted_stably_within_each_case_across_offsets() {
    let log = "case:concept:name,concept:name,time:timestamp\n\
        1,c,2024-01-01T10:30:00+00:00\n\
        2,x,2024-01-01T10:00:00.000000002Z\n\
        1,b,2024-01-01T12:00:00+02:00\n\
        1,a,2024-01-01T10:00:00Z\n\
        2,y,2024-01-01T10:00:00.000000001Z\n";
    assert_reads(log, "", "a>c b>a y>x");
    assert_reads(log, "time_column: \"none\"", "b>a c>b x>y");
    assert_reads(log, "group_column: \"none\"", "a>y b>a x>c y>x");
}

#[test]
fn a_log_as_a_spreadsheet_saves_it() {
    let log = "sep=;\r\nOrders by user;;\r\n;;\r\n \"Case ID\" ;Activity ;TIME\r\n\
        1;\"pay; \"\"now\"\"\";2,5\r\n;;\r\n\r\n1.0; open ;1,25\r\n \"Case ID\" ;Activity ;TIME\r\n";
    assert_reads(log, "", "open>pay; \"now\"");
}

#[test]
fn other_shapes_of_table() {
    assert_reads(
        "Activity\nsign in\nlook, buy\n\"\"\nsign in\n",
        "",
        "sign in>look, buy",
    );
    assert_reads(",0\n0,5\n1,6\n2,5\n", "", "5>6 6>5");
    assert_reads("# time state\n0.2  7\n0.1  8\n", "", "8>7");
    assert_reads("user\tevent\nu\t\"\nu\ta\nu\t\"\n", "", "\">a a>\"");
    assert_reads(
        "date,time,page\n2024-01-02,08:00,b\n2024-01-01,09:00,a\n",
        "",
        "a>b",
    );
    assert_reads(
        "u,1,a\nu,2,b\nu,1,c\n",
        "state_column: \"3\", group_column: \"1,2\"",
        "a>c",
    );
    assert_reads("a\n \nb\n", "format: Table", "a>b");
    assert_reads("Report,2024\n\nactivity,time\nb,2\na,1\n", "", "a>b");
    assert_noted("shop,page\n1,a\n2,b\n", "", "`group_column`");
}

#[test]
fn near_twins_stay_apart_with_a_note() {
    let log = "activity\nSign in\nsign\u{a0}in\n";
    assert_reads(log, "", "Sign in>sign in");
    assert_noted(log, "", "differ only in case, spaces or punctuation");
}

#[test]
fn unknown_columns_are_listed() {
    let log = "Who,What,When\nann,b,2\nann,a,1\n";
    assert_refused(log, "", "`state_column`");
    assert_refused(
        log,
        "state_column: \"which\"",
        "The columns are \"Who\", \"What\", \"When\"",
    );
    let columns = "state_column: \"what\", group_column: \"WHO\", time_column: \"3\"";
    assert_reads(log, columns, "a>b");
    assert_refused("who,what\nann,a\nann,b\n", "", "\"who\", \"what\"");
    assert_refused("u,a,2024-01-01\nu,b,2024-01-02\n", "", "the numbers 1 to 3");
}

#[test]
fn day_or_month_first_is_asked_only_if_it_matters() {
    let log = "event,time\na,01/02/2024\nb,02/01/2024\n";
    assert_refused(
        log,
        "",
        "line 2: the date \"01/02/2024\" can be read in several ways",
    );
    assert_reads(log, "date_order: DayFirst", "b>a");
    assert_reads(log, "date_order: MonthFirst", "a>b");
    assert_reads(format!("{log}c,12/31/2024\n"), "", "a>b b>c");
    assert_reads("event,time\na,01/03/2024\nb,01/02/2024\n", "", "b>a");
    assert_refused(format!("{log}c,12/31/2024\nd,31/12/2024\n"), "", "line 5");
}

#[test]
fn a_bad_row_is_named() {
    let log = |row: &str| format!("case,event,time\n1,a,1\n\n1,b,2\n{row}\n1,c,4\n");
    assert_refused(log("1,a,"), "", "line 5: has no time");
    assert_refused(
        log("1,a"),
        "",
        "line 5: has 2 fields, where the table has 3 columns",
    );
    assert_refused(log("1,a,soon"), "", "line 5: the time \"soon\"");
    assert_refused(
        log("1,\"a,3"),
        "",
        "line 5: a quote is opened and never closed",
    );
}

#[test]
fn edge_lists_add_up() {
    assert_reads(
        "from,to,count\na,b,2\nb,a,1.0\na,b,\"1,000\"\n",
        "",
        "a>b*1002 b>a",
    );
    assert_reads("Weight\tTarget\tSource\n3\ta\tb\n", "", "b>a*3");
    assert_reads("source,target\n1,2\n1,2\n2,\n", "", "1>2*2");
    assert_reads("# edges\n1 2 5\n2  1 6\n", "format: Edges", "1>2*5 2>1*6");
    assert_reads("from,to,count\n-1,-2,3\n", "", "-1>-2*3");
    assert_reads("from,to,trips\na,b,4\n", "count_column: \"trips\"", "a>b*4");
    assert_refused("from,to,trips\na,b,4\n", "", "`count_column=trips`");
    assert_refused(
        "from,to,count\na,b,0.5\n",
        "",
        "line 2: \"0.5\" is not a whole number",
    );
    assert_refused("from,to,count\na,b,-2\n", "", "negative");
    assert_refused("from,to,count\na,b,1\n", "lag: 2", "`lag=2` cannot apply");
}

#[test]
fn matrix_market() {
    let market = |kind: &str, body: &str| format!("%%MatrixMarket matrix {kind}\n% note\n{body}");
    let general = |body| market("coordinate real general", body);
    assert_reads(general("3 3 2\n1 2 4.0\n2 1 1e1\n"), "", "1>2*4 2>1*10");
    assert_reads(
        market("coordinate pattern symmetric", "2 2 2\n2 1\n2 2\n"),
        "",
        "1>2 2>1 2>2",
    );
    assert_reads(
        market("array integer general", "2 2\n0\n1\n2\n0\n"),
        "",
        "1>2*2 2>1",
    );
    assert_reads(
        market("array integer symmetric", "2 2\n1\n2\n3\n"),
        "",
        "1>1 1>2*2 2>1*2 2>2*3",
    );
    assert_eq!(
        read_bytes(general("5 5 1\n1 2 1\n"), "")
            .unwrap()
            .counts
            .names
            .len(),
        5
    );
    assert_refused(
        general("3 3 1\n1 2 0.5\n"),
        "",
        "line 4: \"0.5\" is not a whole number",
    );
    assert_refused(general("3 3 2\n1 2 1\n"), "", "truncated");
    assert_refused(
        general("3 3 1\n0 2 1\n"),
        "",
        "the index \"0\" is not from 1 to 3",
    );
    assert_refused(general("3 4 1\n1 2 1\n"), "", "square");
}

#[test]
fn a_count_matrix_as_text() {
    assert_reads("0 2\n1 0\n", "format: Counts", "0>1*2 1>0");
    assert_reads(",a,b\nb,1,0\na,0,2\n", "format: Counts", "a>b*2 b>a");
    assert_reads("a b\n0 2\n1 0\n", "format: Counts", "a>b*2 b>a");
    assert_refused("0 2 1\n1 0 1\n", "format: Counts", "square");
}

#[test]
fn any_text_can_be_the_delimiter() {
    let ratings = lines(30_000, |row| format!("{}::{}::5", row / 3, row % 3));
    let fields = "delimiter: \"::\", state_column: \"2\", group_column: \"1\"";
    assert_reads(ratings, fields, "0>1*10000 1>2*10000");
    assert_reads("case^state\n1^a,b\n1^c\n", "delimiter: \"^\"", "a,b>c");
    let quoted = "case::state\n1::\"a::b\"\n1::c:d\n1:::e\n1::\x1e\n";
    assert_reads(quoted, "delimiter: \"::\"", ":e>\x1e a::b>c:d c:d>:e");
    assert_reads("case¦state\n1¦\"a¦b\"\n1¦£\n", "delimiter: \"¦\"", "a¦b>£");
}

#[test]
fn one_uneven_row_leaves_a_table_a_table() {
    let rows = lines(12, |row| format!("p{},q{row},5", row % 2));
    let table = |odd: &str| format!("Referrer,Location,Views\n{odd}\n{rows}");
    let fields = "from_column: \"1\", to_column: \"2\", count_column: \"3\"";
    let read = read_bytes(table(",,60,Grand total"), fields).unwrap();
    assert_eq!(read.counts.matrix.n_transitions(), 60);
    assert_refused(table("p0,q0"), "", "line 2: has 2 fields");
}

#[test]
fn a_link_without_a_weight_counts_once() {
    assert_reads("# source target weight\na b 2\nb a\n", "", "a>b*2 b>a");
    assert_reads("1 2\n2 1 3\n", "format: Edges", "1>2 2>1*3");
}

#[test]
fn merged_cells_fill_their_rows() {
    assert_reads(fixture("merged.xlsx"), "", "a>b*2 a>c*3 b>a*4 b>c*5");
}

#[test]
fn long_lines_of_numbered_states_are_no_wide_table() {
    let line = |first: usize| {
        let step = |step: usize| format!("x{}y{} ", (first + step * step) % 31 % 7 * 10, step % 3);
        (0..400).map(step).collect::<String>()
    };
    assert_eq!(
        read_bytes(lines(6, line), "")
            .unwrap()
            .counts
            .matrix
            .n_transitions(),
        6 * 399
    );
}
