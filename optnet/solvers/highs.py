"""HiGHS, through its own Python library."""

from typing import Any

import highspy
import numpy as np

from optnet.data.arrays import Floats
from optnet.data.program import Program
from optnet.errors import SolverError
from optnet.solvers.outcome import ABSOLUTE_GAP, SEEDS, Options, Reply, Setting, Status
from optnet.solvers.watch import Watch

_STATUSES: dict[str, Status] = {
    "kOptimal": "optimal",
    "kTimeLimit": "time limit",
    "kIterationLimit": "iteration limit",
    "kInterrupt": "interrupted",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",
}


def solve(program: Program, options: Options, start: Floats | None, watch: Watch) -> Reply:
    highs, log, settings = highspy.Highs(), watch.folder / "log", _settings(options)
    fixed: dict[str, Setting] = {"log_to_console": False, "log_file": str(log)}
    _set(highs, fixed | {"mip_rel_gap": 0.0, "mip_abs_gap": ABSOLUTE_GAP} | settings)
    if highs.passModel(_model(program)) == highspy.HighsStatus.kError:
        reply = Reply("failed", "HiGHS refused the model; its log says why.")
    else:
        if start is not None and (given := np.flatnonzero(~np.isnan(start))).size:
            highs.setSolution(given.size, given.astype(np.int32), start[given])
        _set(highs, {"time_limit": watch.seconds_left()})
        _run(highs, watch)
        reply = _reply(highs, mixed=bool(program.integer.any()))
    # This closes the log, which Windows could not otherwise delete.
    _set(highs, {"log_file": ""})
    return reply._replace(
        version=highs.version(),
        applied={name: highs.getOptionValue(name)[1] for name in settings},
        log=log.read_text(errors="replace") if log.exists() else "",
    )


def _run(highs: Any, watch: Watch) -> None:
    """Not by `startSolve`, which allows one solve at a time in the whole process."""
    highs.HandleUserInterrupt = True
    with watch.stopped_by(highs.cancelSolve):
        highs.run()
    highs.HandleUserInterrupt = False
    # On Windows, a thread deadlocks if it ends before the helpers that HiGHS started for it.
    highspy.Highs.resetThreadScheduler(False)


def _settings(options: Options) -> dict[str, Setting]:
    settings: dict[str, Setting] = {"presolve": "choose" if options.presolve else "off"}
    if options.tolerance is not None:
        settings["mip_feasibility_tolerance"] = options.tolerance
        settings["primal_feasibility_tolerance"] = options.tolerance
    if options.seed is not None:
        settings["random_seed"] = options.seed % SEEDS
    return settings


def _set(highs: Any, settings: dict[str, Setting]) -> None:
    """HiGHS tells of a misspelt name or a value out of range only by what it returns."""
    for name, value in settings.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise SolverError(f"HiGHS refused the setting {name} = {value}.")


def _model(program: Program) -> Any:
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = program.matrix.shape
    model.sense_ = highspy.ObjSense.kMaximize if program.maximise else highspy.ObjSense.kMinimize
    model.col_cost_, model.offset_ = program.cost, program.offset
    model.col_lower_, model.col_upper_ = program.lower, program.upper
    model.row_lower_, model.row_upper_ = program.row_lower, program.row_upper
    columns = program.by_column()
    model.a_matrix_.format_ = highspy.MatrixFormat.kColwise
    model.a_matrix_.start_ = columns.indptr.tolist()
    model.a_matrix_.index_ = columns.indices.tolist()
    model.a_matrix_.value_ = columns.data.tolist()
    if program.integer.any():
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        model.integrality_ = [kinds[whole] for whole in program.integer.tolist()]
    return model


def _reply(highs: Any, mixed: bool) -> Reply:
    word, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    status = _STATUSES.get(word.name, "failed")
    reply = Reply(status, highs.modelStatusToString(word))
    feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if solution.value_valid and (feasible or status == "optimal"):
        reply = reply._replace(values=np.array(solution.col_value))
    if mixed:
        # A count below zero means that the search never began.
        return reply._replace(bound=info.mip_dual_bound if info.mip_node_count >= 0 else None)
    if status == "optimal":
        duals = np.array(solution.row_dual)
        return reply._replace(bound=info.objective_function_value, duals=duals)
    return reply
