"""Solving a Pyomo model that a user has built or extended."""

from typing import Any

from optnet.solvers.outcome import TIME_LIMIT, Options, Outcome


def solve(
    model: Any,
    solver: str = "highs",
    *,
    time_limit: float = TIME_LIMIT,
    tolerance: float | None = None,
) -> Outcome:
    """Solve with highs, scip, cbc or glpk, and load the best solution found into the model.

    If none is found, its variables are left at None.
    """
    from optnet.solvers.milp import solve_milp

    return solve_milp(model, Options(solver, time_limit, tolerance))
