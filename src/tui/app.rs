//! The whole explorer: the session, the views and the dialog, and the way from an event to them.

use std::sync::mpsc::Sender;

use crossterm::event::{Event as Input, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect, Size};
use tui_input::InputRequest;

use super::component::{About, Dialog, Reply, Subject, View};
use super::draw::{Canvas, Theme};
use super::event::{Effect, Event};
use super::keys::{self, Action, Binding};
use super::state::{Kind, Session, Setup};
use super::worker::Worker;
use super::{bars, command, dialogs, fields, views, widgets};

const MIN_WIDTH: usize = 60;
const MIN_HEIGHT: usize = 16;
/// The place among the views of the one that the explorer opens on, and that Esc goes back to.
const HOME: usize = 0;

pub struct App {
    pub session: Session,
    views: Vec<Box<dyn View>>,
    /// The place of the open view.
    current: usize,
    dialog: Option<Box<dyn Dialog>>,
    /// What a click on each part of the last frame does. Later ones lie on top.
    targets: Vec<(Rect, Action)>,
}

impl App {
    pub fn new(setup: Setup, notes: Vec<String>, events: Sender<Event>) -> Self {
        // Once the explorer has quit, nobody is listening, and that is fine.
        let worker = Worker::start(move |report| drop(events.send(Event::Work(report))));
        let mut app = Self {
            session: Session::new(setup, notes, worker),
            views: views::all(),
            current: HOME,
            dialog: None,
            targets: Vec::new(),
        };
        app.fetch();
        app
    }

    pub fn handle(&mut self, event: Event) -> Option<Effect> {
        let effect = match event {
            Event::Outside(effect) => Some(effect),
            Event::Resized => None,
            Event::Input(input) => self.receive_input(input),
            Event::Work(report) => {
                let (n_datasets, session) = (self.session.results.n_datasets, &mut self.session);
                session.receive(report);
                if session.results.n_datasets != n_datasets {
                    self.views.iter_mut().for_each(|view| view.forget_data());
                }
                (session.is_leaving && !session.jobs.has(Kind::Export)).then_some(Effect::Quit)
            }
        };
        self.fetch();
        effect
    }

    fn fetch(&mut self) {
        self.views[self.current].fetch(&mut self.session);
        if let Some(dialog) = &mut self.dialog {
            dialog.fetch(&mut self.session);
        }
        self.session.schedule();
    }

    fn abouts(&self) -> Vec<About> {
        self.views.iter().map(|view| view.about()).collect()
    }

    fn is_typing(&self) -> bool {
        self.dialog
            .as_ref()
            .is_some_and(|dialog| dialog.is_typed_in())
    }

