//! The explorer as a user meets it: the real binary, in a pseudo-terminal.
#![cfg(unix)]

mod keeping;
mod terminal;
mod traps;
mod work;

use std::time::Duration;

use terminal::Terminal;

/// Flags that make the default preset quick.
const SMALL: &str = "--states 200 --length 20000";

impl Terminal {
    /// Reads until the program has ended, and returns its exit code.
    fn finish(&mut self) -> u32 {
        while self.read(Duration::from_secs(60)) {}
        self.child.wait().unwrap().exit_code()
    }

    fn has_written(&self, text: &str) -> bool {
        String::from_utf8_lossy(&self.output).contains(text)
    }
}
