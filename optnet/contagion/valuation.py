"""Solving (diag(total) − X)·r = b in floats, with a bound on the error."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from optnet.data.arrays import Floats, Indices, Mask
from optnet.data.economy import Economy
from optnet.data.network import FactoredNetwork, Network
from optnet.errors import LimitError

MAX_MATRIX_BANKS = 5_000
_DENSE_BANKS = 400
_MOST_SWEEPS = 400
# Covers the rounding in the inputs and in computing a residual, with room to spare.
_ROUNDING = 1e-13

Solver = Callable[[Floats], Floats]


class Valuation:
    """An economy's equations, factored once."""

    def __init__(self, economy: Economy):
        self.economy = economy
        self.solve = _solver(economy.exposures, economy.total)
        # The inverse is non-negative, so a residual of ε·total moves r by at most ε·reach.
        self.reach = self.solve(economy.total)

    def values(self, failed: Mask) -> Floats:
        """Each bank's value as a share of its value before the shock."""
        return self.solve(self.economy.shocked - self.economy.cost * failed)

    def error(self, values: Floats, failed: Mask) -> Floats:
        """How far each exact value can be from the one given."""
        economy = self.economy
        outside = economy.shocked - economy.cost * failed
        residual = outside + economy.exposures.dot(values) - economy.total * values
        size = max(1, np.abs(values).max(), (economy.cost / economy.total).max())
        return 2 * float((np.abs(residual) / economy.total).max() + _ROUNDING * size) * self.reach

    def influence(self, banks: int | Indices) -> Floats:
        """The fall in these banks' relative values, summed, per unit lost at each bank."""
        unit = np.zeros(self.economy.size)
        unit[banks] = 1
        return self._solve_transposed(unit)

    @cached_property
    def _solve_transposed(self) -> Solver:
        return _solver(self.economy.exposures.transpose(), self.economy.total)

    def interdependency(self) -> Floats:
        """A = Ĉ(I − C)⁻¹: bank i's equity per unit of bank j's external assets."""
        economy = self.economy
        if economy.size > MAX_MATRIX_BANKS:
            raise LimitError(
                f"The interdependency matrix is dense, and its limit is {MAX_MATRIX_BANKS:,} "
                "banks. No other result needs it."
            )
        return economy.equity[:, None] * _inverse(economy.exposures, economy.total)


def _solver(network: Network, total: Floats) -> Solver:
    if isinstance(network, FactoredNetwork):
        return _sherman_morrison(network, total)
    if total.size <= _DENSE_BANKS:
        return _inverse(network, total).dot
    return _Sweeps(network, total)


def _inverse(network: Network, total: Floats) -> Floats:
    return np.linalg.inv(np.eye(total.size) - network.to_numpy() / total[:, None]) / total


def _sherman_morrison(network: FactoredNetwork, total: Floats) -> Solver:
    x, y = network.x, network.y
    diagonal = total + x * y
    own = x * y / diagonal
    # 1 − Σ own, written so that a bank whose own term is nearly 1 cancels no digits.
    top = int(own.argmax())
    denominator = total[top] / diagonal[top] - own[:top].sum() - own[top + 1 :].sum()
    return partial(_rank_one_solve, diagonal, x / diagonal / denominator, y)


def _rank_one_solve(diagonal: Floats, spread: Floats, y: Floats, right: Floats) -> Floats:
    scaled = right / diagonal
    return scaled + spread * float((y * scaled).sum())


class _Sweeps:
    """Fixed-point sweeps, which cannot fill in. A sparse LU takes over if they are slow."""

    def __init__(self, network: Network, total: Floats):
        self.network, self.total = network, total
        self.direct: Solver | None = None

    def __call__(self, right: Floats) -> Floats:
        if self.direct is None:
            values = right / self.total
            for _ in range(_MOST_SWEEPS):
                values, before = (right + self.network.dot(values)) / self.total, values
                if np.abs(values - before).max() <= 1e-15 * np.abs(values).max():
                    return values
            from scipy.sparse import diags_array
            from scipy.sparse.linalg import splu

            self.direct = splu((diags_array(self.total) - self.network.to_scipy()).tocsc()).solve
        return self.direct(right)
