//! `bmcscope sweep` and `merge`, as a user runs them.

mod paper;
mod resume;
mod shards;

use std::fs;
use std::path::Path;

use crate::desk::{Desk, Line};

impl Desk {
    fn with_small_experiment() -> Self {
        let desk = Self::new();
        desk.write("small.ron", include_str!("small.ron"));
        desk
    }

    fn copy_in(&self, folder: &Path, name: &str) {
        for file in ["sweep.ron", "runs.csv"] {
            let text = fs::read_to_string(folder.join(file)).unwrap();
            self.write(&format!("{name}/{file}"), &text);
        }
    }

    /// Asserts that two sweeps are the same in all but their times.
    fn assert_same(&self, first: &str, second: &str) {
        let untimed = |folder: &str| {
            let mut rows = self.table(&format!("{folder}/runs.csv"));
            rows.iter_mut().for_each(|row| drop(row.remove("seconds")));
            rows
        };
        assert_eq!(untimed(first), untimed(second));
        for file in ["sweep.ron", "summary.csv", "lines.svg"] {
            let [a, b] = [first, second].map(|folder| self.read(&format!("{folder}/{file}")));
            assert_eq!(a, b, "{file}");
        }
    }
}

fn number(line: &Line, column: &str) -> f64 {
    line[column].parse().unwrap()
}

#[test]
fn the_summary_follows_from_the_rows_and_the_stopping_rule() {
    let desk = Desk::with_small_experiment();
    desk.run("sweep small.ron --out out");
    let (rows, summary) = (desk.table("out/runs.csv"), desk.table("out/summary.csv"));
    assert_eq!(summary.len(), 16);
    for cell in &summary {
        let own = rows.iter().filter(|row| row["cell"] == cell["cell"]);
        let ks: Vec<f64> = own.map(|row| number(row, "k")).collect();
        let (count, truth) = (ks.len() as f64, number(cell, "clusters"));
        let mean_of = |f: &dyn Fn(f64) -> f64| ks.iter().map(|&k| f(k)).sum::<f64>() / count;
        let mean = mean_of(&|k| k);
        let deviation = ((mean_of(&|k| k * k) - mean * mean) * count / (count - 1.0)).sqrt();
        // The 97.5% quantiles of Student's t with 5, 55 and 59 degrees of freedom.
        let quantiles = [(6.0, 2.5706), (56.0, 2.0040), (60.0, 2.0010)];
        let (_, t) = quantiles.into_iter().find(|own| own.0 == count).unwrap();
        assert!((number(cell, "k_margin") - t * deviation / count.sqrt()).abs() < 1e-3);
        for (column, expected) in [
            ("repetitions", count),
            ("k_mean", mean),
            ("k_sd", deviation),
            ("exact_share", mean_of(&|k| f64::from(k == truth))),
            ("error_mean", mean_of(&|k| (k - truth).abs())),
        ] {
            assert!((number(cell, column) - expected).abs() < 1e-4, "{column}");
        }
        assert!(count == 60.0 || number(cell, "k_margin") <= 0.3);
    }
    let stops_at = |count| summary.iter().any(|cell| cell["repetitions"] == count);
    assert!(stops_at("6") && stops_at("56"));
    for figure in ["lines", "histogram", "scatter", "map"] {
        let svg = desk.read(&format!("out/{figure}.svg"));
        assert!(svg.contains("#0072b2") && !svg.contains("NaN"), "{figure}");
    }
}

#[test]
fn the_seed_of_a_row_repeats_it_in_a_single_run() {
    let desk = Desk::with_small_experiment();
    let model = "model: (states: 300, chain: Random(ensemble: Uniform, clusters: 3))";
    desk.write("one.ron", &format!("(format: 1, {model})"));
    desk.run("sweep one.ron --reps 3 --out out");
    for row in desk.table("out/runs.csv") {
        let arguments = format!("run --preset one.ron --json --seed {}", row["seed"]);
        let run = desk.json(&arguments);
        assert_eq!(run["estimates"][&row["method"]]["k"].to_string(), row["k"]);
    }
    assert!(desk.path("out/k.svg").exists());
}

#[test]
fn a_bad_request_is_refused_before_anything_is_written() {
    let desk = Desk::with_small_experiment();
    desk.write("typo.ron", "(\n  format: 1,\n  repetition: Exactly(3),\n)");
    desk.write("newer.ron", "(format: 2, novelty: true)");
    desk.write("bad.ron", "(format: 1, grid: [Perturbation([0, 2])])");
    desk.refuses("sweep tabel1 --out out", "did you mean table1?");
    desk.refuses("sweep typo.ron --out out", "typo.ron, line 3");
    desk.refuses("sweep newer.ron --out out", "it has format 2");
    desk.refuses(
        "sweep bad.ron --out out",
        "bad.ron: cell 2 (perturbation = 2",
    );
    for flags in ["--reps 0", "--shard 0/2", "--shard 3/2", "--method dense"] {
        desk.exits_with(2, &format!("sweep small.ron --out out {flags}"));
    }
    assert!(!desk.path("out").exists());
}
