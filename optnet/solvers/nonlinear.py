"""Solving a user's model that is more than a linear program, through Pyomo's own interfaces.

Such a model has nonlinear terms, special ordered sets or suffixes. None of optnet's own does.
"""

import logging
import math
import threading
import time
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from optnet.errors import InputError
from optnet.solvers.outcome import MILP_SOLVERS, Options, Outcome, Reply, Setting, Status

# Pyomo redirects the whole process's output while it solves, so two solves at once deadlock.
_ONE_AT_A_TIME = threading.Lock()
_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "maxTimeLimit": "time limit",
    "feasible": "time limit",
    "intermediateNonInteger": "time limit",
    "maxIterations": "iteration limit",
    "userInterrupt": "interrupted",
    "resourceInterrupt": "interrupted",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
}


def solve_nonlinear(model: Any, options: Options) -> Outcome:
    """The time limit is left to the solver, and starts once no other such solve is running."""
    name = options.choose(MILP_SOLVERS)
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"The model has {len(objectives)} active objectives. Leave it one.")
    settings = _settings(name, options)
    with _ONE_AT_A_TIME, LoggingIntercept(module="pyomo", level=logging.WARNING):
        began = time.monotonic()
        solver = pyo.SolverFactory("scip_direct" if name == "scip" else name)
        try:
            results = solver.solve(model, load_solutions=False, options=settings)
        except Exception as error:  # Each interface has its own for a model that it cannot take.
            remedy = "" if name == "scip" else " Make it linear, or use scip."
            raise InputError(f"{name} cannot solve this model: {error}.{remedy}") from error
        message = str(results.solver.termination_condition)
        status = _STATUSES.get(message, "failed")
        if found := len(results.solution) and status not in ("infeasible", "unbounded", "failed"):
            model.solutions.load_from(results)
    objective = pyo.value(objectives[0], exception=False) if found else None
    reply = Reply(
        status,
        message,
        bound=objective if status == "optimal" else None,
        version=".".join(map(str, solver.version()[:3])),
        applied=settings,
    )
    violation = None if objective is None else _violation(model)
    return reply.outcome(name, objective, violation, time.monotonic() - began)


def _settings(name: str, options: Options) -> dict[str, Setting]:
    seconds = options.time_limit
    every: dict[str, dict[str, Setting | None]] = {
        "highs": {
            "time_limit": seconds,
            "mip_rel_gap": 0.0,
            "primal_feasibility_tolerance": options.tolerance,
            "mip_feasibility_tolerance": options.tolerance,
        },
        # Pyomo reads SCIP's log through a pipe while SCIP holds the GIL: a long log hangs for good.
        "scip": {
            "limits/time": seconds,
            "display/verblevel": 0,
            "numerics/feastol": options.tolerance,
        },
        "cbc": {"sec": max(seconds, 0.01), "primalTolerance": options.tolerance},
        "glpk": {"tmlim": min(math.ceil(seconds), 2_000_000)},
    }
    return {key: value for key, value in every[name].items() if value is not None}


def _violation(model: Any) -> float:
    worst = 0.0
    for variable in model.component_data_objects(pyo.Var):
        if variable.value is None:
            continue
        worst = max(worst, _excess(variable.lb, variable.value, variable.ub))
        if variable.is_integer():
            worst = max(worst, abs(variable.value - round(variable.value)))
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        worst = max(worst, _excess(lower, pyo.value(body), upper))
    return float(worst)


def _excess(lower: float | None, value: float, upper: float | None) -> float:
    return max(0 if lower is None else lower - value, 0 if upper is None else value - upper)
