"""What borrowers pay is what lenders get, so not every bank can have its best or worst borrowers.

A bank fails exactly if its claims are below its edge, so its value is a function of its claims.
Each sum here is then greatest with every bank at a corner of that function. See models/bounds.md.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optnet.bounds.equations import Equations
from optnet.bounds.placement import LOWER, UPPER
from optnet.data.arrays import Floats, Mask
from optnet.data.economy import Economy
from optnet.proofs.certificate import Certificate, ids

# A large system gets fewer levels, since each costs a pass over all banks.
_MOST_LEVELS, _FEWEST_LEVELS, _LEVELS_TIMES_BANKS = 300, 4, 300_000
_MOST_MULTIPLIER = 1e6
_BISECTIONS = 50


class LossBound(NamedTuple):
    amount: float
    multiplier: float


@dataclass(frozen=True, eq=False)
class Conserved:
    """All the banks that are settled now, and the levels that show those which are new.

    The `held` banks are the new ones on the side that is enclosed, which are shown all at once.
    """

    always: Mask
    never: Mask
    held: Mask
    held_levels: list[float]
    levels: list[float]
    least_loss: LossBound
    most_loss: LossBound

    def stated(self, economy: Economy) -> Certificate:
        ends = {"at_least": self.least_loss, "at_most": self.most_loss}
        return {
            "held": ids(economy, self.held),
            "held_levels": list(map(repr, self.held_levels)),
            "levels": list(map(repr, self.levels)),
            "total_loss": {
                key: {"amount": repr(amount), "multiplier": repr(multiplier)}
                for key, (amount, multiplier) in ends.items()
            },
        }


class _Terms(NamedTuple):
    """By level and bank, the most that a bank adds to the sum: if it has the fate that is to be
    shown, and if it has the other."""

    wanted: Floats
    other: Floats


class Conservation:
    """Each bank's claims lie between `least` and `most`, which are the envelope's."""

    def __init__(self, equations: Equations, least: Floats, most: Floats):
        self.economy = economy = equations.economy
        self.case, self.least, self.most = equations.case, least, most
        self.lent, self.borrowed = equations.placement.lent, equations.placement.borrowed
        self.edge = np.where(economy.forced, most, equations.edge)
        self.lines = equations.lines

        gain = np.maximum(*(slope / scale for _, slope, scale in self.lines.values()))
        largest_value = np.abs(np.concatenate([self.corners(x, x)[1] for x in self.lines])).max()
        error = equations.rounding * max(1, largest_value)
        # More than any of the sums can be out by.
        self.doubt = 4 * float((error * (1 + self.borrowed * gain)).sum())

    def corners(
        self, fails: bool, charged: bool, kink: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """By corner and bank, the claims and the value on one side of the bank's edge."""
        on_side = np.minimum if fails else np.maximum
        low, high = on_side(self.least, self.edge), on_side(self.most, self.edge)
        base, slope, scale = self.lines[charged]
        inner = [-base, scale - base] if self.economy.rule.debt else []
        claims = np.array([low, high, *inner, *([] if kink is None else [kink])]).clip(low, high)
        values = (base + slope * claims) / scale
        if self.economy.rule.debt:
            values = np.where(slope == 1, values.clip(0, 1), values)
        return claims, values

    def conserved(self, always: Mask, never: Mask) -> Conserved:
        best = self.case == "best"
        side = UPPER if best else LOWER
        approached, enclosed = (always, never) if best else (never, always)
        held, held_levels = self._hold(-side, enclosed, approached)
        approached, levels = self._extend(side, approached, enclosed | held)
        always, never = (approached, enclosed | held) if best else (enclosed | held, approached)
        losses = (self._loss(end, always, never) for end in (LOWER, UPPER))
        return Conserved(always, never, held, held_levels, levels, *losses)

    def _hold(self, side: int, settled: Mask, opposite: Mask) -> tuple[Mask, list[float]]:
        """The most banks that all keep their fate while they are valued as if they did."""
        held = unsettled = ~(settled | opposite)
        levels = self._levels(side, unsettled)
        free, as_if = self._terms(levels, side), self._terms(levels, side, held=True)
        while True:
            terms = _Terms(free.wanted, np.where(held, as_if.other, free.other))
            shown = self._shown(terms, settled, opposite) & held
            if np.array_equal(shown.any(axis=0), held):
                return held, _covering(levels, shown)
            held = np.asarray(shown.any(axis=0))

    def _extend(self, side: int, settled: Mask, opposite: Mask) -> tuple[Mask, list[float]]:
        """Each bank that is shown to have its fate leaves less for the others."""
        levels, used = self._levels(side, ~(settled | opposite)), []
        terms = self._terms(levels, side)
        while (shown := self._shown(terms, settled, opposite)).any():
            settled = settled | shown.any(axis=0)
            used += _covering(levels, shown)
        return settled, used

    def _shown(self, terms: _Terms, settled: Mask, opposite: Mask) -> Mask:
        """By level, the open banks for which the other fate would make the sum negative."""
        wanted = np.where(opposite, -np.inf, terms.wanted)
        most = np.maximum(wanted, np.where(settled, -np.inf, terms.other))
        of_the_rest = most.sum(axis=1, keepdims=True) - most
        return np.asarray((of_the_rest + terms.other < -self.doubt) & ~(settled | opposite))

    def _terms(self, levels: Floats, side: int, held: bool = False) -> _Terms:
        """A ceiling (`UPPER`) shows that banks fail, and a floor that they survive."""
        fails = side == UPPER
        terms = np.empty((2, levels.size, self.economy.size))
        for at, level in enumerate(levels):
            terms[0, at] = self._surplus(level, side, fails, charged=fails)
            terms[1, at] = self._surplus(level, side, not fails, charged=fails == held)
        return _Terms(*terms)

    def _surplus(self, level: float, side: int, fails: bool, charged: bool) -> Floats:
        """The most by which what a bank passes on beyond a level exceeds what it takes in."""
        par = self.lent * level
        claims, values = self.corners(fails, charged, par)
        passed_on = self.borrowed * np.maximum(side * (values - level), 0)
        taken_in = np.maximum(side * (claims - par), 0)
        return np.asarray((passed_on - taken_in).max(axis=0))

    def _levels(self, side: int, unsettled: Mask) -> Floats:
        """Spread over the values that banks can have, and those at which open banks' loans tip."""
        if not (unsettled := unsettled & (self.lent > 0)).any():
            return np.empty(0)
        values = np.concatenate([self.corners(x, x)[1][:2].ravel() for x in self.lines])
        tipping = (self.edge[unsettled] / self.lent[unsettled]).clip(values.min(), values.max())
        count = np.clip(_LEVELS_TIMES_BANKS // self.economy.size, _FEWEST_LEVELS, _MOST_LEVELS)
        shares = np.linspace(0, 1, count // 3)
        spread = [np.quantile(x, shares) for x in (values, tipping)]
        # Large banks are few, and need levels close to the middle value.
        middle = np.median(values)
        end = values.max() if side == UPPER else values.min()
        return np.unique([*spread, middle + (end - middle) * np.geomspace(1e-3, 1, shares.size)])

    def _loss(self, end: int, always: Mask, never: Mask) -> LossBound:
        """Add to each bank's loss a multiple of what it leaves unpaid less what it loses on claims.

        Those sum to zero, so any multiplier gives a bound. The best makes the chosen corners'
        do so too, and bisection finds it.
        """
        economy, own, passed, ruled_out = self.economy, [], [], []
        counts = np.arange(economy.size) < len(economy.system.banks)
        for fails in (False, True):
            claims, values = self.corners(fails, fails)
            own.append((economy.total - economy.shocked - claims + economy.cost * fails) * counts)
            passed.append(self.borrowed * (1 - values) - (self.lent - claims))
            ruled_out.append(np.broadcast_to(never if fails else always, claims.shape))
        loss = np.where(np.concatenate(ruled_out), -np.inf, end * np.concatenate(own))
        imbalance, banks = end * np.concatenate(passed), np.arange(economy.size)

        low, high = 0.0, _MOST_MULTIPLIER
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            chosen = (loss + middle * imbalance).argmax(axis=0)
            rising = imbalance[chosen, banks].sum() + self.doubt >= 0
            low, high = (low, middle) if rising else (middle, high)
        bound = (loss + low * imbalance).max(axis=0).sum() + self.doubt * (1 + low)
        return LossBound(end * float(bound), low)


def _covering(levels: Floats, shown: Mask) -> list[float]:
    """A few levels that between them show every bank that any does."""
    chosen = []
    while shown.any():
        best = int(shown.sum(axis=1).argmax())
        chosen.append(float(levels[best]))
        shown = shown & ~shown[best]
    return chosen
