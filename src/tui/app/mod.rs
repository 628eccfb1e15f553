//! The state of the explorer, and what events do to it. Nothing here draws.

mod actions;
mod dialog;
mod fields;
mod files;
mod history;
mod jobs;
mod line;
mod model_fields;
mod navigation;
mod place;
mod prompt;
mod results;
mod setup;
mod updates;

use std::sync::mpsc::{Receiver, Sender};
use std::time::{Duration, Instant};

use crossterm::event::{Event as Input, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect, Size};

pub use dialog::{Dialog, help_lines};
pub use fields::Field;
pub use history::{Entry, History};
pub use jobs::Jobs;
pub use place::{Pane, Place, View};
pub use prompt::{Prompt, Purpose};
pub use results::Results;
pub use setup::Setup;

use super::Event;
use super::keys::{self, Action, Scope};
use super::worker::Worker;
use crate::pipeline::Source;

/// What only the owner of the terminal can do.
#[derive(Debug, PartialEq)]
pub enum Effect {
    Quit,
    Suspend,
    Repaint,
    Copy(String),
}

/// A line for the user, shown until the next key.
pub struct Message {
    pub text: String,
    pub is_error: bool,
}

pub struct App {
    /// What the user has asked for.
    pub setup: Setup,
    /// The source that was last run. An edited one waits in `setup` for `r`.
    started: Source,
    /// Earlier and undone values of `setup` and `started`.
    undo: Vec<(Setup, Source)>,
    redo: Vec<(Setup, Source)>,
    pub jobs: Jobs,
    pub results: Results,
    pub history: History,
    pub place: Place,
    pub dialog: Option<Dialog>,
    pub message: Option<Message>,
    /// Why the last run failed.
    pub failure: Option<String>,
    /// Notes that belong to the sitting rather than to a run.
    notes: Vec<String>,
    /// Whether the user has quit, and only an export is still waited for.
    is_leaving: bool,
    size: Size,
    /// What a click on each part of the last frame does. Later ones lie on top.
    pub targets: Vec<(Rect, Action)>,
}

impl App {
    /// Starts the first run at once.
    pub fn new(setup: Setup, notes: Vec<String>, events: Sender<Event>) -> Self {
        let mut app = Self {
            started: setup.source.clone(),
            setup,
            undo: Vec::new(),
            redo: Vec::new(),
            jobs: Jobs::new(Worker::start(events)),
            results: Results::default(),
            history: History::default(),
            place: Place::default(),
            dialog: None,
            message: None,
            failure: None,
            notes,
            is_leaving: false,
            size: Size::new(80, 24),
            targets: Vec::new(),
        };
        app.recompute();
        app
    }

    pub fn handle(&mut self, event: Event) -> Option<Effect> {
        let effect = match event {
            Event::Outside(effect) => Some(effect),
            Event::Input(input) => self.receive_input(input),
            Event::Work(report) => {
                self.receive(report);
                (self.is_leaving && !self.jobs.is_exporting()).then_some(Effect::Quit)
            }
        };
        self.supply_view();
        effect
    }

    fn receive_input(&mut self, input: Input) -> Option<Effect> {
        let action = match input {
            Input::Key(key) => keys::action(key, self.scope()),
            Input::Mouse(mouse) => self.mouse_action(mouse),
            // Outside a prompt, pasted text would be a burst of commands.
            Input::Paste(text) if self.scope() == Scope::Prompt => {
                for letter in text.chars().filter(|letter| !letter.is_control()) {
                    self.apply(Action::Type(letter));
                }
                None
            }
            _ => None,
        };
        self.apply(action?)
    }

    fn mouse_action(&self, mouse: MouseEvent) -> Option<Action> {
        let at = Position::new(mouse.column, mouse.row);
        match mouse.kind {
            MouseEventKind::ScrollUp => Some(Action::Move(0, -1)),
            MouseEventKind::ScrollDown => Some(Action::Move(0, 1)),
            _ => self
                .targets
                .iter()
                .rfind(|(area, _)| area.contains(at))
                .map(|&(_, action)| action),
        }
    }

    pub fn resize(&mut self, size: Size) {
        self.size = size;
        self.supply_view();
    }

    pub fn scope(&self) -> Scope {
        match self.dialog {
            None => Scope::Only(self.place.view),
            Some(Dialog::Prompt(_)) => Scope::Prompt,
            Some(_) => Scope::List,
        }
    }

    /// Whether the source has been edited since it was run.
    pub fn awaits_run(&self) -> bool {
        self.setup.source != self.started
    }

    /// Whether the result on the screen is not that of the settings on the screen.
    pub fn is_stale(&self) -> bool {
        self.results.answer.as_ref().is_some_and(|answer| {
            let mut settings = self.setup.settings.clone();
            if answer.is_partial {
                settings.methods.clone_from(&answer.run.settings.methods);
            }
            answer.run.data.source != self.setup.source || answer.run.settings != settings
        })
    }

    /// All that the user should know besides the diagnosis.
    pub fn notes(&self) -> impl Iterator<Item = &String> {
        self.notes.iter().chain(
            self.results
                .run()
                .into_iter()
                .flat_map(|run| run.warnings()),
        )
    }

    /// Cancels all work. An export gets a moment to remove its unfinished folder.
    pub fn abandon_work(&mut self, events: &Receiver<Event>) {
        let deadline = Instant::now() + Duration::from_millis(300);
        self.jobs.cancel_all();
        while self.jobs.is_exporting() {
            match events.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(Event::Work(report)) => self.receive(report),
                Ok(_) => {}
                Err(_) => break,
            }
        }
    }

    fn say(&mut self, text: impl Into<String>) {
        self.message = Some(Message {
            text: text.into(),
            is_error: false,
        });
    }

    fn complain(&mut self, error: impl ToString) {
        self.message = Some(Message {
            text: error.to_string(),
            is_error: true,
        });
    }
}

/// A cursor moved by `step`, and kept among `count` rows.
fn moved(cursor: usize, step: isize, count: usize) -> usize {
    let last = count.saturating_sub(1);
    cursor.min(last).saturating_add_signed(step).min(last)
}

/// The value `step` places after `current`, going round.
fn cycled<Value: Copy + PartialEq>(all: &[Value], current: Value, step: isize) -> Value {
    let place = all.iter().position(|&value| value == current).unwrap_or(0);
    all[(place as isize + step).rem_euclid(all.len() as isize) as usize]
}
