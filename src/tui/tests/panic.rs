//! No input makes the real binary panic, so this test starts itself in a terminal and panics there.

use std::io::Read;
use std::{env, thread};

use portable_pty::{CommandBuilder, PtySize, native_pty_system};

use super::UNICODE;
use crate::tui::terminal::Screen;

const IS_CHILD: &str = "BMCSCOPE_TEST_PANICS";

#[test]
fn a_panic_on_any_thread_restores_the_terminal() {
    if env::var_os(IS_CHILD).is_some() {
        let _screen = Screen::open(UNICODE, true).unwrap();
        let _ = thread::spawn(|| panic!("on purpose")).join();
        unreachable!("the hook ends the process");
    }
    let pair = native_pty_system().openpty(PtySize::default()).unwrap();
    let before = pair.master.get_termios();
    let mut command = CommandBuilder::new(env::current_exe().unwrap());
    command.args(["a_panic_on_any_thread", "--nocapture"]);
    command.env(IS_CHILD, "1");
    command.env("RUST_BACKTRACE", "0");
    let mut child = pair.slave.spawn_command(command).unwrap();
    drop(pair.slave);
    let mut output = Vec::new();
    let _ = pair
        .master
        .try_clone_reader()
        .unwrap()
        .read_to_end(&mut output);

    assert_eq!(child.wait().unwrap().exit_code(), 101);
    let mut terminal = vt100::Parser::default();
    terminal.process(&output);
    assert!(
        !terminal.screen().alternate_screen()
            && terminal.screen().contents().contains("on purpose")
    );
    assert_eq!(pair.master.get_termios(), before);
}
