"""What borrowers pay is what lenders get, so not every bank can have its best or worst borrowers.

Beyond any level, the banks' surpluses sum to zero or more in every network. If one fate of a bank
would make the sum negative, it has the other. `UPPER` levels show that banks fail, and `LOWER`
ones that they survive. See models/bounds.md.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optnet.bounds.corners import Corners
from optnet.bounds.placement import LOWER, UPPER
from optnet.bounds.total_loss import LossBound, loss_bound
from optnet.data.arrays import Floats, Mask
from optnet.data.economy import Economy
from optnet.proofs.certificate import Certificate, ids, texts

# A large system gets fewer levels, since each costs a pass over all banks.
_MOST_LEVELS, _LEVELS_TIMES_BANKS = 150, 400_000


class Mixture(NamedTuple):
    """Levels on one side, with weights that sum to 1."""

    side: int
    levels: Floats
    weights: Floats

    def stated(self) -> list[list[str]]:
        return [list(pair) for pair in zip(texts(self.levels), texts(self.weights), strict=True)]


@dataclass(frozen=True, eq=False)
class Conserved:
    """All the banks that are settled now, and the mixtures that show those which are new.

    The `held` banks are the new ones on the side that is enclosed, which are shown all at once.
    """

    always: Mask
    never: Mask
    held: Mask
    held_by: list[Mixture]
    steps: list[Mixture]
    least_loss: LossBound
    most_loss: LossBound

    def stated(self, economy: Economy) -> Certificate:
        ends = {"at_least": self.least_loss, "at_most": self.most_loss}
        return {
            "held": ids(economy, self.held),
            "held_by": [mixture.stated() for mixture in self.held_by],
            "steps": [mixture.stated() for mixture in self.steps],
            "total_loss": {
                key: {"amount": repr(amount), "multiplier": repr(multiplier)}
                for key, (amount, multiplier) in ends.items()
            },
        }


def conserved(corners: Corners, always: Mask, never: Mask, further: Sequence[Mixture]) -> Conserved:
    """What single levels and the `further` mixtures add to the envelope's two lists."""
    best = corners.equations.case == "best"
    side = UPPER if best else LOWER
    approached, enclosed = (always, never) if best else (never, always)
    held, held_by = _Sums(corners, -side, ~(always | never), further).hold(enclosed, approached)
    enclosed = enclosed | held
    sums = _Sums(corners, side, ~(approached | enclosed), further)
    approached, steps = sums.extend(approached, enclosed)

    always, never = (approached, enclosed) if best else (enclosed, approached)
    losses = (loss_bound(corners, end, always, never) for end in (LOWER, UPPER))
    return Conserved(always, never, held, held_by, steps, *losses)


class _Sums:
    """By mixture and bank, the largest surplus: if the bank has the `wanted` fate, which this side
    shows, and if it has the `other`."""

    def __init__(self, corners: Corners, side: int, unsettled: Mask, further: Sequence[Mixture]):
        self.corners, self.side, self.fails = corners, side, side == UPPER
        levels = _levels(corners, side, unsettled)
        self.mixtures = [Mixture(side, level, np.ones(1)) for level in levels[:, None]]
        self.mixtures += [mixture for mixture in further if mixture.side == side]
        self.wanted = self._largest(self.fails, charged=self.fails)
        self.other = self._largest(not self.fails, charged=not self.fails)

    def hold(self, settled: Mask, opposite: Mask) -> tuple[Mask, list[Mixture]]:
        """The most banks that all have the wanted fate while they are valued as if they did."""
        held, as_if = ~(settled | opposite), self._largest(not self.fails, charged=self.fails)
        while True:
            shown = self._shown(np.where(held, as_if, self.other), settled, opposite) & held
            if np.array_equal(shown.any(axis=0), held):
                return held, self._covering(shown)
            held = np.asarray(shown.any(axis=0))

    def extend(self, settled: Mask, opposite: Mask) -> tuple[Mask, list[Mixture]]:
        """Each bank that is shown to have the wanted fate leaves less for the others."""
        used = []
        while (shown := self._shown(self.other, settled, opposite)).any():
            settled = settled | shown.any(axis=0)
            used += self._covering(shown)
        return settled, used

    def _shown(self, other: Floats, settled: Mask, opposite: Mask) -> Mask:
        """By mixture, the open banks for which the other fate would make the sum negative."""
        most = np.maximum(
            np.where(opposite, -np.inf, self.wanted), np.where(settled, -np.inf, other)
        )
        of_the_rest = most.sum(axis=1, keepdims=True) - most
        return np.asarray((of_the_rest + other < -self.corners.doubt) & ~(settled | opposite))

    def _largest(self, fails: bool, charged: bool) -> Floats:
        largest = np.empty((len(self.mixtures), self.corners.economy.size))
        for at, (side, levels, weights) in enumerate(self.mixtures):
            points = self.corners.of(fails, charged, levels)
            largest[at] = (self.corners.surplus(points, levels, side) * weights).sum(2).max(axis=0)
        return largest

    def _covering(self, shown: Mask) -> list[Mixture]:
        """A few mixtures that between them show every bank that any does."""
        chosen = []
        while shown.any():
            best = int(shown.sum(axis=1).argmax())
            chosen.append(self.mixtures[best])
            shown = shown & ~shown[best]
        return chosen


def _levels(corners: Corners, side: int, unsettled: Mask) -> Floats:
    """Spread over the values that banks can have, and those at which open banks' loans tip."""
    count = min(_LEVELS_TIMES_BANKS // unsettled.size, _MOST_LEVELS) // 3
    unsettled = unsettled & (corners.lent > 0)
    if not (count and unsettled.any()):
        return np.empty(0)
    values = corners.values
    tipping = (corners.edge[unsettled] / corners.lent[unsettled]).clip(values.min(), values.max())
    spread = [np.quantile(x, np.linspace(0, 1, count)) for x in (values, tipping)]
    # Large banks are few, and need levels close to the middle value.
    middle, end = np.median(values), values.max() if side == UPPER else values.min()
    return np.unique([*spread, middle + (end - middle) * np.geomspace(1e-3, 1, count)])
