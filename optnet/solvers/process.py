"""Calling a function in another process, which can be ended whatever the function is doing.

joblib's loky cannot do this job. It refuses to start inside a Dask worker, which is a daemon, and
its processes share the terminal's Ctrl-C and outlive a parent that is killed.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar, cast

import psutil

T = TypeVar("T")

_idle: list["Process"] = []


class Crash(Exception):
    """The call raised an error, or its process ended before it answered."""


class Process:
    """A Python that makes one call at a time. It is kept for the next, as it is slow to start."""

    def __init__(self) -> None:
        # In a group of its own, it does not hear the terminal's Ctrl-C.
        self.python = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def call(self, function: Callable[[], T]) -> T:
        """Wait for the function's value. Another thread may `end` the process meanwhile."""
        requests, replies = self.python.stdin, self.python.stdout
        assert requests and replies
        # Pickled twice, so that a function which cannot be loaded is an error like any other.
        request = pickle.dumps(function)
        try:
            pickle.dump(request, requests)
            requests.flush()
            succeeded, value = pickle.load(replies)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.end()
            raise Crash(f"Its process ended with status {self.python.returncode}.") from None
        if not succeeded:
            raise Crash(value)
        return cast(T, value)

    def end(self) -> None:
        if self.python.poll() is None:
            end_children(self.python.pid)
            self.python.kill()
        # Leaving the block closes the pipes and waits.
        with suppress(OSError, ValueError), self.python:
            pass


@contextmanager
def borrowed() -> Iterator[Process]:
    """An idle process or a fresh one. If the block ends in an error, the process is ended."""
    process = _idle_process() or Process()
    try:
        yield process
    except BaseException:
        process.end()
        raise
    _idle.append(process)


def _idle_process() -> Process | None:
    with suppress(IndexError):
        while (process := _idle.pop()).python.poll() is not None:
            process.end()
        return process
    return None


def end_children(pid: int) -> None:
    """Kill all that a process has started, such as CBC and GLPK, which are programs."""
    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()


def end_with(parent: int) -> None:
    """Have this process end soon after `parent` does, however that comes about."""

    def outlive() -> None:
        with suppress(psutil.NoSuchProcess):
            watched = psutil.Process(parent)
            while watched.is_running() and watched.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        end_children(os.getpid())
        os._exit(1)

    threading.Thread(target=outlive, daemon=True).start()


@atexit.register
def _end_idle() -> None:
    """End the processes that are waiting for a call."""
    while process := _idle_process():
        process.end()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def _serve(parent: int) -> None:
    """Input is read only between calls: on Windows, a waiting read blocks loading a library."""
    end_with(parent)
    replies = os.fdopen(os.dup(1), "wb")
    # Solvers write to standard output, which must not mix with the replies.
    os.dup2(2, 1)
    with suppress(EOFError):
        while request := pickle.load(sys.stdin.buffer):
            try:
                reply = pickle.dumps((True, pickle.loads(request)()))
            except Exception as error:
                reply = pickle.dumps((False, f"{type(error).__name__}: {error}"))
            replies.write(reply)
            replies.flush()


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
