//! What keys do.

use unicode_width::UnicodeWidthStr;

use super::{Setup, Sitting};
use crate::estimate::Method;
use crate::model::Chain;
use crate::pipeline::{Settings, Source};
use crate::preset::Preset;
use crate::tui::keys;

#[test]
fn an_edited_model_is_stale_until_it_runs() {
    let mut sitting = Sitting::small();
    sitting.press("↑↓↓↓\n4\n").shows("stale").shows("K = 3");
    sitting
        .press("A")
        .shows("a 0.91")
        .shows("stale")
        .shows("true 3");
    sitting.press("r").shows("K = 4").shows("true 4");
    assert!(!sitting.text().contains("stale"));
    sitting.press("uu").shows("a 0.90").shows("true 3");
    sitting.press("U").shows("clusters  4");
}

#[test]
fn alpha_and_p_are_checked_as_they_are_typed() {
    let mut sitting = Sitting::small();
    sitting
        .press("↑↓↓↓↓↓\n1/4 3/4\n↓\n0.5 0.4\n")
        .shows("p[0] sums to 0.9");
    sitting.press("⌫5\n");
    let Source::Model(model) = &sitting.app.setup.source else {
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
fn when_density_fails_it_opens_on_mdl_and_says_why() {
    let mut sitting = Sitting::new(Setup::new("zipf", Preset::load("zipf").unwrap()));
    sitting.shows("by mdl").shows("too uneven for density");
    sitting.press("m").shows("by density").shows("mdl finds");
}

#[test]
fn a_cell_of_the_map_gives_the_k_that_it_shows() {
    let mut sitting = Sitting::small();
    for keys in ["2←←←←←←←←←←←←←←\n", "↑↑↑↑↑↑↑↑↑↑\n", "x→→↑\n"]
    {
        let app = &sitting.press(keys).app;
        let map = app.results.map.as_ref().unwrap();
        let [x, y] = app.place.map_cell.unwrap();
        assert_eq!(map.exponents(x, y), Some(app.setup.settings.exponents()));
        assert_eq!(map.k(x, y), Some(app.results.shown().unwrap().1.k()));
    }
}

#[test]
fn auto_tune_mends_bad_exponents() {
    let mut sitting = Sitting::small();
    sitting.press("↓↓\n0.99\n").shows("mdl finds 3");
    sitting
        .press("t")
        .shows("auto-tune chose")
        .shows("K = 3  mdl agrees");
}

#[test]
fn methods_are_chosen_and_the_merge_path_is_walked() {
    let mut sitting = Sitting::small();
    sitting.press("M ↓ ").shows("[ ] density");
    assert_eq!(sitting.app.setup.settings.methods, [Method::Mdl]);
    sitting.press("\x1b").shows("3 above γ");
    sitting
        .press("8←1")
        .shows("K = 2 (asked)")
        .press("=")
        .shows("K = 3");
    sitting.press("8↓↓\n").shows("by eigengap");
    sitting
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
    let mut sitting = Sitting::new(Setup::new("", Preset::new(source, Settings::default())));
    for keys in ["1", "7", "/猫", "\n"] {
        let text = sitting.press(keys).text();
        assert!(!text.contains('\x1b'));
        assert!(
            text.lines().skip(1).take(20).all(|line| line.width() == 80),
            "{text}"
        );
    }
    sitting.shows(">猫が好き");
}

#[test]
fn the_manual_lists_every_key() {
    let manual = include_str!("../../../docs/explorer.md");
    let rows = keys::by_scope().into_iter().flat_map(|(scope, bindings)| {
        bindings.into_iter().map(move |binding| {
            format!(
                "| {} | `{}` | {} |\n",
                scope.title(),
                binding.label,
                binding.help
            )
        })
    });
    let table = format!("|---|---|---|\n{}\n", rows.collect::<String>());
    assert!(
        manual.contains(&table),
        "docs/explorer.md should hold\n{table}"
    );
}
