"""SCIP, through PySCIPOpt."""

from typing import Any

import numpy as np
import pyscipopt

from optnet.data.arrays import Floats
from optnet.data.program import Program
from optnet.solvers.outcome import ABSOLUTE_GAP, SEEDS, Options, Reply, Setting, Status
from optnet.solvers.watch import Watch

_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "timelimit": "time limit",
    "userinterrupt": "interrupted",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "unbounded",
}


def solve(program: Program, options: Options, start: Floats | None, watch: Watch) -> Reply:
    scip, log, settings = pyscipopt.Model(), watch.folder / "log", _settings(options)
    scip.hideOutput()
    scip.setLogfile(str(log))
    # Left to itself, SCIP would take over Ctrl-C for the whole process.
    scip.setParams({"misc/catchctrlc": False, "limits/absgap": ABSOLUTE_GAP} | settings)
    variables = _add_model(scip, program)
    if start is not None and (given := np.flatnonzero(~np.isnan(start))).size:
        partial = scip.createPartialSol()
        for j in given.tolist():
            scip.setSolVal(partial, variables[j], float(start[j]))
        scip.addSol(partial)
    scip.setParam("limits/time", watch.seconds_left())
    try:
        # A limit may be changed at any stage of a solve; asking to interrupt is an error at some.
        with watch.stopped_by(lambda: scip.setParam("limits/time", 0)):
            scip.optimizeNogil()
    except Exception as error:  # PySCIPOpt raises nothing narrower.
        reply = Reply("failed", str(error))
    else:
        reply = _reply(scip, variables)
    scip.setLogfile(None)
    return reply._replace(
        version=f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}",
        applied={name: scip.getParam(name) for name in settings},
        log=log.read_text(errors="replace") if log.exists() else "",
    )


def _settings(options: Options) -> dict[str, Setting]:
    settings: dict[str, Setting] = {"presolving/maxrounds": -1 if options.presolve else 0}
    if options.tolerance is not None:
        settings["numerics/feastol"] = options.tolerance
    if options.seed is not None:
        settings["randomization/randomseedshift"] = options.seed % SEEDS
    return settings


def _add_model(scip: Any, program: Program) -> list[Any]:
    """Give SCIP the program, and return its variables."""
    variables = [
        scip.addVar(vtype=_kind(whole, lower, upper), lb=_side(lower), ub=_side(upper), obj=cost)
        for whole, lower, upper, cost in zip(
            program.integer, program.lower, program.upper, program.cost, strict=True
        )
    ]
    matrix = program.matrix
    columns, values = matrix.indices.tolist(), matrix.data.tolist()
    for i, (lower, upper) in enumerate(zip(program.row_lower, program.row_upper, strict=True)):
        entries = range(matrix.indptr[i], matrix.indptr[i + 1])
        row = pyscipopt.quicksum(values[at] * variables[columns[at]] for at in entries)
        if np.isfinite(lower) or np.isfinite(upper):
            scip.addCons(pyscipopt.ExprCons(row, lhs=_side(lower), rhs=_side(upper)))
    scip.addObjoffset(program.offset)
    if program.maximise:
        scip.setMaximize()
    return variables


def _kind(whole: bool, lower: float, upper: float) -> str:
    if not whole:
        return "CONTINUOUS"
    return "BINARY" if (lower, upper) == (0, 1) else "INTEGER"


def _side(limit: float) -> float | None:
    return float(limit) if np.isfinite(limit) else None


def _reply(scip: Any, variables: list[Any]) -> Reply:
    word = scip.getStatus()
    reply = Reply(_STATUSES.get(word, "failed"), word, bound=scip.getDualbound())
    if not scip.getNSols():
        return reply
    best = scip.getBestSol()
    return reply._replace(values=np.array([scip.getSolVal(best, x) for x in variables]))
