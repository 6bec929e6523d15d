"""What surrounds every command: notices, errors and the exit status."""

import json
import sys
import warnings
from collections.abc import Callable

from optnet.errors import InputError, Notice, OptnetError


def exit_status(command: Callable[[], bool]) -> int:
    """Run a command: 0 done, 1 a check failed, 2 bad input, 130 interrupted."""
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


def print_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False))
