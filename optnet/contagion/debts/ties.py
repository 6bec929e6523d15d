"""Whether a bank defaults, where floats cannot tell: the same ascent, in fractions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from math import lcm

import numpy as np

from optnet.contagion.debts.ascent import limit_among
from optnet.contagion.elimination import (
    MOST_BANKS,
    depended_on,
    fractions,
    loans_among,
    solve_exactly,
)
from optnet.contagion.step import Bracket, Point, Step
from optnet.data.arrays import (
    Decimals,
    Floats,
    Indices,
    Mask,
    Numbers,
    decimals,
    exactly,
    rounding_to,
)
from optnet.data.economy import Economy
from optnet.data.rule import Line


@dataclass(frozen=True, eq=False)
class _Group:
    """x = clip(start + matrix·x, 0, 1) for a few banks, given exact values for all the others."""

    start: Numbers
    matrix: Numbers

    def line(self, x: Numbers) -> Numbers:
        line: Numbers = self.start + self.matrix.dot(x)
        return line

    def solve(self, free: Mask, x: Numbers) -> Numbers:
        matrix = np.identity(int(free.sum()), dtype=object) - self.matrix[np.ix_(free, free)]
        solved = np.where(free, 0, x)
        solved[free] = solve_exactly(matrix, self.line(solved)[free])
        return solved

    def ascend(self, x: Numbers) -> Iterator[Numbers]:
        """Points from x to the solution. A bank that moves on from one is below its line there."""
        while True:
            moving = self.line(x) > x
            limit = limit_among(moving, x, self.line, self.solve)
            stirred = (self.line(limit) > limit) & (limit < 1)
            if not stirred.any():
                yield limit
                return
            # Stop just short, where the stirred banks move already and the others still do.
            short = Fraction(1, 2)
            while not (self.line(near := limit - short * (limit - x)) > near)[stirred].all():
                short *= short
            yield (x := near)


def settle(
    economy: Economy,
    failed: Mask,
    case: str,
    low: Floats,
    high: Floats,
    path: Sequence[Floats],
    unsure: Mask,
) -> Step | None:
    """Close the bracket for all on whom the unsure banks depend, or None if they are too many."""
    line = economy.line(failed, exact=True)
    near, far = decimals(low), decimals(high)
    points = [Point(decimals(x)) for x in (*path, low)]
    with exactly():
        constant = (line.slope == 0) & ((line.scale == 1) | (line.base == 0))
        worth = np.clip(line.base[constant], 0, 1)
        near[constant] = far[constant] = 1 - worth if case == "best" else worth

    loose = near != far
    needed = loose & (economy.exposures.transpose().dot(unsure.astype(float)) > 0)
    members = depended_on(economy, needed, loose)
    if (group := np.flatnonzero(members)).size > MOST_BANKS:
        return None

    denominator = 1
    if group.size:
        gain = fractions(line.slope[group]) / fractions(line.scale[group])
        from_others = economy.loans.dot(np.where(members, 0, near))[group]
        alone, scale = map(fractions, exact_start(economy, line, case, members))
        start = alone / scale + gain * fractions(from_others)
        equations = _Group(start, gain[:, None] * loans_among(economy, group))
        points.append(Point(near))
        points += [_joined(near, group, x) for x in equations.ascend(fractions(near[group]))]
        near, denominator = points.pop()
        with exactly():
            far = np.where(members, near, far * denominator)
    return _judged(economy, in_values(case, near, far, denominator, points))


def exact_start(economy: Economy, line: Line, case: str, banks: Mask) -> tuple[Decimals, Decimals]:
    """These banks' distances while no other bank has moved, as numerators and denominators."""
    base, slope, scale = (part[banks] for part in line)
    if case == "worst":
        return base, scale
    lent = economy.loans.sums[0][banks]
    with exactly():
        return scale - base - slope * lent, scale


def in_values(
    case: str, near: Decimals, far: Decimals, denominator: int, path: Sequence[Point]
) -> Bracket:
    """A bracket on distances as a bracket on r."""
    if case == "worst":
        return Bracket(near, far, denominator, path)
    with exactly():
        turned = [Point(point.denominator - point.values, point.denominator) for point in path]
        return Bracket(denominator - far, denominator - near, denominator, turned)


def _joined(others: Decimals, group: Indices, x: Numbers) -> Point:
    denominator = lcm(*(value.denominator for value in x))
    with exactly():
        values = others * denominator
    values[group] = [Decimal(int(value * denominator)) for value in x]
    return Point(values, denominator)


def _judged(economy: Economy, bracket: Bracket) -> Step:
    sheets, denominator = economy.exact, bracket.denominator
    with exactly():
        rest = (sheets.shocked - economy.exact_terms.barrier) * denominator
        least, most = (
            rest + economy.loans.dot(bracket.lower),
            rest + economy.loans.dot(bracket.upper),
        )
        margin, values = least + most, bracket.lower + bracket.upper
    with rounding_to(20):
        margin = margin / (2 * denominator * sheets.total)
        values = values / Decimal(2 * denominator)
    below = (most < 0) | economy.forced
    return Step(values.astype(float), margin.astype(float), below, partial(replace, bracket))
