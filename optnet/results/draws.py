"""What a comparison keeps of each network that it draws, and the table of them all."""

from collections.abc import Sequence
from typing import NotRequired, TypedDict

import pandas as pd

Measures = dict[str, float | None]


class Draw(TypedDict):
    """The facts of a reconstruction, and what was measured on it. Banks appear by position."""

    method: str
    seed: int
    links: int
    lower_bound: int | None
    certified_bound: int | None
    gap: int | None
    optimal: bool
    max_error: float
    seconds: float
    entropy: float | None
    statistics: Measures
    similarity: NotRequired[Measures]
    cascade: NotRequired[Measures]
    failed: NotRequired[list[int]]
    below_zero: NotRequired[list[int]]


class Skipped(TypedDict):
    """A method that gave no network, and why."""

    method: str
    skipped: str


def draws_table(draws: Sequence[Draw], least_entropy: float | None) -> pd.DataFrame:
    """A row per draw, with its distance from the highest bound on links and the least entropy."""
    rows = [
        {
            "method": draw["method"],
            "seed": draw["seed"],
            "links": draw["links"],
            "lower_bound": draw["lower_bound"],
            "links_over_bound": None,
            "optimal": draw["optimal"],
            "max_error": draw["max_error"],
            "seconds": draw["seconds"],
            "entropy": draw["entropy"],
            "entropy_over_optimum": None,
            "certified_bound": draw["certified_bound"],
            **draw["statistics"],
            **draw.get("similarity", {}),
            **draw.get("cascade", {}),
        }
        for draw in draws
    ]
    frame = pd.DataFrame(rows).astype(
        {"lower_bound": float, "certified_bound": float, "entropy": float}
    )
    excess = frame["entropy"] - (float("nan") if least_entropy is None else least_entropy)
    return frame.assign(
        links_over_bound=frame["links"] - frame["lower_bound"].max(),
        entropy_over_optimum=excess.round(12).clip(lower=0).abs(),
    )
