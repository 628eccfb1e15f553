"""Opens `bmcscope` in a pseudo-terminal, waits for its first answer, and quits it."""

import os
import pty
import signal
import subprocess
import sys
import termios

PATIENCE_SECONDS = 60


def main() -> int:
    signal.alarm(PATIENCE_SECONDS)
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    explorer = subprocess.Popen(["bmcscope"], stdin=theirs, stdout=theirs, start_new_session=True)
    os.close(theirs)
    screen = b""
    while b"AMI" not in screen:
        screen += os.read(ours, 1 << 16)
    os.write(ours, b"q")
    return explorer.wait()


if __name__ == "__main__":
    sys.exit(main())
