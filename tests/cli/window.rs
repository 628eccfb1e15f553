//! `--window`: pairs that are further apart help `mdl`, and change nothing else.

use std::fs::File;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;

use crate::desk::Desk;

/// Six clicks in ten of a visit are on its topic, one of 12 with 40 pages each. Every fourth is
/// taken back, so that no block chain fits.
fn with_visits() -> Desk {
    let (desk, mut random) = (Desk::new(), Xoshiro256PlusPlus::seed_from_u64(0));
    let mut visit = |topic: usize| {
        let mut click = || match random.random_bool(0.6) {
            true => 40 * topic + random.random_range(0..40),
            false => random.random_range(0..480),
        };
        let mut clicks = || {
            let [a, b, c, d] = [(); 4].map(|()| click());
            format!("{a} {b} {c} {d} {c}")
        };
        format!("{} {} {}\n", clicks(), clicks(), clicks())
    };
    let visits: String = (0..600).map(|index| visit(index % 12)).collect();
    desk.write("visits.txt", &visits);
    let truth: String = (0..480).map(|x| format!("{x},{}\n", x / 40)).collect();
    desk.write("truth.csv", &format!("state,label\n{truth}"));
    desk
}

fn mdl(result: &Value, field: &str) -> f64 {
    let value = result["estimates"]["mdl"].pointer(field);
    value.and_then(Value::as_f64).unwrap()
}

#[test]
fn sparse_topics_are_seen_better_across_the_clicks_between() {
    let desk = with_visits();
    let command = "run visits.txt --format sequences --truth truth.csv --json";
    let [wide, adjacent] = ["", " --window 1"].map(|flag| desk.json(&format!("{command}{flag}")));
    assert!(mdl(&wide, "/weighing/far") > 0.0 && mdl(&adjacent, "/weighing/far") == 0.0);
    let amis = [&wide, &adjacent].map(|result| mdl(result, "/ami"));
    assert!(amis[0] > 0.95 && amis[1] < amis[0] - 0.05, "{amis:?}");
    assert_eq!(wide["n_transitions"], 600 * 14);
    for field in ["/n_transitions", "/singular_values", "/estimates/density/p"] {
        assert_eq!(
            wide.pointer(field).unwrap(),
            adjacent.pointer(field).unwrap()
        );
    }
}

#[test]
fn a_pipe_and_a_repeated_run_have_the_same_window() {
    let desk = with_visits();
    let flags = "--format sequences --method mdl --window 5 --json";
    let from_file = desk.json(&format!("run visits.txt {flags} --out run"));
    let visits = File::open(desk.path("visits.txt")).unwrap();
    let piped = desk
        .command(&format!("run - {flags}"))
        .stdin(visits)
        .output();
    let piped: Value = serde_json::from_slice(&piped.unwrap().stdout).unwrap();
    assert_eq!(piped["estimates"], from_file["estimates"]);
    assert_eq!(
        desk.json("run --preset run --json")["estimates"],
        from_file["estimates"]
    );
    let usual = desk.json("run visits.txt --format sequences --method mdl --json");
    assert_ne!(usual["estimates"], from_file["estimates"]);
}

#[test]
fn a_block_chain_has_the_answer_of_its_adjacent_pairs() {
    let desk = Desk::new();
    desk.run("simulate --states 300 --length 6000 --out walk.txt");
    let run = |width: usize| desk.json(&format!("run walk.txt --json --window {width}"));
    assert_eq!(run(4)["estimates"], run(1)["estimates"]);
    let refusal = desk.exits_with(2, "run walk.txt --window 0");
    assert!(
        refusal.contains("--window is 0, but must be from 1 to 32"),
        "{refusal}"
    );
}
