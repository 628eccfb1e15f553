//! The `lags` command.

use std::io::Write;
use std::process::Stdio;

use serde_json::Value;

use crate::desk::{Desk, real_data};

fn timescales(scan: &Value, row: usize) -> Vec<f64> {
    let times = scan["lags"][row]["timescales"].as_array().unwrap();
    times.iter().map(|time| time.as_f64().unwrap()).collect()
}

/// Two clusters that each stay with probability 0.99, so λ = 0.98 and the timescale is 49.5.
fn with_two_wells() -> Desk {
    let desk = Desk::new();
    let chain = "Explicit(alpha: [0.5, 0.5], p: [[0.99, 0.01], [0.01, 0.99]])";
    let model = format!("(model: (states: 20, length: Steps(200000), chain: {chain}))");
    desk.write("wells.ron", &model);
    desk
}

#[test]
fn a_markov_chain_has_its_timescale_and_its_k_at_every_lag() {
    let desk = with_two_wells();
    let scan = desk.json("lags --json --preset wells.ron --lags 5,1,2,5");
    assert_eq!(scan["suggested"], 1);
    for (row, lag) in [1, 2, 5].into_iter().enumerate() {
        assert_eq!(
            [&scan["lags"][row]["lag"], &scan["lags"][row]["k"]],
            [lag, 2]
        );
        assert!(
            (timescales(&scan, row)[0] / 49.5 - 1.0).abs() < 0.06,
            "{scan}"
        );
    }
    desk.run("simulate --preset wells.ron --out wells.npy");
    assert_eq!(desk.json("lags --json wells.npy --lags 1,2,5"), scan);
    let table = desk.prints("lags wells.npy --no-clusters");
    assert!(table.contains("level off at lag 1,"), "{table}");
}

#[test]
fn a_pipe_is_counted_as_by_hand() {
    // Within a and b the counts at lag 1 are [[3, 1], [1, 2]], so λ = 3/4 + 2/3 - 1.
    let mut command = Desk::new().command("lags - --json --lags 1");
    let command = command.current_dir(".").stdin(Stdio::piped());
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let text = b"a a a b b b a a end\n";
    child.stdin.take().unwrap().write_all(text).unwrap();
    let scan: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert!(scan["suggested"].is_null());
    assert_eq!(scan["lags"][0]["n_connected"], 2);
    assert!((timescales(&scan, 0)[0] * f64::ln(5.0 / 12.0) + 1.0).abs() < 1e-5);
}

#[test]
fn counts_and_lags_that_cannot_be_are_refused() {
    let desk = Desk::new();
    desk.write("counts.csv", "from,to,count\na,b,3\nb,a,4\n");
    desk.refuses("lags counts.csv", "order");
    desk.write("short.txt", "a b a b b a\nb a a\n");
    desk.refuses(
        "lags short.txt --lags 1,6",
        "no sequence has 7 states in a row",
    );
    desk.exits_with(2, "lags short.txt --lags 0");
}

#[test]
#[ignore = "needs the real data"]
fn the_protein_and_the_double_well_have_numpys_timescales_and_a_lag() {
    for (file, suggested, at_lag_10) in [
        (
            "hp35-microstates.gz",
            None,
            [5057.5, 593.7, 376.3, 268.0, 248.7],
        ),
        ("double-well.npz", Some(1), [310.5, 8.5, 5.0, 3.7, 2.8]),
    ] {
        let mut command = Desk::new().command(&format!("lags {file} --json --no-clusters"));
        let output = command.current_dir(real_data()).output().unwrap();
        let scan: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(scan["suggested"].as_u64(), suggested);
        assert_eq!(scan["metastable_sets"], 2);
        assert_eq!(timescales(&scan, 3).len(), 5);
        for (found, expected) in timescales(&scan, 3).into_iter().zip(at_lag_10) {
            assert!((found - expected).abs() < 0.06, "{file}: {found}");
        }
    }
}
