use super::*;
use crate::input::{Preview, hash, read_text};

#[test]
fn a_line_is_a_state_or_a_sequence() {
    assert_reads(
        "# made by\n#\n1\n2\n\n2 # note\n# more\n1",
        "",
        "1>2 2>1 2>2",
    );
    assert_reads("a b\tc\nc a\nb\n", "", "a>b b>c c>a");
    assert_reads("a b\nc a\n", "join_lines: true", "a>b b>c c>a");
    assert_reads("1, 2,3,,\n3,,1,2\n", "", "1>2*2 2>3");
    assert_reads(
        "New York,Oslo\nOslo,\"Rome, GA\"\n",
        "",
        "New York>Oslo Oslo>Rome, GA",
    );
    assert_reads(
        "home;page;cart\npage;home;cart\n",
        "",
        "home>cart home>page page>cart page>home",
    );
    assert_reads("New York\nOslo\n", "tokens: Lines", "New York>Oslo");
    assert_reads("\"a b\"\n\"c\"\n", "", "a b>c");
}

#[test]
fn among_words_punctuation_is_a_state() {
    assert_reads("a , \" b\n# 2.0 2\n", "", "\">b #>2.0 ,>\" 2.0>2 a>,");
}

#[test]
fn a_late_change_of_layout_is_refused() {
    assert_refused(
        "1\n2\n".repeat(50_000) + "1 2\n",
        "",
        "line 100001: has several states",
    );
}

#[test]
fn minus_one_is_a_gap_unless_another_value_is_negative() {
    let steps = "0 1 1 -1 4 1 2 0";
    assert_reads(steps, "", "0>1 1>1 1>2 2>0 4>1");
    assert_noted(steps, "", "-1 is the only negative value");
    assert_reads(steps, "lag: 2", "0>1 1>0 4>2");
    assert_reads(steps, "missing: []", "-1>4 0>1 1>-1 1>1 1>2 2>0 4>1");
    assert_reads(steps, "missing: [\"1\"]", "-1>4 2>0");
    assert_reads("0 -1 1 0 -2", "lag: 2", "-1>0 0>1 1>-2");
    let skipped = |steps| read_bytes(steps, "").unwrap().report.files[0].skipped_text();
    assert_eq!(skipped(steps).as_deref(), Some("1 missing value"));
    assert_eq!(skipped("0 -1 -2"), None);
}

#[test]
fn na_is_a_gap() {
    assert_reads("a b a a NA a a", "", "a>a*2 a>b b>a");
    assert_noted("a b a a NA a a", "", "\"NA\" was read as a missing value");
    assert_reads("a NA b", "missing: []", "NA>b a>NA");
}

#[test]
fn whole_floats_are_integers_and_large_ids_are_names() {
    assert_reads(
        "3.000000000000000000e+00\n1.0e+01\n3\n-1.0\nnan\n10.0\n3.0\n",
        "",
        "3>10 10>3*2",
    );
    let huge = "320015954360525044901";
    assert_reads(
        format!("9000000 {huge} 007 7"),
        "",
        &format!("007>7 9000000>{huge} {huge}>007"),
    );
    assert_noted("0.5 1.5 0.5", "", "discrete states");
}

