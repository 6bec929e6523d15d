"""Choosing whom to save without a solver: by trying every choice, or the cheapest banks first."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import combinations
from math import comb

import numpy as np

from optnet.contagion.cascade import Equilibrium
from optnet.contagion.cash import need
from optnet.data.arrays import Mask


class Choices:
    """Sets of banks to let fail. None holds a bank that is protected, or survives unaided."""

    def __init__(self, unaided: Equilibrium, protect: Mask):
        self.economy = economy = unaided.economy
        free = np.flatnonzero(unaided.failed & ~protect & ~economy.forced)
        shortfall = -unaided.last.margin * economy.total
        self.dearest_first: list[int] = free[np.argsort(-shortfall[free], kind="stable")].tolist()

    def count(self, max_failures: int) -> int:
        return sum(comb(len(self.dearest_first), size) for size in self._sizes(max_failures))

    def every(self, max_failures: int) -> Iterator[Mask]:
        for size in self._sizes(max_failures):
            yield from (self._with(list(x)) for x in combinations(self.dearest_first, size))

    def greedy(self, max_failures: int) -> Mask:
        """Let the banks with the largest shortfalls fail."""
        return self._with(self.dearest_first[: self._sizes(max_failures)[-1]])

    def greedy_within(self, budget: float) -> Mask:
        """As few of those as the budget seems to allow."""

        def affordable(size: int) -> bool:
            charged = self._with(self.dearest_first[:size])
            return bool(need(self.economy, charged).cash.sum() <= budget)

        size = bisect_left(range(len(self.dearest_first)), True, key=affordable)
        return self._with(self.dearest_first[:size])

    def _sizes(self, max_failures: int) -> range:
        spare = max_failures - int(self.economy.forced.sum())
        return range(min(spare, len(self.dearest_first)) + 1)

    def _with(self, banks: list[int]) -> Mask:
        charged = self.economy.forced.copy()
        charged[banks] = True
        return charged
