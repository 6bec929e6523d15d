"""The least x with x = clip(start + gain·(X·x), 0, 1), reached from below."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optnet.data.arrays import Floats, Mask, Numbers
from optnet.data.linear import solver
from optnet.data.network import Network

_MOST_SWEEPS = 60
_MOST_SOLVES = 3
# A stride magnifies the rounding in X·x, which must stay well within the tolerance.
_LONGEST_STRIDE = 4
_TINY = 1e-200


class Reached(NamedTuple):
    """The solution, X·x there, and each point at which a further bank was about to move."""

    x: Floats
    exposure: Floats
    waypoints: list[Floats]


@dataclass(frozen=True, eq=False)
class Ascent:
    """`floor` is added for each bank whose borrowers have moved at all, so none underflows."""

    network: Network
    start: Floats
    gain: Floats
    floor: float = 0.0

    def line(self, x: Floats) -> Floats:
        return self._line(self.network.dot(x))

    def _line(self, exposure: Floats) -> Floats:
        passed = self.gain * exposure
        if self.floor:
            passed += self.floor * (passed > 0)
        return self.start + passed

    def rise(self, x: Floats, exposure: Floats, tolerance: Floats, share: float) -> Reached:
        """Sweep up from a point below the solution, until each bank is at 1, or its line is ahead
        of it by at most `tolerance` + share·x. Where sweeps crawl, a direct solve takes over.
        """
        waypoints: list[Floats] = []
        moving, sweeps, solves = None, 0, 0
        while True:
            line = self._line(exposure)
            if ((line - x <= tolerance + share * x) | (x == 1)).all() or solves > _MOST_SOLVES:
                return Reached(x, exposure, waypoints)
            following = np.maximum(np.minimum(line, 1), x)
            count = np.count_nonzero(following)
            if moving is not None and count > moving:
                waypoints.append(x)
                sweeps = solves = 0
            moving, sweeps = count, sweeps + 1
            if sweeps > _MOST_SWEEPS:
                limit = limit_among(following > 0, following, self.line, self._solve)
                x = np.maximum(limit, following)
                exposure, sweeps, solves = self.network.dot(x), 0, solves + 1
            elif sweeps % 2:
                x, exposure = following, self.network.dot(following)
            else:
                x, exposure = self._stride(x, exposure, following)

    def _stride(self, x: Floats, exposure: Floats, following: Floats) -> tuple[Floats, Floats]:
        """Go on past `following`, in the same direction, while no bank passes its line or 1.

        Where all banks slow down alike, that one step does the work of many sweeps.
        """
        reached = self.network.dot(following)
        step, rise = following - x, reached - exposure
        ahead = np.maximum(self._line(reached) - following, 0)
        # Per unit of stride, the share of its lead and of its room below 1 that a bank uses up.
        used = np.maximum(
            (step - self.gain * rise) / (ahead + _TINY), step / (1 - following + _TINY)
        )
        stride = 1 / max(float(used.max()), 1 / _LONGEST_STRIDE)
        return np.minimum(following + stride * step, 1), reached + stride * rise

    def _solve(self, free: Mask, x: Floats) -> Floats:
        """x with the `free` banks on their lines, and the others as they are."""
        passing = self.network.scale_rows(self.gain * free)
        solved = solver(passing, np.ones(x.size))(np.where(free, self.start, x))
        return np.where(free, solved.clip(0, 1), x)


def limit_among(
    moving: Mask,
    x: Numbers,
    line: Callable[[Numbers], Numbers],
    solve: Callable[[Mask, Numbers], Numbers],
) -> Numbers:
    """Where sweeps from x would end if only the `moving` banks moved, each being below its line.

    That point is unique, so it may be found from above: put all those banks at 1, free each whose
    line is lower, solve for the free ones, and repeat. This is Eisenberg and Noe's algorithm.
    """
    x, free = np.where(moving, 1, x), np.zeros(x.size, dtype=bool)
    while (freed := moving & ~free & (line(x) < 1)).any():
        free |= freed
        x = solve(free, x)
    return x
