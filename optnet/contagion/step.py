"""One round of a cascade: every bank's value while some have failed, and the proof of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from optnet.data.arrays import Decimals, Floats, Mask


class Point(NamedTuple):
    """Values as exact fractions with one denominator."""

    values: Decimals
    denominator: int = 1


@dataclass(frozen=True, eq=False)
class Bracket:
    """lower ≤ denominator·r ≤ upper, in exact decimals.

    Under a debt rule, `path` leads from the round before to the side that has to be approached:
    `upper` in the best case, and `lower` in the worst.
    """

    lower: Decimals
    upper: Decimals
    denominator: int = 1
    path: Sequence[Point] = ()


@dataclass(frozen=True, eq=False)
class Step:
    """`values` is r: what a unit claim on each bank is worth. `below` marks the banks that fail.

    `margin` is each bank's distance above its threshold, as a share of its total assets.
    `bracket` makes the proof when it is asked for. A step is not `settled` if a tie was too large
    to solve exactly: such a bank counts as surviving, and the proof is refused.
    """

    values: Floats
    margin: Floats
    below: Mask
    bracket: Callable[[], Bracket]
    settled: bool = True
