//! Each built-in preset shows what its line says, and a user's own are found by name.

use serde_json::Value;

use crate::desk::Desk;

fn result(name: &str, flags: &str) -> Value {
    Desk::new().json(&format!("run --json --preset {name}{flags}"))
}

#[test]
fn the_easy_one_is_solved_at_the_papers_thresholds() {
    let result = result("easy", " --method all");
    assert_eq!(result["n_transitions"], 47_717);
    for (name, expected) in [("gamma", 18.155), ("h", 1.2438), ("rho", 45.40)] {
        assert!(
            (result["thresholds"][name].as_f64().unwrap() / expected - 1.0).abs() < 1e-4,
            "{name}"
        );
    }
    let estimates = result["estimates"].as_object().unwrap();
    assert_eq!(estimates.len(), 7);
    // CAIC overshoots in the paper too.
    for (method, estimate) in estimates.iter().filter(|(method, _)| *method != "caic") {
        assert_eq!(estimate["k"], 3, "{method}");
    }
    assert_eq!(result["diagnosis"], Value::Null);
}

#[test]
fn the_harder_ones_have_less_and_less_information() {
    let information = ["easy", "medium", "hard", "hardest"].map(|name| {
        let result = result(name, "");
        assert_eq!(result["estimates"]["mdl"]["k"], result["true_k"], "{name}");
        result["model"]["information"].as_f64().unwrap()
    });
    assert!(information.is_sorted_by(|a, b| a > b), "{information:?}");
}

#[test]
fn density_finds_more_clusters_than_the_rank() {
    for name in ["low-rank", "two-sided"] {
        let result = result(name, "");
        assert_eq!(result["k_spec"], 2, "{name}");
        assert_eq!(result["estimates"]["density"]["k"], 3, "{name}");
    }
}

#[test]
fn uneven_visits_defeat_density_and_are_diagnosed() {
    let result = result("zipf", "");
    assert_ne!(result["estimates"]["density"]["k"], 6);
    assert_eq!(result["estimates"]["mdl"]["k"], 6);
    assert_eq!(result["best"], "mdl");
    assert!(result["diagnosis"].as_str().unwrap().contains("too uneven"));
}

#[test]
fn a_printed_preset_is_a_start_for_ones_own() {
    let desk = Desk::new();
    let text = desk
        .prints("presets easy")
        .replace("states: 1000", "states: 120");
    desk.write("mine.ron", &text);
    assert_eq!(desk.json("run --json --preset mine.ron")["n_states"], 120);
    desk.refuses("run --preset eazy", "easy");

    if cfg!(target_os = "linux") {
        desk.write("config/bmcscope/presets/small.ron", &text);
        assert!(desk.prints("presets").contains("small       (yours)"));
        assert_eq!(desk.json("run --json --preset small")["n_states"], 120);
    }
}
