"""Which side of its threshold a bank is on, where floats cannot tell."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import lcm

import numpy as np

from optnet.contagion.valuation import Valuation
from optnet.data.arrays import Decimals, Floats, Indices, Mask, decimals, exactly, rounding_to
from optnet.data.economy import Economy
from optnet.data.network import FactoredNetwork

_REFINED = Decimal("1e-70")
_SIMPLE_DIGITS = 45
_MOST_ELIMINATED = 130


@dataclass(frozen=True, eq=False)
class Bracket:
    """lower ≤ denominator·r ≤ upper, in exact decimals."""

    lower: Decimals
    upper: Decimals
    denominator: int
    below: Mask
    margin: Floats


def settle(valuation: Valuation, failed: Mask) -> Bracket:
    """Refine to seventy digits, and then solve exactly for whatever a tied bank depends on.

    Where that is out of reach, a bank that equals its threshold to seventy digits counts as on it,
    and the bracket does not make a valid certificate.
    """
    economy, exact = valuation.economy, valuation.economy.exact
    with exactly():
        outside = exact.shocked - np.where(failed, exact.cost, 0)
        values = decimals(np.zeros(economy.size))
        for _ in range(30):
            residual = outside + economy.exact_dot(values) - exact.total * values
            worst = float((np.abs(residual.astype(float)) / economy.total).max())
            if worst < _REFINED / 10:
                break
            values = values + decimals(valuation.solve(residual.astype(float)))
        with rounding_to(90):
            values = +values
        error = max(_REFINED, Decimal(repr(4 * worst))) * decimals(valuation.reach)
        lower, upper, denominator = values - error, values + error, 1
        tied = (lower < exact.theta) & (upper >= exact.theta)
        if tied.any():
            group = _depended_on(economy, tied)
            guess = np.where(tied, exact.theta, _shortened(values))
            if not any((outside + economy.exact_dot(guess) - exact.total * guess)[group]):
                lower[group] = upper[group] = guess[group]
            elif group.size <= _MOST_ELIMINATED:
                solution = _eliminate(economy, outside, group)
                denominator = lcm(*(value.denominator for value in solution))
                lower, upper = lower * denominator, upper * denominator
                lower[group] = upper[group] = [Decimal(int(x * denominator)) for x in solution]
        theta = exact.theta * denominator
        below = upper < theta
        distance = np.where(below, upper - theta, np.maximum(lower - theta, 0))
    with rounding_to(20):
        margin = (distance / Decimal(denominator)).astype(float)
    return Bracket(lower, upper, denominator, below, margin)


def _shortened(values: Decimals) -> Decimals:
    with rounding_to(_SIMPLE_DIGITS):
        return np.array([((value + 1) - 1).normalize() for value in values], dtype=object)


def _depended_on(economy: Economy, banks: Mask) -> Indices:
    """The banks, their borrowers, those banks' borrowers, and so on."""
    reverse = economy.exposures.transpose()
    while True:
        wider = banks | (reverse.dot(banks.astype(float)) > 0)
        if (wider == banks).all():
            return np.flatnonzero(banks)
        banks = wider


def _eliminate(economy: Economy, outside: Decimals, group: Indices) -> list[Fraction]:
    """Bareiss's elimination in integers. An M-matrix needs no pivoting."""
    network, size = economy.exposures, group.size
    rows = np.full((size, size + 1), Fraction(0), dtype=object)
    for at, bank in enumerate(group.tolist()):
        _, borrowers, amounts = network.row(bank)
        loans = decimals(amounts)
        if isinstance(network, FactoredNetwork):
            loans = decimals(network.y[borrowers]) * decimals(network.x[[bank]])
        rows[at, np.searchsorted(group, borrowers)] = [-Fraction(loan) for loan in loans]
        rows[at, at], rows[at, size] = Fraction(economy.exact.total[bank]), Fraction(outside[bank])
        scale = lcm(*(entry.denominator for entry in rows[at]))
        rows[at] = [int(entry * scale) for entry in rows[at]]
    previous = 1
    for at in range(size - 1):
        pivot, rest = rows[at, at], slice(at + 1, None)
        crossed = np.outer(rows[rest, at], rows[at, rest])
        rows[rest, rest], previous = (rows[rest, rest] * pivot - crossed) // previous, pivot
    determinant, whole = rows[-1, size - 1], [0] * size
    for at in reversed(range(size)):
        later = sum(rows[at, j] * whole[j] for j in range(at + 1, size))
        whole[at] = (rows[at, size] * determinant - later) // rows[at, at]
    return [Fraction(value, determinant) for value in whole]
