"""On a network of rank one, each cascade is a search for one number.

With X[i, j] = x[i]·y[j], let the pool be S = Σ y[j]·z[j]. Bank i's part of it is y[i]·z[i], and it
loses x[i]·(S − its part). So each part is a piecewise linear function of S alone, and so is their
sum. That sum is tabulated once, and serves whichever bank is made to fail.
"""

from itertools import pairwise

import numpy as np

from optnet.contagion.importance.response import Ramp, Response
from optnet.data.arrays import Floats, Indices, Mask
from optnet.data.network import FactoredNetwork

_MOST_ITERATIONS = 5_000


class Pool:
    """The further losses if each bank answers as though it had lost `shift` more.

    They are approached from below, and no response is followed past a loss of `reach`. So with a
    negative shift they are at most the true ones.
    """

    def __init__(self, network: FactoredNetwork, response: Response, shift: Floats, reach: Floats):
        self.x, self.y = network.x, network.y
        self._pieces = self._linear_pieces(response, shift, reach)
        self._forced = self._forced_part(response.forced, shift)
        self._pools = self._least_pools(starts=self.y * response.forced.start > 0)

    def losses(self, first: Indices) -> Floats:
        """A row of further losses for each of these banks' failure."""
        pools = self._pools[first]
        parts = self._parts(pools[:, None])
        parts[np.arange(first.size), first] = self._forced.take(first).at(pools)
        return np.maximum(self.x * (pools[:, None] - parts), 0)

    def _linear_pieces(
        self, response: Response, shift: Floats, reach: Floats
    ) -> list[tuple[Floats, Floats, Floats]]:
        """For each piece, by bank: the pool at which it begins, its slope, and its whole rise."""
        buffer = np.minimum(response.buffer, reach)
        jumps = response.buffer < reach
        corners = _corners(response, response.sound, np.zeros(buffer.size), buffer)
        for loss, fall in _corners(response, response.failed, buffer, reach):
            corners.append((loss, np.where(jumps, fall, corners[-1][1])))

        lends = self.x > 0
        x = np.where(lends, self.x, 1)
        pieces = []
        for (loss, fall), (later_loss, later_fall) in pairwise(corners):
            rise = np.maximum(self.y * (later_fall - fall), 0) * lends
            if rise.any():
                width = (later_loss - loss) / x + rise
                slope = rise / np.where(rise > 0, width, 1)
                pieces.append(((loss - shift) / x + self.y * fall, slope, rise))
        return pieces

    def _forced_part(self, forced: Ramp, shift: Floats) -> Ramp:
        """The part of the bank that is made to fail, as a line in the pool."""
        own = self.y * forced.gain * self.x
        return Ramp(self.y * forced.at(shift) / (1 + own), own / (1 + own))

    def _parts(self, pools: Floats) -> Floats:
        parts = np.zeros(np.broadcast_shapes(pools.shape, self.x.shape))
        for begin, slope, rise in self._pieces:
            parts += np.minimum(np.maximum(pools - begin, 0) * slope, rise)
        return parts

    def _sum_of_parts(self) -> tuple[Floats, Floats]:
        """The pools at which the sum bends, and the sum there."""
        bends, turns = [np.zeros(1)], [np.zeros(1)]
        for begin, slope, rise in self._pieces:
            used = slope > 0
            bends += [begin[used], begin[used] + rise[used] / slope[used]]
            turns += [slope[used], -slope[used]]
        order = np.argsort(np.concatenate(bends), kind="stable")
        pools, slopes = np.concatenate(bends)[order], np.concatenate(turns)[order].cumsum()
        return pools, np.append(0, (slopes[:-1] * np.diff(pools)).cumsum())

    def _least_pools(self, starts: Mask) -> Floats:
        """For each bank's failure, the pool at which the parts first add up to no more than it."""
        bends, sums = self._sum_of_parts()
        pools = np.zeros(self.x.size)
        for _ in range(_MOST_ITERATIONS):
            of_others = np.interp(pools, bends, sums) - self._parts(pools)
            following = (of_others + self._forced.at(pools)) * starts
            if (following <= pools * (1 + 1e-15)).all():
                break
            pools = np.maximum(following, pools)
        return pools


def _corners(
    response: Response, ramp: Ramp, least: Floats, most: Floats
) -> list[tuple[Floats, Floats]]:
    """(loss, fall) at both ends of a range of losses, and where the clipped ramp bends in it."""
    sloped = ramp.gain > 0
    gain = np.where(sloped, ramp.gain, 1)
    bends = (np.where(sloped, (level - ramp.start) / gain, least) for level in (0, response.room))
    losses = [least, *(bend.clip(least, most) for bend in bends), most]
    return [(loss, response.clipped(ramp.at(loss))) for loss in losses]
