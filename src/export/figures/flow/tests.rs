use super::*;
use crate::export::figures::sample::profiled;

#[test]
fn what_is_left_out_is_said() {
    // A cycle of 3 × 100 steps, and 4 + 5 + 3 against it.
    let dense = [vec![50, 100, 4], vec![5, 0, 100], vec![100, 3, 0]];
    let (counts, profiles) = profiled(&dense, 3, |state| format!("<{state}>"));
    let svg = draw(Key {
        profiles: &profiles,
        names: &counts.names,
    })
    .to_string();
    assert_eq!(svg.matches("class=\"arrow\"").count(), 3);
    assert!(svg.contains("3 weaker arrows, with 3.8% of the steps between clusters"));
    assert!(svg.contains("&lt;0&gt;") && !svg.contains("<0>"));
}

#[test]
fn a_weak_bridge_between_two_groups_is_drawn() {
    let dense = [
        [0, 900, 0, 0],
        [900, 0, 2, 0],
        [0, 0, 0, 900],
        [1, 0, 900, 0],
    ]
    .map(Vec::from);
    let (_, profiles) = profiled(&dense, 4, |state| state.to_string());
    let steps = arrows::select(&profiles, 4, false, None)
        .arrows
        .into_iter()
        .map(|arrow| arrow.steps);
    assert!(steps.eq([900, 900, 900, 900, 2]));
}
