"""Solving a linear or mixed-integer program with HiGHS, SCIP, CBC or GLPK."""

import importlib
import time
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from optnet.data.arrays import Floats
from optnet.data.program import Program
from optnet.solvers.outcome import MILP_SOLVERS, Options, Outcome, Reply
from optnet.solvers.watch import watched

# HiGHS and SCIP take this for infinity, and go wrong with coefficients well short of it.
_INFINITY = 1e19
_LARGEST_COEFFICIENT = {"highs": 1e15, "scip": 1e20}


class Solution(NamedTuple):
    """`values` is None if no solution came back. HiGHS gives the rows' `duals` of a solved LP."""

    outcome: Outcome
    values: Floats | None
    duals: Floats | None


def solve_program(
    program: Program, options: Options, start: Floats | None = None, began: float | None = None
) -> Solution:
    """Solve to a gap of zero. Ctrl-C gives the status "interrupted", with the best so far.

    HiGHS and SCIP begin from `start`, in which NaN leaves a value open. The time limit counts from
    `began`, by `time.monotonic`, or else from this call.
    """
    solver = options.choose(MILP_SOLVERS)
    began = time.monotonic() if began is None else began
    ask = partial(_ask, solver, options, began + options.time_limit)
    reply = ask(program, start)
    if reply.status == "unbounded":
        # Solvers say this without knowing that there is any solution at all.
        any_solution = ask(replace(program, cost=np.zeros_like(program.cost)), None)
        if any_solution.status != "optimal":
            reply = any_solution
    if reply.status in ("infeasible", "unbounded", "failed"):
        reply = reply._replace(values=None, bound=None)
    values, bound = reply.values, reply.bound
    outcome = reply.outcome(
        solver,
        objective=None if values is None else program.objective(values),
        violation=None if values is None else program.violation(values),
        seconds=time.monotonic() - began,
    )
    if bound is not None and not abs(bound) < _INFINITY:
        outcome = replace(outcome, bound=None)
    return Solution(outcome, values, reply.duals)


def _ask(
    solver: str, options: Options, deadline: float, program: Program, start: Floats | None
) -> Reply:
    if not program.cost.size:
        return _without_variables(program)
    largest = np.abs(np.append(program.matrix.data, program.cost)).max()
    if not largest < _LARGEST_COEFFICIENT.get(solver, np.inf):
        advice = "Divide that constraint by a constant, or use larger units."
        return Reply("failed", f"A coefficient of {largest:g} is too large for {solver}. {advice}")
    # Each solver has a module of its name, which is loaded only if it is used.
    solve = importlib.import_module(f"optnet.solvers.{solver}").solve
    return watched(partial(solve, program, options, start), deadline, program.matrix.data.size)


def _without_variables(program: Program) -> Reply:
    nothing, message = np.zeros(0), "The model has no variable that is free to change."
    if program.violation(nothing) > 1e-9:
        return Reply("infeasible", message)
    return Reply("optimal", message, nothing, bound=program.offset)
