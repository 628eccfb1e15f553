//! Damaged and oversized files get an error, and never a panic.

use std::panic::catch_unwind;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::*;
use crate::counts::StateNames;
use crate::input::{Preview, read_truth, relabel};
use crate::limits::MAX_TOKEN_BYTES;

#[test]
fn claims_past_a_limit_are_refused() {
    let market = "%%MatrixMarket matrix coordinate integer general\n";
    assert_refused(
        format!("{market}9 9 1000000000000\n1 1 1\n"),
        "",
        "past the limit",
    );
    assert_refused(
        format!("{market}1000000000000 1000000000000 1\n"),
        "",
        "16,777,216 states",
    );
    assert_refused(npy("<i8", "1000000000000,", [0; 16]), "", "past the limit");
    assert_refused(
        npy("<i8", "4294967296, 4294967296", []),
        "",
        "past the limit",
    );
    assert_refused(npy("<i8", "1000000000,", [0; 16]), "", "truncated");
    assert_refused(npy("<i8", &"(".repeat(4000), []), "", "structured");
    assert_refused(b"\x93NUMPY\x02\x00\xff\xff\xff\xff{", "", "past the limit");
    assert_refused(
        format!("from,to,count\n{}", "a,b,99999999999\n".repeat(2)),
        "",
        "limit",
    );
}

#[test]
fn an_endless_line_is_refused() {
    let endless = "x".repeat(3 * MAX_TOKEN_BYTES);
    for (start, fields) in [
        ("a\n", ""),
        ("# ", ""),
        ("case,event\n1,\"", ""),
        ("", "tokens: Words"),
    ] {
        assert_refused(format!("{start}{endless}"), fields, "longer than 1 MiB");
    }
}

#[test]
fn bad_gzip_is_refused() {
    let packed = gzip("1\n2\n".repeat(100));
    assert_refused(&packed[..packed.len() - 3], "", "truncated");
    assert_refused(gzip(gzip(&packed)), "", "packed more than 2 deep");
    assert_refused([&packed[..], b"and some more text"].concat(), "", "damaged");
    let bomb = [
        gzip(">x\nACG\n>title "),
        gzip(vec![b'A'; 1 << 20]).repeat(80),
    ]
    .concat();
    assert_refused(gzip(bomb), "", "1,100 times its size");
}

#[test]
fn other_formats_are_named() {
    assert_refused(b"\xfd7zXZ\0\0", "", "the xz data is truncated");
    assert_refused(b"SQLite format 3\0", "", "export the table as CSV");
    assert_refused("<?xml version=\"1.0\"?><gexf/>", "", "GEXF");
    assert_refused("<?xml version=\"1.0\"?><svg/>", "", "no XES log");
    assert_refused(b"1\n2\n\0\x01", "", "line 3: holds a zero byte");
}

