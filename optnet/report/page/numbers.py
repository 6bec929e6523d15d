"""Numbers as the page rounds them."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from optnet.data.arrays import Floats
from optnet.data.system import System
from optnet.proofs.claim import Ground

_MOST_DECIMALS = 6


class Number(NamedTuple):
    """A headline number. It reads as `qualifier`, `value`, `meaning`."""

    value: str
    meaning: str
    ground: Ground | None = None
    qualifier: str = ""


def rounded(value: float) -> float | None:
    """Whole units from 1,000 up, and four digits below. None stands for NaN and the infinities."""
    if not math.isfinite(value):
        return None
    return round(value) if abs(value) >= 1000 else float(f"{value:.4g}")


def rounded_all(values: Floats) -> list[float | None]:
    return [rounded(value) for value in values.tolist()]


def amount(value: float | None) -> str:
    short = None if value is None else rounded(value)
    return "–" if short is None else f"{short:,.15g}"


def between(values: Iterable[float]) -> str:
    ordered = sorted(values)
    least, most = amount(ordered[0]), amount(ordered[-1])
    return least if least == most else f"{least} to {most}"


def in_unit(system: System, meaning: str) -> str:
    return f"{system.unit} {meaning}".strip()


def percent(share: float, decimals: int = 2, edge: float = 0) -> str:
    """With more decimals where it takes them to tell the share from `edge`."""
    if not math.isfinite(share):
        return "–"
    while (
        share != edge and round(100 * (share - edge), decimals) == 0 and decimals < _MOST_DECIMALS
    ):
        decimals += 1
    return f"{share:,.{decimals}%}".replace("-", "−")
