//! What keys ask for. A binding decides what its keys do, and feeds the hints and the help.
//!
//! The keys that work everywhere are here. A view or a dialog lists its own, which come first.

use crossterm::event::{Event as Input, KeyCode, KeyEvent, KeyModifiers};
use tui_input::InputRequest;
use tui_input::backend::crossterm::to_input_request;

use crate::pipeline::Exponent::{self, A, B, C};

/// What a key or a click asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// Moves an exponent by this many hundredths.
    Nudge(Exponent, isize),
    SetExponent(Exponent, f64),
    Run,
    AutoTune,
    NextMethod,
    ChooseMethods,
    StepClusters(isize),
    StepLevel(isize),
    EstimateClusters,
    Balance,
    Rename,
    /// Puts a state into another cluster, or with `None` all those of the selected one.
    Regroup(Option<usize>),
    MoveState,
    ChooseCohorts,
    NextBackend,
    Repeat,
    Presets,
    Open,
    Save,
    Export,
    CopyCommand,
    Undo,
    Redo,
    Find,
    Notes,
    Help,
    ListViews,
    /// The view that this key opens.
    Show(char),
    /// To the next or the previous pane or view.
    Cycle(isize),
    /// Columns to the right and rows down.
    Move(isize, isize),
    /// Puts the cursor on a column and a row. If it is already there, accepts.
    Point(usize, usize),
    /// Gives the pane with this number the focus.
    Focus(usize),
    StepValue(isize),
    Zoom,
    LogScale,
    /// The other form of a view, or of a row.
    Toggle,
    Accept,
    Cancel,
    Type(InputRequest),
    Complete,
    Repaint,
    Suspend,
    Quit,
}

/// A key, and whether Control is held.
pub type Key = (KeyCode, bool);

/// Keys that belong together, as one line of the help.
pub struct Binding {
    pub label: &'static str,
    /// Its word in the hint bar. Empty if it is not there.
    pub hint: &'static str,
    pub help: &'static str,
    pub keys: &'static [(Key, Action)],
}

const PAGE: isize = 15;
const FAR: isize = isize::MAX / 2;

/// A table of rows `label, hint, help, { key => action };`.
macro_rules! bindings {
    (@key $letter:literal) => { (crossterm::event::KeyCode::Char($letter), false) };
    (@key $name:ident) => { (crossterm::event::KeyCode::$name, false) };
    (@key (Ctrl $letter:literal)) => { (crossterm::event::KeyCode::Char($letter), true) };
    ($($label:literal, $hint:literal, $help:literal, { $($key:tt => $action:expr),+ };)+) => {{
        use $crate::tui::keys::{Action::*, Binding};
        &[$(Binding { label: $label, hint: $hint, help: $help, keys: &[$((bindings!(@key $key), $action)),+] }),+]
    }};
}
pub(crate) use bindings;

/// The keys of every view. Hints come in this order.
pub const IN_VIEWS: &[Binding] = bindings! {
    "v/V", "level", "show mdl's next coarser or finer level", { 'v' => StepLevel(-1), 'V' => StepLevel(1) };
    "n", "name", "name the selected cluster", { 'n' => Rename };
    "J", "", "join the selected cluster to another", { 'J' => Regroup(None) };
    "d", "balance", "balance uneven visits for density, or stop", { 'd' => Balance };
    "a/A b/B c/C", "tune", "lower or raise an exponent by 0.01", {
        'a' => Nudge(A, -1), 'A' => Nudge(A, 1), 'b' => Nudge(B, -1), 'B' => Nudge(B, 1),
        'c' => Nudge(C, -1), 'C' => Nudge(C, 1)
    };
    "r", "run", "run the changed model, or read the files again", { 'r' => Run };
    "p", "presets", "open a preset", { 'p' => Presets };
    "e", "export", "export a run folder", { 'e' => Export };
    "t", "auto-tune", "auto-tune a, b and c", { 't' => AutoTune };
    "o", "file", "open a data file, a preset file or a run folder", { 'o' => Open };
    "m", "method", "show the clusters of the next method", { 'm' => NextMethod };
    "M", "", "choose the methods that run", { 'M' => ChooseMethods };
    "< >", "", "ask for one cluster fewer or more", { '<' => StepClusters(-1), '>' => StepClusters(1) };
    "=", "", "estimate the clusters again, without your edits", { '=' => EstimateClusters };
    "R", "", "repeat the model over 100 seeds", { 'R' => Repeat };
    "g", "", "switch the back end: auto, cpu, cuda", { 'g' => NextBackend };
    "s", "save", "save a preset", { 's' => Save };
    "y", "", "copy the equivalent run command", { 'y' => CopyCommand };
    "u U", "undo", "undo, redo", { 'u' => Undo, 'U' => Redo };
    "/", "", "find a state by its name", { '/' => Find };
    "w", "", "read the notes on this run in full", { 'w' => Notes };
    ":", "", "list the views, with the key of each", { ':' => ListViews };
    "Tab", "", "next pane, or next view; Shift-Tab goes back", { Tab => Cycle(1), BackTab => Cycle(-1) };
    "Enter", "", "edit a value, or open a cluster", { Enter => Accept };
    "- +", "", "step the selected value", { '-' => StepValue(-1), '+' => StepValue(1) };
    "z", "", "zoom a pane, and back", { 'z' => Zoom };
    "L", "", "switch the spectrum between linear and log scales", { 'L' => LogScale };
    "?", "help", "list the keys", { '?' => Help };
};

/// The keys of views and dialogs alike.
pub const EVERYWHERE: &[Binding] = bindings! {
    "arrows hjkl", "", "move", {
        Left => Move(-1, 0), Down => Move(0, 1), Up => Move(0, -1), Right => Move(1, 0),
        'h' => Move(-1, 0), 'j' => Move(0, 1), 'k' => Move(0, -1), 'l' => Move(1, 0)
    };
    "PgUp PgDn", "", "move by a page", { PageUp => Move(0, -PAGE), PageDown => Move(0, PAGE) };
    "Home End", "", "move to the start or the end", { Home => Move(0, -FAR), End => Move(0, FAR) };
    "Esc", "", "close a dialog, cancel the work, or go back", { Esc => Cancel };
    "Ctrl-L", "", "draw the screen again", { (Ctrl 'l') => Repaint };
    "Ctrl-Z", "", "suspend", { (Ctrl 'z') => Suspend };
    "q", "quit", "quit; so does Ctrl-C", { 'q' => Quit, (Ctrl 'c') => Quit };
};

/// What a key does: by the first binding that has it, unless it edits the line being typed.
pub fn action(event: KeyEvent, bindings: &[&Binding], is_typing: bool) -> Option<Action> {
    if is_typing && let Some(request) = to_input_request(&Input::Key(event)) {
        return Some(Action::Type(request));
    }
    let key = match (event.code, event.modifiers == KeyModifiers::CONTROL) {
        // Some terminals send a line feed for Enter.
        (KeyCode::Char('j'), true) => (KeyCode::Enter, false),
        (KeyCode::Char(letter), has_control) => (KeyCode::Char(letter), has_control),
        (code, _) => (code, false),
    };
    let mut keys = bindings.iter().flat_map(|binding| binding.keys);
    keys.find(|(bound, _)| *bound == key)
        .map(|&(_, action)| action)
}
