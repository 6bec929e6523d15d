"""Rough answers in floats that steer the search for witnesses. Nothing is concluded from them."""

from typing import NamedTuple

import numpy as np

from optnet.bounds.envelope import Envelope
from optnet.bounds.placement import LOWER, UPPER
from optnet.data.arrays import Floats
from optnet.data.network import Network

_MOST_SWEEPS = 300
_SETTLED = 1e-8
_INFLUENCE_SWEEPS = 30
_MOST_INFLUENCE = 1e6
# The share of a bank's lending by which its claims are moved, to see how its value answers.
_NUDGE = 1e-6


class Outcome(NamedTuple):
    values: Floats
    claims: Floats


class Guide:
    """`ends` has the floor and the ceiling, by side."""

    def __init__(self, bounds: Envelope):
        self.bounds, self.equations = bounds, bounds.equations
        self.lent, self.size = self.equations.placement.lent, bounds.economy.size
        self.ends = {side: self._end(side) for side in (LOWER, UPPER)}

    def _end(self, side: int) -> Floats:
        bound = self.bounds.bound(side)
        return bound.values if bound else np.full(self.size, float(side == UPPER))

    def own_level(self, side: int) -> Floats:
        """The value that each bank would have if it lent only to banks just like it.

        A bank deepens any loss that is milder than this, so the lowest make the best sinks.
        """
        failed = ~self.bounds.never if side == LOWER else self.bounds.always
        base, slope, scale = self.bounds.economy.line(failed)
        damping = scale - slope * self.lent
        level = np.divide(base, damping, out=self.ends[side].copy(), where=damping > 0)
        return np.asarray(level.clip(self.ends[LOWER], self.ends[UPPER]))

    def outcome(self, network: Network) -> Outcome:
        """Plain iteration from the end at which the case starts."""
        values = self.ends[UPPER if self.bounds.case == "best" else LOWER]
        for _ in range(_MOST_SWEEPS):
            claims = network.dot(values)
            values, before = self.equations.worth(claims), values
            if np.abs(values - before).max() < _SETTLED:
                break
        return Outcome(values, claims)

    def gain(self, claims: Floats, side: int, far: bool) -> Floats:
        """How each bank's value answers to its claims: nearby, or over all the way to that side."""
        step = side * _NUDGE * np.where(self.lent > 0, self.lent, 1)
        if far:
            whole_way = self.equations.placement.place(self.ends[side], side).claims - claims
            step = side * np.maximum(side * step, side * whole_way)
        return (self.equations.worth(claims + step) - self.equations.worth(claims)) / step

    def influence(self, network: Network, gain: Floats, bank: int | None) -> Floats:
        """What a unit of each bank's claims is worth to this bank, or to all banks together."""
        direct = np.ones(self.size)
        if bank is not None:
            # The others count for a trifle, so that those with no way to it still have an order.
            direct = np.where(np.arange(self.size) == bank, 1, 1 / _MOST_INFLUENCE)
        backwards, influence = network.transpose(), direct
        for _ in range(_INFLUENCE_SWEEPS):
            influence = direct + np.minimum(gain * backwards.dot(influence), _MOST_INFLUENCE)
        return influence