#[test]
fn states_are_kept_unless_min_count_drops_them() {
    let steps = "a b a rare b a\nalone\nx y\n";
    let names = |fields| {
        read_bytes(steps, fields)
            .unwrap()
            .counts
            .names
            .iter()
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(names(""), "a alone b rare x y");
    assert_reads(steps, "min_count: 2", "a>b b>a*2");
    assert_noted(
        steps,
        "min_count: 2",
        "dropped 4 rare states and 3 transitions",
    );
    assert_reads("a b\nb c\nc a\n", "min_count: 2", "a>b b>c c>a");
    assert_refused(steps, "min_count: 9", "leaves 0 states");
}

#[test]
fn states_never_visited_can_be_declared() {
    assert_eq!(
        read_bytes("0 3.0 0", "states: 6")
            .unwrap()
            .counts
            .names
            .len(),
        6
    );
    assert_refused(
        "0 6",
        "states: 6",
        "from 0 to 5, but the data has the state \"6\"",
    );
}

#[test]
fn nothing_to_cluster_is_explained() {
    assert_refused("", "", "is empty");
    assert_refused("# only\n\n", "", "holds no states, only 1 comment line");
    assert_refused("a a a", "", "only one state, \"a\"");
    assert_refused("a b c\na b\n", "lag: 3", "a lag of at most 2");
    assert_refused("1 -1 1 1", "", "`missing=none`");
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let (text, expected) = ("café\r\nb\rcafé\n", "b>café café>b");
    assert_reads(format!("\u{feff}{text}"), "", expected);
    assert_reads(
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        "",
        expected,
    );
    let unmarked = utf16(text, u16::to_le_bytes);
    assert_advises(unmarked, "", &["encoding=utf-16le"], expected);
    assert_reads(gzip(gzip(text)), "", expected);
    assert_reads(b"caf\xe9\nb\ncaf\xe9", "", expected);
    assert_reads(b"\xe4\xe0 b", "encoding: \"windows-1251\"", "да>b");
    assert_refused(b"caf\xc3\xa9\ncaf\xe9\n", "", "line 2: is not valid UTF-8");
    assert_noted(b"caf\xe9\ncaf\xc3\xa9\n", "", "is not UTF-8");
    assert_eq!(read_text(file(b"\xe9\r\nb").path(), 9).unwrap(), "é\nb\n");
    assert!(read_text(file("0123456789").path(), 9).is_err());
}

#[test]
fn a_title_above_numbers_is_skipped_aloud() {
    let text = "Run 7 of 2024\n\n1\n2\n1\n2\n";
    assert_reads(text, "", "1>2*2 2>1");
    assert_noted(text, "", "skipped as a title");
    assert_reads("x y\na\nb\n", "skip_lines: 1", "a>b");
}

#[test]
fn prose_in_any_script() {
    assert_reads(
        "Don’t, _don't_!\nДа — да.",
        "tokens: Words",
        "don't>don't да>да",
    );
    assert_reads(
        "One\r\ntwo one",
        "tokens: Words, join_lines: true",
        "one>two two>one",
    );
    assert_reads(" e\u{301}  日\n", "tokens: Chars", " >日 é> ");
    assert_reads(
        "can't x ".repeat(30_000),
        "tokens: Words",
        "can't>x*30000 x>can't*29999",
    );
    assert_noted(
        "It rained, and so we stayed in. Then, at last, it stopped.",
        "",
        "`tokens=words`",
    );
}

#[test]
fn fasta_as_codons_or_k_mers() {
    let records = ">one\nATGaa\nANNNATGTAAC\n>two\nAAAATG\n";
    assert_reads(records, "", "AAA>ATG ATG>AAA ATG>TAA");
    assert_reads(">x\nACGAC\n", "tokens: Kmers(2)", "AC>CG CG>GA GA>AC");
    assert_reads(">protein\nMKLM\n", "", "K>L L>M M>K");
    assert_refused(">x\nACG\nA1G\n", "", "line 3: \"1\" is not a base");
}

#[test]
fn files_are_separate_sequences() {
    let (first, second) = (file("a b a rare a"), file(gzip("b\nb\na\n")));
    let files = [first.path().to_owned(), second.path().to_owned()];
    let (options, progress) = (options("min_count: 2"), Progress::default());
    let whole = read(&files, &options, &progress).unwrap().counts;
    assert_eq!(
        (spelt(&whole).as_str(), whole.n_sequences),
        ("a>b b>a*2 b>b", 2)
    );
}

#[test]
fn a_preview_reads_only_the_head() {
    let log = file(format!(
        "case,activity\n{}\0",
        "1,\x1b[2J\n1,b\n".repeat(20_000)
    ));
    let lines = Preview::of(log.path(), &ReadOptions::default()).lines;
    assert!(lines.contains(&("group", "case".to_owned())));
    assert!(lines.last().unwrap().1.starts_with(r"\u{1b}[2J  b  "));
}

#[test]
fn the_hash_is_sha_256() {
    let hash = hash(file("abc").path(), &Progress::default())
        .unwrap()
        .unwrap();
    assert_eq!(
        hash,
        "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    );
}

#[test]
fn an_older_encoding_is_recognised_however_late_it_shows() {
    use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
    for (encoding, first, second) in [
        (WINDOWS_1251, "главная", "поиск"),
        (WINDOWS_1252, "Prüfung", "Rückfrage"),
        (WINDOWS_1250, "płatność", "zamówienie"),
        (SHIFT_JIS, "ログイン", "検索する"),
        (GBK, "首页浏览", "提交订单"),
    ] {
        for n_plain_rows in [0, 20_000] {
            let plain = "0,NA\n".repeat(n_plain_rows);
            let rows = format!("1,{first}\n1,{second}\n").repeat(3);
            let log = format!("case,activity\n{plain}{rows}");
            let bytes = encoding.encode(&log).0;
            let expected = spelt(&read_bytes(&log, "").unwrap().counts);
            assert!(expected.contains(&format!("{first}>{second}*3")));
            assert_reads(&bytes, "", &expected);
            assert_noted(&bytes, "", encoding.name());
        }
    }
}
