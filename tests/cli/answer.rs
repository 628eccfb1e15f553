//! Asking for one method's answer.

use crate::desk::Desk;

#[test]
fn the_method_that_is_asked_for_is_the_answer_until_a_flag_overrules_it() {
    let desk = Desk::new();
    desk.run("simulate --states 200 --length 20000 --out walk.txt --truth labels.csv");
    let best = |arguments: &str| desk.json(&format!("run {arguments} --json"))["best"].clone();
    // At this c only one singular value counts, so density cannot find the three clusters.
    assert_eq!(best("walk.txt -c 0.99"), "mdl");
    let summary = desk.prints("run walk.txt -c 0.99 --answer density --out run");
    assert!(summary.contains("as asked"), "{summary}");
    assert_eq!(best("--preset run"), "density");
    assert_eq!(best("--preset run --answer auto"), "mdl");
    assert_eq!(best("--preset run --method mdl"), "mdl");
    assert_eq!(best("--preset run --labels labels.csv"), "given");
    assert_eq!(best("walk.txt --labels labels.csv --answer mdl"), "mdl");
    let refusal = desk.exits_with(2, "run walk.txt --answer caic");
    assert!(refusal.contains("--answer is caic"), "{refusal}");
}
