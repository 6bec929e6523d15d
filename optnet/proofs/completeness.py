"""Asking the MILP for an equilibrium that a list has missed."""

import time

import numpy as np

from optnet.contagion.cascade import Engine
from optnet.data.arrays import Mask
from optnet.errors import listing
from optnet.progress import announce
from optnet.proofs.crosscheck import Agreement, model_of, solve_for_failures, too_large
from optnet.solvers.outcome import Options

_MOST_NEAR_MISSES = 30


def confirm_no_others(engine: Engine, listed: list[Mask], options: Options) -> Agreement:
    """Cut each listed equilibrium off the MILP, which must then have no solution."""
    from optnet.models.equilibrium import exclude

    if too_large(engine.economy):
        return Agreement(None, "The MILP with cuts was not run: the system is past its limits.")
    announce("Asking the MILP for an equilibrium that is not listed")
    model, economy = model_of(engine.economy, "any"), engine.economy
    deadline, pending = time.monotonic() + options.time_limit, listed
    for _ in range(_MOST_NEAR_MISSES):
        for failed in pending:
            exclude(model, set(np.flatnonzero(failed).tolist()))
        outcome, failed = solve_for_failures(model, options.until(deadline))
        if outcome.status == "infeasible":
            return Agreement(True)
        if outcome.objective is None:
            return Agreement(None, f"The MILP with cuts did not finish ({outcome.status}).")
        known = any((failed == other).all() for other in listed)
        if not known and (engine.step(failed).below == failed).all():
            banks = listing(economy.ids(failed))
            return Agreement(False, f"The MILP found an equilibrium that is not listed: {banks}.")
        pending = [failed]
    return Agreement(None, "Too many banks sit on their thresholds for the MILP with cuts.")