const TEXTS: &[&str] = &[
    "path;n\na > b > c;3\nb > a;2\nTotal;5\n",
    "u1,a,b,3\nu2,b,a,a,1\nu3,a,b,2\nu4,b,b,2\nu5,a,b,a,9\n",
    "@ITEM=1=a\n1 -1 2 3 -1 -2\n<1> 2 -1 1 -1 -2\n",
    "\"\",\"t1\",\"t2\",\"t3\"\n\"1\",a,*,b\n\"2\",b,a,%\n",
    "x,a,b,Sum\na,1,2,3\nb,3,4,7\nSum,4,6,10\n",
    "*Vertices 2\n1 \"a b\"\n*Edges\n1 2 3\n*Arcslist\n2 1 2\n*Matrix\n0 1\n",
    "% sym positive\n1 2 3\n2 3 1\n",
    "a b {'weight': 2}\nb a {}\n",
    "@ s0 legend \"c\"\n0 1\n1 2\n&\n0 2\n1 1\n",
    "#! FIELDS time d s\n0 0.5 1\n1 0.2 2\n",
    "h - - [01/Mar/2024:09:00:00 +0000] \"GET /a?x HTTP/1.1\" 200 1 \"-\" \"b\"\nh - - [01/Mar/2024:09:00:01 +0000] \"GET /b HTTP/1.1\" 200 1\n",
    "{\"user\":{\"id\":1},\"event\":\"a\",\"ts\":1.5}\n{\"user\":{\"id\":1},\"event\":\"b\",\"p\":[1,2],\"ts\":2}\n",
    "<log><trace><event><string key=\"concept:name\" value=\"a&amp;\"/></event><event><string key=\"concept:name\" value=\"b\"/></event></trace></log>",
    "case\tevent\tlifecycle\twhen\tnote\n1\ta\tcomplete\t24/03/30 10:00 CST\t\"x\ny\"\n1\tb\tcomplete\t29MAR24:19:06:00\tz\n",
    "# head\n1\n2.0\n-1\n3e+00\nNA\n1\n",
    "a b , \" é\n# c -2 -1\n",
    "\"a b\",c,,d\r\nc,\"x\"\"\",a\r\n",
    "Title\n\ncase;activity;time\n1;a;01/02/2024 1:05 PM\n\
     1;\"b\";2024-03-01T10:00:00.5+01:00\n2;a;5 Jan 24\n",
    "user,page,date,time\nu,a,20240101,10:00:01\nu,b,20240101,9:00\n",
    ",0\n0,5\n1,6\n2,5\n",
    "from to count\na b 1,000\nb a 2.0\n",
    "%%MatrixMarket matrix coordinate real symmetric\n% c\n3 3 2\n2 1 4\n3 3 1e0\n",
    "%%MatrixMarket matrix array integer general\n2 2\n1\n2\n3\n4\n",
    ">x\nATGNNNAAATAA\n;c\n>y\nacgtac\n",
    ",a,b\na,1,2\nb,3,4\n",
    "{\"d\": {\"rows\": [{\"user\": 1e30, \"event\": NaN}, {\"user\": 1, \"event\": \"b\"}]}, \"f\": [[1], []]}",
    "{\"user\": {\"0\": 1, \"1\": 1}, \"event\": {\"0\": \"a\", \"1\": \"b\"}, \"u\": [\"a\", \"b\"]}",
    "Date,Time,Event,step,group\n240313,91054,a,2,-1\n240313,91054,b,1,x\n240312,5,a,1,x\n",
    "1::a::2\n1::b::1\n2::a::3\n",
    "state,label\n0,x\n1,y\n\"2\",x\n",
];
const BINARIES: &[&str] = &[
    "log-snappy.parquet",
    "log-spark.parquet",
    "paths.parquet",
    "types.parquet",
    "log.xlsx",
    "merged.xlsx",
    "steps.xz",
    "steps.zst",
    "steps-bzip2.zip",
    "steps-text.npy",
    "steps-half.npy",
    "rows-fortran.npy",
    "counts.npy",
    "pieces.npz",
    "csr.npz",
    "coo.npz",
];
const OPTIONS: &[&str] = &[
    "format: Paths",
    "format: Wide",
    "delimiter: \"::\", state_column: \"2\", time_column: \"3,1,2\"",
    "cases_where: [\"1>=1\"], where: [\"last<2024-03-01\"]",
    "cases_where: [\"2=a\"], time_column: \"1,2\"",
    "separator: \"-\", count_column: \"last\"",
    "step_columns: \"2:3\", count_column: \"1\"",
    "session_gap: \"1s\", where: [\"2!=a\"]",
    "date_order: YearFirst, sheet: \"2\"",
    "lag: 2, min_count: 2",
    "format: Sequences",
    "format: Table",
    "format: Edges",
    "format: Counts",
    "format: Fasta, tokens: Kmers(2)",
    "tokens: Words",
    "tokens: Chars, join_lines: true",
    "tokens: Commas, missing: [\"a\"]",
    "states: 4, skip_lines: 1",
    "state_column: \"2\", time_column: \"3\"",
    "state_column: \"a\", group_column: \"1,2\"",
];
const PIECES: &[&str] = &[
    " > ",
    "\\",
    "{",
    "]",
    "<",
    "*",
    "/",
    "\u{1f}",
    "\n",
    "\r",
    "\"",
    ",",
    ";",
    "\t",
    " ",
    "#",
    "-",
    ".",
    ":",
    "e+",
    "é",
    "日",
    "\u{feff}",
    "\u{a0}",
    "0",
    "-1",
    "99999999999999999999",
    "(",
];

fn mutate(bytes: &mut Vec<u8>, random: &mut impl RngExt) {
    let start = random.random_range(0..=bytes.len());
    let end = (start + random.random_range(0..12)).min(bytes.len());
    match random.random_range(0..8) {
        0 => bytes.truncate(start),
        1 => drop(bytes.drain(start..end)),
        2 => drop(bytes.splice(start..start, bytes[start..end].repeat(2))),
        3 if start < end => bytes[start] = random.random(),
        4 if start < end => bytes[start] = random.random_range(b'0'..=b'9'),
        _ => drop(bytes.splice(start..start, PIECES.choose(random).unwrap().bytes())),
    }
}

/// `BMCSCOPE_FUZZ_CASES` asks for a longer run.
#[test]
fn mutated_files_never_panic() {
    let n_cases = std::env::var("BMCSCOPE_FUZZ_CASES").map_or(3000, |n| n.parse().unwrap());
    let mut seeds: Vec<Vec<u8>> = TEXTS.iter().map(|&text| text.into()).collect();
    seeds.extend(BINARIES.iter().map(|name| fixture(name)));
    seeds.extend([gzip(TEXTS[0]), utf16(TEXTS[3], u16::to_le_bytes)]);
    let mut random = crate::random::stream(n_cases, "fuzz");
    let (mut n_read, folder) = (0, folder(&[]));
    let out = folder.path().join("out");
    for _ in 0..n_cases {
        let mut bytes = seeds.choose(&mut random).unwrap().clone();
        (0..random.random_range(1..5)).for_each(|_| mutate(&mut bytes, &mut random));
        let fields = if random.random() {
            ""
        } else {
            OPTIONS.choose(&mut random).unwrap()
        };
        let outcome = catch_unwind(|| {
            let (file, options) = (file(&bytes), options(fields));
            let errors = [
                read(&[file.path().to_owned()], &options, &Progress::default()).err(),
                Preview::of(file.path(), &options).refusal,
                relabel(
                    &[file.path().to_owned()],
                    &options,
                    crate::input::StateLabels {
                        cluster: &|_| Some(0),
                        names: &[],
                    },
                    &out,
                    true,
                    &Progress::default(),
                )
                .err(),
                read_truth(file.path(), &StateNames::numbered(3)).err(),
            ];
            for error in errors.iter().flatten() {
                assert!(!error.to_string().contains(char::is_control), "{error:?}");
            }
            errors[0].is_none()
        });
        n_read +=
            u64::from(outcome.unwrap_or_else(|_| panic!("({fields}) {}", bytes.escape_ascii())));
    }
    assert!(
        n_read > n_cases / 10,
        "too few cases get past the first checks"
    );
}
