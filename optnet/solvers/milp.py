"""Solving Pyomo models with HiGHS, SCIP, CBC or GLPK."""

import logging
import math
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.contrib.solver.common.factory import SolverFactory

from optnet.solvers.outcome import MILP_SOLVERS, Options, Outcome, Status

_STATUSES: dict[str, Status] = {
    "convergenceCriteriaSatisfied": "optimal",
    "optimal": "optimal",
    "maxTimeLimit": "time limit",
    # The older interface's words for a search stopped with, and without, a solution.
    "feasible": "time limit",
    "intermediateNonInteger": "time limit",
    "interrupted": "interrupted",
    "provenInfeasible": "infeasible",
    "infeasible": "infeasible",
    # Every variable in optnet's models is bounded, directly or through an equation.
    "infeasibleOrUnbounded": "infeasible",
}
_SEEDS = 2**31 - 2


class _Reply(NamedTuple):
    message: str
    version: str = ""
    loaded: bool = False
    bound: float | None = None
    applied: tuple[tuple[str, Any], ...] = ()
    log: str = ""


def solve_milp(model: Any, options: Options, warm_start: bool = False) -> Outcome:
    """Solve to a gap of zero, and load the best solution found into the model's variables.

    With `warm_start`, HiGHS and SCIP begin from the values that the integer variables hold.
    Ctrl-C during a HiGHS or SCIP solve gives the status "interrupted", with the best so far.
    """
    solver = options.choose(MILP_SOLVERS)
    start = time.perf_counter()
    with LoggingIntercept(module="pyomo", level=logging.WARNING):
        if solver == "highs":
            reply = _highs(model, options, warm_start)
        elif solver == "scip":
            reply = _scip(model, options, warm_start)
        else:
            reply = _program(model, solver, options)
    objective = violation = None
    if reply.loaded:
        violation = _violation(model)
        objective = float(pyo.value(next(model.component_data_objects(pyo.Objective, active=True))))
    return Outcome(
        solver=solver,
        version=reply.version,
        status=_STATUSES.get(reply.message, "failed"),
        objective=objective,
        bound=reply.bound if reply.bound is not None and abs(reply.bound) < 1e19 else None,
        violation=violation,
        seconds=time.perf_counter() - start,
        message=reply.message,
        applied=dict(reply.applied),
        log=reply.log,
    )


def chosen(variable: Any) -> list[Any]:
    """The indices at which a solved binary variable is 1."""
    return [index for index, item in variable.items() if (item.value or 0) > 0.5]


def _highs(model: Any, options: Options, warm_start: bool) -> _Reply:
    settings: dict[str, Any] = {"presolve": "choose" if options.presolve else "off"}
    if options.tolerance is not None:
        settings["mip_feasibility_tolerance"] = options.tolerance
        settings["primal_feasibility_tolerance"] = options.tolerance
    if options.seed is not None:
        settings["random_seed"] = options.seed % _SEEDS
    start = time.perf_counter()
    solver = SolverFactory("highs")
    solver.set_instance(model)
    # Pyomo has no public handle on the HiGHS model, which alone can be told to stop.
    highs = solver._solver_model
    left = max(options.time_limit - (time.perf_counter() - start), 0)
    with _on_interrupt(highs.cancelSolve) as interrupted:
        results = _run(solver, model, settings, left, warm_start)
    reply = _reply(results, {name: highs.getOptionValue(name)[1] for name in settings})
    return reply._replace(message="interrupted") if interrupted.is_set() else reply


def _scip(model: Any, options: Options, warm_start: bool) -> _Reply:
    # Pyomo's limit for SCIP is in wall-clock time, like the others'.
    settings: dict[str, Any] = {"presolving/maxrounds": -1 if options.presolve else 0}
    if options.tolerance is not None:
        settings["numerics/feastol"] = options.tolerance
    if options.seed is not None:
        settings["randomization/randomseedshift"] = options.seed % _SEEDS
    results = _run(SolverFactory("scip_direct"), model, settings, options.time_limit, warm_start)
    scip = results.solution_loader._solver_model
    version = f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"
    return _reply(results, {name: scip.getParam(name) for name in settings})._replace(
        version=version
    )


