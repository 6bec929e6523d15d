"""What surrounds every command: notices, errors and the exit status."""

import json
import math
import sys
import warnings
from collections.abc import Callable, Sequence

from optnet.errors import InputError, Notice, OptnetError

_typed: list[str] = []
_said: list[str] = []


def exit_status(command: Callable[[], bool], words: Sequence[str]) -> int:
    """Run a command: 0 done, 1 a check failed, 2 bad input, 130 interrupted."""
    _typed[:] = words
    _said.clear()
    with warnings.catch_warnings():
        warnings.simplefilter("default", Notice)
        warnings.showwarning = lambda message, *_, **__: say(f"Note: {message}")
        try:
            return 0 if command() else 1
        except OptnetError as error:
            say(f"Error: {error}")
            return 2 if isinstance(error, InputError) else 1
        except MemoryError:
            say("Error: out of memory. Use maxe or hala, which need least, or a larger machine.")
            return 2
        except KeyboardInterrupt:
            say("Interrupted.")
            return 130


def say(message: str) -> None:
    """A line on standard error, in place of the line that shows progress."""
    from optnet.cli.status import CLEAR_LINE
    from optnet.report.terminal import printable

    clear = CLEAR_LINE if sys.stderr.isatty() else ""
    print(clear + printable(message), file=sys.stderr, flush=True)
    _said.append(message)


def words_typed() -> list[str]:
    """What followed `optnet` on the command line."""
    return list(_typed)


def lines_said() -> int:
    """How much of the screen this command's notices have taken."""
    from optnet.report.terminal import WIDTH

    return sum(math.ceil(len(message) / WIDTH) for message in _said)


def print_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False))
