"""Seeing that a solve ends: at its time limit, or on Ctrl-C.

The solver runs in a thread while the caller watches. It is first asked to stop, so that it can hand
back its best answer. On a large model a solver may not look up for a minute, so that runs in a
process of its own, which is ended if it does not answer.
"""

import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

from optnet.solvers.outcome import Reply
from optnet.solvers.process import Crash, borrowed

T = TypeVar("T")

# Coefficients from which a model counts as large. Smaller ones are not worth a process's start.
LARGE = 20_000
POLL_SECONDS = 0.05
# How long a solver may take to stop by itself at its limit, and then once it has been asked.
_LATE_SECONDS = 1.5
_ANSWER_SECONDS = 2.0
_GO_ON = "go-on"


@dataclass(frozen=True)
class Watch:
    """What a solver is given, in whichever process: a scratch folder, and when to stop."""

    folder: Path
    deadline: float

    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0)

    def ask_to_stop(self) -> None:
        (self.folder / _GO_ON).unlink(missing_ok=True)

    def asked_to_stop(self) -> bool:
        """The sign is a file that is gone, so it lasts once the folder has been cleared away."""
        return not (self.folder / _GO_ON).exists()

    @contextmanager
    def stopped_by(self, stop: Callable[[], object]) -> Iterator[None]:
        """While the enclosed solve runs, pass on a request to stop by calling `stop`."""
        finished = threading.Event()

        def relay() -> None:
            while not finished.wait(POLL_SECONDS):
                if self.asked_to_stop():
                    stop()

        thread = threading.Thread(target=relay, daemon=True)
        thread.start()
        try:
            yield
        finally:
            finished.set()
            thread.join()


def watched(solve: Callable[[Watch], Reply], deadline: float, coefficients: int) -> Reply:
    """The solver's reply, at most a few seconds after `deadline`, which is by `time.monotonic`.

    After Ctrl-C its status is "interrupted". A second Ctrl-C does not wait for it.
    """
    # On Windows, a solver that was ended may still hold its files for a moment.
    with tempfile.TemporaryDirectory(prefix="optnet-", ignore_cleanup_errors=True) as folder:
        watch = Watch(Path(folder), deadline)
        (watch.folder / _GO_ON).touch()
        if coefficients < LARGE:
            return _await(in_thread(partial(solve, watch)), watch)
        with borrowed() as process:
            answer = in_thread(partial(process.call, partial(solve, watch)))
            reply = _await(answer, watch)
            if reply.status == "interrupted" or not answer.done():
                process.end()
        return reply


def in_thread(call: Callable[[], T]) -> Future[T]:
    """Start the call in a thread that does not keep Python from ending."""
    answer: Future[T] = Future()

    def run() -> None:
        try:
            answer.set_result(call())
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return answer


def arrives(answer: Future[T], seconds: float) -> bool:
    """Wait for the answer, in short spells because on Windows Ctrl-C does not end a wait."""
    end = time.monotonic() + seconds
    while not answer.done() and time.monotonic() < end:
        wait([answer], POLL_SECONDS)
    return answer.done()


def _await(answer: Future[Reply], watch: Watch) -> Reply:
    try:
        if arrives(answer, watch.seconds_left() + _LATE_SECONDS):
            return _reply(answer)
        reply = _stopped(answer, watch)
    except KeyboardInterrupt:
        return _stopped(answer, watch)._replace(status="interrupted")
    return reply._replace(status="time limit") if reply.status == "interrupted" else reply


def _stopped(answer: Future[Reply], watch: Watch) -> Reply:
    watch.ask_to_stop()
    if arrives(answer, _ANSWER_SECONDS):
        return _reply(answer)
    return Reply("interrupted", "It did not answer when asked to stop, and was given up.")


def _reply(answer: Future[Reply]) -> Reply:
    try:
        return answer.result()
    except Crash as crash:
        return Reply("failed", str(crash))
