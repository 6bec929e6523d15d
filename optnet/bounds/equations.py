"""A rule's equations over all networks at once, in floats, with a bound on their rounding."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optnet.bounds.placement import LOWER, UPPER, Placement
from optnet.contagion.step import Point
from optnet.data.arrays import Floats, Indices, Mask
from optnet.data.economy import Economy
from optnet.data.rule import Line

# Per term, more than a sum of floats and the balancing of the totals can be out by.
_ROUNDING = 3e-14


@dataclass(frozen=True, eq=False)
class Bound:
    """Values r on one `side` of those in every network, and each bank's claims at those values.

    A bank's level λ is the value of its `marginal` borrower. Under a debt rule, `path` leads here
    from the bound before. `exact` has the values as fractions, where a tie needs them.
    """

    side: int
    values: Floats
    claims: Floats
    marginal: Indices
    path: tuple["Bound", ...] = ()
    exact: Point | None = None


class Implied(NamedTuple):
    """The values that the rule gives at a bound, before clipping. They are right to ± `error`."""

    values: Floats
    error: Floats


class Equations:
    """r = (base + slope·claims) / scale, where the claims are the most or least in any network."""

    def __init__(self, economy: Economy, case: str, placement: Placement):
        self.economy, self.case, self.placement = economy, case, placement
        self._failed: Mask | None = None

    def at(self, values: Floats, side: int) -> Bound:
        return Bound(side, values, *self.placement.place(values, side))

    def implied(self, bound: Bound, failed: Mask) -> Implied:
        if failed is not self._failed:
            self._take_lines(failed)
        values = self._start + self._gain * bound.claims
        error = self._sensitivity * self.error(bound)
        if self.economy.rule.debt and bound.side == LOWER and self._at_par.any():
            # An unstable circle of banks would magnify any allowance for rounding made here.
            whole = self._at_par & ~self.placement.exposed_to(bound.values < 1)
            values[whole], error[whole] = 1, 0
        return Implied(values, error)

    def _take_lines(self, failed: Mask) -> None:
        base, slope, scale = self.economy.line(failed)
        self._failed, self._start, self._gain = failed, base / scale, slope / scale
        # Paying in full, or a stated recovery, is free of rounding.
        stated = (base == self.economy.terms.written_down) | ~failed
        self._sensitivity = np.where(stated & (slope == 0) & (scale == 1), 0, 1 / scale)
        self._at_par = ~failed & (slope > 0) & self._unharmed

    def error(self, bound: Bound) -> Floats:
        """More than any bank's assets at this bound can differ from the exact amount."""
        return self.rounding * max(1.0, float(np.abs(bound.values).max()))

    def margin(self, bound: Bound) -> Floats:
        """Each bank's distance above its threshold, as a share of its total assets."""
        economy = self.economy
        if economy.rule.debt:
            return (economy.shocked + bound.claims - economy.terms.barrier) / economy.total
        return bound.values - economy.threshold

    def doubt(self, bound: Bound) -> Floats:
        """More than `margin` can be out by."""
        return self.error(bound) / self.economy.total

    def failing(self, bound: Bound) -> Mask:
        """The banks that surely fail at an upper bound, or that may fail at a lower one."""
        return (self.margin(bound) < -bound.side * self.doubt(bound)) | self.economy.forced

    @cached_property
    def edge(self) -> Floats:
        """In this case's equilibrium, a bank fails exactly if its claims are worth less than this.

        The worst case fails each bank that cannot bear the cost of its own failure.
        """
        economy = self.economy
        edge = economy.terms.barrier - economy.shocked + economy.cost * (self.case == "worst")
        return np.where(economy.forced, np.inf, edge)

    @cached_property
    def lines(self) -> dict[bool, Line]:
        """Each bank's line if it has failed (True), and if it has not."""
        return {x: self.economy.line(np.full(self.economy.size, x)) for x in (False, True)}

    def worth(self, claims: Floats, failed: Mask | None = None) -> Floats:
        """The values that these claims give, with no care for rounding. It guides the search."""
        failed = claims < self.edge if failed is None else failed
        sound, in_default = ((x.base + x.slope * claims) / x.scale for x in self.lines.values())
        values = np.where(failed, in_default, sound)
        return values.clip(0, 1) if self.economy.rule.debt else values

    @cached_property
    def limits(self) -> dict[int, float]:
        """For each side, one value that bounds every bank, whoever fails."""
        economy = self.economy
        if economy.rule.debt:
            return {LOWER: 0.0, UPPER: 1.0}
        # No bank keeps more of its value than the luckiest keeps of its external assets.
        holds = economy.external > 0
        most = (economy.shocked + self.rounding)[holds] / economy.external[holds]
        least = (economy.shocked - economy.cost - self.rounding)[holds] / economy.external[holds]
        return {LOWER: -np.inf if economy.cost[~holds].any() else least.min(), UPPER: most.max()}

    def clipped(self, values: Floats) -> Floats:
        return values.clip(self.limits[LOWER], self.limits[UPPER])

    def provable(self, bound: Bound, failed: Mask) -> Bound:
        """The bound with the levels that show it, where its inequality has no room for rounding.

        Such a bank's borrowers are all at its own value, which is then its level.
        """
        implied = self.implied(bound, failed)
        if self.economy.rule.debt:
            tight = self._at_par & (implied.error == 0) & (bound.values == 1)
        else:
            tight = bound.side * (bound.values - implied.values) < implied.error
            tight &= bound.values == self.limits[bound.side]
        tight &= self.placement.lend > 0
        return replace(bound, marginal=np.where(tight, np.arange(tight.size), bound.marginal))

    @cached_property
    def rounding(self) -> Floats:
        """More than any bank's assets can be out by, while no value is beyond ±1."""
        economy, placement = self.economy, self.placement
        largest_terms = economy.total + economy.shocked + np.abs(economy.equity)
        summed = _ROUNDING * (economy.size + 100) * (largest_terms + placement.shut_out)
        # Known cells that fit the totals only to their rounding move the totals by that much.
        totals = economy.system.totals
        moved = abs(placement.lent - totals.assets) + abs(placement.borrowed - totals.liabilities)
        return np.asarray(summed + 4 * moved)

    @cached_property
    def _unharmed(self) -> Mask:
        """The banks that hold nothing that falls."""
        _, holdings, shock = self.economy.system.balance_sheets()
        unharmed = np.ones(self.economy.size, dtype=bool)
        if self.economy.scenario.severity:
            falls = (holdings.amounts > 0) & (shock.decline > 0)
            unharmed[: len(falls)] = ~falls.any(axis=1)
        return unharmed
