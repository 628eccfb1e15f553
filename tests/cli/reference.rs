//! Agreement with the paper's pseudocode in dense NumPy, and with scikit-learn.
//!
//! `benches/agreement.py --record` writes `reference.json`.

use bmcscope::{Method, Partition, Pipeline, Preset, Progress};
use serde::Deserialize;

use crate::desk::Desk;

#[derive(Deserialize)]
struct Case {
    preset: String,
    singular_values: Vec<f64>,
    /// Labels, with -1 for an unassigned state.
    density: Vec<i64>,
    hdbscan: Vec<i64>,
    eigengap: usize,
}

fn cases() -> Vec<Case> {
    serde_json::from_str(include_str!("reference.json")).unwrap()
}

/// Labels numbered in the order in which they first appear.
fn canonical(labels: impl Iterator<Item = Option<usize>>) -> Vec<Option<usize>> {
    let mut seen = Vec::new();
    let mut number = |label| {
        seen.iter()
            .position(|&other| other == label)
            .unwrap_or_else(|| {
                seen.push(label);
                seen.len() - 1
            })
    };
    labels.map(|label| label.map(&mut number)).collect()
}

fn n_differences(found: &Partition, expected: &[i64]) -> usize {
    let expected = canonical(expected.iter().map(|&label| label.try_into().ok()));
    let pairs = canonical(found.labels()).into_iter().zip(expected);
    pairs.filter(|(found, expected)| found != expected).count()
}

#[test]
fn the_singular_values_equal_those_of_a_dense_svd() {
    let desk = Desk::new();
    for case in cases() {
        desk.write("case.ron", &case.preset);
        for flags in ["", " --inertia"] {
            let result = desk.json(&format!(
                "run --preset case.ron --method density --json{flags}"
            ));
            assert_eq!(
                result["k_spec"],
                case.singular_values.len(),
                "{}",
                case.preset
            );
            let found = result["singular_values"].as_array().unwrap();
            for (found, expected) in found.iter().zip(&case.singular_values) {
                assert!(
                    (found.as_f64().unwrap() - expected).abs() <= 1e-6 * case.singular_values[0]
                );
            }
        }
    }
}

#[test]
fn the_estimates_equal_the_reference() {
    let desk = Desk::new();
    for case in cases() {
        desk.write("case.ron", &case.preset);
        let mut preset = Preset::load(desk.path("case.ron")).unwrap();
        preset.settings.methods = vec![Method::Density, Method::Hdbscan, Method::Eigengap];
        let run = Pipeline::new()
            .run(&preset.source, &preset.settings, &Progress::default())
            .unwrap();
        let [density, hdbscan, eigengap] = run.estimates() else {
            panic!("three methods ran");
        };
        assert_eq!(
            n_differences(density.partition(), &case.density),
            0,
            "{}",
            case.preset
        );
        // Mutual reachability distances tie often, and scikit-learn breaks ties by an unstable sort.
        assert!(
            n_differences(hdbscan.partition(), &case.hdbscan) <= 3,
            "{}",
            case.preset
        );
        assert_eq!(eigengap.k(), case.eigengap, "{}", case.preset);
    }
}
