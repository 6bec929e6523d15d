"""Solving a model that a user has built or extended."""

from dataclasses import replace
from typing import Any

from optnet.errors import InputError
from optnet.solvers.outcome import CONVEX_SOLVERS, TIME_LIMIT, Options, Outcome

# An error in entropy shows in the cells as its square root, so Clarabel's own 1e-8 is too loose.
_CLARABEL_TOLERANCE = 1e-10


def solve(
    model: Any,
    solver: str | None = None,
    *,
    time_limit: float = TIME_LIMIT,
    tolerance: float | None = None,
) -> Outcome:
    """Solve, and load the best solution found into the model. With none, its values are None.

    A Pyomo model takes highs (the default), scip, cbc or glpk. A CVXPY problem takes clarabel (the
    default) or scs.
    """
    options = Options(solver, time_limit, tolerance)
    if hasattr(model, "component_data_objects"):
        from optnet.solvers.milp import solve_milp

        return solve_milp(model, options)
    if hasattr(model, "get_problem_data"):
        from optnet.solvers.convex import solve_convex

        if tolerance is None and options.choose(CONVEX_SOLVERS) == "clarabel":
            options = replace(options, tolerance=_CLARABEL_TOLERANCE)
        return solve_convex(model, options)
    raise InputError(f"Cannot solve a {type(model).__name__}. Give a Pyomo model or CVXPY problem.")
