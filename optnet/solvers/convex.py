"""Solving CVXPY problems with Clarabel or SCS."""

import importlib.metadata
import time
import warnings
from typing import Any

import cvxpy as cp
import numpy as np

from optnet.solvers.outcome import CONVEX_SOLVERS, Options, Outcome, Status

_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "optimal_inaccurate": "inaccurate",
    "user_limit": "time limit",
    "infeasible": "infeasible",
    "infeasible_inaccurate": "infeasible",
}


def solve_convex(problem: Any, options: Options) -> Outcome:
    """Solve, and leave the solution in the problem's variables. Neither solver takes a seed."""
    solver = options.choose(CONVEX_SOLVERS)
    settings = _clarabel_settings(options) if solver == "clarabel" else _scs_settings(options)
    start = time.perf_counter()
    with warnings.catch_warnings():
        # The outcome's status carries this warning.
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        try:
            with np.errstate(all="ignore"):
                problem.solve(solver=solver.upper(), **settings)
            message = str(problem.status)
        except cp.SolverError as error:
            message = str(error).split(".")[0]
    objective = violation = None
    values = [variable.value for variable in problem.variables()]
    if all(value is not None and np.isfinite(value).all() for value in values):
        violation = max(float(np.max(rule.violation())) for rule in problem.constraints)
        objective = float(problem.objective.value)
    return Outcome(
        solver=solver,
        version=importlib.metadata.version(solver),
        status=_STATUSES.get(message, "failed"),
        objective=objective,
        bound=None,
        violation=violation,
        seconds=time.perf_counter() - start,
        message=message,
        applied=settings,
    )


def _clarabel_settings(options: Options) -> dict[str, Any]:
    # `accept_unknown` returns the last iterate of a stalled solve, which is then judged on its own.
    settings: dict[str, Any] = {"time_limit": options.time_limit, "accept_unknown": True}
    settings["equilibrate_enable"] = settings["presolve_enable"] = options.presolve
    if options.tolerance is not None:
        settings |= dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), options.tolerance)
        # Its default of 1e-8 stalls the solve short of a smaller tolerance.
        settings["static_regularization_constant"] = min(options.tolerance, 1e-8)
    return settings


def _scs_settings(options: Options) -> dict[str, Any]:
    # To SCS, a limit of zero means none.
    settings: dict[str, Any] = {"time_limit_secs": max(options.time_limit, 1e-6)}
    settings["normalize"] = options.presolve
    if options.tolerance is not None:
        settings |= dict.fromkeys(("eps_abs", "eps_rel"), options.tolerance)
    return settings
