//! The order of a log's events: directions, ties, and times in several columns.

use super::*;

#[test]
fn a_log_written_newest_first_has_its_ties_read_from_the_bottom() {
    let log = "time,user,event\n4,u,f\n3,u,e\n2,u,d\n2,u,c\n1,u,b\n1,u,a\n";
    assert_reads(log, "", "a>b b>c c>d d>e e>f");
    assert_noted(log, "", "from the bottom up");
}

#[test]
fn a_log_that_was_sorted_newest_first_keeps_its_ties() {
    // Around a cycle of three, the first two steps of every five share their time.
    let time = |step: usize| step - usize::from(step % 5 == 1);
    let mut steps = Vec::from_iter(0..150);
    steps.sort_by_key(|&step| std::cmp::Reverse(time(step)));
    let rows = lines(150, |row| {
        format!("u,{},{}", steps[row] % 3, time(steps[row]))
    });
    assert_reads(
        format!("user,event,time\n{rows}"),
        "",
        "0>1*50 1>2*50 2>0*49",
    );
}

#[test]
fn a_day_goes_with_its_time_in_any_form() {
    for [first, second, third] in [
        ["240313,91054", "240313,233354", "240314,5"],
        ["20240313,0910", "20240313,2333", "20240314,0"],
        [
            "2024-03-13T00:00:00Z,09:10:54",
            "2024-03-13T00:00:00Z,23:33:54",
            "2024-03-14T00:00:00Z,00:00:05",
        ],
    ] {
        let log = format!("Date,Time,Event\n{third},c\n{first},a\n{second},b\n");
        assert_reads(&log, "date_order: YearFirst", "a>b b>c");
        assert_reads(&log, "date_order: YearFirst, session_gap: \"1h\"", "b>c");
    }
}

#[test]
fn a_time_in_parts_orders_by_all_of_them() {
    let log =
        "event,year,month,day,hour,minute\nc,2024,1,2,0,5\na,2023,12,31,9,50\nb,2023,12,31,10,7\n";
    assert_reads(log, "", "a>b b>c");
    let log = "event,date,hour\nc,2024-03-14,0\nb,2024-03-13,10\na,2024-03-13,9\nd,2024-03-15,3\n";
    assert_reads(log, "", "a>b b>c c>d");
}

#[test]
fn a_step_number_or_a_text_breaks_the_ties_of_a_date() {
    let log = "case,activity,date,step\n1,c,2024-03-25,10\n1,d,2024-03-26,1\n1,a,2024-03-25,1\n1,b,2024-03-25,2\n";
    assert_reads(log, "", "a>b b>c c>d");
    assert_reads(log.replace(",10\n", ",n/a\n"), "", "a>b b>c c>d");
    assert_reads(log.replace("step", "time"), "", "a>b b>c c>d");
    let log = "case,activity,date,key\n1,b,2024-03-25,xb\n1,a,2024-03-25,xa\n1,c,2024-03-26,a\n";
    assert_reads(log, "", "a>c b>a");
    assert_reads(log, "time_column: \"date,key\"", "a>b b>c");
}

#[test]
fn any_number_that_rises_with_the_time_breaks_its_ties() {
    // The two rows of each day are swapped.
    let row = |row: usize| format!("u,{},2024-03-{:02},{}", row % 2, 1 + row / 2, row ^ 1);
    assert_reads(
        format!("case,activity,date,x\n{}", lines(24, row)),
        "",
        "0>1*11 1>0*12",
    );
}

#[test]
fn a_row_can_last_several_steps() {
    let log = "case,state,time,months\n1,b,2,2\n1,a,1,3\n1,x,3,0\n1,c,4,1\n";
    assert_reads(log, "duration_column: \"months\"", "a>a*2 a>b b>b b>c");
    assert_reads("state,n\na,2\nb,1\n", "duration_column: \"n\"", "a>a a>b");
    assert_refused(
        log.replace(",3\n", ",2.5\n"),
        "duration_column: \"months\"",
        "line 3",
    );
}

const PATIENTS: &str = "case,activity,time,age\n1,a,2024-01-30,69\n1,b,2024-02-01,69\n\
                        2,c,2024-02-02,70\n2,d,2024-02-03,70\n3,e,2024-01-01,100\n3,b,2024-01-02,NA\n";

#[test]
fn rows_are_compared_by_value() {
    assert_reads(PATIENTS, "where: [\"age>=70\"]", "c>d");
    assert_reads(PATIENTS, "where: [\"age<70\"]", "a>b");
    assert_reads(
        PATIENTS,
        "where: [\"time<2024-02-02\", \"time>2024-01-02\"]",
        "a>b",
    );
    assert_refused(
        PATIENTS,
        "where: [\"activity>3\"]",
        "line 2: \"a\" is not a number",
    );
    assert_refused(
        PATIENTS,
        "where: [\"age>old\"]",
        "\"old\" is not a number or a date",
    );
    // 1 February 2024 began at 1706745600.
    let epochs = "state,time\na,1706745599000\nb,1706745600000\nc,1706745601000\n";
    assert_reads(epochs, "where: [\"time>=2024-02-01\"]", "b>c");
    let unsure = "state,time\na,01/02/2024\nb,01/03/2024\nc,01/04/2024\n";
    assert_refused(unsure, "where: [\"time>=2024-02-15\"]", "`date_order`");
    assert_reads(
        unsure,
        "where: [\"time>=2024-02-15\"], date_order: DayFirst",
        "b>c",
    );
}

#[test]
fn a_case_is_kept_whole_if_each_condition_is_met_by_one_of_its_rows() {
    assert_reads(PATIENTS, "cases_where: [\"activity=b\"]", "a>b e>b");
    assert_reads(PATIENTS, "cases_where: [\"activity=b\", \"age>90\"]", "e>b");
    assert_noted(PATIENTS, "cases_where: [\"activity=b\"]", "1 of 3 cases");
    assert_refused(
        PATIENTS,
        "cases_where: [\"activity=z\"]",
        "none of its 3 cases",
    );
    let log = "case,state\n1,a\n1,x\n1,b\n2,c\n2,d\n";
    assert_reads(
        log,
        "cases_where: [\"state=x\"], where: [\"state!=x\"]",
        "a>b",
    );
    assert_reads(
        "path,kind\na>b,x\nc>d,y\n",
        "cases_where: [\"kind=y\"]",
        "c>d",
    );
    assert_refused("from,to\na,b\n", "cases_where: [\"to=b\"]", "cannot apply");
}
