//! A command that is interrupted leaves no unfinished output.

use std::{io, mem, ptr, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::output::discard_drafts;

/// From now on a signal that ends the process first removes its drafts. It still ends it at once,
/// whatever the work is doing, and by that signal, so that a shell's loop stops too.
pub fn discard_drafts_on_signal() -> io::Result<()> {
    let ending = [SIGHUP, SIGINT, SIGQUIT, SIGTERM];
    let mut signals = Signals::new(ending.into_iter().filter(|&own| !is_ignored(own)))?;
    thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().next() {
            discard_drafts();
            let _ = emulate_default_handler(signal);
        }
    })?;
    Ok(())
}

/// As SIGHUP is under `nohup`.
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
