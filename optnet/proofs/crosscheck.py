"""Holding an equilibrium against the MILP, which is given nothing from the iteration."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optnet import models
from optnet.contagion.cascade import Equilibrium, evaluate
from optnet.contagion.valuation import Valuation
from optnet.data.arrays import Mask
from optnet.data.network import SparseNetwork
from optnet.errors import counted, listing
from optnet.solvers.outcome import MILP_SOLVERS, Options, Outcome

MAX_BANKS = 20_000
MAX_LINKS = 1_000_000
TIGHT = 1e-9
# GLPK's tolerance on a binary is 1e-5 and cannot be set; the others are asked for `TIGHT`.
_BLIND_SPOT = {"glpk": 1e-5}
_MOST_SECONDS = 20.0


@dataclass(frozen=True)
class Agreement:
    """`agrees` is None if the MILP did not finish. A disagreement is `excused` by a near tie."""

    agrees: bool | None
    note: str = ""
    excused: bool = False

    @property
    def passed(self) -> bool:
        return self.agrees is not False or self.excused


def model_of(valuation: Valuation, case: str, scale: bool = True, slack: float = 0.0) -> Any:
    """The MILP with the tightest big-M values, each loosened by `slack`."""
    nobody = np.zeros(valuation.economy.size, dtype=bool)
    lowest, highest = valuation.values(~nobody) - slack, valuation.values(nobody) + slack
    return models.equilibrium_model(valuation.economy, lowest, highest, case, scale=scale)


def too_large(valuation: Valuation) -> bool:
    network = valuation.economy.exposures
    stored = network.links if isinstance(network, SparseNetwork) else 0
    return valuation.economy.size > MAX_BANKS or stored > MAX_LINKS


def solve_for_failures(model: Any, options: Options) -> tuple[Outcome, Mask]:
    from optnet.solvers.milp import chosen, solve_milp

    outcome = solve_milp(model, options.among(MILP_SOLVERS))
    if outcome.status == "interrupted":
        raise KeyboardInterrupt
    failed = np.zeros(len(model.fails), dtype=bool)
    failed[chosen(model.fails)] = True
    return outcome, failed


def crosscheck(equilibrium: Equilibrium, options: Options) -> Agreement:
    valuation = equilibrium.valuation
    if too_large(valuation):
        limits = f"{MAX_BANKS:,} banks and {MAX_LINKS:,} stored links"
        return Agreement(None, f"The MILP was not run: its limits are {limits}.")
    options = replace(options, time_limit=min(options.time_limit, _MOST_SECONDS))
    model = model_of(valuation, equilibrium.case)
    outcome, failed = solve_for_failures(model, options)
    if outcome.status != "time limit" and (failed != equilibrium.failed).any():
        # A tight tolerance sees nearer ties, but can call a large model infeasible: it goes second.
        second = solve_for_failures(model, replace(options, tolerance=TIGHT))
        outcome, failed = second if second[0].status == "optimal" else (outcome, failed)
    if outcome.status == "time limit":
        return Agreement(None, f"The MILP did not finish in {options.time_limit:g} s.")
    if outcome.status != "optimal" or outcome.objective is None:
        return Agreement(False, f"The MILP failed: {outcome.solver} said '{outcome.message}'.")
    if not (differ := failed ^ equilibrium.failed).any():
        return Agreement(True)

    economy = equilibrium.economy
    theirs, ours = evaluate(valuation, failed).margin, equilibrium.last.margin
    margin = np.where(np.abs(theirs) < np.abs(ours), theirs, ours)
    bank = int(np.where(differ, np.abs(margin), np.inf).argmin())
    if abs(margin[bank]) <= _BLIND_SPOT.get(outcome.solver, 1e-6):
        return Agreement(
            False,
            f"Bank {economy.system.totals.banks[bank]} is {margin[bank]:.1e} from its threshold, "
            f"too near for the MILP's tolerance, so the MILP differs on "
            f"{counted(int(differ.sum()), 'bank')}. The exact answer stands.",
            excused=True,
        )
    return Agreement(False, f"The MILP and the iteration differ on {listing(economy.ids(differ))}.")
