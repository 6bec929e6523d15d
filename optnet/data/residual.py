"""The totals in exact integers, less the known exposures: what a method has to place."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from optnet.data.arrays import Floats, decimals, exactly
from optnet.data.network import Cells, SparseNetwork
from optnet.data.transport import Flow, Routing, Support, by_lender
from optnet.errors import InfeasibleError, listing

# Known cells may miss a bank's total by one part in this many, as floats read from a file do.
_ROUNDING = 4 * 10**9


@dataclass(frozen=True, eq=False)
class Residual:
    """Amounts to place, as whole multiples of `unit`. Some network on `support` meets them."""

    banks: tuple[str, ...]
    lend: dict[int, int]
    borrow: dict[int, int]
    unit: Fraction
    support: Support
    known: Cells

    @classmethod
    def of(
        cls,
        banks: tuple[str, ...],
        assets: Floats,
        liabilities: Floats,
        hub: int | None,
        known: Cells,
        support: Support | None = None,
    ) -> Residual:
        """Subtract the known cells, and refuse knowledge that no network can honour."""
        size = len(banks)
        whole, unit = _integers(np.concatenate([assets, liabilities, known.amount]))
        lend, borrow = whole[:size], whole[size : 2 * size]
        largest = max(lend, borrow, key=max)
        largest[largest.index(max(largest))] += sum(lend) + sum(borrow) - 2 * sum(largest)
        tight = max(range(size), key=lambda i: lend[i] + borrow[i]) if hub is None else hub
        if hub is not None or lend[tight] + borrow[tight] > sum(lend):
            # Rounding may leave a hub a hair to either side of its limit.
            lend[tight], borrow[tight] = sum(borrow) - borrow[tight], sum(lend) - lend[tight]
        if not known.amount.size and support is None:
            return cls(banks, _positive(lend), _positive(borrow), unit, Support(), known)

        closed = by_lender((i, j) for i, j, _ in known.triples())
        problem = cls(banks, {}, {}, unit, replace(support or Support(), closed=closed), known)
        amounts = whole[2 * size :]
        left = (
            problem._less_known(lend, known.lender.tolist(), amounts, "lends"),
            problem._less_known(borrow, known.borrower.tolist(), amounts, "borrows"),
        )
        return problem._routable(*left, lend, borrow)

    @property
    def known_links(self) -> int:
        return int(np.count_nonzero(self.known.amount))

    def amount(self, whole: int) -> float:
        """A whole number of units, in the units of the file."""
        return whole * self.unit.numerator / self.unit.denominator

    def floats(self) -> tuple[Floats, Floats]:
        """What each bank has to lend and to borrow, in the units of the file."""
        lend, borrow = np.zeros((2, len(self.banks)))
        lend[list(self.lend)] = [self.amount(whole) for whole in self.lend.values()]
        borrow[list(self.borrow)] = [self.amount(whole) for whole in self.borrow.values()]
        return lend, borrow

    def finer(self) -> Residual:
        """The same amounts in a unit so small that a fraction of any of them rounds harmlessly."""
        factor = 2**60
        return replace(
            self,
            lend={bank: whole * factor for bank, whole in self.lend.items()},
            borrow={bank: whole * factor for bank, whole in self.borrow.items()},
            unit=self.unit / factor,
        )

    def open_cells(self) -> list[tuple[int, int]]:
        """Every lender and borrower between whom something may be placed."""
        return [(i, j) for i in self.lend for j in self.borrow if self.support.allows(i, j)]

    def routing(self) -> Routing:
        return Routing(self.lend, self.borrow, self.support)

    def network(self, flow: Flow) -> SparseNetwork:
        """The known cells and a flow, as one network in the units of the file."""
        ends = np.array(list(flow), dtype=np.intp).reshape(-1, 2)
        top, bottom = self.unit.as_integer_ratio()
        amounts = np.array([whole * top / bottom for whole in flow.values()])
        placed = Cells(ends[:, 0], ends[:, 1], amounts)
        return SparseNetwork.of(self.banks, Cells.join(self.known, placed))

    def _less_known(
        self, totals: list[int], owners: list[int], amounts: list[int], verb: str
    ) -> list[int]:
        left = totals.copy()
        for bank, amount in zip(owners, amounts, strict=True):
            left[bank] -= amount
        over = [
            f"Bank {self.banks[bank]} {verb} {self.amount(totals[bank]):.12g} in all, but its "
            f"known exposures add up to {self.amount(totals[bank] - rest):.12g}."
            for bank, rest in enumerate(left)
            if -rest * _ROUNDING > totals[bank]
        ]
        if over:
            raise InfeasibleError("\n".join([*over[:20], "Correct the known cells or the totals."]))
        return left

    def _routable(
        self, lend: list[int], borrow: list[int], assets: list[int], liabilities: list[int]
    ) -> Residual:
        """Amounts that can be routed exactly, and are within rounding of those given."""
        lenders, borrowers = _Range.of(lend, assets), _Range.of(borrow, liabilities)
        routing = Routing(lenders.clean, borrowers.clean, self.support)
        if not routing.complete() or routing.borrow:
            # Serve everyone's least first, letting the other side stretch; then top up. A path
            # never lowers a bank's sum, so this finds a routing within the ranges if there is one.
            routing = Routing(lenders.least, borrowers.least, self.support)
            routing.complete()
            if not routing.aim(lenders.least, borrowers.most):
                raise InfeasibleError(self._conflict(*routing.cut, lend, borrow))
            routing.aim(lenders.most, borrowers.least)
            if routing.borrow:
                raise InfeasibleError(
                    f"No network fits: no lender is left for "
                    f"{listing(self.banks[bank] for bank in routing.borrow)}. Open a link to them, "
                    "or correct the known cells or the totals."
                )
            routing.aim(lenders.clean, borrowers.clean)
        lent, borrowed = routing.placed()
        return replace(self, lend=dict(sorted(lent.items())), borrow=dict(sorted(borrowed.items())))

    def _conflict(
        self, lenders: set[int], borrowers: set[int], lend: list[int], borrow: list[int]
    ) -> str:
        def named(banks: set[int]) -> str:
            return listing((self.banks[bank] for bank in sorted(banks)), 10)

        offered = self.amount(sum(lend[bank] for bank in lenders))
        taken = self.amount(sum(borrow[bank] for bank in borrowers))
        outlet = (
            f"the only borrowers open to them ({named(borrowers)}) can take {taken:.12g}"
            if borrowers
            else "no borrower with anything left to borrow is open to them"
        )
        return (
            f"No network fits: {named(lenders)} must still lend {offered:.12g}, but {outlet}. "
            "Open a link that a known cell, or a zero in the prior or probability map, closes; "
            "or correct the totals."
        )


class _Range(NamedTuple):
    """What each bank may have left, given rounding. `clean` has no remainder that is only dust."""

    least: dict[int, int]
    clean: dict[int, int]
    most: dict[int, int]

    @classmethod
    def of(cls, left: list[int], totals: list[int]) -> _Range:
        pairs = [(rest, total // _ROUNDING) for rest, total in zip(left, totals, strict=True)]
        return cls(
            _positive([rest - slack for rest, slack in pairs]),
            _positive([rest if rest > slack else 0 for rest, slack in pairs]),
            _positive([rest + slack for rest, slack in pairs]),
        )


def _positive(amounts: list[int]) -> dict[int, int]:
    return {bank: amount for bank, amount in enumerate(amounts) if amount > 0}


def _integers(values: Floats) -> tuple[list[int], Fraction]:
    """The decimals typed, as coprime integers and their unit.

    A change of unit leaves noise, as in 7 * 1e-5 = 7.000000000000001e-05. Where every amount is
    that near to a decimal of twelve digits, those decimals are what was meant.
    """
    short = np.array([float(f"{value:.12g}") for value in values.tolist()])
    typed = decimals(short if np.all(np.abs(short - values) <= 4e-16 * values) else values)
    exponent = min(int(value.as_tuple().exponent) for value in typed)
    with exactly():
        whole = [int(Decimal.scaleb(value, -exponent)) for value in typed]
    divisor = math.gcd(*whole) or 1
    return [value // divisor for value in whole], divisor * Fraction(10) ** exponent
