//! Data written out again with its clusters.

use std::fs;

use super::*;
use crate::input::{StateLabels, relabel};

fn label(state: &str) -> Option<usize> {
    [["a", "0"], ["b", "1"], ["é", "2"]]
        .iter()
        .position(|names| names.contains(&state))
        .map(|at| 7 + at)
}

fn write(files: &[PathBuf], fields: &str, out: &Path, force: bool) -> Result<()> {
    relabel(
        files,
        &options(fields),
        StateLabels {
            cluster: &label,
            names: &[],
        },
        out,
        force,
        &Progress::default(),
    )
}

fn relabelled(bytes: impl AsRef<[u8]>, fields: &str, name: &str) -> Vec<u8> {
    let (file, folder) = (file(bytes), folder(&[]));
    write(
        &[file.path().to_owned()],
        fields,
        &folder.path().join(name),
        false,
    )
    .unwrap();
    fs::read(folder.path().join(name)).unwrap()
}

#[track_caller]
fn assert_writes(bytes: impl AsRef<[u8]>, fields: &str, expected: &str) {
    assert_eq!(
        String::from_utf8(relabelled(bytes, fields, "out")).unwrap(),
        expected
    );
}

#[test]
fn a_table_keeps_every_character() {
    assert_writes(
        "\u{feff}Title\r\n\r\ncase;activity;time;note\r\n1; b ;2;\"x\r\n\"\"y\"\r\n\r\n1;new;3;007\r\n;e\u{301};1;",
        "where: [\"time!=2\"]",
        "\u{feff}Title\r\n\r\ncase;activity;time;note;cluster\r\n1; b ;2;\"x\r\n\"\"y\";8\r\n\r\n1;new;3;007;\r\n;e\u{301};1;;9",
    );
    assert_writes(
        b"state,x\ncaf\xe9,1\n",
        "",
        "\u{feff}state,x,cluster\ncafé,1,\n",
    );
    assert_writes(
        utf16("\u{feff}state\tx\r\na\tਊ\r\n", u16::to_le_bytes),
        "",
        "\u{feff}state\tx\tcluster\r\na\tਊ\t7\r\n",
    );
    assert_writes("state\na\nb\n", "", "state,cluster\na,7\nb,8\n");
    let rows = |row: &str| row.repeat(30_000);
    assert_writes(
        format!("state,cluster\r\n{}", rows("a,\r\n")),
        "",
        &format!("state,cluster,cluster_2\r\n{}", rows("a,,7\r\n")),
    );
}

#[test]
fn every_shape_of_table_gets_its_columns() {
    assert_writes(
        "from,to,n\na,x,2\n",
        "",
        "from,to,n,from_cluster,to_cluster\na,x,2,7,\n",
    );
    assert_writes(
        "path,n\na > x > b,2\n",
        "",
        "path,n,cluster\na > x > b,2,7>-1>8\n",
    );
    assert_writes(
        "t1,t2,t3\na,b,a\nb,a\nb,b,b\n",
        "",
        "t1,t2,t3,t1_cluster,t2_cluster,t3_cluster\na,b,a,7,8,7\nb,a,,8,7,\nb,b,b,8,8,8\n",
    );
    assert_writes(
        "@TYPE xy\n0.5  1\n1.0  5\n",
        "",
        "@TYPE xy\n0.5  1 8\n1.0  5 -1\n",
    );
    assert_writes(
        "{\"event\": \"a\", \"x\": {}}\n{\"event\": \"z\"}\n",
        "",
        "{\"event\": \"a\", \"x\": {},\"cluster\":7}\n{\"event\": \"z\",\"cluster\":null}\n",
    );
    let sheet = String::from_utf8(relabelled(fixture("log.xlsx"), "", "out.csv")).unwrap();
    assert!(
        sheet.starts_with(
            "Case ID,Activity,Erfasst,cluster\n7,c,2024-03-10,\n8,a,2024-03-02 09:00:00,7\n"
        ),
        "{sheet}"
    );
}

