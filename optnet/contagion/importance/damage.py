"""What each bank's failure costs the others, beyond what they have lost already."""

from dataclasses import replace
from typing import TypedDict

import numpy as np

from optnet.contagion.cascade import Equilibrium, equilibrium
from optnet.contagion.importance.sweeps import Sweeps
from optnet.contagion.losses import equity_left
from optnet.data.arrays import Floats, Indices, Mask


class Tally(TypedDict):
    """`caused` and `induced` are the others' equity lost and their failures, for each bank failed.
    `suffered` is every bank's equity lost, summed over those failures but its own.

    `unsettled` has the failures after which a tie was too large to solve exactly, and `below_zero`
    those that cost some bank more than all its assets.
    """

    caused: list[float]
    induced: list[int]
    suffered: list[float]
    unsettled: list[int]
    below_zero: list[int]


class Damage:
    """Fails banks one at a time, on top of the best case `base`."""

    def __init__(self, base: Equilibrium):
        economy = self.economy = base.economy
        self.sweeps, self.failed, self.loss = Sweeps(base), base.failed, base.loss
        self.settled = base.settled
        counted = np.arange(economy.size) < len(economy.system.banks)
        self.can_fail = counted & ~base.failed
        self.at_stake = np.where(counted & (economy.equity > 0), equity_left(base).clip(0), 0)
        # Under every rule, equity is linear in what the assets are worth.
        whole, none = (economy.rule.equity(economy, x * economy.total) for x in (1, 0))
        self.borne = (whole - none) / economy.total

    def tally(self, banks: range) -> Tally:
        tally = Tally(caused=[], induced=[], suffered=[], unsettled=[], below_zero=[])
        suffered = np.zeros(self.economy.size)
        for start in banks[:: self.sweeps.batch]:
            first = np.arange(start, min(start + self.sweeps.batch, banks.stop))
            loss, failed, settled = self._further(first)
            tally["unsettled"] += first[~settled].tolist()
            if not self.economy.rule.debt:
                beyond = (loss + self.loss > self.economy.total * (1 + 1e-9)).any(axis=1)
                tally["below_zero"] += first[beyond].tolist()

            lost = np.minimum(self.borne * loss, self.at_stake)
            own = np.arange(first.size), first
            lost[own], failed[own] = 0, False
            tally["caused"] += lost.sum(axis=1).tolist()
            tally["induced"] += np.count_nonzero(failed & self.can_fail, axis=1).tolist()
            suffered += lost.sum(axis=0)
        tally["suffered"] = suffered.tolist()
        return tally

    def _further(self, first: Indices) -> tuple[Floats, Mask, Mask]:
        """A row for each failure: the further losses with any costs of failure, who has failed,
        and whether every tie was settled."""
        loss, failed, sure = self.sweeps.outcomes(first)
        loss += self.economy.cost * (failed & ~self.failed)
        settled = np.full(first.size, self.settled)
        for row in np.flatnonzero(~sure):
            forced = self.economy.forced.copy()
            forced[first[row]] = True
            found = equilibrium(replace(self.economy, forced=forced))
            loss[row] = np.maximum(found.loss - self.loss, 0)
            failed[row], settled[row] = found.failed, settled[row] and found.settled
        return loss, failed, settled
