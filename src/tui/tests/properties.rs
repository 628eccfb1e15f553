//! No keys, clicks or sizes make it panic, or draw what the terminal cannot show.

use crossterm::event::{Event as Input, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ratatui::style::Color;

use super::{Explorer, Theme, UNICODE, code, text_of};
use crate::tui::event::Event;
use crate::tui::views;

/// Without `y`, which may write a file.
const KEYS: &str =
    "aAbBcCrtmM<>=guU/w?123456789011fEGTDHSJ:vVndzLx+- se←←→→↑↑↓↓↓⇟⇲⌫\n\n\n\t\t\x1b\x1b\x1b";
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

fn check_frames(explorer: &mut Explorer) {
    let bare = explorer.frame(BARE);
    let text = text_of(&bare);
    assert!(text.is_ascii() && !text.contains("\\u{"), "{text}");
    assert!(
        bare.content
            .iter()
            .all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset))
    );
    explorer.frame(UNICODE);
}

fn take(step: &Step, explorer: &mut Explorer) {
    // Enter would write a file here, or make the model slow.
    let text = explorer.text();
    let typed = text
        .lines()
        .skip_while(|line| !line.contains("┌["))
        .find_map(|line| line.split_once('_'));
    let is_unseen = explorer.area.width < 60 || explorer.area.height < 16;
    let is_guarded = is_unseen
        || ["[Save preset]", "[Export]", "[Open]", "[Presets]"]
            .iter()
            .any(|title| text.contains(title))
        || typed.is_some_and(|(before, _)| {
            before
                .chars()
                .rev()
                .take(3)
                .all(|letter| letter.is_ascii_digit())
        });
    let input = match *step {
        Step::Key('\n') | Step::Click(..) if is_guarded => Input::Key(code('\x1b').into()),
        Step::Key(key) => Input::Key(code(key).into()),
        Step::Click(column, row) => Input::Mouse(MouseEvent {
            kind: MouseEventKind::Down(MouseButton::Left),
            column,
            row,
            modifiers: KeyModifiers::NONE,
        }),
        Step::Resize(width, height) => return explorer.resize(width, height),
        Step::Wait => return explorer.settle(),
    };
    explorer.app.handle(Event::Input(input));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, max_shrink_iters: 0, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn random_keys_clicks_and_sizes(steps in prop::collection::vec(step(), 120)) {
        let mut explorer = Explorer::small();
        for step in &steps {
            take(step, &mut explorer);
            check_frames(&mut explorer);
        }
        explorer.settle();
        prop_assert!(explorer.app.session.setup.settings.check().is_ok());
    }
}

#[test]
fn every_view_and_dialog_draws_at_the_smallest_sizes() {
    let mut explorer = Explorer::small();
    let views = views::all()
        .into_iter()
        .map(|view| view.about().key.to_string());
    for keys in views.chain(
        [
            "?", "\x1bp", "\x1bo", "\x1b/", "\x1bw", "\x1b:", "\x1bn", "\x1b7x",
        ]
        .map(String::from),
    ) {
        explorer.press(&keys);
        for width in [0, 1, 2, 20, 59, 60, 61, 79] {
            for height in [0, 1, 2, 15, 16, 17, 23] {
                explorer.resize(width, height);
                check_frames(&mut explorer);
            }
        }
    }
    explorer.resize(59, 20);
    explorer.shows("too small");
}
