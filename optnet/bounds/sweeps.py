"""The cascade over all networks at once, at one sort per sweep. See models/bounds.md.

A case starts from one end: the best from the top, and the worst from the bottom. `approach` bounds
it from that end, and each of its sweeps is a bound. `enclose` bounds it from the other end, and
only its last sweep is one.
"""

from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optnet.bounds.equations import Bound, Equations
from optnet.bounds.placement import LOWER, UPPER
from optnet.bounds.ties import Ties
from optnet.data.arrays import Floats, Mask

_MOST_SWEEPS = 2_000
_FEWEST_SWEEPS = 100
_MOST_WORK = 1e8
# A round goes on for this many sweeps, so that a certificate needs few rounds.
_SWEEPS_PER_ROUND = 4
_SWEEPS_PER_LEAP = 12
# The slack of a bound that is slow to close doubles at most this often.
_DOUBLINGS = 60


class Shown(NamedTuple):
    """Bounds from one side, in order, and the banks that count as failed after the last.

    After an upper bound those fail in every network. After a lower, the others fail in none.
    """

    bounds: list[Bound]
    failed: Mask


class Sweeps:
    """Each bound stands off from its equation by `slack` times the rounding.

    More slack ends the sweeps sooner. Without `ties`, a bank on its threshold counts as failing.
    """

    def __init__(self, equations: Equations, ties: Ties | None = None, slack: float = 2):
        self.equations, self.ties, self.slack = equations, ties, slack
        self.size = equations.economy.size
        self.patience = int(np.clip(_MOST_WORK / self.size, _FEWEST_SWEEPS, _MOST_SWEEPS))

    def start(self) -> Shown:
        """A bound on the end from which the case starts, if there is one."""
        everyone = np.ones(self.size, dtype=bool)
        if self.equations.case == "best":
            return Shown([self._top()], ~everyone)
        if self.equations.economy.rule.debt:
            return Shown([self.equations.at(np.zeros(self.size), LOWER)], everyone)
        return self.enclose(Shown([self._top()], everyone))

    def _top(self) -> Bound:
        return self.equations.at(np.full(self.size, self.equations.limits[UPPER]), UPPER)

    def approach(self, start: Shown) -> Shown:
        """Tighten a bound, and move the banks that it shows to change side, until none does."""
        if not start.bounds:
            return start
        bound, failed = start.bounds[-1], start.failed
        steps: list[Bound] = []
        sweeps_left = self.patience
        while sweeps_left > 0:
            before = bound
            bound, sweeps = self._round(before, failed, sweeps_left)
            sweeps_left -= sweeps
            if steps and steps[-1].exact:
                # The sweeps went on from the floats, so the path steps back to them first.
                bound = replace(bound, path=(replace(before, path=()), *bound.path))
            step, failing = self._judged(bound, failed, failed)
            steps.append(step)
            following = failed | failing if bound.side == UPPER else failed & failing
            if np.array_equal(following, failed):
                break
            failed = following
        return Shown(steps, failed)

    def _round(self, bound: Bound, failed: Mask, most: int) -> tuple[Bound, int]:
        """Sweep inwards while these banks have failed. Also gives the number of sweeps.

        Under a debt rule the checker follows a leap only for banks that are off their equations
        where it starts. So the path has each point at which a further bank is about to move.
        """
        equations, side = self.equations, bound.side
        terms = equations.economy.terms
        failure_matters = terms.sound is not terms.failed
        path: list[Bound] = []
        free_to_move = None
        for sweep in range(1, most + 1):
            implied, error = equations.implied(bound, failed)
            target = equations.clipped(implied + side * self.slack * error)
            gain = side * (bound.values - target)
            if (gain <= self.slack * error / 4).all():
                break
            moving, off_equation = gain > 0, side * (bound.values - implied) > error
            if free_to_move is None:
                free_to_move = off_equation
            elif equations.economy.rule.debt and (moving & ~free_to_move).any():
                path.append(bound)
                free_to_move = off_equation
            bound = equations.at(np.where(moving, target, bound.values), side)
            if failure_matters and sweep >= _SWEEPS_PER_ROUND and self._turns(bound, failed):
                break
        return replace(bound, path=tuple(path)), sweep

    def _turns(self, bound: Bound, failed: Mask) -> bool:
        failing = self.equations.failing(bound)
        return bool((failing & ~failed if bound.side == UPPER else failed & ~failing).any())

    def enclose(self, approached: Shown) -> Shown:
        """Sweep outwards from the other side's bound, until every bank's inequality holds."""
        equations = self.equations
        if not approached.bounds:
            # With no floor to rise from, the worst case is still no better than the best.
            ceilings, failed = self.approach(Shown([self._top()], equations.economy.forced))
            return Shown(ceilings[-1:], failed)
        side, values = -approached.bounds[-1].side, approached.bounds[-1].values
        failed = approached.failed
        moves: deque[Floats] = deque(maxlen=4)
        steady = 0
        for sweep in range(self.patience + _DOUBLINGS):
            bound = equations.at(values, side)
            implied, error = equations.implied(bound, failed)
            holds = (side * (values - implied) >= error) | (values == equations.limits[side])
            if holds.all():
                bound, failing = self._judged(bound, failed, ~failed)
            else:
                failing = equations.failing(bound) & ~self._near_tie(bound)
            following = failed | failing if side == LOWER else failed & failing
            if not np.array_equal(following, failed):
                failed, steady = following, 0
            elif holds.all():
                return Shown([bound], failed)
            slack = self.slack * 2.0 ** max(sweep - self.patience, 0)
            target = equations.clipped(implied + side * slack * error)
            moves.append(np.maximum(side * (target - values), 0))
            values = np.where(moves[-1] > 0, target, values)
            steady += 1
            if steady % _SWEEPS_PER_LEAP == 0 and not equations.economy.rule.debt:
                values = equations.clipped(values + side * _still_to_come(moves, error))
        return Shown([], np.ones(self.size, bool) if side == LOWER else equations.economy.forced)

    def _judged(self, bound: Bound, failed: Mask, in_question: Mask) -> tuple[Bound, Mask]:
        """The bound as a certificate gives it, and who counts as failing there."""
        bound, failing = self.equations.provable(bound, failed), self.equations.failing(bound)
        tied = failing & in_question & self._near_tie(bound)
        if self.ties and tied.any():
            bound, surviving = self.ties.settle(bound, failed, tied)
            failing = failing & ~surviving
        return bound, failing

    def _near_tie(self, bound: Bound) -> Mask:
        if self.ties and bound.side == LOWER:
            return self.ties.near(bound)
        return np.zeros(self.size, dtype=bool)


def _still_to_come(moves: deque[Floats], error: Floats) -> Floats:
    """No more than linear sweeps have yet to add, if all shrink as fast as the fastest has.

    The last four moves are taken in pairs, since two banks that lend to each other move in turn.
    """
    earlier, later = moves[0] + moves[1], moves[2] + moves[3]
    moving = earlier > error
    ratio = float((later[moving] / earlier[moving]).min(initial=1))
    return later * moving * (ratio / (1 - ratio) if ratio < 1 else 0)
