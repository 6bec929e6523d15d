"""Solving CVXPY problems with Clarabel or SCS."""

import importlib.metadata
import threading
import time
from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np
from scipy.sparse import csc_array, triu

from optnet.errors import InputError
from optnet.solvers import conic
from optnet.solvers.outcome import CONVEX_SOLVERS, Options, Outcome, Reply
from optnet.solvers.watch import LARGE, watched

# CVXPY keeps global state while it rewrites a problem.
_ONE_AT_A_TIME = threading.Lock()
_SOLVERS = {"clarabel": conic.clarabel, "scs": conic.scs}
# The last iterate of a solve that stalled or ran out is kept, to be judged on its own.
_WITH_VALUES = ("optimal", "inaccurate", "time limit", "iteration limit")


def solve_convex(problem: Any, options: Options) -> Outcome:
    """Solve, and leave the solution in the problem's variables, or None if there is none.

    Neither solver takes a seed. Ctrl-C raises `KeyboardInterrupt`: half a solve is of no use.
    """
    solver = options.choose(CONVEX_SOLVERS)
    began = time.monotonic()
    program, chain, inverse = _cone_form(problem)
    solve = partial(_SOLVERS[solver], program, options)
    # SCS takes Ctrl-C from its whole process, and loses one that comes while it sets up. So it
    # runs in a process of its own, as a large model does.
    coefficients = LARGE if solver == "scs" else program.matrix.nnz
    reply = watched(solve, began + options.time_limit, coefficients)
    if reply.status == "interrupted":
        raise KeyboardInterrupt

    for variable in problem.variables():
        variable.value = None
    objective = violation = None
    if (
        reply.status in _WITH_VALUES
        and reply.values is not None
        and np.isfinite(reply.values).all()
    ):
        with np.errstate(all="ignore"):
            problem.unpack(chain.invert(_as_from_scs(reply), inverse))
            objective = float(problem.objective.value)
            violation = max(
                (float(np.max(x.violation())) for x in problem.constraints), default=0.0
            )
    reply = reply._replace(version=importlib.metadata.version(solver))
    return reply.outcome(solver, objective, violation, time.monotonic() - began)


def _cone_form(problem: Any) -> tuple[conic.ConeProgram, Any, Any]:
    """The problem as both solvers take it, and what CVXPY needs to work back from a solution."""
    try:
        with _ONE_AT_A_TIME:
            data, chain, inverse = problem.get_problem_data(
                "SCS", solver_opts={"use_quad_obj": True}
            )
    except (cp.DCPError, cp.SolverError) as error:
        raise InputError(
            f"The problem must be convex, with no integer variables. CVXPY says: {error}"
        ) from None
    cones = data["dims"]
    if cones.psd or cones.p3d:
        raise InputError("The problem needs semidefinite or power cones. Use its own `solve`.")
    size = data["c"].size
    squares = triu(data.get("P", csc_array((size, size))), format="csc")
    program = conic.ConeProgram(
        squares, data["c"], data["A"], data["b"], cones.zero, cones.nonneg, cones.soc, cones.exp
    )
    return program, chain, inverse


def _as_from_scs(reply: Reply) -> dict[str, object]:
    """The values in the form from which CVXPY works back to the problem's own variables."""
    solved = 1 if reply.status == "optimal" else 2
    info = {"status_val": solved, "pobj": 0.0, "iter": 0, "setup_time": 0.0, "solve_time": 0.0}
    return {"x": reply.values, "y": reply.duals, "info": info}
