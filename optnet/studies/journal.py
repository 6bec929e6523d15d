"""Keeping each finished task of a study, so that a stopped study can resume."""

import hashlib
import json
import os
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from optnet.data.stored import FORMAT, plain
from optnet.errors import InputError, notify
from optnet.files import writing

JOURNAL = "trials.jsonl"


class Journal:
    """A line of JSON per finished task, under a line that identifies the inputs."""

    def __init__(self, folder: str | Path, inputs: Sequence[object]):
        digest = hashlib.sha256(json.dumps([version("optnet"), *plain(inputs)]).encode())
        self.path = writing.expanded(folder) / JOURNAL
        self.header = {"format": FORMAT, "inputs": digest.hexdigest()}

    def resume(self) -> dict[str, object]:
        with writing.explained(self.path):
            lines = self.path.read_bytes().splitlines() if self.path.exists() else []
        entries = [_parsed(line) for line in lines]
        if entries and entries[0] != self.header:
            if "inputs" not in entries[0]:
                raise InputError(f"{self.path} was not written by optnet. Move it away.")
            notify(f"The inputs have changed, so {self.path} starts anew.")
            entries = []
        done = {str(x["task"]): x["result"] for x in entries if x.keys() == {"task", "result"}}
        kept = [self.header, *({"task": key, "result": result} for key, result in done.items())]
        with writing.replacing(self.path) as scratch:
            scratch.write_text("".join(json.dumps(entry) + "\n" for entry in kept))
        return done

    def add(self, key: str, result: object) -> None:
        with writing.explained(self.path), self.path.open("a") as stream:
            stream.write(json.dumps({"task": key, "result": result}) + "\n")
            stream.flush()
            os.fsync(stream.fileno())


def _parsed(line: bytes) -> dict[str, object]:
    """A line that a kill cut short counts as empty."""
    try:
        entry = json.loads(line)
    except ValueError:
        return {}
    return entry if isinstance(entry, dict) else {}
