"""Running independent tasks here, on several cores or on Dask, and resuming after a stop."""

import hashlib
import json
import os
import signal
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from optnet.data.stored import FORMAT, plain
from optnet.errors import InputError, Notice
from optnet.files import writing
from optnet.progress import announce, listening

JOURNAL = "trials.jsonl"

Task = Callable[[], Any]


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

    def run(self, tasks: Mapping[str, Task], inputs: Sequence[Any], noun: str) -> dict[str, Any]:
        """Each task's result in JSON's own types, in the order of `tasks`."""
        journal = Journal(Path(self.checkpoint, JOURNAL), inputs) if self.checkpoint else None
        done = journal.resume() if journal else {}
        waiting = [(key, task) for key, task in tasks.items() if key not in done]
        finished = len(tasks) - len(waiting)
        announce(f"{finished:,} of {len(tasks):,} {noun}")
        with closing(self._results(waiting)) as results:
            for key, result in results:
                done[key], finished = result, finished + 1
                if journal:
                    journal.add(key, result)
                announce(f"{finished:,} of {len(tasks):,} {noun}")
        return {key: done[key] for key in tasks}

    def _results(self, tasks: list[tuple[str, Task]]) -> Generator[tuple[str, Any]]:
        if self.scheduler:
            yield from _on_dask(self.scheduler, tasks)
        elif self.jobs == 1 or len(tasks) < 2:
            yield from (_perform(*task) for task in tasks)
        else:
            yield from _on_cores(self.jobs, tasks)


class Journal:
    """A line of JSON per finished task, under a line that identifies the inputs."""

    def __init__(self, path: Path, inputs: Sequence[Any]):
        from importlib.metadata import version

        digest = hashlib.sha256(json.dumps([version("optnet"), *plain(inputs)]).encode())
        self.path, self.header = path, {"format": FORMAT, "inputs": digest.hexdigest()}

    def resume(self) -> dict[str, Any]:
        with writing.explained(self.path):
            lines = self.path.read_bytes().splitlines() if self.path.exists() else []
        entries = [_parsed(line) for line in lines]
        if entries and entries[0] != self.header:
            if "inputs" not in entries[0]:
                raise InputError(f"{self.path} was not written by optnet. Move it away.")
            warnings.warn(f"The inputs have changed, so {self.path} starts anew.", Notice, 2)
            entries = []
        done = {x["task"]: x["result"] for x in entries if x.keys() == {"task", "result"}}
        kept = [self.header, *({"task": key, "result": result} for key, result in done.items())]
        with writing.replacing(self.path) as scratch:
            scratch.write_text("".join(json.dumps(entry) + "\n" for entry in kept))
        return done

    def add(self, key: str, result: Any) -> None:
        with writing.explained(self.path), self.path.open("a") as stream:
            stream.write(json.dumps({"task": key, "result": result}) + "\n")
            stream.flush()
            os.fsync(stream.fileno())


def _parsed(line: bytes) -> dict[str, Any]:
    """A line that a kill cut short counts as empty."""
    try:
        entry = json.loads(line)
    except ValueError:
        return {}
    return entry if isinstance(entry, dict) else {}


def _perform(key: str, task: Task) -> tuple[str, Any]:
    with listening(lambda _: None):
        return key, plain(task())


def _on_cores(jobs: int, tasks: list[tuple[str, Task]]) -> Generator[tuple[str, Any]]:
    from joblib import Parallel, delayed

    # Ctrl-C is for this process alone, which then ends the workers.
    quiet = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
    pool = Parallel(jobs, return_as="generator_unordered", batch_size=1, **quiet)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*tasks (which were still|have been successfully)")
        with _interrupts_ignored():
            results = pool(delayed(_perform)(*task) for task in tasks)
        yield from results


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """Processes started here ignore Ctrl-C from their first instruction."""
    ours = threading.current_thread() is threading.main_thread()
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN) if ours else None
    try:
        yield
    finally:
        if previous is not None:
            signal.signal(signal.SIGINT, previous)


def _on_dask(address: str, tasks: list[tuple[str, Task]]) -> Generator[tuple[str, Any]]:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install optnet with its dask extra.") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}).") from None
    with client:
        # Submitted whole rather than scattered, so that a lost worker's tasks can run again.
        futures = [client.submit(_perform, *task, pure=False) for task in tasks]
        try:
            yield from (future.result() for future in as_completed(futures, loop=client.loop))
        except KilledWorker as error:
            raise InputError(f"A task kept killing its Dask worker: {error}") from None
