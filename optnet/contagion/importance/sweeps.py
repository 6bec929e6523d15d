"""The further losses that one more failure causes, bracketed from both sides in floats."""

from typing import Any, NamedTuple

import numpy as np

from optnet.contagion.cascade import Equilibrium
from optnet.contagion.importance.pool import Pool
from optnet.contagion.importance.response import Response
from optnet.data.arrays import Floats, Indices, Mask
from optnet.data.network import FactoredNetwork, Network

# The widest bracket on a loss that is accepted, as a share of the bank's total assets.
MARGIN = 1e-9
_MOST_SWEEPS = 500
# A batch of this many cells stays in the processor's cache.
_BATCH_CELLS = 20_000
_MATRIX_BATCH = 16


class Outcomes(NamedTuple):
    """A row for each failure: every bank's further loss on its claims, and whether that fails it.

    A row that is not `sure` means nothing.
    """

    loss: Floats
    failed: Mask
    sure: Mask


class Sweeps:
    """Solves twice: with every loss made smaller by all the rounding, and with it made larger.

    Sweeps of the first map stay below the exact solution. A point that the second map hardly
    raises is one that the exact map does not raise at all, so it is above the least solution.
    """

    def __init__(self, base: Equilibrium):
        economy, network = base.economy, base.economy.exposures
        self.response, self.total = Response.of(base), economy.total
        self.matrix = _for_batches(network)
        bulk = np.maximum(economy.total, economy.shocked) + np.abs(economy.equity)
        self.pools: tuple[Pool, ...] = ()
        self.batch = max(_BATCH_CELLS // economy.size, _MATRIX_BATCH)
        self.rounding = 2 * economy.blur * bulk
        if isinstance(network, FactoredNetwork):
            # A bank's own part of the pool is added, and taken off again.
            self.rounding += 2 * economy.blur * network.x * network.y
            shifts = -self.rounding, self.rounding
            self.pools = tuple(Pool(network, self.response, x, 4 * bulk) for x in shifts)
            self.batch = max(_BATCH_CELLS // economy.size, 1)

    def outcomes(self, first: Indices) -> Outcomes:
        """What follows when each of these banks is made to fail. Give about `batch` at a time."""
        if self.pools:
            low, high = (pool.losses(first) for pool in self.pools)
        else:
            low = high = self._rise(np.zeros((first.size, self.total.size)), first, -1)[0]
        high, ended = self._rise(high, first, +1)

        failed = low - self.rounding > self.response.buffer
        may_fail = self._shifted(high, +1) > self.response.buffer
        own = np.arange(first.size), first
        failed[own] = may_fail[own] = True
        settled = (failed == may_fail) & (high - low <= MARGIN * self.total)
        return Outcomes((low + high) / 2, failed, ended & settled.all(axis=1))

    def _rise(self, loss: Floats, first: Indices, side: int) -> tuple[Floats, Mask]:
        """Sweep until no loss grows by a quarter of the rounding. Also: the rows that got there."""
        ends, ended = loss.copy(), np.zeros(first.size, dtype=bool)
        rows, tolerance = np.arange(first.size), self.rounding / 4
        for _ in range(_MOST_SWEEPS):
            following = self._claims(self.response.fall(self._shifted(loss, side), first[rows]))
            growing = (following > loss + tolerance * (loss > 0)).any(axis=1)
            ended[rows[~growing]] = True
            ends[rows[~growing]] = following[~growing]
            rows, loss = rows[growing], np.maximum(following, loss)[growing]
            if not rows.size:
                break
        ends[rows] = loss
        return ends, ended

    def _shifted(self, loss: Floats, side: int) -> Floats:
        """A bank that nothing has reached loses exactly nothing, on either side."""
        shifted: Floats = loss + side * self.rounding * (loss > 0)
        return np.maximum(shifted, 0) if side < 0 else shifted

    def _claims(self, fall: Floats) -> Floats:
        """X·z for each row z."""
        if isinstance(self.matrix, FactoredNetwork):
            parts = self.matrix.y * fall
            return np.asarray(self.matrix.x * (parts.sum(axis=1, keepdims=True) - parts))
        return np.ascontiguousarray((self.matrix @ fall.T).T)


def _for_batches(network: Network) -> Any:
    """The factors, a dense matrix or one of scipy's, whichever multiplies many rows fastest."""
    if isinstance(network, FactoredNetwork):
        return network
    size = len(network.banks)
    return network.to_numpy() if size <= 300 or network.links > size**2 / 20 else network.to_scipy()
