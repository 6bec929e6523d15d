"""What a sensitivity study keeps of each solve, and how a doubt about it is worded."""

from collections.abc import Mapping
from typing import Literal, NamedTuple, TypedDict

from optnet.errors import counted

Kind = Literal[
    "feasible",
    "broken blocks",
    "leak",
    "bound too high",
    "wrong count",
    "unconfirmed",
    "far from RAS",
    "spared",
    "wrong values",
]


class Doubt(NamedTuple):
    """Why a solver's claim does not hold, or is "unconfirmed", with the numbers that show it."""

    kind: Kind
    numbers: tuple[float, ...] = ()


class Judged(TypedDict, total=False):
    """One solve. `holds` is None if the solver claimed nothing, or nothing that can be decided."""

    claimed: str
    holds: bool | None
    objective: float | None
    bound: float | None
    error: float | None
    seconds: float
    version: str
    doubt: Doubt | None
    note: str


class Rounded(TypedDict):
    """The fewest links at so many significant digits. All is None if no network fits then."""

    digits: int | str
    links: int | None
    lower_bound: int | None
    certified_bound: int | None
    optimal: bool | None


def trial_row(
    model: str, solver: str, settings: Mapping[str, object], judged: Judged
) -> dict[str, object]:
    measures = ("claimed", "holds", "objective", "bound", "error", "seconds", "version")
    doubt = judged.get("doubt")
    return {
        "model": model,
        "solver": solver,
        "settings": dict(settings),
        **{name: judged.get(name) for name in measures},
        "note": _sentence(*doubt) if doubt else judged.get("note", ""),
    }


def _sentence(kind: Kind, numbers: tuple[float, ...]) -> str:
    match kind, numbers:
        case "broken blocks", _:
            return "Its blocks overlap, or are not whole."
        case "leak", (links, amount):
            return f"Its {links} open links cannot carry {amount:.6g} of the totals."
        case "bound too high", (bound, possible):
            return f"Its bound is {bound:.6g}, but {possible} is possible."
        case "wrong count", (count, least, most):
            known = least if least == most else f"{least} to {most}"
            return f"It gives {count}, but the optimum is {known}."
        case "unconfirmed", (bound, least, most):
            return (
                f"Its bound of {bound} is neither confirmed nor refuted: {least} is certified, and "
                f"{most} is possible."
            )
        case "far from RAS", (distance,):
            return f"A cell is {distance:.3%} from RAS."
        case "spared", (banks,):
            return f"It spares {counted(int(banks), 'bank')} below the threshold."
        case "wrong values", (distance,):
            return f"The worth of a unit claim is {distance:.3g} from that in the certified case."
    return "The model has a solution."
