"""The totals in exact integers, less the known exposures: what a method has to place."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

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
        return replace(
            problem,
            lend=problem._less_known(lend, known.lender.tolist(), amounts, "lends"),
            borrow=problem._less_known(borrow, known.borrower.tolist(), amounts, "borrows"),
        )._routable(lend, borrow)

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
    ) -> dict[int, int]:
        left = totals.copy()
        for bank, amount in zip(owners, amounts, strict=True):
            left[bank] -= amount
        for bank in set(owners):
            if abs(left[bank]) * _ROUNDING <= totals[bank]:
                left[bank] = 0
        over = [
            f"Bank {self.banks[bank]} {verb} {self.amount(totals[bank]):.12g} in all, but its "
            f"known exposures add up to {self.amount(totals[bank] - rest):.12g}."
            for bank, rest in enumerate(left)
            if rest < 0
        ]
        if over:
            raise InfeasibleError("\n".join([*over[:20], "Correct the known cells or the totals."]))
        return _positive(left)

    def _routable(self, assets: list[int], liabilities: list[int]) -> Residual:
        # Small banks go first, so that rounding is left with banks large enough to bear it.
        routing = Routing(
            dict(sorted(self.lend.items(), key=lambda item: assets[item[0]])),
            dict(sorted(self.borrow.items(), key=lambda item: liabilities[item[0]])),
            self.support,
        )
        routing.complete()
        if any(left * _ROUNDING > assets[bank] for bank, left in routing.lend.items()):
            lenders, borrowers = routing.cut
            raise InfeasibleError(self._conflict(lenders, borrowers))
        if short := [b for b, left in routing.borrow.items() if left * _ROUNDING > liabilities[b]]:
            raise InfeasibleError(
                f"No network fits: no lender is left for {listing(self.banks[b] for b in short)}. "
                "Open a link to them, or correct the known cells or the totals."
            )
        lend = {bank: whole - routing.lend.get(bank, 0) for bank, whole in self.lend.items()}
        borrow = {bank: whole - routing.borrow.get(bank, 0) for bank, whole in self.borrow.items()}
        return replace(
            self,
            lend={bank: whole for bank, whole in lend.items() if whole},
            borrow={bank: whole for bank, whole in borrow.items() if whole},
        )

    def _conflict(self, lenders: set[int], borrowers: set[int]) -> str:
        def named(banks: set[int]) -> str:
            return listing((self.banks[bank] for bank in sorted(banks)), 10)

        offered = self.amount(sum(self.lend[bank] for bank in lenders))
        taken = self.amount(sum(self.borrow[bank] for bank in borrowers))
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


def _positive(amounts: list[int]) -> dict[int, int]:
    return {bank: amount for bank, amount in enumerate(amounts) if amount}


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
