"""Solving Pyomo models with HiGHS, SCIP, CBC or GLPK."""

import time
from typing import Any

import numpy as np
import pyomo.environ as pyo

from optnet.data.program import linear_form
from optnet.solvers.nonlinear import solve_nonlinear
from optnet.solvers.outcome import MILP_SOLVERS, Options, Outcome
from optnet.solvers.program import solve_program


def solve_milp(model: Any, options: Options, warm_start: bool = False) -> Outcome:
    """Solve to a gap of zero, and load the best solution found into the model's variables.

    If none is found, every variable that is not fixed is left at None. With `warm_start`, HiGHS and
    SCIP begin from the values that the integer variables hold. Ctrl-C gives the status
    "interrupted", with the best so far. Threads may solve different models at once.
    """
    options.choose(MILP_SOLVERS)
    began = time.monotonic()
    form = linear_form(model)
    start = None
    if form and warm_start:
        held = np.array([variable.value for variable in form.variables], dtype=float)
        start = np.where(form.program.integer, held, np.nan)
    free = [variable for variable in model.component_data_objects(pyo.Var) if not variable.fixed]
    for variable in free:
        variable.set_value(None)
    if form is None:
        return solve_nonlinear(model, options)
    outcome, values, _ = solve_program(form.program, options, start, began)
    if values is not None:
        for variable, value in zip(form.variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        for variable in free:
            if variable.value is None:
                _set_unused(variable)
    return outcome


def chosen(variable: Any) -> list[Any]:
    """The indices at which a solved binary variable is 1."""
    return [index for index, item in variable.items() if (item.value or 0) > 0.5]


def _set_unused(variable: Any) -> None:
    """Nothing uses it, so the solver never saw it, and any value within its bounds will do."""
    bounds = [bound for bound in variable.bounds if bound is not None]
    variable.set_value(bounds[0] if bounds else 0, skip_validation=True)
