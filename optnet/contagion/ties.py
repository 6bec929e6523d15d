"""Which side of its threshold a bank is on, where floats cannot tell and loans are like shares."""

from dataclasses import replace
from decimal import Decimal
from functools import partial
from math import lcm

import numpy as np

from optnet.contagion.elimination import (
    MOST_BANKS,
    depended_on,
    fractions,
    loans_among,
    solve_exactly,
)
from optnet.contagion.step import Bracket, Step
from optnet.data.arrays import Decimals, Floats, Mask, decimals, exactly, rounding_to
from optnet.data.economy import Economy
from optnet.data.linear import Solver

_REFINED = Decimal("1e-70")
_SIMPLE_DIGITS = 45


def settle(economy: Economy, solve: Solver, reach: Floats, failed: Mask) -> Step:
    """Refine to seventy digits, and then solve exactly for whatever a tied bank depends on."""
    total, barrier = economy.exact.total, economy.exact_terms.barrier
    outside = economy.line(failed, exact=True).base
    with exactly():
        values, error = _refined(economy, solve, outside)
        bracket = Bracket(values - error * decimals(reach), values + error * decimals(reach))
        tied = (bracket.lower * total < barrier) & (bracket.upper * total >= barrier)
        tied &= ~economy.forced
        solved = _solved(economy, outside, bracket, values, tied) if tied.any() else bracket
        bracket = solved or bracket

        barrier = barrier * bracket.denominator
        most, least = bracket.upper * total - barrier, bracket.lower * total - barrier
        distance = np.where(most < 0, most, np.maximum(least, 0))
    with rounding_to(20):
        margin = (distance / (total * bracket.denominator)).astype(float)
    below = (most < 0) | economy.forced
    return Step(values.astype(float), margin, below, partial(replace, bracket), solved is not None)


def _residual(economy: Economy, outside: Decimals, values: Decimals) -> Decimals:
    residual: Decimals = outside + economy.loans.dot(values) - economy.exact.total * values
    return residual


def _refined(economy: Economy, solve: Solver, outside: Decimals) -> tuple[Decimals, Decimal]:
    """Values corrected by their exact residuals, and a bound on those as a share of the totals."""
    values = decimals(np.zeros(economy.size))
    for _ in range(30):
        residual = _residual(economy, outside, values).astype(float) / economy.loans.over
        worst = float((np.abs(residual) / economy.total).max())
        if worst < _REFINED / 10:
            break
        values = values + decimals(solve(residual))
    with rounding_to(90):
        return +values, max(_REFINED, Decimal(repr(4 * worst)))


def _solved(
    economy: Economy, outside: Decimals, bracket: Bracket, values: Decimals, tied: Mask
) -> Bracket | None:
    """The bracket with no width for all on whom the tied banks depend, if that is in reach."""
    group = np.flatnonzero(depended_on(economy, tied, np.ones(economy.size, dtype=bool)))
    lower, upper = bracket.lower.copy(), bracket.upper.copy()

    # Ties mostly come from short decimals, which a guess finds at any size.
    with rounding_to(_SIMPLE_DIGITS):
        thresholds = economy.exact_terms.barrier / economy.exact.total
        short = np.array([((value + 1) - 1).normalize() for value in values], dtype=object)
    guess = np.where(tied, thresholds, short)
    if not any(_residual(economy, outside, guess)[group]):
        lower[group] = upper[group] = guess[group]
        return Bracket(lower, upper)
    if group.size > MOST_BANKS:
        return None

    matrix = np.diag(fractions(economy.exact.total[group])) - loans_among(economy, group)
    solution = solve_exactly(matrix, fractions(outside[group]))
    denominator = lcm(*(value.denominator for value in solution))
    lower, upper = lower * denominator, upper * denominator
    lower[group] = upper[group] = [Decimal(int(value * denominator)) for value in solution]
    return Bracket(lower, upper, denominator)
