"""CBC, through its program `cbc`."""

import re
from pathlib import Path

import numpy as np

from optnet.data.arrays import Floats
from optnet.data.program import Program
from optnet.solvers import command
from optnet.solvers.outcome import SEEDS, Options, Reply, Setting, Status
from optnet.solvers.watch import Watch

# By how the first line of its solution file begins.
_STATUSES: dict[str, Status] = {
    "Optimal": "optimal",
    "Infeasible": "infeasible",
    "Integer infeasible": "infeasible",
    "Unbounded": "unbounded",
    "Stopped on time": "time limit",
    # No limit is set on iterations. This is its word for an LP whose time ran out.
    "Stopped on iterations": "time limit",
    "Stopped on ctrl-c": "interrupted",
}


def solve(program: Program, options: Options, start: Floats | None, watch: Watch) -> Reply:
    """It takes no start. The bound of a stopped search is only in its log, and is not reliable."""
    command.write_model(program, watch)
    settings = _settings(options, command.seconds_allowed(options, watch))
    flags = [word for name, value in settings.items() for word in (f"-{name}", str(value))]
    steps = ["-import", command.MODEL_FILE, "-solve", "-saveSolution", "values", "-solu", "status"]
    log = command.run(["cbc", *flags, *steps], watch)
    version = re.search(r"Version: (\S+)", log)
    reply = _reply(program, watch)
    return reply._replace(version=version[1] if version else "", applied=settings, log=log)


def _settings(options: Options, seconds: float) -> dict[str, Setting]:
    settings: dict[str, Setting] = {"sec": max(seconds, 0.01), "timeMode": "elapsed"}
    if options.tolerance is not None:
        settings |= {"integerTolerance": options.tolerance, "primalTolerance": options.tolerance}
    if options.seed is not None:
        # To CBC, zero means a seed taken from the clock.
        settings["randomCbcSeed"] = options.seed % SEEDS + 1
    if not options.presolve:
        settings |= {"presolve": "off", "preprocess": "off"}
    return settings


def _reply(program: Program, watch: Watch) -> Reply:
    summary = watch.folder / "status"
    line = summary.read_text(errors="replace").partition("\n")[0] if summary.exists() else ""
    if not line and watch.asked_to_stop():
        return Reply("interrupted", "CBC was stopped before it gave an answer.")
    if not line:
        return Reply("failed", "CBC gave no answer; its log may say why.")
    message = line.partition(" - objective value")[0]
    begun = (status for words, status in _STATUSES.items() if message.startswith(words))
    status: Status = next(begun, "failed")
    if status == "infeasible" and (watch.seconds_left() == 0 or watch.asked_to_stop()):
        # CBC also says this when it is stopped in preprocessing.
        return Reply("time limit", message)
    if status == "optimal":
        values = _values(watch.folder / "values", program.cost.size)
        return Reply(status, message, values, bound=program.objective(values))
    searched = program.integer.any() and "no integer solution" not in message
    if status in ("time limit", "interrupted") and searched:
        return Reply(status, message, _values(watch.folder / "values", program.cost.size))
    return Reply(status, message)


def _values(path: Path, count: int) -> Floats:
    """From the binary file, as the text has only eight digits.

    It holds the numbers of rows and of columns, the objective, two floats for each row, and then
    the columns' values.
    """
    rows = int(np.fromfile(path, dtype=np.int32, count=1)[0])
    return np.fromfile(path, dtype=np.float64, count=count, offset=2 * 4 + 8 + 2 * 8 * rows)
