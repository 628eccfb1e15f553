//! A fitted model scores, labels and simulates as the chain that it was fitted to would.

use bmcscope::{
    Error, ErrorKind, FittedModel, HeldOut, Pipeline, Progress, Sequences, Setting, Source, Split,
};
use rand::RngExt;

use crate::chains::{entropy, mdl, model, source, sticky, walk};

const SHAPE: (u32, u32) = (3, 16);

fn hold_out(source: &Source) -> HeldOut {
    let held = Pipeline::new().hold_out(source, &mdl(None), 0.2, &Progress::default());
    HeldOut::clone(&held.unwrap())
}

#[test]
fn new_data_cost_the_entropy_rate_and_new_states_are_placed_when_they_can_be() {
    let (progress, mut training) = (Progress::default(), sticky(SHAPE, 0.8, 100_000, 1));
    let fitted = model(&source(training.clone()), None);
    let applied = fitted.apply(&source(sticky(SHAPE, 0.8, 100_000, 2)), &progress);
    let applied = applied.unwrap();
    assert_eq!(
        (applied.n_transitions, applied.n_unseen_states),
        (99_999, 0)
    );
    assert!((applied.bits_a_step - (entropy(3, 0.8) + 4.0)).abs() < 0.02);
    assert!((applied.bits_saved - (3f64.log2() - entropy(3, 0.8))).abs() < 0.02);

    // 20 gets a new name. 98 stands once between two clusters, and 99 only beside 98.
    training
        .iter_mut()
        .for_each(|x| *x += 1000 * u32::from(*x == 20));
    let new = Sequences::from_integers([training, vec![0, 98, 40], vec![98, 99]]);
    let applied = fitted.apply(&new.into(), &progress).unwrap();
    assert_eq!((applied.n_unseen_states, applied.n_placed_states), (3, 1));
    assert_eq!(applied.label("1020"), fitted.partition().label(20));
    assert_eq!((applied.label("98"), applied.label("99")), (None, None));
    assert!(applied.bits_a_step.is_finite());
}

#[test]
fn a_model_survives_its_json_and_damage_to_that_is_an_error() {
    let fitted = model(&source(sticky((2, 2), 0.9, 500, 1)), None);
    let text = fitted.to_json();
    assert_eq!(FittedModel::from_json(&text).unwrap(), fitted);
    let newer = FittedModel::from_json(&text.replace(r#""format":1"#, r#""format":9"#));
    assert!(newer.unwrap_err().to_string().contains("format 9"));

    let (data, progress) = (source(vec![0, 1, 2, 3, 7, 0]), Progress::default());
    for (place, _) in text.match_indices(|c: char| c.is_ascii_digit()) {
        for other in ["", "0", "7", "18446744073709551615", "null"] {
            let damaged = [&text[..place], other, &text[place + 1..]].concat();
            if let Ok(model) = FittedModel::from_json(&damaged) {
                let applied = model.apply(&data, &progress);
                assert!(applied.ok().is_none_or(|it| it.bits_a_step.is_finite()));
                model.simulate(9, 0, &progress, |_| Ok(())).unwrap();
            }
        }
    }
}

#[test]
fn a_simulated_trajectory_has_the_planted_chain() {
    let (fitted, mut drawn) = (model(&source(sticky(SHAPE, 0.8, 50_000, 1)), None), vec![]);
    let keep = |states: &[u32]| {
        drawn.extend_from_slice(states);
        Ok(())
    };
    (fitted.simulate(50_000, 3, &Progress::default(), keep)).unwrap();
    let n_stays = drawn.windows(2).filter(|x| x[0] / 16 == x[1] / 16).count();
    assert!((39_500..40_500).contains(&n_stays), "{n_stays}");
}

#[test]
fn held_out_scores_put_the_true_clusters_above_both_extremes() {
    let states = sticky((3, 40), 0.8, 40_000, 1);
    let pairs = states.windows(2).map(|x| (x[0] as usize, x[1] as usize, 1));
    let counts = Sequences::from_counts(0..120, pairs);
    let pieces = Sequences::from_integers(states.chunks(50).map(<[u32]>::to_vec));
    for (data, split) in [
        (source(states.clone()), Split::Blocks),
        (pieces.into(), Split::Sequences),
        (counts.into(), Split::Transitions),
    ] {
        let held = hold_out(&data);
        let names = Vec::from_iter(held.scores.iter().map(|it| (it.name, it.k)));
        assert_eq!(
            names,
            [("one cluster", 1), ("mdl", 3), ("unclustered", 120)]
        );
        let saved = Vec::from_iter(held.scores.iter().map(|it| it.bits_saved));
        assert!(
            saved[1].low > saved[2].high && saved[2].low > 0.0,
            "{held:?}"
        );
        assert!((saved[1].value - (3f64.log2() - entropy(3, 0.8))).abs() < 0.05);
        assert!(held.split == split && (7400..8600).contains(&held.n_transitions));
        assert_eq!(held.second_order.is_none(), split == Split::Transitions);
    }
}

#[test]
fn only_a_second_order_chain_is_said_to_be_one() {
    for seed in 0..20 {
        let length = [2000, 50_000][seed as usize % 2];
        let held = hold_out(&source(sticky(SHAPE, 0.8, length, seed)));
        assert_eq!(held.note(), None, "{held:?}");
    }
    // It stays with 0.9 after a stay and with 0.3 after a change, so with 0.75 on the whole.
    let states = walk((2, 16), 100_000, 1, |before, last, random| {
        let stays = random.random_bool(if before == last { 0.9 } else { 0.3 });
        last ^ u32::from(!stays)
    });
    let held = hold_out(&source(states));
    let truth = entropy(2, 0.75) - 0.75 * entropy(2, 0.9) - 0.25 * entropy(2, 0.3);
    assert!(held.note().unwrap().contains("second-order"));
    assert!((held.second_order.unwrap().gain.value - truth).abs() < 0.02);
}

#[test]
fn what_does_not_fit_a_model_is_refused_with_the_value_at_fault() {
    let (states, progress) = (sticky(SHAPE, 0.9, 5000, 1), Progress::default());
    let plain = model(&source(states.clone()), None);
    let lagged = model(&Sequences::from_integers([states]).with_lag(5).into(), None);
    let words = plain.apply(&Source::from_states(["a", "b", "b"]), &progress);
    assert!(matches!(words, Err(Error::NoCommonState { .. })));
    let short = lagged.apply(&source(vec![1, 2, 3]), &progress);
    assert!(matches!(short, Err(Error::LagTooLong { lag: 5, .. })));
    let counts = Sequences::from_counts(0..2, [(0, 1, 9)]).into();
    let unordered = lagged.apply(&counts, &progress);
    assert!(matches!(unordered, Err(Error::NoOrder { .. })));
    let mixed = plain.compare(&lagged, &source(vec![1; 9]), &progress);
    assert!(matches!(
        mixed,
        Err(Error::Incomparable { setting: Setting::Lag, values, .. }) if values == ["1", "5"]
    ));
    for share in [0.0, 1.0, f64::NAN, 0.2] {
        let held = Pipeline::new().hold_out(&source(vec![0, 1, 0]), &mdl(None), share, &progress);
        assert_eq!(
            held.unwrap_err().kind(),
            ErrorKind::Setting(Setting::Holdout)
        );
    }
}
