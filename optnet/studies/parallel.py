"""Running independent tasks here, on several cores or on Dask, and resuming after a stop."""

import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar, cast

from optnet.data.stored import plain
from optnet.errors import InputError, SolverError, notify
from optnet.progress import announce, listening
from optnet.solvers.process import end_with
from optnet.studies.journal import Journal

T = TypeVar("T")
Task = Callable[[], object]


@dataclass(frozen=True)
class Workers:
    """`jobs` processes (−1 for one per core), or the Dask cluster at `scheduler`.

    Finished tasks are kept in the folder `checkpoint`, and are not run again on the same inputs.
    """

    jobs: int = 1
    scheduler: str | None = None
    checkpoint: str | Path | None = None

    def __post_init__(self) -> None:
        if not (self.jobs == -1 or 1 <= self.jobs <= 512):
            raise InputError(f"--jobs is {self.jobs}. Give 1 to 512, or -1 for one per core.")

    def run(
        self, tasks: Mapping[str, Callable[[], T]], inputs: Sequence[object], noun: str
    ) -> dict[str, T]:
        """Each task's result, in the order of `tasks`. A task returns only what JSON can hold."""
        journal = Journal(self.checkpoint, inputs) if self.checkpoint else None
        done = journal.resume() if journal else {}
        waiting: list[tuple[str, Task]] = [
            (key, task) for key, task in tasks.items() if key not in done
        ]
        finished = len(tasks) - len(waiting)
        announce(f"{finished:,} of {len(tasks):,} {noun}")
        with closing(self._results(waiting)) as results:
            for key, result in results:
                done[key], finished = result, finished + 1
                if journal:
                    journal.add(key, result)
                announce(f"{finished:,} of {len(tasks):,} {noun}")
        return {key: cast(T, done[key]) for key in tasks}

    def _results(self, tasks: list[tuple[str, Task]]) -> Generator[tuple[str, object]]:
        if self.scheduler:
            yield from _on_dask(self.scheduler, tasks)
        elif self.jobs == 1 or len(tasks) < 2:
            yield from (_perform(*task) for task in tasks)
        else:
            yield from _on_cores(self.jobs, tasks)


def _perform(key: str, task: Task) -> tuple[str, object]:
    with listening(lambda _: None):
        return key, plain(task())


def _on_cores(jobs: int, tasks: list[tuple[str, Task]]) -> Generator[tuple[str, object]]:
    from joblib import Parallel, delayed

    start = {"initializer": _start_worker, "initargs": (os.getpid(),)}
    pool = Parallel(jobs, return_as="generator_unordered", batch_size=1, **start)
    with warnings.catch_warnings(), ExitStack() as stack:
        warnings.filterwarnings("ignore", ".*tasks (which were still|have been successfully)")
        try:
            with _interrupts_held():
                results = pool(delayed(_perform)(*task) for task in tasks)
                # Closing the results is what ends the workers.
                stack.enter_context(closing(results))
            yield from results
        except BrokenExecutor:
            raise SolverError(
                "A worker process was killed, most likely for want of memory. Use fewer --jobs."
            ) from None


def _start_worker(parent: int) -> None:
    """Ctrl-C is for the parent alone, which then ends its workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with(parent)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C takes effect only after the block, and never in a process that is started in it."""
    pressed: list[int] = []
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            handler = signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
            stack.callback(signal.signal, signal.SIGINT, handler or signal.SIG_DFL)
        if sys.platform != "win32":
            _start_trackers()
            # A child inherits the mask, so it is deaf from its first instruction.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield
    if pressed:
        signal.raise_signal(signal.SIGINT)


def _start_trackers() -> None:
    """joblib would start these two helpers along with its workers, and each clears the mask."""
    from multiprocessing import resource_tracker

    from joblib.externals.loky.backend import resource_tracker as loky_tracker

    resource_tracker.ensure_running()
    loky_tracker.ensure_running()


def _on_dask(address: str, tasks: list[tuple[str, Task]]) -> Generator[tuple[str, object]]:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install optnet with its dask extra.") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}).") from None
    with client:
        if not client.nthreads():
            notify(f"The Dask cluster at {address} has no workers yet. The study waits for one.")
        # Submitted whole rather than scattered, so that a lost worker's tasks can run again.
        futures = [client.submit(_perform, *task, pure=False) for task in tasks]
        try:
            yield from (future.result() for future in as_completed(futures, loop=client.loop))
        except KilledWorker as error:
            raise InputError(f"A task kept killing its Dask worker: {error}") from None
        except CancelledError:
            raise SolverError(f"The Dask scheduler at {address} went away. Run again.") from None
