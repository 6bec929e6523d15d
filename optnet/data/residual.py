"""The totals in exact integers, less the known exposures: what a method has to place."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from optnet.data.arrays import Floats, decimals
from optnet.data.balance import Whole, common_unit, integers
from optnet.data.network import Cells, SparseNetwork
from optnet.data.transport import Flow, Routing, Support, by_lender
from optnet.errors import InfeasibleError, listing

# Known cells that do not fit the totals exactly may miss them by one part in this many: first by
# what a sum of floats loses, and then by what numbers rounded for a file do.
_DUST = 10**15
_ROUNDING = 4 * 10**9


@dataclass(frozen=True, eq=False)
class Residual:
    """Amounts to place, as whole multiples of `unit`. Some network on `support` meets them.

    They are the exact totals less the known cells, unless `adjusted`: then those did not quite
    fit, and were moved within their rounding.
    """

    banks: tuple[str, ...]
    lend: dict[int, int]
    borrow: dict[int, int]
    unit: Fraction
    support: Support
    known: Cells
    adjusted: bool = False

    @classmethod
    def of(
        cls, banks: tuple[str, ...], whole: Whole, known: Cells, support: Support | None = None
    ) -> Residual:
        """Subtract the known cells, and refuse knowledge that no network can honour."""
        if not known.amount.size and support is None:
            lend, borrow = _positive(whole.lend), _positive(whole.borrow)
            return cls(banks, lend, borrow, whole.unit, Support(), known)
        closed = by_lender((i, j) for i, j, _ in known.triples())
        support = replace(support or Support(), closed=closed)

        left = _Left.of(whole, known)
        problem = cls(
            banks, _positive(left.lend), _positive(left.borrow), left.unit, support, known
        )
        if min(left.lend + left.borrow) >= 0 and problem.routing().complete():
            return problem

        left = _Left.of(whole.in_decimals(), known)
        problem = replace(problem, unit=left.unit, adjusted=True)
        problem._refuse_excess(left.lend, left.totals.lend, "lends")
        problem._refuse_excess(left.borrow, left.totals.borrow, "borrows")
        try:
            return problem._routable(left, _DUST)
        except InfeasibleError:
            return problem._routable(left, _ROUNDING)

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

    def _refuse_excess(self, left: list[int], totals: list[int], verb: str) -> None:
        over = [
            f"Bank {self.banks[bank]} {verb} {self.amount(totals[bank]):.12g} in all, but its "
            f"known exposures add up to {self.amount(totals[bank] - rest):.12g}."
            for bank, rest in enumerate(left)
            if -rest * _ROUNDING > totals[bank]
        ]
        if over:
            raise InfeasibleError("\n".join([*over[:20], "Correct the known cells or the totals."]))

    def _routable(self, left: _Left, parts: int) -> Residual:
        """Amounts that can be routed exactly, and move no total by more than one in `parts`."""
        lend, borrow = left.lend, left.borrow
        lenders = _Range.of(lend, left.totals.lend, parts)
        borrowers = _Range.of(borrow, left.totals.borrow, parts)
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


class _Left(NamedTuple):
    """The totals less the known cells, all in the unit of `totals`. An amount may be negative."""

    lend: list[int]
    borrow: list[int]
    totals: Whole

    @classmethod
    def of(cls, whole: Whole, known: Cells) -> _Left:
        amounts, unit = integers(decimals(known.amount).tolist())
        if any(amounts):
            whole = whole.in_unit(common_unit(whole.unit, unit))
        factor = unit // whole.unit
        lend, borrow = whole.lend.copy(), whole.borrow.copy()
        for (lender, borrower, _), amount in zip(known.triples(), amounts, strict=True):
            lend[lender] -= amount * factor
            borrow[borrower] -= amount * factor
        return cls(lend, borrow, whole)

    @property
    def unit(self) -> Fraction:
        return self.totals.unit


class _Range(NamedTuple):
    """What each bank may have left, given rounding. `clean` has no remainder that is only dust."""

    least: dict[int, int]
    clean: dict[int, int]
    most: dict[int, int]

    @classmethod
    def of(cls, left: list[int], totals: list[int], parts: int) -> _Range:
        pairs = [(rest, total // parts) for rest, total in zip(left, totals, strict=True)]
        if min(rest + slack for rest, slack in pairs) < 0:
            raise InfeasibleError("The known cells exceed a total by more than its rounding.")
        return cls(
            _positive([rest - slack for rest, slack in pairs]),
            _positive([rest if rest > slack else 0 for rest, slack in pairs]),
            _positive([rest + slack for rest, slack in pairs]),
        )


def _positive(amounts: list[int]) -> dict[int, int]:
    return {bank: amount for bank, amount in enumerate(amounts) if amount > 0}
