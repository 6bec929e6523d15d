"""The networks that show a bank to fail in one and survive in another."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optnet.bounds.envelope import Envelope
from optnet.bounds.placement import LOWER, UPPER
from optnet.bounds.rows import Rows
from optnet.contagion.cascade import Equilibrium, equilibrium
from optnet.data.arrays import Mask
from optnet.data.economy import Economy
from optnet.data.network import Network
from optnet.errors import SolverError

# A margin that could be owed to the rounding of a network's loans.
_CLOSE = 1e-6


class Row(NamedTuple):
    """A witness in compact form: the network in which `bank` lends first."""

    rows: Rows
    bank: int
    side: int


class Witnesses:
    """What a search has found so far. Every part of it is right whenever the search is stopped.

    `shown_in[LOWER]` has, for each bank, the place in `kept` of a witness in which it fails, or −1.
    `shown_in[UPPER]` has one in which it survives.
    """

    def __init__(self, bounds: Envelope):
        self.bounds, size = bounds, bounds.economy.size
        self.kept: list[Network | Row] = []
        self.shown_in = {side: np.full(size, -1) for side in (LOWER, UPPER)}
        # The extreme margins and total losses, on the networks that the cascade has been run on.
        self.lowest, self.highest = np.full((2, size), np.nan)
        self.losses: list[float] = []

    @property
    def open(self) -> Mask:
        """The banks that have no proof."""
        is_bank = np.arange(self.bounds.economy.size) < len(self.bounds.economy.system.banks)
        return np.asarray(is_bank & ~(self.bounds.always | self.bounds.never))

    @property
    def depends(self) -> Mask:
        return np.asarray((self.shown_in[LOWER] >= 0) & (self.shown_in[UPPER] >= 0))

    @property
    def undecided(self) -> Mask:
        return self.open & ~self.depends

    def tighten(self, bounds: Envelope) -> None:
        """Go on with bounds that settle more banks."""
        self.bounds = bounds.checked()

    def waiting(self, side: int) -> Mask:
        """The open banks that have not been seen to fail (`LOWER`), or to survive."""
        return np.asarray(self.open & (self.shown_in[side] < 0))

    def consider(self, network: Network) -> None:
        """Run the exact cascade, and keep the network if it shows something new."""
        found = self._cascade(network)
        if not found.settled:
            return
        self.lowest = np.fmin(self.lowest, found.last.margin)
        self.highest = np.fmax(self.highest, found.last.margin)
        self.losses.append(found.total_loss)
        fails, survives = self.waiting(LOWER) & found.failed, self.waiting(UPPER) & ~found.failed
        if (fails | survives).any() and self._owes_nothing_to_rounding(found, fails | survives):
            self.kept.append(network)
            self.shown_in[LOWER][fails] = self.shown_in[UPPER][survives] = len(self.kept) - 1

    def _owes_nothing_to_rounding(self, found: Equilibrium, shown: Mask) -> bool:
        """A loan such as a third is saved as a float. Near a tie, that must change no fate."""
        economy, close = found.economy, np.abs(found.last.margin) < _CLOSE
        if not close.any() or (economy.loans.fits and not economy.loans.fit.adjustments):
            return True
        if (close & shown).any() and not economy.loans.fits:
            return False
        as_saved = replace(economy.system, network=economy.network)
        replayed = equilibrium(Economy.of(as_saved, economy.network, economy.scenario), found.case)
        return np.array_equal(replayed.failed, found.failed)

    def keep_row(self, rows: Rows, bank: int, side: int) -> None:
        self.kept.append(Row(rows, bank, side))
        self.shown_in[side][bank] = len(self.kept) - 1

    def network(self, place: int) -> Network:
        """A whole witness. One that was kept as a row is built now, and put to the cascade."""
        witness = self.kept[place]
        if isinstance(witness, Network):
            return witness
        rows, bank, side = witness
        network = rows.network(bank)
        if self._cascade(network).failed[bank] != (side == LOWER):
            raise SolverError(f"The cascade does not confirm bank {network.banks[bank]}'s witness.")
        return network

    def _cascade(self, network: Network) -> Equilibrium:
        economy = self.bounds.economy
        return equilibrium(Economy.of(economy.system, network, economy.scenario), self.bounds.case)
