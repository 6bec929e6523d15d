"""What optnet raises. Each message names the culprit and the remedy."""

import inspect
import math
import traceback
import warnings
from collections.abc import Collection, Iterable
from numbers import Real
from typing import SupportsInt, cast


class OptnetError(Exception):
    """The base of every error that optnet raises on purpose."""


class InputError(OptnetError, ValueError):
    """A file, table or option cannot be used as it stands."""


class InfeasibleError(InputError):
    """No network fits the totals and what is known of the exposures."""


class LimitError(InputError):
    """The input is past a documented limit."""


class SolverError(OptnetError):
    """A computation gave no answer that passes optnet's checks."""


class Notice(UserWarning):
    """The input was usable, but optnet had to assume or overrule something."""


def notify(message: str) -> None:
    """Issue a `Notice` at the line from which the user called optnet."""
    level = 1
    for depth, (frame, _) in enumerate(traceback.walk_stack(inspect.currentframe()), start=1):
        module = str(frame.f_globals.get("__name__"))
        if module.partition(".")[0] == "optnet":
            level = depth + 1
    warnings.warn(message, Notice, stacklevel=level)


def listing(names: Iterable[object], most: int = 5) -> str:
    """Join names for a sentence, giving only a count of those past `most`."""
    words = [str(name) for name in names]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    if len(words) > 1:
        return f"{', '.join(words[:-1])} and {words[-1]}"
    return words[0] if words else "none"


def counted(number: int, noun: str, plural: str = "") -> str:
    """Write '1 bank' or '2 banks'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def require_choice(what: str, value: str, choices: Collection[str]) -> None:
    """Refuse a value that is not one of the choices."""
    if value not in choices:
        raise InputError(f"Unknown {what} '{value}'. Choose from {', '.join(choices)}.")


def require_at_least(what: str, value: object, least: float) -> None:
    """Refuse a number that is too small, infinite or NaN."""
    if not (isinstance(value, Real) and math.isfinite(value) and not value < least):
        raise InputError(f"{what} is {value}. Give a finite number that is {least} or more.")


def whole_number(what: str, value: object, least: int) -> int:
    """A count or a seed as a Python integer, whichever numeric type it came in."""
    if isinstance(value, Real) and value % 1 == 0 and not value < least:
        return int(cast(SupportsInt, value))
    raise InputError(f"{what} is {value}. Give a whole number that is {least} or more.")
