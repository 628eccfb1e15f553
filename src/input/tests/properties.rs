//! The same sequences give the same counts in every format, and those of a plain count.

use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

type Pairs = BTreeMap<(i64, i64), u64>;

fn pairs<'a>(runs: impl IntoIterator<Item = &'a [i64]>, lag: usize) -> Pairs {
    let mut pairs = Pairs::new();
    for window in runs.into_iter().flat_map(|run| run.windows(lag + 1)) {
        *pairs.entry((window[0], window[lag])).or_default() += 1;
    }
    pairs
}

#[track_caller]
fn assert_counts(bytes: impl AsRef<[u8]>, fields: &str, expected: &Pairs) {
    let shown = || format!("{:.300}", String::from_utf8_lossy(bytes.as_ref()));
    let reading = read_bytes(&bytes, fields).unwrap_or_else(|error| panic!("{error}\n{}", shown()));
    let Counts { matrix, names, .. } = reading.counts;
    let value = |state| names.get(state).parse().unwrap();
    let found: Pairs = matrix
        .entries()
        .map(|(from, to, count)| ((value(from), value(to)), count))
        .collect();
    assert_eq!(&found, expected, "{}", shown());
}

fn lines(sequences: &[Vec<i64>], separator: &str, spell: fn(&i64) -> String) -> String {
    let line =
        |steps: &Vec<i64>| steps.iter().map(spell).collect::<Vec<_>>().join(separator) + "\n";
    sequences.iter().map(line).collect()
}

/// The rows in reverse order of time, with the cases interleaved and in different zones.
fn event_log(sequences: &[Vec<i64>]) -> String {
    let mut log = "Time;Case ID;Activity\n".to_owned();
    for step in (0..60).rev() {
        for (case, steps) in sequences
            .iter()
            .enumerate()
            .filter(|(_, steps)| step < steps.len())
        {
            let (zone, state) = (step % 3, steps[step]);
            log += &format!("2024-05-01 0{zone}:00:{step:02}+0{zone}:00;c{case};\"{state}\"\n");
        }
    }
    log
}

/// Sequences that start with two different states, so that there is something to count.
fn sequences(state: impl Strategy<Value = i64>) -> impl Strategy<Value = Vec<Vec<i64>>> {
    let sequence = vec(state, 0..50).prop_map(|rest| [vec![0, 1, 0, 1, 0], rest].concat());
    vec(sequence, 1..5)
}

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn every_ordered_format_agrees(
        sequences in sequences(prop_oneof![-2..9_i64, 60_000..140_000_i64, 0..1_i64 << 52]),
        lag in 1..5_usize,
    ) {
        let has_gaps = !sequences.iter().flatten().any(|&state| state == -2);
        let runs = sequences.iter().flat_map(|steps| steps.split(|&state| has_gaps && state == -1));
        let (expected, fields) = (pairs(runs, lag), format!("lag: {lag}"));
        let plain = lines(&sequences, " ", i64::to_string);
        let arrays = sequences.iter().flat_map(|steps| {
            npy(">i8", &format!("{},", steps.len()), steps.iter().flat_map(|state| state.to_be_bytes()))
        });
        for bytes in [
            gzip(&plain),
            utf16(&format!("\u{feff}{}", plain.replace('\n', "\r\n")), u16::to_le_bytes),
            lines(&sequences, ", ", |state| format!("{state}.0")).into_bytes(),
            lines(&sequences, "\t", |&state| format!("{:.18e}", state as f64)).into_bytes(),
            event_log(&sequences).into_bytes(),
            arrays.collect(),
        ] {
            assert_counts(bytes, &fields, &expected);
        }
    }

    #[test]
    fn every_format_of_counts_agrees(sequences in sequences(0..6_i64)) {
        let steps = || sequences.iter().flat_map(|steps| steps.windows(2));
        let expected = pairs(steps(), 1);
        let edges: String = steps().map(|step| format!("{},{},1\n", step[0], step[1])).collect();
        assert_counts(format!("from,to,count\n{edges}"), "", &expected);

        let count = |from, to| expected.get(&(from, to)).map_or(0, |&count| count as i64);
        let row = |from| (0..6).map(|to| count(from, to)).collect();
        let dense: Vec<Vec<i64>> = (0..6).map(row).collect();
        assert_counts(lines(&dense, " ", i64::to_string), "format: Counts", &expected);
        let cells = dense.iter().flatten().flat_map(|count| count.to_le_bytes());
        assert_counts(npy("<i8", "6, 6", cells), "format: Counts", &expected);

        let shifted = expected.iter().map(|(&(from, to), &count)| ((from + 1, to + 1), count));
        let from_one: Pairs = shifted.collect();
        let banner = "%%MatrixMarket matrix coordinate integer general";
        let mut market = format!("{banner}\n6 6 {}\n", from_one.len());
        market.extend(from_one.iter().map(|((from, to), count)| format!("{from} {to} {count}\n")));
        assert_counts(market, "", &from_one);
    }
}

#[test]
fn nothing_is_lost_between_chunks() {
    let steps: Vec<i64> = (0..60_000).map(|step| step * step % 100_003 - 2).collect();
    let expected = pairs([&steps[..]], 3);
    let one = [steps];
    for separator in ["\r\n", " ", " ,"] {
        assert_counts(lines(&one, separator, i64::to_string), "lag: 3", &expected);
    }
    let quoted = lines(&one, ",", |state| format!("\"{state}\""));
    assert_counts(
        utf16(&format!("\u{feff}{quoted}"), u16::to_be_bytes),
        "lag: 3",
        &expected,
    );
    let column = lines(&one, ",é\r\n", i64::to_string);
    assert_counts(
        format!("state,note\n{},\n", column.trim_end()),
        "lag: 3",
        &expected,
    );
}
