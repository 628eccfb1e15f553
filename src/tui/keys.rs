//! The one table of keys. It decides what a key does, and feeds the hints and the help.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::app::{Pane, View};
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
    EstimateClusters,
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
    Show(View),
    /// To the next or the previous pane or view.
    Cycle(isize),
    /// Columns to the right and rows down.
    Move(isize, isize),
    /// Puts the cursor on a column and a row. If it is already there, accepts.
    Point(usize, usize),
    /// Gives a pane the focus, and perhaps points at one of its rows.
    Focus(Pane, Option<usize>),
    StepValue(isize),
    Zoom,
    LogScale,
    /// The other form of a view, or of a row.
    Toggle,
    Accept,
    Cancel,
    Type(char),
    Backspace,
    Delete,
    ClearLine,
    Complete,
    Repaint,
    Suspend,
    Quit,
}

/// Where a binding holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scope {
    /// Every view.
    Views,
    Only(View),
    /// A dialog that is read or chosen from.
    List,
    /// A dialog that is typed in.
    Prompt,
    Always,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Key {
    Plain(KeyCode),
    Control(char),
}

/// Keys that belong together, as one line of the help.
pub struct Binding {
    pub scope: Scope,
    pub label: &'static str,
    /// Its word in the hint bar. Empty if it is not there.
    pub hint: &'static str,
    pub help: &'static str,
    pub keys: &'static [(Key, Action)],
}

const PAGE: isize = 15;
const FAR: isize = isize::MAX / 2;

macro_rules! key {
    ($letter:literal) => {
        Key::Plain(KeyCode::Char($letter))
    };
    ($name:ident) => {
        Key::Plain(KeyCode::$name)
    };
    ((Ctrl $letter:literal)) => {
        Key::Control($letter)
    };
}

macro_rules! bindings {
    ($($scope:expr, $label:literal, $hint:literal, $help:literal, { $($key:tt => $action:expr),+ };)+) => {
        &[$(Binding { scope: $scope, label: $label, hint: $hint, help: $help, keys: &[$((key!($key), $action)),+] }),+]
    };
}

