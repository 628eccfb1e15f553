//! Cohorts, the user's own labels, and a fair comparison.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::desk::Desk;

/// 200 visits go from a page `a` to a page `b`. From there, 20 of the 100 on a phone go on to a page
/// `c`, and 60 of the 100 others. Those on a phone are in March, and the others in April.
fn visits(desk: &Desk) {
    let (mut log, mut paths) = (
        "user,time,page,device\n".to_owned(),
        "path,device\n".to_owned(),
    );
    for user in 0..200 {
        let (device, month, n_buying) = [("=<phone>", 3, 20), ("desk", 4, 60)][user / 100];
        let pages = ["a", "b", "c"]
            .iter()
            .take(2 + usize::from(user % 100 < n_buying));
        let pages = Vec::from_iter(
            pages
                .zip([2, 3, 5])
                .map(|(page, n)| format!("{page}{}", user % n)),
        );
        for (hour, page) in pages.iter().enumerate() {
            writeln!(log, "u{user},2025-0{month}-01T0{hour}:00,{page},{device}").unwrap();
        }
        writeln!(paths, "{},{device}", pages.join(" > ")).unwrap();
    }
    desk.write("log.csv", &log);
    desk.write("paths.csv", &paths);
    desk.write(
        "labels.csv",
        "a0,browse\na1,browse\nb0,basket\nb1,basket\nb2,basket\nc0,pay\nc1,pay\n",
    );
}

fn basket_to_pay(result: &Value) -> &Value {
    let mut all = result["cohorts"]["differences"].as_array().unwrap().iter();
    &all.find(|own| own["from"] == 0 && own["to"] == 2).unwrap()["shares"]
}

#[test]
fn cohorts_come_from_a_column_a_month_or_a_file() {
    let desk = Desk::new();
    visits(&desk);
    let (phone, other): (Vec<_>, Vec<_>) = (desk
        .read("log.csv")
        .lines()
        .skip(1)
        .map(|line| format!("{line}\n")))
    .partition(|line| line.contains("phone"));
    desk.write(
        "one.csv",
        &format!("user,time,page,device\n{}", phone.concat()),
    );
    desk.write(
        "two.csv",
        &format!("user,time,page,device\n{}", other.concat()),
    );
    for (data, first) in [
        ("log.csv --by device", "=<phone>"),
        ("paths.csv --by device", "=<phone>"),
        ("log.csv --by month", "2025-03"),
        ("./one.csv ./two.csv --by file", "one.csv"),
    ] {
        let result = desk.json(&format!("run {data} --labels labels.csv --json"));
        assert_eq!(basket_to_pay(&result), &json!([0.2, 0.6]), "{data}");
        let own = &result["cohorts"]["values"][0];
        assert_eq!(
            json!([own["value"], own["n_sequences"], own["ends"]]),
            json!([first, 100, [80, 0, 20]])
        );
    }

    let said = desk.prints("run log.csv --by device --labels labels.csv --out run");
    assert!(
        said.contains("#0 basket → #2 pay: 20% for =<phone>, 60% for desk"),
        "{said}"
    );
    assert!(
        desk.read("run/cohorts.csv")
            .contains("'=<phone>,0,2,20,0.2,")
    );
    for page in ["run/report.html", "run/cohorts.svg"] {
        assert!(desk.read(page).contains("&lt;phone&gt;") && !desk.read(page).contains("<phone>"));
    }
}

#[test]
fn what_makes_no_cohorts_is_refused() {
    let desk = Desk::new();
    visits(&desk);
    desk.write("walk.txt", "a b a b\nb a\n");
    desk.refuses(
        "run log.csv --by page",
        "changes within a sequence, from \"a0\" in row 2 to \"b0\" in row 3",
    );
    desk.refuses("run log.csv --by year", "only the value \"2025\"");
    desk.refuses("run log.csv --by user", "more than 99 values");
    desk.refuses(
        "run log.csv --by user --where user=u1,u2",
        "at least 5 sequences",
    );
    desk.refuses("run log.csv --by arm", "no column \"arm\"");
    desk.refuses("run paths.csv --by month", "no log with dates");
    desk.refuses("run walk.txt --by arm", "is not a table");
    desk.refuses(
        "run walk.txt --labels labels.csv",
        "gives no state of the data a label",
    );
}

