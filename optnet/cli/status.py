"""A thread beside the work, which shows progress and sees to it that Ctrl-C is prompt."""

import os
import select
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from optnet.progress import listening
from optnet.report.terminal import printable

_LOG_SECONDS = 5.0
_GRACE_SECONDS = 2.0
CLEAR_LINE = "\r\033[K"


@contextmanager
def progress(patient: bool = False) -> Iterator[None]:
    """A status line on a terminal; in a log, a line every few seconds. Short work shows nothing.

    A solver may not look up for many seconds, so soon after Ctrl-C the process is ended outright.
    `patient` work has a best answer to hand back, and is ended only by a second Ctrl-C.
    """
    live, start, status = sys.stderr.isatty(), time.monotonic(), ["Reading the inputs"]
    # A descriptor of its own, because Pyomo captures standard error while a solver runs.
    done, screen = threading.Event(), os.dup(2)
    signals, wakeup = socket.socketpair()
    wakeup.setblocking(False)

    def write(text: str) -> None:
        os.write(screen, (CLEAR_LINE * live + text).encode(sys.getfilesystemencoding(), "replace"))

    def watch() -> None:
        presses = 0
        while not done.is_set():
            if not select.select([signals], [], [], 0.5 if live else _LOG_SECONDS)[0]:
                line = f"[{time.monotonic() - start:.0f} s] {printable(status[0])}"
                write(line[:79] if live else f"{line}\n")
                continue
            presses += signals.recv(64).count(signal.SIGINT)
            if presses > patient and not done.wait(_GRACE_SECONDS):
                write("Interrupted.\n")
                os._exit(130)

    previous, watcher = signal.set_wakeup_fd(wakeup.fileno()), threading.Thread(target=watch)
    watcher.daemon = True
    watcher.start()
    try:
        with listening(lambda message: status.__setitem__(0, message)):
            yield
    finally:
        done.set()
        signal.set_wakeup_fd(previous)
        wakeup.close()
        watcher.join()
        signals.close()
        write("")
        os.close(screen)
