"""Looking for networks in which a given bank fails, or survives. See models/bounds.md."""

import time
from typing import Literal

import numpy as np

from optnet.bounds.conservation import Mixture
from optnet.bounds.guide import Guide, Outcome
from optnet.bounds.layout import divisible, solved_flow, sorted_flow
from optnet.bounds.mixing import mixtures_for
from optnet.bounds.openings import Opening, Openings
from optnet.bounds.placement import LOWER, UPPER
from optnet.bounds.rows import row_witnesses
from optnet.bounds.witnesses import Witnesses
from optnet.data.arrays import Floats
from optnet.data.network import Cells
from optnet.data.transport import Flow
from optnet.progress import announce
from optnet.solvers.outcome import MILP_SOLVERS, Options

Stopped = Literal["time limit", "interrupted", "no progress"]

_ALTERNATIONS = 6
_SHAKES = (0.03, 0.1, 0.3, 1)
# Up to this many banks, a row witness is built and put to the cascade as soon as it is found.
_CONFIRMED_AT_ONCE = 300
_FEWEST_FOR_ROWS = 8
# The transport LP is tried on these attempts at a bank, where it has few enough cells.
_SOLVED_ATTEMPTS = (6, 18)
_MOST_SOLVED_CELLS = 40_000
# Levels are mixed in systems of up to this many banks, once some attempts have found nothing.
_MOST_MIXED = 500
_ATTEMPTS_BEFORE_MIXING = 4
# A bank is given up after this many attempts for each bank in the system.
_ATTEMPTS_PER_BANK = 6


class _TimeUp(Exception):
    pass


def search(found: Witnesses, options: Options, seed: int, deadline: float) -> Stopped | None:
    """Add to `found` until no bank is undecided. Otherwise say why the search stopped."""
    stopped: Stopped = "no progress"
    try:
        _Search(found, options.among(MILP_SOLVERS), seed, deadline).run()
    except KeyboardInterrupt:
        stopped = "interrupted"
    except _TimeUp:
        stopped = "time limit"
    return stopped if found.undecided.any() else None