#[test]
fn labels_are_the_answer_and_outlive_their_file() {
    let desk = Desk::new();
    visits(&desk);
    let result = desk.json("run log.csv --labels labels.csv --out run --json");
    let given = &result["estimates"]["given"];
    assert_eq!(
        json!([result["best"], given["names"]]),
        json!(["given", ["basket", "browse", "pay"]])
    );
    assert_eq!(given["labels"], json!([1, 1, 0, 0, 0, 2, 2, 2, 2, 2]));

    desk.write(
        "labels.csv",
        &(desk.read("labels.csv") + "c2,pay\nc3,pay\nc4,browse\n"),
    );
    let misfits =
        &desk.json("run log.csv --labels labels.csv --json")["estimates"]["given"]["misfits"];
    assert_eq!(
        json!([misfits[0]["state"], misfits[0]["likelier"], misfits[1]]),
        json!([9, 2, null])
    );
    assert_eq!(
        desk.json("run --preset run --json")["estimates"],
        result["estimates"]
    );
    let labelled = desk.prints("apply run log.csv --out -");
    assert!(
        labelled.contains("a0,=<phone>,1,browse\n"),
        "{labelled:.200}"
    );
}

#[test]
fn an_edited_table_of_clusters_is_noticed_and_can_be_used() {
    let desk = Desk::new();
    visits(&desk);
    let before =
        desk.json("run log.csv --clusters 3 --method mdl --out run --json")["estimates"]["mdl"]["labels"]
            .clone();
    assert!(!desk.run("apply run log.csv").contains("edited"));
    let [own, other] = [&before[0], &before[2]].map(|label| format!("\na0,100,{label},"));
    desk.write(
        "run/clusters.csv",
        &desk.read("run/clusters.csv").replace(&own, &other),
    );
    for command in ["apply run log.csv", "run --preset run"] {
        assert!(desk.run(command).contains("--labels run/clusters.csv"));
    }
    let after = desk.json("run --preset run --labels run/clusters.csv --json");
    assert_eq!(after["estimates"]["given"]["labels"][0], before[2]);
}

#[test]
fn two_runs_are_compared_on_all_rows_and_told_what_they_saw() {
    let desk = Desk::new();
    visits(&desk);
    desk.run("run log.csv --where device=desk --labels labels.csv --out desk");
    desk.run("run log.csv --where device!=desk --labels labels.csv --out phone");
    let [there, back] = ["desk phone", "phone desk"]
        .map(|runs| desk.json(&format!("compare {runs} --on log.csv --json")));
    assert_eq!(there["n_transitions"], 280);
    assert_eq!(
        there["difference"].as_f64(),
        back["difference"].as_f64().map(|it| -it)
    );
    assert!(
        there["warnings"]
            .to_string()
            .contains("the second was fitted to log.csv")
    );
    assert!(
        desk.prints("compare desk phone --on log.csv")
            .contains("all rows for both")
    );
}

#[test]
fn two_spellings_of_an_accent_are_one_cohort_and_one_label() {
    let desk = Desk::new();
    visits(&desk);
    for (file, name) in [("log.csv", "desk"), ("labels.csv", "basket")] {
        let text = desk.read(file).replacen(name, "cafe\u{301}", 1);
        desk.write(file, &text.replace(name, "caf\u{e9}"));
    }
    let result = desk.json("run log.csv --by device --labels labels.csv --json");
    let names = &result["estimates"]["given"]["names"];
    assert_eq!(*names, json!(["browse", "caf\u{e9}", "pay"]));
}

#[test]
fn where_states_linger_a_cluster_stays_the_same_share_of_all_steps_everywhere() {
    // The walk visits two states of a group, 5 steps each, and then the other group. Of those 10
    // steps 8 are repeats, 1 goes to the second state, and 1 leaves: 90% stay, but half of the jumps.
    let desk = Desk::new();
    let mut walk = String::new();
    for (first, second) in (0..100).map(|pair| (pair / 10, pair % 10)) {
        for (group, shift) in [("a", 0), ("b", 3 * second)] {
            let states = [first + shift, first + shift + 1 + second % 9];
            walk.extend(states.map(|state| format!("{group}{} ", state % 10).repeat(5)));
        }
    }
    for file in ["one.txt", "two.txt"] {
        desk.write(file, &format!("{walk}\n").repeat(5));
    }
    let labels = (0..10).map(|state| format!("a{state},first\nb{state},second\n"));
    desk.write("labels.csv", &String::from_iter(labels));
    let said = desk.prints("run one.txt two.txt --by file --labels labels.csv --out run");
    assert!(said.contains(" 90%  #1 10%"), "{said}");
    for figure in ["flow.svg", "cohorts.svg", "report.html"] {
        let text = desk.read(&format!("run/{figure}"));
        assert!(text.contains("stays 90%") && !text.contains("stays 50%"));
    }
    let within = &desk.table("run/flows.csv")[0];
    assert_eq!(
        ["count", "probability", "jumps"].map(|column| &within[column]),
        ["9000", "0.9", "1000"]
    );
}
