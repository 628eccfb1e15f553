//! Where a file can be read in two ways, the advice for each is followed.

use super::*;

#[test]
fn three_columns_without_a_header() {
    let text = lines(8, |line| {
        format!("{} {} {}", line % 2, 1 - line % 2, 5 + line % 2)
    });
    assert_refused(&text, "", "three columns");
    let preview = crate::input::Preview::of(file(&text).path(), &options(""));
    assert_eq!(preview.rows[1], ["1", "0", "6"]);
    assert_advises(
        &text,
        "",
        &["format=edges", "count_column=3"],
        "0>1*20 1>0*24",
    );
    assert_advises(
        &text,
        "",
        &["format=edges", "count_column=none"],
        "0>1*4 1>0*4",
    );
    assert_advises(&text, "", &["format=sequences"], "0>1*4 0>6*4 1>0*4 1>5*4");
    assert_advises(&text, "", &["state_column=3"], "5>6*4 6>5*3");
    let timed = lines(8, |line| format!("1 2 {line}"));
    assert_advises(&timed, "format: Edges", &["count_column=none"], "1>2*8");
    assert_advises(&timed, "format: Edges", &["count_column=3"], "1>2*28");
}

#[test]
fn more_columns_without_a_header() {
    let text = "a\tb\tlink\t2\n".repeat(8);
    assert_advises(
        &text,
        "",
        &["from_column=1", "to_column=2", "count_column=4"],
        "a>b*16",
    );
    assert_advises(&text, "", &["count_column=last"], "a>b*16 b>link*16");
    let series = lines(10, |line| format!("{line} 7 {}", line % 2));
    assert_advises(&series, "", &["state_column=3"], "0>1*5 1>0*4");
    assert_advises(&series, "", &["step_columns=2:3"], "7>0*5 7>1*5");
}

#[test]
fn dashes_join_steps_or_are_part_of_a_name() {
    let text = "a-a-a\na-a-b\na-b-a\na-b-b\nb-a-a\nb-a-b\nb-b-a\nb-b-b\n";
    assert_advises(text, "", &["separator=-"], "a>a*4 a>b*4 b>a*4 b>b*4");
    let names =
        "a-a-a>a-a-b a-a-b>a-b-a a-b-a>a-b-b a-b-b>b-a-a b-a-a>b-a-b b-a-b>b-b-a b-b-a>b-b-b";
    assert_advises(text, "", &["tokens=lines"], names);
    assert_reads(
        "log-in\nlog-out\n".repeat(5),
        "",
        "log-in>log-out*5 log-out>log-in*4",
    );
}

#[test]
fn what_was_guessed_about_lines_can_be_undone() {
    let counted = "a,b,2\na,2\n".repeat(3);
    assert_advises(&counted, "", &["count_column=none"], "a>2*3 a>b*3 b>2*3");
    let named = lines(5, |line| format!("{line}x,a,a"));
    assert_advises(
        named,
        "",
        &["group_column=none"],
        "0x>a 1x>a 2x>a 3x>a 4x>a a>a*5",
    );
    assert_advises(
        "t1,t2,t3\na,*,a\na,a,%\n",
        "",
        &["missing=none"],
        "*>a a>% a>* a>a",
    );
}

#[test]
fn which_numbers_count_a_path() {
    let table =
        "path,total_conversions,total_conversion_value,total_null\na > b,1,9.5,2\nb > a,0,0.5,4\n";
    assert_advises(
        table,
        "",
        &["count_column=total_conversions,total_null"],
        "a>b*3 b>a*4",
    );
    assert_advises(table, "", &["count_column=none"], "a>b b>a");
    assert_advises(
        "from,to,trips\na,b,4\n",
        "",
        &["count_column=trips"],
        "a>b*4",
    );
    assert_advises("from,to,trips\na,b,4\n", "", &["count_column=none"], "a>b");
}

#[test]
fn a_row_is_an_event_or_a_sequence() {
    let crumbs = "user,where,time\n1,a > b,1\n1,c > d,2\n";
    assert_advises(crumbs, "", &["state_column=where"], "a > b>c > d");
    assert_advises(crumbs, "", &["path_column=where"], "a>b c>d");
    let square = "s1,s2,s3\n0,1,0\n1,0,0\n0,0,1\n";
    assert_advises(square, "", &["format=counts"], "s1>s2 s2>s1 s3>s3");
    assert_advises(square, "", &["step_columns=s1:s3"], "0>0*2 0>1*2 1>0*2");
    let two_runs = "job1,job2,job3,home1,home2,home3\na,b,a,x,x,y\n";
    assert_advises(
        two_runs.to_owned() + "b,a,a,y,y,y\n",
        "",
        &["step_columns=home1:home3"],
        "x>x x>y y>y*2",
    );
}

