"""Calling a function in another process, so that a solver's crash or hang is only a result."""

from collections.abc import Callable
from typing import TypeVar

from optnet.solvers.process import Crash, borrowed
from optnet.solvers.watch import arrives, in_thread

T = TypeVar("T")


class Lost(Exception):
    """The call gave no result. The first argument is "crashed" or "hung", and the second how."""


def call(function: Callable[[], T], timeout: float) -> T:
    with borrowed() as process:
        answer = in_thread(lambda: process.call(function))
        if not arrives(answer, timeout):
            raise Lost("hung", f"It gave no answer in {timeout:g} s, and was stopped.")
        try:
            return answer.result()
        except Crash as crash:
            raise Lost("crashed", str(crash)) from None
