"""A thread beside the work, which shows progress and sees to it that Ctrl-C is prompt."""

import os
import select
import shutil
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from optnet.console import showable
from optnet.progress import listening
from optnet.report.terminal import printable

_LOG_SECONDS = 5.0
# Longer than a solver is given to stop, so that it is cleared up after in the usual way.
_GRACE_SECONDS = 3.0
_WIDTH = min(shutil.get_terminal_size().columns, 80) - 1
# Spaces, because an old Windows console prints an escape code as it stands.
CLEAR_LINE = f"\r{' ' * _WIDTH}\r"


@contextmanager
def progress(patient: bool = False) -> Iterator[None]:
    """A status line on a terminal; in a log, a line every few seconds. Short work shows nothing.

    Compiled code may not look up for minutes, so soon after Ctrl-C the process is ended outright.
    `patient` work has a best answer to hand back, and is ended only by a second Ctrl-C.
    """
    line, done = _StatusLine(), threading.Event()
    # Python handles a signal only between its own steps, but writes to this socket at once.
    signals, wakeup = socket.socketpair()
    wakeup.setblocking(False)

    def watch() -> None:
        presses, presses_allowed = 0, 1 if patient else 0
        while not done.is_set():
            if not select.select([signals], [], [], line.interval)[0]:
                line.show()
                continue
            presses += signals.recv(64).count(signal.SIGINT)
            if presses > presses_allowed and not done.wait(_GRACE_SECONDS):
                line.write("Interrupted.\n")
                _end_outright()

    previous = signal.set_wakeup_fd(wakeup.fileno())
    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        with listening(line.update):
            yield
    finally:
        done.set()
        signal.set_wakeup_fd(previous)
        wakeup.close()
        watcher.join()
        signals.close()
        line.close()


class _StatusLine:
    def __init__(self) -> None:
        self.live = sys.stderr.isatty()
        self.interval = 0.5 if self.live else _LOG_SECONDS
        self.start, self.message = time.monotonic(), "Reading the inputs"
        # Bytes to a Windows console are in its code page, whatever Python's streams use.
        self.encoding = os.device_encoding(2) or sys.stderr.encoding or "utf-8"

    def update(self, message: str) -> None:
        self.message = message

    def show(self) -> None:
        seconds = time.monotonic() - self.start
        text = showable(f"[{seconds:.0f} s] {printable(self.message)}", self.encoding)
        self.write(text[:_WIDTH] if self.live else f"{text}\n")

    def write(self, text: str) -> None:
        """Past `sys.stderr`, whose lock the interrupted thread may hold."""
        clear = CLEAR_LINE if self.live else ""
        with suppress(OSError):
            os.write(2, (clear + text).encode(self.encoding, "replace"))

    def close(self) -> None:
        self.write("")


def _end_outright() -> None:
    from optnet.solvers.process import end_children

    end_children(os.getpid())
    os._exit(130)
