"""Clarabel and SCS, through their own Python libraries."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from optnet.data.arrays import Floats
from optnet.solvers.outcome import Options, Reply, Setting, Status
from optnet.solvers.watch import Watch

_CLARABEL_STATUSES: dict[str, Status] = {
    "Solved": "optimal",
    "AlmostSolved": "inaccurate",
    "InsufficientProgress": "inaccurate",
    "MaxTime": "time limit",
    "MaxIterations": "iteration limit",
    "CallbackTerminated": "interrupted",
    "PrimalInfeasible": "infeasible",
    "AlmostPrimalInfeasible": "infeasible",
    "DualInfeasible": "unbounded",
    "AlmostDualInfeasible": "unbounded",
}
# By a part of its message. At a limit it also guesses at a status, so the limits come first.
_SCS_STATUSES: dict[str, Status] = {
    "time_limit": "time limit",
    "max_iters": "iteration limit",
    "interrupted": "interrupted",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inaccurate": "inaccurate",
    "solved": "optimal",
}


class ConeProgram(NamedTuple):
    """Minimise x·squares·x / 2 + cost·x, with sides − matrix·x in the cones, in this order.

    `squares` holds only the upper triangle.
    """

    squares: csc_array
    cost: Floats
    matrix: csc_array
    sides: Floats
    zeros: int
    nonnegatives: int
    second_order: list[int]
    exponentials: int


def clarabel(program: ConeProgram, options: Options, watch: Watch) -> Reply:
    import clarabel

    applied: dict[str, Setting] = {"time_limit": watch.seconds_left()}
    applied["equilibrate_enable"] = applied["presolve_enable"] = options.presolve
    if options.tolerance is not None:
        applied |= dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), options.tolerance)
        # Its default of 1e-8 stalls the solve short of a smaller tolerance.
        applied["static_regularization_constant"] = min(options.tolerance, 1e-8)
    settings = clarabel.DefaultSettings()
    for name, value in (applied | {"verbose": False}).items():
        setattr(settings, name, value)
    cones = [
        clarabel.ZeroConeT(program.zeros),
        clarabel.NonnegativeConeT(program.nonnegatives),
        *map(clarabel.SecondOrderConeT, program.second_order),
        *[clarabel.ExponentialConeT()] * program.exponentials,
    ]
    solver = clarabel.DefaultSolver(
        program.squares, program.cost, program.matrix, program.sides, cones, settings
    )
    solver.set_termination_callback(lambda _: watch.asked_to_stop())
    found = solver.solve()
    message = str(found.status)
    status = _CLARABEL_STATUSES.get(message, "failed")
    return Reply(status, message, np.array(found.x), np.array(found.z), applied=applied)


def scs(program: ConeProgram, options: Options, watch: Watch) -> Reply:
    import scs

    # To SCS, a limit of zero means none.
    applied: dict[str, Setting] = {"time_limit_secs": max(watch.seconds_left(), 1e-6)}
    applied["normalize"] = options.presolve
    applied |= dict.fromkeys(("eps_abs", "eps_rel"), options.tolerance or 1e-5)
    cones = {
        "z": program.zeros,
        "l": program.nonnegatives,
        "q": program.second_order,
        "ep": program.exponentials,
    }
    data = {"P": program.squares, "A": program.matrix, "b": program.sides, "c": program.cost}
    found = scs.solve(data, cones, verbose=False, **applied)
    message = found["info"]["status"]
    status: Status = next((x for part, x in _SCS_STATUSES.items() if part in message), "failed")
    return Reply(status, message, found["x"], found["y"], applied=applied)
