//! Starts, ends and passages.

use serde_json::{Value, json};

use crate::desk::{Desk, real_data};

/// Of 100 cases that are opened and an hour later released, 37 come back after two more hours.
fn ward(desk: &Desk) {
    let mut log = "case,time,activity\n".to_owned();
    for case in 0..100 {
        let events = [(8, "emergency"), (9, "release"), (11, "emergency")];
        for (hour, activity) in &events[..2 + usize::from(case < 37)] {
            log += &format!("{case},2025-03-01T{hour:02}:00,{activity}\n");
        }
    }
    desk.write("ward.csv", &log);
}

/// The numbers of the clusters of the emergency room and of the release.
fn clusters(result: &Value) -> [usize; 2] {
    [0, 1].map(|state| {
        result["estimates"]["mdl"]["labels"][state]
            .as_u64()
            .unwrap() as usize
    })
}

fn passage(found: &Value, from: usize, to: usize) -> &Value {
    let mut all = found["passages"].as_array().unwrap().iter();
    all.find(|own| own["from"] == from && own["to"] == to)
        .unwrap()
}

#[test]
fn the_end_is_part_of_every_share() {
    let desk = Desk::new();
    ward(&desk);
    let result = desk.json("run ward.csv --clusters 2 --method mdl --out run --json");
    let ([emergency, release], mdl) = (clusters(&result), &result["estimates"]["mdl"]);
    assert_eq!(
        json!([
            mdl["starts"][emergency],
            mdl["ends"][emergency],
            mdl["ends"][release]
        ]),
        json!([100, 37, 63])
    );
    assert_eq!(mdl["p"][release][emergency], 1.0);
    let shares = format!("end 63%, #{emergency} 37%");
    assert!(desk.prints("run ward.csv --clusters 2").contains(&shares));
    assert!(desk.read("run/report.html").contains(&shares));
    assert!(desk.read("run/flow.svg").contains("ends 63%"));

    let found = desk.json("dynamics run --json");
    let back = passage(&found, release, emergency);
    let values = ["probability", "steps", "seconds"].map(|field| back[field]["value"].as_f64());
    assert_eq!(values, [0.37, 1.0, 7200.0].map(Some));
    assert!(
        desk.read("run/dynamics.csv")
            .contains(&format!("probability,{release},{emergency},0.37,"))
    );
    assert_eq!(
        desk.json("dynamics run --ends censored --json")["ends_are_outcomes"],
        false
    );
}

#[test]
fn a_filter_on_the_time_cuts_a_case_and_another_does_not() {
    let desk = Desk::new();
    ward(&desk);
    let result = desk.json("run ward.csv --clusters 2 --where time<2025-03-01T10:00 --json");
    let [emergency, release] = clusters(&result);
    let ends = &result["estimates"]["mdl"]["ends"];
    assert_eq!(json!([ends[emergency], ends[release]]), json!([0, 63]));
    desk.write(
        "more.csv",
        &(desk.read("ward.csv") + "99,2025-03-01T12:00,note\n"),
    );
    let result = desk.json("run more.csv --clusters 2 --where activity!=note --json");
    assert_eq!(result["estimates"]["mdl"]["ends"][clusters(&result)[1]], 63);
}

#[test]
fn counts_have_no_ends_and_no_passages() {
    let desk = Desk::new();
    desk.write("counts.csv", "from,to,count\na,b,30\nb,a,40\n");
    let result = desk.json("run counts.csv --out run --json");
    assert!(result["estimates"]["mdl"]["ends"].is_null());
    desk.refuses("dynamics run", "no starts, ends or passage times");
}

#[test]
#[ignore = "needs the real data"]
fn the_receipt_log_and_the_double_well_have_their_known_figures() {
    let desk = Desk::new();
    for name in ["receipt-events.csv", "double-well.npz"] {
        std::fs::copy(real_data().join(name), desk.path(name)).unwrap();
    }
    // 828 of T10's 1,283 visits end their case.
    desk.prints("run receipt-events.csv --out receipt");
    assert!(
        desk.read("receipt/flow.svg")
            .contains("to end: 828, or 65%")
    );

    let advice = desk.prints("lags double-well.npz --no-clusters");
    let flags = advice.trim_end().rsplit("and ").next().unwrap();
    let result = desk.json(&format!("run double-well.npz {flags} --out wells --json"));
    assert_eq!(result["estimates"]["mdl"]["sizes"], json!([33, 33]));
    let found = desk.json("dynamics wells --json");
    let mut steps = [(0, 1), (1, 0)].map(|(from, to)| {
        passage(&found, from, to)["steps"]["value"]
            .as_f64()
            .unwrap()
    });
    steps.sort_by(f64::total_cmp);
    // As deeptime gives them, with no reversibility imposed.
    assert!(
        (steps[0] - 487.6).abs() < 0.2 && (steps[1] - 521.5).abs() < 0.2,
        "{steps:?}"
    );
}
