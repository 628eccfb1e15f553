//! A slice of the paper's published means, which a wrong algorithm would miss.

use super::number;
use crate::desk::Desk;

/// The fewest repetitions behind a mean of Table 1.
const PUBLISHED_REPETITIONS: f64 = 250.0;
const ROUNDING: f64 = 0.05;

#[test]
fn density_and_hdbscan_match_table_1_at_six_clusters() {
    // The mean and the standard deviation, for density and then hdbscan in each of the four tests.
    let published: [(f64, f64); 8] = [
        (6.0, 0.3),
        (6.0, 0.2),
        (1.1, 1.6),
        (0.8, 1.5),
        (3.8, 1.1),
        (2.8, 1.0),
        (0.9, 1.2),
        (0.5, 1.0),
    ];
    let desk = Desk::new();
    let slice = include_str!("../../../experiments/table1.ron")
        .replace("[LogPower(2), Squared]", "[LogPower(2)]")
        .replace("[3, 6, 10]", "[6]");
    desk.write("slice.ron", &slice);
    desk.run("sweep slice.ron --method density,hdbscan --reps 40 --out out");
    let summary = desk.table("out/summary.csv");
    assert_eq!(summary.len(), published.len());
    for (cell, (mean, deviation)) in summary.iter().zip(published) {
        // Our own deviation is not used, since a wrong and noisy answer would widen its own limits.
        let shares = 1.0 / PUBLISHED_REPETITIONS + 1.0 / number(cell, "repetitions");
        let tolerance = 3.0 * deviation * shares.sqrt() + ROUNDING;
        let miss = (number(cell, "k_mean") - mean).abs();
        assert!(miss <= tolerance, "{mean} is published: {cell:?}");
    }
}

#[test]
fn the_ensembles_have_the_published_entropy() {
    let desk = Desk::new();
    desk.run("sweep ensembles --reps 300 --out out");
    let published = [0.798, 0.84, 1.0, 1.0, 0.805, 0.84, 0.99, 0.9956, 1.0, 1.0];
    let summary = desk.table("out/summary.csv");
    assert_eq!(summary.len(), published.len());
    for (cell, entropy) in summary.iter().zip(published) {
        assert!((number(cell, "entropy_mean") - entropy).abs() < 0.025);
        assert_eq!(cell["k_mean"], "");
    }
}
