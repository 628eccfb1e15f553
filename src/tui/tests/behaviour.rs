//! What keys do.

use crossterm::event::KeyCode;
use unicode_width::UnicodeWidthStr;

use super::{Explorer, Setup};
use crate::estimate::Method;
use crate::model::{Chain, Ensemble};
use crate::pipeline::Source;
use crate::preset::Preset;
use crate::settings::Settings;
use crate::tui::{fields, keys, views};

#[test]
fn an_edited_model_is_stale_until_it_runs() {
    let mut explorer = Explorer::small();
    explorer.press("↑↓↓↓\n4\n").shows("stale").shows("K = 3");
    explorer
        .press("A")
        .shows("a 0.91")
        .shows("stale")
        .shows("true 3");
    explorer.press("r").shows("K = 4").shows("true 4");
    assert!(!explorer.text().contains("stale"));
    explorer.press("uu").shows("a 0.90").shows("true 3");
    explorer.press("U").shows("clusters  4");
}

#[test]
fn alpha_and_p_are_checked_as_they_are_typed() {
    let mut explorer = Explorer::small();
    explorer
        .press("↑↓↓↓↓↓\n1/4 3/4\n↓\n0.5 0.4\n")
        .shows("p[0] sums to 0.9");
    explorer.press("⌫5\n");
    let Source::Model(model) = &explorer.app.session.setup.source else {
        unreachable!()
    };
    let Chain::Explicit { alpha, p } = &model.chain else {
        unreachable!()
    };
    assert_eq!(
        (&alpha[..], &p[0][..], p.len()),
        (&[0.25, 0.75][..], &[0.5, 0.5][..], 2)
    );
}

#[test]
fn the_ranges_of_a_model_are_typed() {
    let mut setup = Setup::new("easy", Preset::load("easy").unwrap());
    for (label, text) in [("chain", "nested"), ("closer", "4 to 9"), ("linger", "3")] {
        let all = fields::of_source(&setup);
        let field = all.iter().find(|field| field.label == label).unwrap();
        assert!(field.with_text(&setup, "9 to 4").is_err());
        setup = field.with_text(&setup, text).unwrap();
    }
    let Source::Model(model) = setup.source else {
        unreachable!()
    };
    let Chain::Random { ensemble, .. } = model.chain else {
        unreachable!()
    };
    assert_eq!(ensemble, Ensemble::Nested(3, (4.0, 9.0)));
    assert_eq!(model.linger, Some((3.0, 3.0)));
}

#[test]
fn when_density_fails_it_opens_on_mdl_and_says_why() {
    let mut explorer = Explorer::new(Setup::new("zipf", Preset::load("zipf").unwrap()));
    explorer.shows("by mdl").shows("too uneven for density");
    explorer.press("m").shows("by density").shows("mdl finds");
}

#[test]
fn a_cell_of_the_map_gives_the_k_that_it_shows() {
    let mut explorer = Explorer::small();
    for keys in ["2←←←←←←←←←←←←←←\n", "↑↑↑↑↑↑↑↑↑↑\n", "x→→↑\n"]
    {
        let session = &explorer.press(keys).app.session;
        let map = session.results.map.as_ref().unwrap();
        let [a, b, c] = session.setup.settings.exponents();
        let [x, y] = map
            .axes
            .map(|axis| format!("{} {:.2}", axis.name(), [a, b, c][axis as usize]));
        let k = session.results.shown().unwrap().1.k();
        explorer.shows(&format!("> {x}, {y}: K = {k} "));
    }
}

#[test]
fn auto_tune_mends_bad_exponents() {
    let mut explorer = Explorer::small();
    explorer.press("↓↓\n0.99\n").shows("mdl finds 3");
    explorer
        .press("t")
        .shows("auto-tune chose")
        .shows("K = 3  mdl agrees");
}

#[test]
fn methods_are_chosen_and_the_merge_path_is_walked() {
    let mut explorer = Explorer::small();
    explorer.press("M ↓ ").shows("[ ] density");
    assert_eq!(explorer.app.session.setup.settings.methods, [Method::Mdl]);
    explorer.press("\x1b").shows("3 above γ");
    explorer
        .press("8←1")
        .shows("K = 2 (asked)")
        .press("=")
        .shows("K = 3");
    explorer.press("8↓↓\n").shows("by eigengap");
    explorer
        .press("9⇲\n")
        .shows("back at run 1")
        .press("1")
        .shows("by density");
}

#[test]
fn odd_names_are_found_and_cannot_shift_a_border() {
    let names = [
        "猫が好きです猫が好きです猫が好きです",
        "\x1b[2J",
        "e\u{301} b",
        "🦀🦀",
    ];
    let source = Source::from_states((0..400).map(|step| names[step * 7 % 11 % 4]));
    let mut explorer = Explorer::new(Setup::new("", Preset::new(source, Settings::default())));
    for keys in ["1", "7", "/猫", "\n"] {
        let text = explorer.press(keys).text();
        assert!(!text.contains('\x1b'));
        assert!(
            text.lines().skip(1).take(19).all(|line| line.width() == 80),
            "{text}"
        );
    }
    explorer.shows(">猫が好き");
}

#[test]
fn the_manual_has_every_key_and_no_two_clash() {
    let manual = include_str!("../../../docs/explorer.md");
    let views = Vec::from_iter(views::all().iter().map(|view| view.about()));
    let shared = keys::IN_VIEWS.iter().chain(keys::EVERYWHERE);
    let all = shared.chain(views.iter().flat_map(|view| view.bindings));
    for binding in all.clone() {
        assert!(
            manual.contains(&format!("`{}`", binding.label)),
            "{}",
            binding.label
        );
    }
    for view in &views {
        assert!(
            manual.contains(&format!("| `{}` | {} |", view.key, view.name)),
            "{}",
            view.name
        );
        let key = (KeyCode::Char(view.key), false);
        assert!(
            all.clone()
                .flat_map(|binding| binding.keys)
                .all(|(bound, _)| *bound != key)
        );
        assert_eq!(
            views.iter().filter(|other| other.key == view.key).count(),
            1
        );
    }
}

#[test]
fn every_lesson_fits_on_its_line() {
    let explorer = Explorer::small();
    let session = &explorer.app.session;
    let fields = [
        fields::of_source(&session.setup),
        fields::of_settings(&session.setup),
    ]
    .concat();
    let of_views = views::all().into_iter().map(|view| view.lesson(session));
    for lesson in of_views.chain(fields.iter().map(|field| field.lesson().into())) {
        assert!(lesson.width() <= 78, "{lesson}");
    }
}

#[test]
fn a_tuned_preset_loses_its_description() {
    let description = "Three well separated clusters";
    let mut explorer = Explorer::small();
    assert!(
        !explorer
            .shows(description)
            .press("C")
            .text()
            .contains(description)
    );
    explorer.press("u").shows(description);
}

#[test]
fn the_list_of_views_reaches_those_with_no_tab() {
    let mut explorer = Explorer::small();
    assert!(!explorer.text().contains("Flow"));
    explorer
        .press(":")
        .shows("f Flow")
        .press("f")
        .shows("[f Flow]");
    explorer.press(":↓\n").shows("[D Dynamics]");
}