    /// The bindings that hold now, those that win first.
    fn bindings(&self) -> Vec<&'static Binding> {
        let (own, shared) = match &self.dialog {
            Some(dialog) => (dialog.bindings(), &[][..]),
            None => (self.views[self.current].about().bindings, keys::IN_VIEWS),
        };
        own.iter().chain(shared).chain(keys::EVERYWHERE).collect()
    }

    fn receive_input(&mut self, input: Input) -> Option<Effect> {
        let action = match input {
            Input::Key(key) => {
                keys::action(key, &self.bindings(), self.is_typing()).or_else(|| {
                    let letter = key.code.as_char()?;
                    let opens_view = self.abouts().iter().any(|about| about.key == letter);
                    opens_view.then_some(Action::Show(letter))
                })
            }
            Input::Mouse(mouse) => self.mouse_action(mouse),
            // Outside a prompt, pasted text would be a burst of commands.
            Input::Paste(text) if self.is_typing() => {
                for letter in text.chars().filter(|letter| !letter.is_control()) {
                    self.apply(Action::Type(InputRequest::InsertChar(letter)));
                }
                None
            }
            _ => None,
        };
        // The notes repeat the message, which may have been cut short.
        if action? != Action::Notes {
            self.session.message = None;
        }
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

    fn apply(&mut self, action: Action) -> Option<Effect> {
        let session = &mut self.session;
        // Work that comes unasked does not stand in the way of going back.
        let is_working = session.jobs.is_awaited() && !session.jobs.is_paused;
        let reply = match (action, &mut self.dialog) {
            (Action::Quit, _) => return self.quit(),
            (Action::Suspend, _) => return Some(Effect::Suspend),
            (Action::Repaint, _) => return Some(Effect::Repaint),
            (Action::Cancel, Some(_)) => Reply::Close,
            (_, Some(dialog)) => dialog.act(action, session),
            (Action::CopyCommand, _) => return self.copy_command(),
            (Action::Cancel, _) if is_working => self.cancel_work(),
            _ => match self.views[self.current].act(action, session) {
                Reply::Pass => self.apply_in_any_view(action),
                reply => reply,
            },
        };
        if !matches!(reply, Reply::Pass | Reply::Done) {
            self.dialog = None;
        }
        match reply {
            Reply::Pass | Reply::Done | Reply::Close => {}
            Reply::Open(dialog) => self.dialog = Some(dialog),
            Reply::Then(action) => return self.apply(action),
            Reply::Reveal(subject) => {
                let mut views = self.views.iter_mut();
                let place = views.position(|view| view.reveal(subject, &mut self.session));
                self.show(place?);
            }
        }
        None
    }

    fn apply_in_any_view(&mut self, action: Action) -> Reply {
        let (abouts, session) = (self.abouts(), &mut self.session);
        match action {
            Action::Nudge(exponent, step) => {
                fields::exponent(exponent, &session.setup).step(session, step)
            }
            Action::Run => session.run_again(),
            Action::AutoTune => session.auto_tune(),
            Action::NextMethod => session.show_next_method(),
            Action::StepClusters(step) => session.step_clusters(None, step),
            Action::StepLevel(step) => session.step_level(step),
            Action::EstimateClusters => session
                .change_settings(|settings| (settings.clusters, settings.labels) = (None, None)),
            Action::Balance => session.toggle_balance(),
            Action::NextBackend => session.next_backend(),
            Action::Undo | Action::Redo => session.travel(action == Action::Undo),
            Action::LogScale => {
                session.log_scale = Some(!widgets::spectrum::is_logarithmic(session))
            }
            Action::Repeat => return Reply::Reveal(Subject::Seeds),
            Action::ChooseMethods => return dialogs::methods(),
            Action::Presets => return dialogs::presets(session),
            Action::Help => return dialogs::help(&abouts),
            Action::Notes => return dialogs::notes(session),
            Action::ListViews => return dialogs::views(&abouts, self.current),
            Action::Open => return dialogs::open(session),
            Action::Save => return dialogs::save(session),
            Action::Export => return dialogs::export(session),
            Action::Find => return dialogs::find(session),
            Action::Rename => return dialogs::rename(session),
            Action::Regroup(state) => return dialogs::regroup(state, session),
            Action::ChooseCohorts => return dialogs::cohorts(session),
            Action::Show(key) => {
                let place = abouts.iter().position(|about| about.key == key);
                self.show(place.unwrap_or(HOME))
            }
            Action::Cycle(step) => {
                self.show((self.current as isize + step).rem_euclid(abouts.len() as isize) as usize)
            }
            Action::Cancel if self.current == HOME => return self.cancel_work(),
            Action::Cancel => self.current = HOME,
            _ => {}
        }
        Reply::Done
    }

    /// Opening a view asks again for what was cancelled in it.
    fn show(&mut self, place: usize) {
        (self.current, self.session.jobs.is_paused) = (place, false);
    }

    fn cancel_work(&mut self) -> Reply {
        self.session.is_leaving = false;
        self.session.jobs.cancel_all();
        Reply::Done
    }

    fn quit(&mut self) -> Option<Effect> {
        if self.session.is_leaving || !self.session.jobs.has(Kind::Export) {
            return Some(Effect::Quit);
        }
        self.session.is_leaving = true;
        self.session
            .say("leaving when the export is written; q again leaves without it");
        None
    }

    fn copy_command(&mut self) -> Option<Effect> {
        let command = command::equivalent(&self.session.setup_to_keep());
        let command = command.map_err(|error| self.session.complain(error)).ok()?;
        self.session.say(format!("copied: {command}"));
        Some(Effect::Copy(command))
    }

    /// Lays everything out anew, and notes what a click on each part means.
    pub fn draw(&mut self, buffer: &mut Buffer, theme: Theme) {
        self.resize(buffer.area.as_size());
        let (abouts, bindings, is_typing) = (self.abouts(), self.bindings(), self.is_typing());
        let (session, view) = (&self.session, &mut self.views[self.current]);
        self.targets.clear();
        let mut canvas = Canvas::new(buffer, &mut self.targets, theme);
        let (width, height) = (canvas.width, canvas.height);
        if width < MIN_WIDTH || height < MIN_HEIGHT {
            let text =
                format!("too small: {width}x{height}, needs {MIN_WIDTH}x{MIN_HEIGHT}. q quits.");
            return canvas.placeholder(&text);
        }
        bars::tabs(&abouts, self.current, session, &mut canvas.rows(0, 1));
        let mut middle = canvas.rows(1, height - 2);
        let n_rows = bars::notes(session, view.as_ref(), &mut middle.columns(1, width - 2));
        if self.current == HOME || session.results.answer.is_some() {
            view.draw(session, &mut middle.rows(0, n_rows));
        } else {
            widgets::absence(
                session,
                &mut middle.rows(0, n_rows).panel(view.about().name, ""),
            );
        }
        if let Some(dialog) = &mut self.dialog {
            canvas.on_click(Action::Cancel);
            dialog.draw(session, &mut canvas.rows(1, height - 2));
        }
        bars::status(
            session,
            &bindings,
            is_typing,
            &mut canvas.part(1, height - 1, width - 2, 1),
        );
    }

    /// What a view fetches may depend on its room.
    pub fn resize(&mut self, size: Size) {
        if std::mem::replace(&mut self.session.size, size) != size {
            self.fetch();
        }
    }
}
