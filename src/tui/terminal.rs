//! Taking the terminal, and giving it back on every way out.

use std::io::{self, BufWriter, Stdout, Write};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::{panic, process};

use crossterm::clipboard::CopyToClipboard;
use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;

use super::app::App;
use super::draw::Theme;
use super::event::{Effect, Event};

/// Clicks and the wheel only. crossterm's own command would also report every movement.
const MOUSE_ON: &str = "\x1b[?1000h\x1b[?1006h";
const MOUSE_OFF: &str = "\x1b[?1006l\x1b[?1000l";
/// Rust's exit code for a panic.
const PANICKED: i32 = 101;

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

/// The terminal in raw mode on its alternate screen. Dropping it restores the terminal.
pub struct Screen {
    /// Its own `drop` prints, which panics once the terminal is gone.
    terminal: ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    theme: Theme,
    has_mouse: bool,
}

impl Screen {
    pub fn open(theme: Theme, has_mouse: bool) -> io::Result<Self> {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if crate::input::is_guarded() {
                return;
            }
            give_back();
            report(panic);
            // A panic on another thread would leave the screen waiting for ever.
            process::exit(PANICKED);
        }));
        let output = BufWriter::with_capacity(1 << 16, io::stdout());
        let terminal = ManuallyDrop::new(Terminal::new(CrosstermBackend::new(output))?);
        let screen = Self {
            terminal,
            theme,
            has_mouse,
        };
        screen.take()?;
        Ok(screen)
    }

    fn take(&self) -> io::Result<()> {
        IS_TAKEN.store(true, Ordering::SeqCst);
        terminal::enable_raw_mode()?;
        if self.has_mouse {
            io::stdout().write_all(MOUSE_ON.as_bytes())?;
        }
        execute!(io::stdout(), EnterAlternateScreen, EnableBracketedPaste)
    }

    pub fn draw(&mut self, app: &mut App) -> io::Result<()> {
        self.terminal
            .draw(|frame| app.draw(frame.buffer_mut(), self.theme))?;
        Ok(())
    }

    /// Makes the next frame a whole one. `Terminal::clear` would ask where the cursor is, and race
    /// the input thread for the reply.
    pub fn repaint(&mut self) -> io::Result<()> {
        // After a stop from outside, the shell has put the terminal in its own mode.
        terminal::disable_raw_mode()?;
        self.take()?;
        let size = self.terminal.size()?;
        self.terminal.resize(size.into())
    }

    /// Stops the process until the shell resumes it. Raw mode delivers Ctrl-Z as a key.
    pub fn suspend(&mut self) -> io::Result<()> {
        give_back();
        // The whole group, as the terminal would: the shell also waits for a parent such as cargo.
        #[cfg(unix)]
        rustix::process::kill_current_process_group(rustix::process::Signal::TSTP)?;
        self.repaint()
    }

    /// Sets the clipboard of the machine that the user sits at, through OSC 52.
    pub fn copy(&mut self, text: &str) -> io::Result<()> {
        execute!(io::stdout(), CopyToClipboard::to_clipboard_from(text))
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        give_back();
    }
}

/// Failures are ignored: they mean that there is no terminal left to restore.
fn give_back() {
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        let _ = terminal::disable_raw_mode();
        let _ = io::stdout().write_all(MOUSE_OFF.as_bytes());
        let _ = execute!(
            io::stdout(),
            DisableBracketedPaste,
            LeaveAlternateScreen,
            cursor::Show
        );
    }
}

/// A terminal that has gone away is an end, not a failure. Asking its size fails with another error
/// than writing to it does.
pub fn forgive_hang_up(error: io::Error) -> io::Result<()> {
    if error.raw_os_error() == Some(libc::EIO) || !io::IsTerminal::is_terminal(&io::stdout()) {
        Ok(())
    } else {
        Err(error)
    }
}

/// Turns signals and a hang-up into events. The input thread cannot: it may spin once the terminal
/// is gone, and after a key that crossterm does not know it hears of no resize until the next key.
#[cfg(unix)]
pub fn watch(events: &Sender<Event>) -> io::Result<()> {
    use std::thread;

    use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGWINCH};

    let mut signals =
        signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGCONT, SIGWINCH])?;
    let (on_signal, on_hang_up) = (events.clone(), events.clone());
    thread::spawn(move || {
        for signal in &mut signals {
            match signal {
                SIGCONT => drop(on_signal.send(Event::Outside(Effect::Repaint))),
                SIGWINCH => drop(on_signal.send(Event::Resized)),
                _ => insist_on_quitting(&on_signal),
            }
        }
    });
    thread::spawn(move || {
        if wait_for_hang_up() {
            insist_on_quitting(&on_hang_up);
        }
    });
    Ok(())
}

#[cfg(not(unix))]
pub fn watch(_: &Sender<Event>) -> io::Result<()> {
    Ok(())
}

/// The main thread may be stuck in a write to a connection that has stalled.
#[cfg(unix)]
fn insist_on_quitting(events: &Sender<Event>) {
    let _ = events.send(Event::Outside(Effect::Quit));
    std::thread::sleep(std::time::Duration::from_millis(800));
    let _ = terminal::disable_raw_mode();
    crate::output::discard_drafts();
    signal_hook::low_level::exit(1);
}

/// Not every shell passes SIGHUP on. Returns `false` where a terminal cannot be polled.
#[cfg(unix)]
fn wait_for_hang_up() -> bool {
    use rustix::event::{PollFd, PollFlags, poll};

    let stdout = io::stdout();
    let mut output = [PollFd::new(&stdout, PollFlags::empty())];
    rustix::io::retry_on_intr(|| poll(&mut output, None)).is_ok()
        && output[0].revents().contains(PollFlags::HUP)
}
