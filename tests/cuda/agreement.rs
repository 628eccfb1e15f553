//! K_spec, K and the partition are the CPU's. These tests also run on real hardware.

use std::env;
use std::path::Path;

use serde_json::Value;

use crate::harness::Trial;

fn on_device(trial: Trial) -> Trial {
    match env::var_os("BMCSCOPE_TEST_GPU") {
        Some(_) => trial,
        None => trial.on_stand_in(),
    }
}

#[track_caller]
fn assert_agreement(folder: &Path, problem: &str) {
    let trial = |backend| Trial::run(backend, problem).in_folder(folder);
    let cpu = trial("cpu").finish().json();
    let cuda = on_device(trial("cuda")).finish().json();
    assert_eq!([&cpu["backend"], &cuda["backend"]], ["cpu", "cuda"]);
    assert!(cpu["k_spec"].is_u64());
    assert_eq!(cuda["k_spec"], cpu["k_spec"], "{problem}");
    for (method, expected) in cpu["estimates"].as_object().unwrap() {
        let found = &cuda["estimates"][method];
        assert_eq!(found["k"], expected["k"], "{problem}: {method}");
        assert!(found["labels"] == expected["labels"], "{problem}: {method}");
    }
    for rank in 0..cpu["k_spec"].as_u64().unwrap() as usize {
        let value = |result: &Value| result["singular_values"][rank].as_f64().unwrap();
        let error = (value(&cuda) / value(&cpu) - 1.0).abs();
        assert!(error < 1e-4, "{problem}: value {rank} is off by {error}");
    }
}

#[test]
#[ignore = "needs g++, or a GPU"]
fn the_small_presets_agree() {
    for preset in [
        "easy",
        "medium",
        "hard",
        "hardest",
        "low-rank",
        "perturbed",
        "sparse",
        "two-sided",
        "zipf",
    ] {
        assert_agreement(Path::new("."), &format!("--preset {preset}"));
    }
}

#[test]
#[ignore = "needs g++, or a GPU"]
fn sizes_and_settings_agree() {
    for settings in [
        "--states 37",
        "--states 257 --method all",
        "--states 1153 --length 600000",
        "--states 901 --rank 21 --clusters 4",
        "--states 901 --centres sampled",
        "--states 901 --balance",
    ] {
        assert_agreement(Path::new("."), &format!("--preset easy {settings}"));
    }
}

#[test]
#[ignore = "needs the real data, and g++ or a GPU"]
fn real_files_agree() {
    let data = env::var_os("BMCSCOPE_DATA").expect("BMCSCOPE_DATA must name the real data");
    for problem in [
        "english-sentences.txt --min-count 10",
        "hp35-microstates.gz --lag 50",
        "celegansneural.mtx",
        "flights-2008.csv",
    ] {
        assert_agreement(Path::new(&data), &format!("{problem} --method density,mdl"));
    }
}