#[test]
fn the_columns_of_a_log() {
    let two_times =
        "case,activity,begun,ended\n1,a,2024-01-01,2024-01-09\n1,b,2024-01-02,2024-01-03\n";
    assert_advises(two_times, "", &["time_column=begun"], "a>b");
    assert_advises(two_times, "", &["time_column=ended"], "b>a");
    let wards = "ward,activity,time\nx,a,1\nx,b,3\ny,c,2\ny,d,4\n";
    assert_advises(wards, "", &["group_column=ward"], "a>b c>d");
    assert_advises(wards, "", &["group_column=none"], "a>c b>d c>b");
    let unknown = "wer,was\nx,a\ny,c\nx,b\n";
    assert_advises(
        unknown,
        "",
        &["state_column=was", "group_column=wer"],
        "a>b",
    );
    assert_advises(
        "case,event,time\n1,a,soon\n1,b,\n",
        "",
        &["time_column=none"],
        "a>b",
    );
    assert_advises(
        "case,event,took\n1,b,00:02:00\n1,a,00:01:00\n",
        "",
        &["time_column=took"],
        "a>b",
    );
}

#[test]
fn plain_text() {
    assert_advises(
        "New York\nOslo\nOslo\n",
        "",
        &["tokens=lines"],
        "New York>Oslo Oslo>Oslo",
    );
    assert_advises(
        "0 1 4 2\n1 0 0 0\n0 0 0 0\n3 0 0 0\n",
        "",
        &["format=counts"],
        "0>1 0>2*4 0>3*2 1>0 3>0*3",
    );
    assert_advises("1 -1 2 1", "", &["missing=none"], "-1>2 1>-1 2>1");
    assert_advises("x\n1\n2\n1\n", "", &["format=sequences"], "1>2 2>1 x>1");
    assert_advises(b"\xe4\xe0 b", "", &["encoding=windows-1251"], "да>b");
}

#[test]
fn results_that_look_like_a_misread() {
    assert_noted(
        lines(30, |line| format!("id{line}")),
        "",
        "30 of 30 states occur only once",
    );
    assert_advises("a = b = a\nb = a\n", "", &["separator=="], "a>b b>a*2");
    assert_advises("a b ? b a", "", &["missing=?"], "a>b b>a");
    let headed = "user page\n".to_owned() + &"a b a\n".repeat(20);
    assert_advises(
        headed,
        "format: Sequences",
        &["skip_lines=1"],
        "a>b*20 b>a*20",
    );
    assert_eq!(read_bytes("a b a b c", "").unwrap().report.notes(), [""; 0]);
}

#[test]
fn contacts_with_the_time_first() {
    let contacts = lines(8, |line| {
        format!("{} {} {}", 100 + 20 * line, line % 2, 1 - line % 2)
    });
    let flags = ["from_column=2", "to_column=3", "count_column=none"];
    assert_advises(contacts, "format: Edges", &flags, "0>1*4 1>0*4");
}

#[test]
fn a_format_that_is_not_read_is_named() {
    for (text, name) in [
        ("graph [\n  node [\n    id 0\n  ]\n]\n", "GML"),
        (
            "<?xml version=\"1.0\"?>\n<graphml>\n</graphml>\n",
            "GraphML",
        ),
        ("@read0\nACGT\n+\nIIII\n", "FASTQ"),
        (
            "LOCUS       AB000001   120 bp    DNA\nDEFINITION  x\n",
            "GenBank",
        ),
        (
            "# sent_id = 0\n1\ta\ta\tDET\t_\t_\t0\tdep\t_\t_\n",
            "CoNLL-U",
        ),
        ("(job,3)-(home,5)\n(job,2)\n", "TraMineR"),
        (
            "structure(list(a = 1:3), class = \"data.frame\")\n",
            "R code",
        ),
    ] {
        assert_refused(text, "", name);
    }
    assert_refused(gzip("X\n\0\0\0\x03"), "", "R data");
    assert_reads("graph [\n", "format: Sequences", "graph>[");
}

#[test]
fn an_id_is_never_suggested_as_the_count() {
    let trips = "from,to,start_station_id,bikes\na,b,72,3\nb,a,79,1\n";
    assert_advises(trips, "", &["count_column=bikes"], "a>b*3 b>a");
}

#[test]
fn a_typed_option_must_have_an_effect_and_a_stored_one_need_not() {
    let log = file("case,state\n1,a>b\n1,c>d\n");
    let outcome = |options: &ReadOptions| read(&[log.path().into()], options, &Progress::default());
    for (setting, value, unused) in [
        (
            crate::Setting::Separator,
            ">",
            "`state_column` has no effect",
        ),
        (crate::Setting::Sheet, "2", "`sheet` has no effect"),
    ] {
        let mut options = ReadOptions::default();
        options.set(crate::Setting::StateColumn, "state").unwrap();
        options.set(setting, value).unwrap();
        let error = outcome(&options).unwrap_err().to_string();
        assert!(error.contains(unused), "{error}");
        assert!(outcome(&options.carried_over()).is_ok());
    }
}

#[test]
fn marks_and_headers_among_integers_are_noted() {
    let cycle = lines(40, |step| (1 + step % 4).to_string());
    assert_advises(
        format!("0\n{cycle}"),
        "",
        &["skip_lines=1"],
        "1>2*10 2>3*10 3>4*10 4>1*9",
    );
    assert_advises("-2\n1\n2\n-1\n3\n4\n", "", &["missing=-2,-1"], "1>2 3>4");
}