#[test]
fn the_name_of_the_output_is_true_and_no_cell_becomes_a_formula() {
    let log = r#"[{"event": "a", "x": "=1+1"}, {"event": "z", "x": -2.5}]"#;
    let written = |name| String::from_utf8(relabelled(log, "", name)).unwrap();
    assert_eq!(written("out.csv"), "event,x,cluster\na,'=1+1,7\nz,-2.5,\n");
    let records = [
        r#"{"event":"a","x":"=1+1","cluster":7}"#,
        r#"{"event":"z","x":-2.5,"cluster":null}"#,
    ];
    assert_eq!(written("out.jsonl"), records.join("\n") + "\n");
    assert_eq!(written("out.json"), format!("[{}]\n", records.join(",\n")));
    assert!(relabelled(fixture("log-spark.parquet"), "", "out.pq").starts_with(b"PAR1"));
    let (table, folder) = (file("state\na\n"), folder(&[]));
    assert!(
        write(
            &[table.path().into()],
            "",
            &folder.path().join("out.pq"),
            false
        )
        .is_err()
    );
}

#[test]
fn named_clusters_get_a_column_of_their_names() {
    let mut names = vec![None; 10];
    (names[7], names[9]) = (Some("West, \"far\"".to_owned()), Some("=1+1".to_owned()));
    let labels = StateLabels {
        cluster: &label,
        names: &names,
    };
    let (data, folder) = (file("user,page\nu,a\nu,b\nu,é\nu,x\n"), folder(&[]));
    let (files, out) = ([data.path().to_owned()], folder.path().join("out.csv"));
    relabel(
        &files,
        &options(""),
        labels,
        &out,
        false,
        &Progress::default(),
    )
    .unwrap();
    assert_eq!(
        fs::read_to_string(out).unwrap(),
        "user,page,cluster,cluster_name\nu,a,7,\"West, \"\"far\"\"\"\nu,b,8,8\nu,é,9,'=1+1\nu,x,,\n"
    );
}

#[test]
fn names_are_written_in_the_encoding_of_the_rest() {
    let mut names = vec![None; 8];
    names[7] = Some("Süd 東".to_owned());
    let labels = StateLabels {
        cluster: &label,
        names: &names,
    };
    // In the longer file, names are written before its encoding is known.
    for n_rows in [1, 40_000] {
        let data = file([b"page\n", &b"a\n".repeat(n_rows)[..], b"caf\xe9\n"].concat());
        let (files, folder) = ([data.path().to_owned()], folder(&[]));
        let out = folder.path().join("out.csv");
        relabel(
            &files,
            &options(""),
            labels,
            &out,
            false,
            &Progress::default(),
        )
        .unwrap();
        let written = fs::read_to_string(out).unwrap();
        assert!(written.ends_with("a,7,Süd 東\ncafé,,\n"));
        let reading = read_bytes(written, "state_column: \"page\"").unwrap();
        assert!(spelt(&reading.counts).ends_with("a>café"));
    }
}

#[test]
fn parquet_gives_parquet() {
    let written = relabelled(fixture("log-snappy.parquet"), "", "out.parquet");
    assert_reads(&written, "", "a>b b>c c>a");
    assert_reads(&written, "state_column: \"cluster\"", "7>8");
}

#[test]
fn a_path_far_down_a_parquet_file_gets_its_clusters() {
    let fields = "path_column: \"path\", count_column: \"none\"";
    let written = relabelled(fixture("late-paths.parquet"), fields, "out.parquet");
    let rows = String::from_utf8(relabelled(written, fields, "out.csv")).unwrap();
    let singles = lines(3000, |row| format!("a,{row},7,7"));
    assert_eq!(
        rows,
        format!("path,note,cluster,cluster_2\n{singles}a > b,3000,7>8,7>8\n")
    );
}

