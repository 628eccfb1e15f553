//! The explorer.
//!
//! Threads for the keyboard, for signals and for the pipeline feed one channel. A key becomes an
//! action, which the open dialog, the open view or else the [`App`] applies to the session. Frames
//! follow events, so an idle explorer does nothing at all.
//!
//! From the top down, each module using only those after it: `terminal` and `app`; `views`;
//! `dialogs`; `widgets`; `component`, which says what a view is; `fields`; `state`; `worker`;
//! `draw` and `keys`.

mod app;
mod autosave;
mod bars;
mod command;
mod component;
mod cursor;
mod dialogs;
mod draw;
mod event;
mod fields;
mod input;
mod keys;
mod paths;
mod state;
mod terminal;
#[cfg(test)]
mod tests;
mod views;
mod widgets;
mod worker;

use std::io;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

pub use autosave::last_session;
pub use draw::Theme;
pub use state::Setup;

use app::App;
use autosave::Autosave;
use event::{Effect, Event};
use terminal::Screen;

/// The time between frames that only show progress.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// The time between frames that only show that time passes.
const CLOCK_INTERVAL: Duration = Duration::from_secs(1);

/// How the explorer starts.
pub struct Launch {
    pub setup: Setup,
    pub theme: Theme,
    pub has_mouse: bool,
    /// Whether the setup replaces the last session even before it is changed.
    pub is_worth_resuming: bool,
    /// What to tell the user at first.
    pub notes: Vec<String>,
}

/// Runs until the user quits or the terminal goes away. Returns whether the session was kept.
pub fn explore(launch: Launch) -> io::Result<bool> {
    let (sender, events) = mpsc::channel();
    terminal::watch(&sender)?;
    let mut screen = Screen::open(launch.theme, launch.has_mouse)?;
    input::listen(sender.clone());
    let mut app = App::new(launch.setup, launch.notes, sender.clone());
    let mut autosave = Autosave::start(&app.session, launch.is_worth_resuming, sender);
    let outcome = serve(&mut app, &mut screen, &mut autosave, &events);
    drop(screen);
    let is_kept = autosave.finish();
    crate::output::discard_drafts();
    outcome.or_else(terminal::forgive_hang_up).map(|()| is_kept)
}

fn serve(
    app: &mut App,
    screen: &mut Screen,
    autosave: &mut Autosave,
    events: &Receiver<Event>,
) -> io::Result<()> {
    // When the oldest change that is not yet on the screen must be.
    let mut deadline = Some(Instant::now());

    loop {
        // Keys that are waiting are taken first, unless the frame is overdue.
        let event = match deadline {
            None => events.recv().ok(),
            Some(deadline) if deadline.elapsed() > PROGRESS_INTERVAL => None,
            Some(deadline) => {
                let wait = deadline.saturating_duration_since(Instant::now());
                events.recv_timeout(wait).ok()
            }
        };
        let Some(event) = event else {
            screen.draw(app)?;
            let is_working = app.session.jobs.current().is_some();
            deadline = is_working.then(|| Instant::now() + CLOCK_INTERVAL);
            continue;
        };
        // Even a frame with no changes sends some bytes.
        if let Event::Work(worker::Report::Job(number, _)) = &event
            && app.session.jobs.find(*number).is_none()
        {
            continue;
        }
        let is_progress = matches!(&event, Event::Work(report) if report.is_progress());
        match app.handle(event) {
            Some(Effect::Quit) => return Ok(()),
            Some(Effect::Suspend) => screen.suspend()?,
            Some(Effect::Repaint) => screen.repaint()?,
            Some(Effect::Copy(text)) => screen.copy(&text)?,
            None => {}
        }
        autosave.keep(&app.session);
        let wait = match is_progress {
            true => PROGRESS_INTERVAL,
            false => app.session.jobs.patience(),
        };
        let latest = Instant::now() + wait;
        deadline = Some(deadline.map_or(latest, |deadline| deadline.min(latest)));
    }
}