/// The first binding that matches wins, and hints come in this order.
pub const BINDINGS: &[Binding] = {
    use Action::*;
    use Scope::{Always, List, Only, Prompt, Views};
    use View::*;
    bindings! {
        Only(Map), "Enter", "adopt", "adopt the exponents of the cell", { Enter => Accept };
        Only(Map), "x", "axes", "map another pair of exponents", { 'x' => Toggle };
        Only(Spectrum), "L", "log scale", "switch between linear and log scales", { 'L' => LogScale };
        Only(Embedding), "←→ ↑↓", "coordinates", "choose the coordinates along x and y",
            { Left => Move(-1, 0), Right => Move(1, 0) };
        Only(Clusters), "/", "find", "find a state by its name", { '/' => Find };
        Only(Clusters), "x", "confusion", "switch to the confusion table and back", { 'x' => Toggle };
        Only(Compare), "Enter", "use", "use the method, and show its clusters", { Enter => Accept };
        Only(Compare), "←→", "merge path", "step along mdl's merge path",
            { Left => StepClusters(-1), Right => StepClusters(1), 'h' => StepClusters(-1), 'l' => StepClusters(1) };
        Only(History), "Enter", "go back", "go back to the run", { Enter => Accept };
        Only(History), "Space", "pin", "pin the run, to compare others with it", { ' ' => Toggle };
        Only(Seeds), "R", "more seeds", "add 100 more seeds", { 'R' => Repeat };

        Views, "a/A b/B c/C", "tune", "lower or raise an exponent by 0.01", {
            'a' => Nudge(A, -1), 'A' => Nudge(A, 1), 'b' => Nudge(B, -1), 'B' => Nudge(B, 1),
            'c' => Nudge(C, -1), 'C' => Nudge(C, 1)
        };
        Views, "r", "run", "run the changed model, or read the files again", { 'r' => Run };
        Views, "p", "presets", "open a preset", { 'p' => Presets };
        Views, "e", "export", "export a run folder", { 'e' => Export };
        Views, "t", "auto-tune", "auto-tune a, b and c", { 't' => AutoTune };
        Views, "o", "open", "open a data file, a preset file or a run folder", { 'o' => Open };
        Views, "m", "method", "show the clusters of the next method", { 'm' => NextMethod };
        Views, "M", "", "choose the methods that run", { 'M' => ChooseMethods };
        Views, "< >", "", "ask for one cluster fewer or more",
            { '<' => StepClusters(-1), '>' => StepClusters(1) };
        Views, "=", "", "estimate the number of clusters again", { '=' => EstimateClusters };
        Views, "R", "", "repeat the model over 100 seeds", { 'R' => Repeat };
        Views, "g", "", "switch the back end: auto, cpu, cuda", { 'g' => NextBackend };
        Views, "s", "save", "save a preset", { 's' => Save };
        Views, "y", "", "copy the equivalent run command", { 'y' => CopyCommand };
        Views, "u U", "undo", "undo, redo", { 'u' => Undo, 'U' => Redo };
        Views, "/", "", "find a state by its name", { '/' => Find };
        Views, "w", "", "read the notes on this run in full", { 'w' => Notes };
        Views, "1…9 0", "", "go to a view", {
            '1' => Show(Home), '2' => Show(Map), '3' => Show(Spectrum), '4' => Show(Balls),
            '5' => Show(Embedding), '6' => Show(Matrix), '7' => Show(Clusters), '8' => Show(Compare),
            '9' => Show(History), '0' => Show(Seeds)
        };
        Views, "Tab", "", "next pane, or next view; Shift-Tab goes back", { Tab => Cycle(1), BackTab => Cycle(-1) };
        Views, "Enter", "", "edit a value, or open a cluster", { Enter => Accept };
        Views, "- +", "", "step the selected value", { '-' => StepValue(-1), '+' => StepValue(1) };
        Views, "z", "", "zoom a pane, and back", { 'z' => Zoom };
        Views, "L", "", "switch the spectrum between linear and log scales", { 'L' => LogScale };
        Views, "?", "help", "list the keys", { '?' => Help };

        List, "Enter", "choose", "choose", { Enter => Accept };
        List, "Space", "on/off", "turn a method on or off", { ' ' => Toggle };
        List, "Esc", "close", "close", { Esc => Cancel };
        List, "?", "", "close", { '?' => Cancel };
        Prompt, "Enter", "accept", "accept", { Enter => Accept };
        Prompt, "Tab", "complete", "complete a path", { Tab => Complete };
        Prompt, "Esc", "cancel", "cancel", { Esc => Cancel };
        Prompt, "Backspace Del", "", "erase a character",
            { Backspace => Action::Backspace, (Ctrl 'h') => Action::Backspace, Delete => Action::Delete };
        Prompt, "Ctrl-U", "", "erase the line", { (Ctrl 'u') => ClearLine };

        Always, "arrows hjkl", "", "move", {
            Left => Move(-1, 0), Down => Move(0, 1), Up => Move(0, -1), Right => Move(1, 0),
            'h' => Move(-1, 0), 'j' => Move(0, 1), 'k' => Move(0, -1), 'l' => Move(1, 0)
        };
        Always, "PgUp PgDn", "", "move by a page", { PageUp => Move(0, -PAGE), PageDown => Move(0, PAGE) };
        Always, "Home End", "", "move to the start or the end", { Home => Move(0, -FAR), End => Move(0, FAR) };
        Always, "Esc", "", "close a dialog, cancel the work, or go back", { Esc => Cancel };
        Always, "Ctrl-L", "", "draw the screen again", { (Ctrl 'l') => Repaint };
        Always, "Ctrl-Z", "", "suspend", { (Ctrl 'z') => Suspend };
        Always, "q", "quit", "quit; so does Ctrl-C", { 'q' => Quit, (Ctrl 'c') => Quit };
    }
};

impl Scope {
    /// Whether its bindings hold while the user is in `current`.
    pub fn covers(self, current: Self) -> bool {
        self == current
            || self == Self::Always
            || matches!((self, current), (Self::Views, Self::Only(_)))
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Views => "In every view",
            Self::Only(view) => view.name(),
            Self::List => "In a list",
            Self::Prompt => "While typing",
            Self::Always => "Everywhere",
        }
    }
}

/// What a key does in a scope. In a prompt, letters are text.
pub fn action(event: KeyEvent, scope: Scope) -> Option<Action> {
    let key = match event.code {
        // Some terminals send a line feed for Enter.
        KeyCode::Char('j') if event.modifiers == KeyModifiers::CONTROL => key!(Enter),
        KeyCode::Char(letter) if event.modifiers == KeyModifiers::CONTROL => Key::Control(letter),
        KeyCode::Char(letter) if scope == Scope::Prompt => return Some(Action::Type(letter)),
        code => Key::Plain(code),
    };
    let in_scope = BINDINGS
        .iter()
        .filter(|binding| binding.scope.covers(scope));
    in_scope
        .flat_map(|binding| binding.keys)
        .find(|(bound, _)| *bound == key)
        .map(|&(_, action)| action)
}

/// The bindings under the title of each scope, the most general first.
pub fn by_scope() -> Vec<(Scope, Vec<&'static Binding>)> {
    let scopes = [Scope::Views, Scope::Always]
        .into_iter()
        .chain(View::ALL.map(Scope::Only))
        .chain([Scope::List, Scope::Prompt]);
    let groups = scopes.map(|scope| {
        (
            scope,
            BINDINGS
                .iter()
                .filter(|binding| binding.scope == scope)
                .collect::<Vec<_>>(),
        )
    });
    groups
        .filter(|(_, bindings)| !bindings.is_empty())
        .collect()
}