#[test]
fn every_type_of_parquet_is_spelt_and_kept() {
    let fields = "state_column: \"state\", group_column: \"none\", time_column: \"none\"";
    let written = relabelled(fixture("types.parquet"), fields, "out.parquet");
    assert_eq!(
        String::from_utf8(relabelled(written, fields, "out.csv")).unwrap(),
        "state,waited,born,alarm,seen,price,big,raw,user.id,user.paid,\
         tags.key_value.key,tags.key_value.value,nothing,cluster,cluster_2\n\
         2,PT1M30S,1969-12-31,07:30:00,1970-01-01T00:00:00Z,-0.50,18446744073709551615,ff00,\
         1,true,k > l,1 > 2,,9,9\n\
         1,'-PT0.5S,,,,,,,,,,,,8,8\n\
         3,PT1H1M30S,2024-02-29,00:00:01,1970-01-02T00:00:00Z,12.00,0,ok,,false,,,,,\n"
    );
}

#[test]
fn text_gives_text() {
    assert_writes(
        "# note\n0\n0\n1.0\n-1\n5\nNA\n",
        "lag: 3",
        "# note\n7\n7\n8\n-1\n-1\n-1\n",
    );
    assert_writes("a,b\nb,x,a\n", "", "7,8\n8,-1,7\n");
    assert_writes(
        "\u{feff}0  1 # first\r\n\r\n# second\r\n1\t0",
        "",
        "\u{feff}7  8 # first\r\n\r\n# second\r\n8\t7",
    );
    assert_writes("a b ".repeat(40_000), "", &"7 8 ".repeat(40_000));
    assert_writes("# c\r\na > b\r\n\r\nb\r\n", "", "# c\r\n7 > 8\r\n\r\n8\r\n");
    let with_ids = "format: Paths, group_column: \"1\", count_column: \"last\"";
    assert_writes("a1,a,b,1\nb2,b,x,0\n", with_ids, "a1,7,8,1\nb2,8,-1,0\n");
    assert_reads(relabelled("a\nb\n", "", "out.txt.gz"), "", "7>8");
}

#[test]
fn an_array_gives_an_array_of_its_shape() {
    let written = relabelled(fixture("rows-fortran.npy"), "format: Sequences", "out.npy");
    let (header, items) = written.split_at(128);
    assert!(String::from_utf8_lossy(header).contains("'fortran_order': False, 'shape': (2,4,)"));
    assert_eq!(
        items,
        [7, 8, 8, 9, 9, 7, 8, -1].map(i32::to_le_bytes).concat()
    );
    assert_reads(
        relabelled(fixture("pieces.npz"), "", "out.npz"),
        "",
        "7>8*2 8>8 8>9 9>7",
    );
}

#[test]
fn no_file_is_lost_or_left_half_written() {
    let folder = folder(&[
        ("in/a.txt", b"a b\n"),
        ("in/b.txt", b"b a\n"),
        ("old", b"old"),
        ("bad", b"state,x\na,1\nb\n"),
    ]);
    let path = |name| folder.path().join(name);
    let refusal = |file, out, force| {
        write(&[path(file)], "", &path(out), force)
            .unwrap_err()
            .to_string()
    };
    assert!(refusal("in/a.txt", "old", false).contains("already exists"));
    assert!(refusal("in/a.txt", "in/../in/a.txt", true).contains("never replaced"));
    assert!(refusal("in/a.txt", "new.npy", true).contains("ends in .txt"));
    assert!(refusal("bad", "old", true).contains("line 3"));
    assert_eq!(fs::read(path("old")).unwrap(), b"old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    write(&[path("in/a.txt")], "", &path("old"), true).unwrap();
    write(&[path("in")], "", &path("out"), false).unwrap();
    assert_eq!(
        ["old", "out/b.txt"].map(|name| fs::read(path(name)).unwrap()),
        [b"7 8\n", b"8 7\n"]
    );
}
