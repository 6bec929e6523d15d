"""GLPK, through its program `glpsol`."""

import math
import re
from pathlib import Path

import numpy as np

from optnet.data.arrays import Floats
from optnet.data.program import Program
from optnet.solvers import command
from optnet.solvers.outcome import Options, Reply, Setting, Status
from optnet.solvers.watch import Watch

# It keeps its limit as milliseconds in 32 bits.
_MOST_SECONDS = 2_000_000
# By what its log says, when there is no optimum.
_STATUSES: dict[str, Status] = {
    "TIME LIMIT EXCEEDED": "time limit",
    "NO PRIMAL FEASIBLE SOLUTION": "infeasible",
    "NO INTEGER FEASIBLE SOLUTION": "infeasible",
    "NO FEASIBLE SOLUTION": "infeasible",
    "NO DUAL FEASIBLE SOLUTION": "unbounded",
    "HAS UNBOUNDED": "unbounded",
}


def solve(program: Program, options: Options, start: Floats | None, watch: Watch) -> Reply:
    """glpsol takes no start, tolerance or seed for its search, and counts whole seconds."""
    command.write_model(program, watch)
    seconds = math.floor(command.seconds_allowed(options, watch))
    settings: dict[str, Setting] = {"tmlim": min(max(seconds, 1), _MOST_SECONDS)}
    if not options.presolve:
        settings |= {"nopresol": "", "nointopt": ""}
    flags = [word for name, value in settings.items() for word in (f"--{name}", str(value)) if word]
    files = ["--freemps", command.MODEL_FILE, "--write", "solution"]
    log = command.run(["glpsol", *flags, *files], watch)
    version = re.search(r"Solver,? v?(\d\S+)", log)
    reply = _reply(program, log, watch)
    return reply._replace(version=version[1] if version else "", applied=settings, log=log)


def _reply(program: Program, log: str, watch: Watch) -> Reply:
    values, optimal = _solution(watch.folder / "solution", program.cost.size)
    if optimal and values is not None:
        return Reply("optimal", "OPTIMAL", values, bound=program.objective(values))
    for words, status in _STATUSES.items():
        if words in log:
            return Reply(status, words, values)
    if watch.asked_to_stop():
        return Reply("interrupted", "GLPK was stopped before it gave an answer.")
    return Reply("failed", log.strip().rpartition("\n")[2])


def _solution(path: Path, count: int) -> tuple[Floats | None, bool]:
    """The values, if they are feasible, and whether they are optimal.

    The file's lines are `s mip ROWS COLUMNS STATUS OBJECTIVE` and `j COLUMN VALUE`. For an LP they
    are `s bas ROWS COLUMNS PRIMAL DUAL OBJECTIVE` and `j COLUMN BASIS VALUE DUAL`.
    """
    lines = [line.split() for line in path.read_text().splitlines()] if path.exists() else []
    if ["e", "o", "f"] not in lines:
        return None, False
    _, kind, _, _, *statuses, _ = next(line for line in lines if line[:1] == ["s"])
    if statuses[0] not in ("o", "f"):
        return None, False
    place = 2 if kind == "mip" else 3
    values = np.array([float(line[place]) for line in lines if line[:1] == ["j"]])
    return values[:count], statuses in (["o"], ["f", "f"])
