"""Numbers as the page rounds them."""

import math

from optnet.data.arrays import Floats

_MOST_DECIMALS = 6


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


def percent(share: float, decimals: int = 2, edge: float = 0) -> str:
    """With more decimals where it takes them to tell the share from `edge`."""
    if not math.isfinite(share):
        return "–"
    while (
        share != edge and round(100 * (share - edge), decimals) == 0 and decimals < _MOST_DECIMALS
    ):
        decimals += 1
    return f"{share:,.{decimals}%}".replace("-", "−")
