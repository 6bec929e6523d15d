"""Where an attempt to make a bank fail (`LOWER`) or survive (`UPPER`) starts."""

from typing import NamedTuple

import numpy as np

from optnet.bounds.guide import Guide
from optnet.bounds.placement import LOWER, UPPER
from optnet.bounds.tipping import Tipping
from optnet.data.arrays import Floats, Indices, Mask
from optnet.data.network import Cells

_FEWEST_SINKS = 8
# Tipping goes on past its best point so far, until a bank passes on less than this of what it took.
_POOR_YIELD = 0.3


class Opening(NamedTuple):
    """The loans to make first, and the values that the banks are hoped to have."""

    loans: Cells
    values: Floats


class Openings:
    """`bank` is the one to move, or None for the whole system. `shake` is the size of the noise."""

    def __init__(self, guide: Guide, noise: np.random.Generator):
        self.guide, self.noise, self.size = guide, noise, guide.size
        self.equations, self.bounds = guide.equations, guide.bounds

    def sinks(self, bank: int | None, side: int, shake: float) -> Opening:
        """The banks with the most extreme own levels lend to each other: sinks, or safe havens.

        A circle of sinks does not fail by itself, so they are tipped, the smallest first since
        those draw least on other banks. The deepest may be left to fall with the rest, so that
        none of their room is used up on tipping.
        """
        level = self.guide.own_level(side)
        if not self.bounds.economy.rule.jumps:
            return Opening(Cells.empty(), self.shaken(level, shake))
        sinks = self._sinks(bank, side, level)
        deepest, others = np.split(sinks, [self._up_to(sinks.size / 2 + 1) - 1])
        taste = np.zeros(self.size)
        taste[others] = 1 / self.equations.placement.borrow[others]

        tipping = self._tipping(bank, side, shake, taste)
        while tipping.tip_next(whole_rows=False):
            pass
        has_fate = tipping.tipped | (self.bounds.always if side == LOWER else self.bounds.never)
        has_fate[deepest] = True
        milder = side * np.minimum(side * level, side * tipping.values)
        return Opening(tipping.loans, np.where(has_fate, level, milder))

    def _sinks(self, bank: int | None, side: int, level: Floats) -> Indices:
        """The most extreme first, down to part of the way to the level that the bank needs."""
        ranked = np.argsort(-side * level, kind="stable")
        ranked = ranked[self.equations.placement.borrow[ranked] > 0]
        if bank is None or not self.guide.lent[bank]:
            return ranked[: self._up_to(ranked.size)]
        usual, needed = np.median(level), self.equations.edge[bank] / self.guide.lent[bank]
        mildest = usual + (needed - usual) * self.noise.uniform(0.05, 0.7)
        return ranked[: max(np.sum(side * level[ranked] >= side * mildest), _FEWEST_SINKS)]

    def _up_to(self, most: float) -> int:
        """A number from 1 to `most`, drawn evenly on a log scale."""
        return round(float(most ** self.noise.random()))

    def dominoes(self, bank: int | None, side: int, shake: float) -> Opening:
        """Tip the banks that pass on most for what they take, for as long as that pays."""
        tipping = self._tipping(bank, side, shake, np.ones(self.size))
        whole_rows = shake > 0 and self.noise.random() < 0.5
        best, reach = Opening(tipping.loans, tipping.values), tipping.reach(bank)
        while (bank is None or reach <= 0) and (last_yield := tipping.tip_next(whole_rows)):
            if tipping.reach(bank) > reach:
                best, reach = Opening(tipping.loans, tipping.values), tipping.reach(bank)
            elif last_yield < _POOR_YIELD:
                break
        return best

    def extremes(self, bank: int | None, side: int, shake: float) -> Opening:
        """Hope for every bank at its bound."""
        return Opening(Cells.empty(), self.shaken(self.guide.ends[side], shake))

    def shaken(self, values: Floats, shake: float) -> Floats:
        return values + self.noise.normal(0, shake * values.std() / 2, self.size)

    def _tipping(self, bank: int | None, side: int, shake: float, taste: Floats) -> Tipping:
        taste = taste * self.noise.lognormal(0, shake, self.size)
        if bank is not None:
            taste[bank] = 0
        held = self._held(bank, side, shake)
        return Tipping(self.equations, side, self.guide.ends[-side], taste, held)

    def _held(self, bank: int | None, side: int, shake: float) -> Mask:
        """Banks can hold each other up in the best case, and pull each other down in the worst."""
        held = np.zeros(self.size, dtype=bool)
        if (side == UPPER) == (self.bounds.case == "best"):
            if shake:
                held = self.noise.random(self.size) < self.noise.random() ** 2
            if bank is not None:
                held[bank] = True
        return held & ~(self.bounds.always | self.bounds.never)
