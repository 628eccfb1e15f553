//! How sure the answer is, through the command: `--resample`, the saving, and the sentences.

use serde_json::Value;

use crate::desk::Desk;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn resampling_reaches_the_json_the_summary_and_the_report() {
    let desk = Desk::new();
    desk.run("simulate --states 60 --length 20000 --out walk.txt");
    let mut result = desk.json("run walk.txt --resample 5 --out run --json");
    let mdl = result["estimates"]["mdl"].as_object_mut().unwrap();
    assert_eq!(mdl.remove("k_range").unwrap(), Value::from([3, 3]));
    assert_eq!(mdl.remove("stability").unwrap(), Value::from([1.0; 3]));
    assert_eq!(mdl.remove("resampled_k").unwrap(), Value::from([3; 5]));
    let plain = desk.json("run walk.txt --json");
    assert_eq!(result["estimates"]["mdl"], plain["estimates"]["mdl"]);

    let summary = desk.prints("run --preset run").replace('\n', " ");
    for text in [summary, desk.read("run/report.html")] {
        assert!(text.contains("Over 5 resamples, K stays 3.") && text.contains("stable"));
    }
    let refusal = desk.exits_with(2, "run walk.txt --resample 1");
    assert!(refusal.contains("--resample is 1"), "{refusal}");
}

#[test]
fn the_saving_is_what_held_out_steps_give_however_many_there_are() {
    let desk = Desk::new();
    let savings = [30_000, 1_000_000].map(|steps| {
        let model = format!("states: 100, length: Steps({steps}), perturbation: 0.3");
        desk.write("case.ron", &format!("(format: 1, model: ({model}))"));
        let result = desk.json("run --preset case.ron --method mdl --holdout 0.2 --json");
        let scores = result["holdout"]["scores"].as_array().unwrap();
        let mut answers = scores.iter().filter(|score| score["is_answer"] == true);
        let held = answers.find(|score| score["name"] == "mdl").unwrap();
        let saved = number(&result["estimates"]["mdl"]["bits_saved"]);
        assert!((saved / number(&held["bits_saved"]["value"]) - 1.0).abs() < 0.1);
        assert_eq!(result["warnings"], Value::Array(Vec::new()));
        saved
    });
    assert!((savings[0] / savings[1] - 1.0).abs() < 0.1, "{savings:?}");
}

#[test]
fn a_level_keeps_its_share_of_the_finest_saving() {
    let desk = Desk::new();
    let model = "states: 320, perturbation: 0.2, length: Steps(300000), \
                 chain: Random(ensemble: Nested(4, (10, 10)), clusters: 16)";
    desk.write("case.ron", &format!("(format: 1, model: ({model}))"));
    let [coarsest, finest] = ["coarsest", "finest"].map(|level| {
        let command = format!("run --preset case.ron --method mdl --json --level {level}");
        desk.json(&command)["estimates"]["mdl"].take()
    });
    let share = number(&coarsest["bits_saved"]) / number(&finest["bits_saved"]);
    assert!(share < 1.0 && (number(&finest["levels"][0]["kept"]) - share).abs() < 1e-9);
}

#[test]
fn lags_finds_k_with_the_settings_of_a_run() {
    let desk = Desk::new();
    let model = "states: 60, length: Steps(30000), linger: Some((20, 30))";
    desk.write("case.ron", &format!("(format: 1, model: ({model}))"));
    let ks = ["", " --repeats keep", " --clusters 2"].map(|flags| {
        let run = desk.json(&format!("run --preset case.ron --method mdl --json{flags}"));
        let scan = desk.json(&format!("lags --preset case.ron --lags 1 --json{flags}"));
        assert_eq!(
            scan["lags"][0]["k"], run["estimates"]["mdl"]["k"],
            "{flags}"
        );
        scan["lags"][0]["k"].clone()
    });
    assert!(ks[0] == 3 && ks[1] != 3 && ks[2] == 2, "{ks:?}");
}
