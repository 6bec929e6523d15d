"""Looking for networks in which a given bank fails, or survives."""

import time
from itertools import product

import numpy as np

from optnet import models
from optnet.bounds.envelope import Envelope
from optnet.contagion.cascade import Equilibrium, equilibrium
from optnet.contagion.valuation import Valuation
from optnet.data.arrays import Floats, Indices, Mask
from optnet.data.economy import Economy
from optnet.data.network import Network
from optnet.data.transport import Routing
from optnet.progress import announce
from optnet.solvers.outcome import MILP_SOLVERS, Options

_ALTERNATIONS = 4
_RESTARTS = 12
_MOST_GROUPS = 60
_MOST_LP_CELLS = 40_000


class Witnesses:
    """The networks tried so far, and what they showed. Each is judged by the exact cascade."""

    def __init__(self, bounds: Envelope, options: Options, seed: int):
        self.bounds, self.options = bounds, options.among(MILP_SOLVERS)
        self.totals, size = bounds.economy.system.totals, bounds.economy.size
        self.deadline = time.monotonic() + options.time_limit
        self.noise = np.random.default_rng(seed)
        self.networks: list[Network] = []
        # For each bank, the number of a network in which it fails, or survives; −1 for none.
        self.fails_in, self.survives_in = np.full((2, size), -1)
        self.lowest, self.highest = np.full(size, np.inf), np.full(size, -np.inf)
        self.losses: list[float] = []

    @property
    def depends(self) -> Mask:
        return np.asarray((self.fails_in >= 0) & (self.survives_in >= 0))

    @property
    def undecided(self) -> Mask:
        return ~(self.depends | self.bounds.always | self.bounds.never)

    def consider(self, network: Network) -> Equilibrium:
        base = self.bounds.economy
        found = equilibrium(Economy.of(base.system, network, base.scenario), self.bounds.case)
        values, open_question = found.last.margin, ~(self.bounds.always | self.bounds.never)
        self.lowest, self.highest = (
            np.minimum(self.lowest, values),
            np.maximum(self.highest, values),
        )
        self.losses.append(found.total_loss)
        fails = open_question & found.failed & (self.fails_in < 0)
        survives = open_question & ~found.failed & (self.survives_in < 0)
        if (fails | survives).any():
            self.fails_in[fails] = self.survives_in[survives] = len(self.networks)
            self.networks.append(network)
        return found

    def search(self, start: Network) -> None:
        """Push the whole system both ways, and then each bank that is still undecided."""
        first = self.consider(start)
        if not self.totals.residual.lend:
            return
        for fail in (True, False):
            self._alternate(first, None, fail, attempt=0)
        for attempt, fail in product(range(_RESTARTS), (True, False)):
            # Where very many are open, they are pushed in groups.
            waiting = np.flatnonzero(self.undecided & ((self.fails_in < 0) == fail))
            for banks in np.array_split(waiting, max(min(waiting.size, _MOST_GROUPS), 1)):
                announce(f"Seeking witnesses: {self.undecided.sum():,} banks undecided")
                self._alternate(first, banks, fail, attempt)

    def _alternate(
        self, found: Equilibrium, banks: Indices | None, fail: bool, attempt: int
    ) -> None:
        """Lend from the banks that matter most to the weakest, or strongest, and value anew."""
        economy = found.economy
        extreme = self.bounds.bound(-1 if fail else 1)
        hoped = extreme.values if extreme and attempt % 2 else found.last.values
        for _ in range(_ALTERNATIONS):
            banks = None if banks is None else banks[self.undecided[banks]]
            if time.monotonic() > self.deadline or (banks is not None and not banks.size):
                return
            if banks is None:
                # A loss grows most where it lands on a bank that borrows much.
                influence = self.totals.liabilities / economy.total
            elif isinstance(found.engine, Valuation):
                influence = found.engine.influence(banks)
            else:
                influence = self.totals.liabilities / economy.total
                influence[banks] += 1
            if attempt > 1:
                influence = influence * self.noise.lognormal(0, 0.5, economy.size)
                hoped = hoped + self.noise.normal(0, hoped.std() / 4, economy.size)
            exact = attempt in (2, 3) and economy.size**2 <= _MOST_LP_CELLS
            found = self.consider(self._place(influence, hoped if fail else -hoped, exact))
            hoped = found.last.values

    def _place(self, influence: Floats, value: Floats, by_solver: bool) -> Network:
        """A network with a low Σ influence[i]·X[i, j]·value[j].

        Sorting solves that but for the closed cells; the transport LP allows for those too.
        """
        residual = self.totals.residual
        routing = Routing(
            {i: residual.lend.get(i, 0) for i in np.argsort(-influence, kind="stable").tolist()},
            {j: residual.borrow.get(j, 0) for j in np.argsort(value, kind="stable").tolist()},
            residual.support,
        )
        if by_solver:
            from optnet.solvers.milp import solve_milp

            spread = (value - value.min()) / (np.ptp(value) or 1)
            model = models.transport_model(self.totals, influence / influence.max(), spread)
            outcome = solve_milp(model, self.options.until(self.deadline))
            if outcome.status == "interrupted":
                raise KeyboardInterrupt
            if outcome.objective is not None:
                used = [cell for cell, flow in model.flow.items() if flow.value > 1e-12]
                routing.support = residual.support.within(used)
                routing.complete()
                routing.support = residual.support
        routing.complete()
        return residual.network(routing.flow)
