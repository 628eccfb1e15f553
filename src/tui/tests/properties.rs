//! No keys, clicks or sizes make it panic, or draw what the terminal cannot show.

use crossterm::event::{Event as Input, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ratatui::style::Color;

use super::{Sitting, Theme, UNICODE, code, text_of};
use crate::tui::Event;
use crate::tui::app::{Dialog, Purpose, View};

/// Without `y`, which may write a file.
const KEYS: &str = "aAbBcCrtmM<>=guU/w?123456789011zLx+- se←←→→↑↑↓↓↓⇟⇲⌫\n\n\n\t\t\x1b\x1b\x1b";
const BARE: Theme = Theme {
    is_ascii: true,
    has_colour: false,
};

#[derive(Clone, Debug)]
enum Step {
    Key(char),
    Click(u16, u16),
    Resize(u16, u16),
    /// Lets the worker finish, so that not every result is replaced before it comes.
    Wait,
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        12 => proptest::sample::select(KEYS.chars().collect::<Vec<_>>()).prop_map(Step::Key),
        2 => (0..100u16, 0..30u16).prop_map(|(x, y)| Step::Click(x, y)),
        1 => (0..150u16, 0..50u16).prop_map(|(width, height)| Step::Resize(width, height)),
        2 => Just(Step::Wait),
    ]
}

fn check_frames(sitting: &mut Sitting) {
    let bare = sitting.frame(BARE);
    let text = text_of(&bare);
    assert!(text.is_ascii() && !text.contains("\\u{"), "{text}");
    assert!(
        bare.content
            .iter()
            .all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset))
    );
    sitting.frame(UNICODE);
}

fn take(step: &Step, sitting: &mut Sitting) {
    let app = &mut sitting.app;
    app.place.n_seeds = 3;
    // Enter would write a file here, or make the model slow.
    let is_guarded = matches!(&app.dialog, Some(Dialog::Prompt(prompt))
        if matches!(prompt.purpose, Purpose::Save | Purpose::Export | Purpose::Open) || prompt.line.text.len() > 2);
    let input = match *step {
        Step::Key('\n') | Step::Click(..)
            if is_guarded || matches!(app.dialog, Some(Dialog::Presets(..))) =>
        {
            Input::Key(code('\x1b').into())
        }
        Step::Key(key) => Input::Key(code(key).into()),
        Step::Click(column, row) => Input::Mouse(MouseEvent {
            kind: MouseEventKind::Down(MouseButton::Left),
            column,
            row,
            modifiers: KeyModifiers::NONE,
        }),
        Step::Resize(width, height) => return sitting.resize(width, height),
        Step::Wait => return sitting.settle(),
    };
    app.handle(Event::Input(input));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, max_shrink_iters: 0, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn random_keys_clicks_and_sizes(steps in prop::collection::vec(step(), 120)) {
        let mut sitting = Sitting::small();
        for step in &steps {
            take(step, &mut sitting);
            check_frames(&mut sitting);
        }
        sitting.settle();
        prop_assert!(sitting.app.setup.settings.check().is_ok());
    }
}

#[test]
fn every_view_and_dialog_draws_at_the_smallest_sizes() {
    let mut sitting = Sitting::small();
    sitting.app.place.n_seeds = 3;
    let views = (0..View::ALL.len()).map(|digit| digit.to_string());
    for keys in views.chain(["?", "\x1bp", "\x1bo", "\x1b/", "\x1bw", "\x1b7x"].map(String::from)) {
        sitting.press(&keys);
        for width in [0, 1, 2, 20, 59, 60, 61, 79] {
            for height in [0, 1, 2, 15, 16, 17, 23] {
                sitting.resize(width, height);
                check_frames(&mut sitting);
            }
        }
    }
    sitting.resize(59, 20);
    sitting.shows("too small");
}