def _run(solver: Any, model: Any, settings: dict[str, Any], limit: float, warm_start: bool) -> Any:
    return solver.solve(
        model,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        time_limit=limit,
        rel_gap=0,
        abs_gap=1e-9,
        solver_options=settings,
        warmstart_discrete_vars=warm_start,
    )


def _reply(results: Any, applied: dict[str, Any]) -> _Reply:
    if loaded := results.incumbent_objective is not None:
        results.solution_loader.load_solution()
    return _Reply(
        results.termination_condition.name,
        ".".join(map(str, results.solver_version)),
        loaded,
        results.objective_bound,
        tuple(applied.items()),
        results.solver_log,
    )


def _program(model: Any, name: str, options: Options) -> _Reply:
    """CBC and GLPK are programs, which only Pyomo's older interface runs."""
    start = time.perf_counter()
    settings = _cbc_settings(options) if name == "cbc" else _glpk_settings(options)
    solver = pyo.SolverFactory(name)
    version = ".".join(map(str, solver.version()[:3]))
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        try:
            results = solver.solve(model, load_solutions=False, options=settings, logfile=str(log))
        except ApplicationError as error:
            return _Reply(str(error), version)
        text = log.read_text(errors="replace")
    message = str(results.solver.termination_condition)
    if "NO PRIMAL FEASIBLE SOLUTION" in text or "NO INTEGER FEASIBLE SOLUTION" in text:
        message = "infeasible"
    elif "TIME LIMIT EXCEEDED" in text and message != "feasible":
        message = "intermediateNonInteger"
    loaded = message in ("optimal", "maxTimeLimit", "feasible") and len(results.solution) > 0
    if loaded:
        model.solutions.load_from(results)
    spent = time.perf_counter() - start >= options.time_limit
    if name == "cbc" and message == "infeasible" and spent:
        # CBC also says this when its time runs out in preprocessing.
        message = "maxTimeLimit"
    # The bound of a stopped search is scraped from the log, and is not reliable.
    objective = next(model.component_data_objects(pyo.Objective, active=True))
    bound = pyo.value(objective, exception=False) if loaded and message == "optimal" else None
    return _Reply(message, version, loaded, bound, tuple(settings.items()), text)


def _cbc_settings(options: Options) -> dict[str, Any]:
    settings: dict[str, Any] = {"sec": max(options.time_limit, 0.01), "timeMode": "elapsed"}
    if options.tolerance is not None:
        settings |= {"integerTolerance": options.tolerance, "primalTolerance": options.tolerance}
    if options.seed is not None:
        # To CBC, zero means a seed taken from the clock.
        settings["randomCbcSeed"] = options.seed % _SEEDS + 1
    if not options.presolve:
        settings |= {"presolve": "off", "preprocess": "off"}
    return settings


def _glpk_settings(options: Options) -> dict[str, Any]:
    """glpsol has no option for its tolerances or its search's seed, and counts whole seconds."""
    settings: dict[str, Any] = {"tmlim": max(math.floor(options.time_limit), 1)}
    if not options.presolve:
        settings |= {"nopresol": "", "nointopt": ""}
    return settings


@contextmanager
def _on_interrupt(stop: Callable[[], None]) -> Iterator[threading.Event]:
    interrupted = threading.Event()
    ours = threading.current_thread() is threading.main_thread()
    if not ours or signal.getsignal(signal.SIGINT) in (signal.SIG_IGN, None):
        yield interrupted
        return

    def handle(*_: object) -> None:
        interrupted.set()
        stop()

    previous = signal.signal(signal.SIGINT, handle)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous)


def _violation(model: Any) -> float:
    worst = 0.0
    for variable in model.component_data_objects(pyo.Var):
        if variable.value is None:
            # No constraint uses it, so the solver never saw it.
            variable.set_value(variable.lb or 0)
        worst = max(worst, _excess(variable.lb, variable.value, variable.ub))
        if variable.is_integer():
            worst = max(worst, abs(variable.value - round(variable.value)))
    for constraint in model.component_data_objects(pyo.Constraint, active=True):
        lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        worst = max(worst, _excess(lower, pyo.value(body), upper))
    return float(worst)


def _excess(lower: float | None, value: float, upper: float | None) -> float:
    return max(0 if lower is None else lower - value, 0 if upper is None else value - upper)