class _Search:
    """Each attempt pushes one bank's claims to one side: `LOWER` to fail it, `UPPER` to save it."""

    def __init__(self, found: Witnesses, options: Options, seed: int, deadline: float):
        self.found, self.options, self.deadline = found, options, deadline
        self.guide, self.noise = Guide(found.bounds), np.random.default_rng(seed)
        self.openings = Openings(self.guide, self.noise)
        self.equations, self.size = self.guide.equations, self.guide.size
        self.totals = found.bounds.economy.system.totals
        self.residual = divisible(self.totals.residual)
        self.attempts = {side: np.zeros(self.size, dtype=int) for side in (LOWER, UPPER)}
        self.turn = {LOWER: 0, UPPER: 0}
        self.mixtures: list[Mixture] = []
        # By bank and side, the furthest that it has been pushed, and how to get there again.
        self.records: dict[tuple[int | None, int], tuple[float, Opening]] = {}

    def run(self) -> None:
        """Push the whole system both ways, and then the banks that are still undecided."""
        by_size, strongest = self.equations.placement.lent, self.guide.ends[UPPER]
        plain = sorted_flow(self.residual, by_size, strongest, Cells.empty())
        self.found.consider(self.residual.network(plain))
        if not self.residual.lend:
            return
        for turn in range(3):
            for side in (UPPER, LOWER):
                self._attempt(None, side, turn, attempt=0)
        self._attempt_each(_ATTEMPTS_BEFORE_MIXING)
        self._mix()
        self._attempt_each(_ATTEMPTS_BEFORE_MIXING * 4)
        self._mix()
        self._attempt_each(_ATTEMPTS_PER_BANK * self.size)

    def _attempt_each(self, most: int) -> None:
        while targets := [(x, side) for side in (LOWER, UPPER) for x in self._next(side, most)]:
            for bank, side in targets:
                waiting = self.found.waiting(side).sum()
                self._attempt(bank, side, self.turn[side], self.attempts[side][bank])
                self.attempts[side][bank] += 1
                # An opening keeps its turn for as long as it settles banks.
                self.turn[side] += int(self.found.waiting(side).sum() == waiting)

    def _next(self, side: int, most: int) -> list[int]:
        """One of the least tried banks. Its size is drawn evenly on a log scale, since the sinks
        that are found for it serve all banks of about that size."""
        attempts, lend = self.attempts[side], self.equations.placement.lent
        if not (banks := np.flatnonzero(self.found.waiting(side) & (attempts < most))).size:
            return []
        banks = banks[attempts[banks] == attempts[banks].min()]
        sizes = np.log(np.maximum(lend[banks], lend[lend > 0].min()))
        return [int(banks[np.abs(sizes - self.noise.uniform(sizes.min(), sizes.max())).argmin()])]

    def _mix(self) -> None:
        """Where no witness turns up, there may be none: try to prove that, with an LP per bank."""
        found = self.found
        while self.size <= _MOST_MIXED and (corners := found.bounds.corners()):
            count, undecided = len(self.mixtures), found.undecided.sum()
            for side in (LOWER, UPPER):
                for bank in np.flatnonzero(found.waiting(side)).tolist():
                    self._check_time()
                    options = self.options.until(self.deadline)
                    self.mixtures += mixtures_for(found, corners, bank, side, options)
            if len(self.mixtures) > count:
                found.tighten(found.bounds.conserving(self.mixtures))
            if found.undecided.sum() == undecided:
                return

    def _opening(self, bank: int | None, side: int, turn: int, shake: float) -> Opening:
        """The three openings in turn, and every fourth time the bank's best so far, shaken."""
        if turn % 4 == 3 and (bank, side) in self.records:
            loans, values = self.records[bank, side][1]
            return Opening(loans, self.openings.shaken(values, shake / 3))
        openings = self.openings.sinks, self.openings.dominoes, self.openings.extremes
        return openings[turn % 4 % 3](bank, side, shake)

    def _attempt(self, bank: int | None, side: int, turn: int, attempt: int) -> None:
        """Alternate between lending by influence to the most extreme banks, and valuing anew.

        `turn` chooses the opening, and `attempt` counts the earlier ones at this bank.
        """
        self._check_time()
        shake = float(self.noise.choice(_SHAKES)) if attempt >= 3 else 0
        first, values = self._opening(bank, side, turn, shake)
        jitter = self.noise.lognormal(0, shake / 2, self.size)
        # At first the most extreme banks lend first, after the one in question.
        influence = 1 + side * values - (side * values).min()
        if bank is not None:
            influence[bank] = 2 * influence.max()

        best: Flow = {}
        for _ in range(_ALTERNATIONS):
            flow = self._flow(influence, side * values, first, attempt)
            network = self.residual.network(flow)
            outcome = self.guide.outcome(network)
            if self._is_record(bank, side, first, outcome):
                best = flow
            if self._looks_new(outcome):
                self.found.consider(network)
            if bank is not None and not self.found.waiting(side)[bank]:
                break
            self._check_time()
            gain = self.guide.gain(outcome.claims, side, far=turn % 8 in (2, 7))
            influence, values = self.guide.influence(network, gain, bank) * jitter, outcome.values

        if best and bank is None:
            self.found.consider(self.residual.network(best))
        if best:
            self._harvest(best, bank, side)

    def _flow(self, influence: Floats, appeal: Floats, first: Cells, attempt: int) -> Flow:
        known, cells = self.totals.known, len(self.residual.lend) * len(self.residual.borrow)
        if attempt in _SOLVED_ATTEMPTS and known.amount.size and cells <= _MOST_SOLVED_CELLS:
            options = self.options.until(self.deadline)
            return solved_flow(self.totals, self.residual, influence, appeal, options)
        return sorted_flow(self.residual, influence, appeal, first)

    def _is_record(self, bank: int | None, side: int, first: Cells, outcome: Outcome) -> bool:
        reach = side * float(outcome.claims.sum() if bank is None else outcome.claims[bank])
        if (bank, side) in self.records and reach <= self.records[bank, side][0]:
            return False
        self.records[bank, side] = reach, Opening(first, outcome.values)
        return True

    def _looks_new(self, outcome: Outcome) -> bool:
        fails = outcome.claims < self.equations.edge
        return bool(np.where(fails, self.found.waiting(LOWER), self.found.waiting(UPPER)).any())

    def _harvest(self, flow: Flow, bank: int | None, side: int) -> None:
        """Offer what this network gave one bank to each of the others that are waiting."""
        found, freed = self.found, self.found.waiting(side)
        if freed.sum() < _FEWEST_FOR_ROWS:
            return
        if bank is not None:
            freed[bank] = True
        rows, shown = row_witnesses(self.equations, self.residual, flow, freed, side)
        for each in np.flatnonzero(shown & found.waiting(side)).tolist():
            if self.size > _CONFIRMED_AT_ONCE:
                found.keep_row(rows, each, side)
            elif found.waiting(side)[each]:
                self._check_time()
                found.consider(rows.network(each))

    def _check_time(self) -> None:
        announce(f"Seeking witnesses: {self.found.undecided.sum():,} banks undecided")
        if time.monotonic() > self.deadline:
            raise _TimeUp
