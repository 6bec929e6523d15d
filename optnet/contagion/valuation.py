"""Values where loans behave like shares: one linear system, with a bound on its error."""

from functools import cached_property, partial

import numpy as np

from optnet.contagion.step import Bracket, Step
from optnet.contagion.ties import settle
from optnet.data.arrays import Floats, Indices, Mask, decimals
from optnet.data.economy import Economy
from optnet.data.linear import Solver, inverse, solver
from optnet.errors import LimitError

MAX_MATRIX_BANKS = 5_000
# Banks that hold almost nothing but each other magnify rounding. Past this, values are refined.
_MOST_ERROR = 1e-5


class Valuation:
    """total·r = shocked − cost·failed + X·r, factored once."""

    def __init__(self, economy: Economy):
        self.economy = economy
        self.solve = solver(economy.exposures, economy.total)
        # The inverse is non-negative, so a residual of ε·total moves r by at most ε·reach.
        self.reach = self.solve(economy.total)

    def step(self, failed: Mask, case: str = "best", after: Step | None = None) -> Step:
        """Value every bank, and say exactly which fail. There is one solution, in either case."""
        economy, values = self.economy, self.values(failed)
        error, margin = self._error(values, failed), values - economy.threshold
        clear = (np.abs(margin) > 2 * error) | economy.forced
        if clear.all() and error.max() <= _MOST_ERROR:
            return Step(
                values, margin, (margin < 0) | economy.forced, partial(_around, values, error)
            )
        return settle(economy, self.solve, self.reach, failed)

    def values(self, failed: Mask) -> Floats:
        """Each bank's value as a share of its value before the shock."""
        return self.solve(self.economy.shocked - self.economy.cost * failed)

    def _error(self, values: Floats, failed: Mask) -> Floats:
        """How far each exact value can be from the one given."""
        economy = self.economy
        outside = economy.shocked - economy.cost * failed
        residual = outside + economy.exposures.dot(values) - economy.total * values
        largest_residual = float((np.abs(residual) / economy.total).max())
        largest_term = max(1, np.abs(values).max(), (economy.cost / economy.total).max())
        return 2 * (largest_residual + economy.blur * float(largest_term)) * self.reach

    def influence(self, banks: int | Indices) -> Floats:
        """The fall in these banks' relative values, summed, per unit lost at each bank."""
        unit = np.zeros(self.economy.size)
        unit[banks] = 1
        return self._solve_transposed(unit)

    @cached_property
    def _solve_transposed(self) -> Solver:
        return solver(self.economy.exposures.transpose(), self.economy.total)

    def interdependency(self) -> Floats:
        """A = Ĉ(I − C)⁻¹: bank i's equity per unit of bank j's external assets."""
        economy = self.economy
        if economy.size > MAX_MATRIX_BANKS:
            raise LimitError(
                f"The interdependency matrix is dense, and its limit is {MAX_MATRIX_BANKS:,} "
                "banks. No other result needs it."
            )
        return economy.equity[:, None] * inverse(economy.exposures, economy.total)


def _around(values: Floats, error: Floats) -> Bracket:
    return Bracket(decimals(values - error), decimals(values + error))
