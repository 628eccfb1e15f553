//! `bmcscope run` and `simulate`.

use std::process::Stdio;

use serde_json::{Value, json};

use crate::desk::Desk;

#[test]
fn a_simulated_file_gives_the_result_of_its_model() {
    let desk = Desk::new();
    let model = desk.json("run --json --states 300");
    for file in ["walk.txt", "walk.npy"] {
        desk.run(&format!(
            "simulate --states 300 --out {file} --truth {file}.csv"
        ));
        let data = desk.json(&format!("run --json {file} --truth {file}.csv"));
        assert_eq!(data["estimates"], model["estimates"], "{file}");
    }
    desk.refuses("simulate --out walk.txt", "already exists");
}

#[test]
fn the_number_of_threads_does_not_change_a_byte() {
    let desk = Desk::new();
    for flags in [
        "--preset hard --states 400 --method all",
        "--preset large --states 5000",
    ] {
        let [one, three] =
            [1, 3].map(|threads| desk.prints(&format!("run --json {flags} --threads {threads}")));
        assert!(one == three, "{flags}");
    }
}

#[test]
fn no_clusters_is_a_result_with_a_reason() {
    let result = Desk::new().json("run --json --method density --states 300 -a 0.3");
    let density = &result["estimates"]["density"];
    assert_eq!(density["k"], 0);
    assert_eq!(density["labels"], json!(vec![Value::Null; 300]));
    assert!(
        result["diagnosis"]
            .as_str()
            .unwrap()
            .contains("no ball reaches ρ")
    );
}

#[test]
fn the_advised_c_lifts_gamma_out_of_the_noise() {
    let desk = Desk::new();
    let noisy = desk.json("run --json --method density -c 0.66");
    let diagnosis = noisy["diagnosis"].as_str().unwrap();
    let (_, c) = diagnosis.split_once("raise c to about ").expect(diagnosis);
    assert_eq!(
        desk.json(&format!("run --json --method density -c {c}"))["k_spec"],
        3
    );
}

#[test]
fn the_advice_is_a_step_that_has_not_been_taken() {
    let desk = Desk::new();
    let advice = |flags: &str| desk.json(&format!("run --json {flags}"))["diagnosis"].to_string();
    let uneven = advice("--preset zipf --states 300");
    assert!(
        uneven.contains("try --balance") && !uneven.contains("use mdl"),
        "{uneven}"
    );
    assert!(!advice("--preset zipf --states 300 --balance").contains("--balance"));
    assert_eq!(advice("--preset easy --states 300"), "null");

    let frames = ["a ", "b ", "c ", "b "].map(|state| state.repeat(10));
    desk.write("slow.txt", &frames.concat().repeat(50));
    assert!(advice("slow.txt").contains("stay put in 90% of the steps"));
    for flags in ["--lag 2", "--repeats drop"] {
        assert!(!advice(&format!("slow.txt {flags}")).contains("stay put"));
    }
}

#[test]
fn tuning_rescues_bad_exponents() {
    let desk = Desk::new();
    let k = |flags| {
        desk.json(&format!(
            "run --json --method density -a 0.4 -c 0.95{flags}"
        ))["estimates"]["density"]["k"]
            .clone()
    };
    assert_ne!(k(""), 3);
    assert_eq!(k(" --tune"), 3);
}

#[test]
fn getting_fewer_clusters_than_asked_is_said_aloud() {
    let desk = Desk::new();
    desk.write("four.txt", &"a b c d ".repeat(30));
    assert!(
        desk.run("run four.txt --clusters 8")
            .contains("asked for 8 clusters, but got 4")
    );
}

#[test]
fn every_method_copes_with_the_smallest_data() {
    let desk = Desk::new();
    for (text, n_states) in [
        ("a b", 2),
        ("a b a", 2),
        ("a a\nb b\nc d", 4),
        ("a b c d e f", 6),
    ] {
        desk.write("tiny.txt", text);
        for flags in [
            "",
            " --improve --inertia --tune",
            " --clusters 2 --rank 9 --centres sampled",
        ] {
            let result = desk.json(&format!(
                "run tiny.txt --json --method all --out out --force --map{flags}"
            ));
            for estimate in result["estimates"].as_object().unwrap().values() {
                assert_eq!(estimate["labels"].as_array().unwrap().len(), n_states);
            }
        }
    }
}

#[test]
fn bad_settings_are_bad_usage() {
    let desk = Desk::new();
    for (flags, reason) in [
        ("-a 0.2 -b 0.5", "b is 0.5, but must be below a"),
        ("-c nan", "c is NaN"),
        ("--clusters 5000", "the limit of 4096"),
        ("--lag 3", "need a data file"),
        ("--method dense", "density"),
    ] {
        let said = desk.exits_with(2, &format!("run {flags}"));
        assert!(said.contains(reason), "{said}");
    }
    desk.refuses("run --states 20000000", "16,777,216");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let desk = Desk::new();
    let mut child = desk
        .command("simulate --length 1e8 --out -")
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_shortest_cell_of_the_map_has_the_true_k_where_the_widest_plateau_has_not() {
    use bmcscope::{Exponent, Pipeline, Preset, Progress};
    for name in ["hard", "hardest"] {
        let (preset, axes) = (Preset::load(name).unwrap(), [Exponent::A, Exponent::C]);
        let map = Pipeline::new().stability_map(
            &preset.source,
            &preset.settings,
            axes,
            &Progress::default(),
        );
        let map = map.unwrap();
        assert_eq!(
            map.shortest().and_then(|[x, y]| map.k(x, y)),
            Some(4),
            "{name}"
        );
        assert_ne!(map.plateaus()[0].0, 4, "{name}");
    }
}

#[test]
fn a_tuned_run_with_a_map_repeats_to_the_byte() {
    let desk = Desk::new();
    desk.prints("run --preset hard --states 400 --tune --map --out first");
    desk.prints("run --preset first --out second");
    for file in [
        "result.json",
        "spectrum.csv",
        "embedding.csv",
        "map.svg",
        "report.html",
    ] {
        let [first, second] = ["first", "second"].map(|run| desk.read(&format!("{run}/{file}")));
        assert!(first == second, "{file}");
    }
}
