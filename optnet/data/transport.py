"""Routing lenders' amounts to borrowers in exact integers, through the cells that are open."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

Flow = dict[tuple[int, int], int]
_NONE: frozenset[int] = frozenset()
_Key = TypeVar("_Key")


@dataclass(frozen=True)
class Support:
    """The cells that may carry a loan: off the diagonal, not `closed`, and in `only` if given."""

    closed: Mapping[int, frozenset[int]] = field(default_factory=dict)
    only: Mapping[int, frozenset[int]] | None = None

    def allows(self, lender: int, borrower: int) -> bool:
        return (
            lender != borrower
            and borrower not in self.closed.get(lender, _NONE)
            and (self.only is None or borrower in self.only.get(lender, _NONE))
        )

    def among(self, lender: int, borrowers: set[int]) -> set[int]:
        """Those of `borrowers` to whom `lender` may lend."""
        if self.only is not None:
            borrowers = borrowers & self.only.get(lender, _NONE)
        return borrowers - self.closed.get(lender, _NONE) - {lender}

    def within(self, cells: Iterable[tuple[int, int]]) -> Support:
        """The same support, cut down to the given cells."""
        return Support(self.closed, by_lender(cells))


def by_lender(cells: Iterable[tuple[int, int]]) -> dict[int, frozenset[int]]:
    rows = defaultdict(list)
    for lender, borrower in cells:
        rows[lender].append(borrower)
    return {lender: frozenset(row) for lender, row in rows.items()}


class Routing:
    """A partial network, and what each bank has left to lend and to borrow.

    Banks are served in the order of the two mappings; those with nothing left drop out.
    """

    def __init__(self, lend: Mapping[int, int], borrow: Mapping[int, int], support: Support):
        self.lend = {bank: amount for bank, amount in lend.items() if amount}
        self.borrow = {bank: amount for bank, amount in borrow.items() if amount}
        self.support = support
        self.flow: Flow = {}
        self.cut: tuple[set[int], set[int]] = (set(), set())
        self._borrowers = set(self.borrow)

    def place(self, lender: int, borrower: int, amount: int) -> None:
        """Add to a cell, or take from it if the amount is negative."""
        _shift(self.flow, (lender, borrower), amount)
        _shift(self.lend, lender, -amount)
        _shift(self.borrow, borrower, -amount)

    def complete(self) -> bool:
        """Place as much as can be placed, and say whether every lender is served.

        If not, `cut` holds lenders who have more to lend than the borrowers open to them take,
        and those borrowers.
        """
        self._fill()
        if len(self.lend) == len(self.borrow) == 1:
            self._reroute(next(iter(self.lend)), next(iter(self.borrow)))
        while self.lend and self._augment():
            pass
        return not self.lend

    def placed(self) -> tuple[dict[int, int], dict[int, int]]:
        """What each bank has lent and borrowed so far."""
        lent: dict[int, int] = {}
        borrowed: dict[int, int] = {}
        for (lender, borrower), amount in self.flow.items():
            _shift(lent, lender, amount)
            _shift(borrowed, borrower, amount)
        return lent, borrowed

    def aim(self, lend: Mapping[int, int], borrow: Mapping[int, int]) -> bool:
        """Keep what is placed, and `complete` towards new totals. A bank past its own stays so."""
        self.lend, self.borrow = (
            {bank: x - done.get(bank, 0) for bank, x in wanted.items() if x > done.get(bank, 0)}
            for wanted, done in zip((lend, borrow), self.placed(), strict=True)
        )
        self._borrowers |= set(borrow)
        return self.complete()

    def _fill(self) -> None:
        """The north-west corner rule, skipping closed cells."""
        waiting = deque(self.borrow)
        only = self.support.only
        for lender in list(self.lend):
            queue = waiting if only is None else deque(sorted(only.get(lender, _NONE)))
            skipped = []
            while queue and lender in self.lend:
                borrower = queue.popleft()
                if borrower in self.borrow and self.support.allows(lender, borrower):
                    self.place(lender, borrower, min(self.lend[lender], self.borrow[borrower]))
                if borrower in self.borrow:
                    skipped.append(borrower)
            queue.extendleft(reversed(skipped))

    def _reroute(self, lender: int, borrower: int) -> None:
        """The usual ending: replace links i→j by i→borrower and lender→j, the largest first."""
        for (i, j), amount in sorted(self.flow.items(), key=lambda link: -link[1]):
            if not (self.lend and self.borrow):
                return
            if self.support.allows(lender, j) and self.support.allows(i, borrower):
                moved = min(amount, self.lend[lender], self.borrow[borrower])
                self.place(i, j, -moved)
                self.place(lender, j, moved)
                self.place(i, borrower, moved)

    def _augment(self) -> bool:
        """Push along the paths of one breadth-first tree. False if none reaches a borrower."""
        lenders_of = defaultdict(list)
        for lender, borrower in self.flow:
            lenders_of[borrower].append(lender)
        freed_from: dict[int, int | None] = dict.fromkeys(self.lend)
        reached_by: dict[int, int] = {}
        unseen, queue = set(self._borrowers), deque(self.lend)
        while queue and unseen:
            lender = queue.popleft()
            for borrower in sorted(self.support.among(lender, unseen)):
                unseen.remove(borrower)
                reached_by[borrower] = lender
                for other in lenders_of[borrower]:
                    if other not in freed_from:
                        freed_from[other] = borrower
                        queue.append(other)
        ends = [borrower for borrower in self.borrow if borrower in reached_by]
        for end in ends:
            lender = reached_by[end]
            more, less = [(lender, end)], []
            while (previous := freed_from[lender]) is not None:
                less.append((lender, previous))
                lender = reached_by[previous]
                more.append((lender, previous))
            room = [self.flow.get(cell, 0) for cell in less]
            if amount := min(self.lend.get(lender, 0), self.borrow[end], *room):
                for cell in less:
                    self.place(*cell, -amount)
                for cell in more:
                    self.place(*cell, amount)
        self.cut = (set(freed_from), set(reached_by))
        return bool(ends)


def _shift(amounts: dict[_Key, int], key: _Key, change: int) -> None:
    if total := amounts.get(key, 0) + change:
        amounts[key] = total
    else:
        amounts.pop(key, None)
