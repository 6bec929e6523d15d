"""A network's loans in exact decimals: as typed if it was given, and fitted if it was rebuilt."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np

from optnet.data.arrays import Decimals, exactly
from optnet.data.fitting import SMALL, Fit, exact_cell, exact_totals, fit, likely_blur
from optnet.data.network import Network
from optnet.data.totals import Totals

_WIDE_GUESS = 1e-10


@dataclass(frozen=True, eq=False)
class Loans:
    """`network`, adjusted in its last digits so that it meets `totals` exactly, if those are given.

    With no network, these are the totals alone. Every exact amount is multiplied by `over`, which
    makes it a decimal although it may be a third. Nothing is computed until it is asked for.
    """

    network: Network | None
    totals: Totals | None

    @cached_property
    def fit(self) -> Fit:
        if self.totals is None:
            return Fit()
        if self.network is None:
            return Fit(over=exact_totals(self.totals).over)
        return fit(self.network, self.totals)

    @property
    def over(self) -> int:
        return self.fit.over

    @property
    def blur(self) -> float:
        """The largest share by which a loan is adjusted."""
        return self.fit.blur

    @cached_property
    def likely_blur(self) -> float:
        """A generous guess at `blur`. Where that is too wide to be of use, it is measured."""
        if self.network is None or self.totals is None:
            return 0.0
        guess = likely_blur(self.network, self.totals)
        return 4 * self.blur if guess > _WIDE_GUESS and len(self.totals.banks) <= SMALL else guess

    @cached_property
    def sums(self) -> tuple[Decimals, Decimals]:
        """What each bank lends and borrows."""
        if self.network is None and self.totals is not None:
            return exact_totals(self.totals)[:2]
        with exactly():
            lent, borrowed = (side * self.over for side in self._stored.exact_sums())
            for (lender, borrower), change in self.fit.adjustments.items():
                lent[lender] += change
                borrowed[borrower] += change
        return lent, borrowed

    def dot(self, values: Decimals) -> Decimals:
        """X @ values."""
        with exactly():
            claims = self._dot(values) * self.over
            for (lender, borrower), change in self.fit.adjustments.items():
                claims[lender] += change * values[borrower]
        return claims

    def row(self, lender: int) -> dict[int, Decimal]:
        """One bank's loans, by borrower."""
        network, adjustments = self._stored, self.fit.adjustments
        with exactly():
            return {
                j: exact_cell(network, i, j, amount) * self.over + adjustments.get((i, j), 0)
                for i, j, amount in network.row(lender).triples()
            }

    @cached_property
    def fits(self) -> bool:
        """Whether every total is met exactly."""
        if self.totals is None:
            return True
        wanted = exact_totals(self.totals)
        with exactly():
            return all(
                np.array_equal(ours * wanted.over, theirs * self.over)
                for ours, theirs in zip(self.sums, wanted[:2], strict=True)
            )

    @property
    def _stored(self) -> Network:
        assert self.network is not None, "only the totals are known"
        return self.network

    @cached_property
    def _dot(self) -> Callable[[Decimals], Decimals]:
        return self._stored.exact_dot()
