"""Calling a function in another process, so that a solver's crash or hang is only a result."""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

_idle: list["subprocess.Popen[bytes]"] = []


class Lost(Exception):
    """The call gave no result. The first argument is "crashed" or "hung"."""


def call(function: Callable[[], Any], timeout: float) -> Any:
    """The process is kept for the next call, because starting one takes longer than most solves."""
    try:
        process = _idle.pop()
    except IndexError:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,
        )
    overdue = threading.Event()

    def give_up() -> None:
        overdue.set()
        _kill(process.pid)

    timer = threading.Timer(timeout, give_up)
    timer.start()
    try:
        assert process.stdin and process.stdout
        pickle.dump(pickle.dumps(function), process.stdin)
        process.stdin.flush()
        succeeded, value = pickle.load(process.stdout)
    except BaseException as error:
        _end(process)
        if not isinstance(error, EOFError | OSError | pickle.UnpicklingError):
            raise
        if overdue.is_set():
            raise Lost("hung", f"It gave no answer in {timeout:g} s, and was stopped.") from None
        raise Lost("crashed", f"Its process ended with status {process.returncode}.") from None
    finally:
        timer.cancel()
    if overdue.is_set():
        _end(process)
    else:
        _idle.append(process)
    if not succeeded:
        raise Lost("crashed", value)
    return value


def _kill(pid: int) -> None:
    """With its children, since CBC and GLPK are programs of their own."""
    with suppress(OSError):
        os.killpg(pid, signal.SIGKILL) if os.name == "posix" else os.kill(pid, signal.SIGTERM)


def _end(process: "subprocess.Popen[bytes]") -> None:
    _kill(process.pid)
    with suppress(OSError), process:
        pass


@atexit.register
def _end_all() -> None:
    while _idle:
        _end(_idle.pop())


def _serve() -> None:
    replies, requests = os.fdopen(os.dup(1), "wb"), SimpleQueue[bytes]()
    # Solvers write to standard output, which must not mix with the replies.
    os.dup2(2, 1)

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        _kill(os.getpid())

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            reply = True, pickle.loads(requests.get())()
        except Exception as error:
            reply = False, f"{type(error).__name__}: {error}"
        pickle.dump(reply, replies)
        replies.flush()


if __name__ == "__main__":
    _serve()
