"""Running a solver that is a program of its own, as CBC and GLPK are."""

import math
import os
import signal
import subprocess
from contextlib import suppress

from optnet.data.program import Program
from optnet.files.mps import write_mps
from optnet.solvers.outcome import Options
from optnet.solvers.watch import POLL_SECONDS, Watch

MODEL_FILE = "model.mps"
# How long a program has to write its best answer after Ctrl-C.
_ANSWER_SECONDS = 1.5


def write_model(program: Program, watch: Watch) -> None:
    write_mps(watch.folder / MODEL_FILE, program)


def seconds_allowed(options: Options, watch: Watch) -> float:
    """The time limit, less the whole seconds that have gone on preparing the model."""
    return min(options.time_limit, math.ceil(watch.seconds_left()))


def run(command: list[str], watch: Watch) -> str:
    """Run in the scratch folder until it ends or is stopped, and return all that it printed."""
    log = watch.folder / "log"
    with log.open("wb") as output:
        process = subprocess.Popen(
            command, cwd=watch.folder, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    try:
        while not _ends(process, POLL_SECONDS):
            if watch.asked_to_stop():
                if os.name == "posix":
                    process.send_signal(signal.SIGINT)
                    _ends(process, _ANSWER_SECONDS)
                break
    finally:
        process.kill()
        process.wait()
    return log.read_text(errors="replace")


def _ends(process: subprocess.Popen[bytes], seconds: float) -> bool:
    with suppress(subprocess.TimeoutExpired):
        process.wait(seconds)
    return process.returncode is not None
