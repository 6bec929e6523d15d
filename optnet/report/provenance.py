"""What it takes to repeat a result, with no absolute path in it."""

import platform
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import metadata

from optnet.data.stored import plain
from optnet.report.paths import shortener
from optnet.results.base import Result

_PACKAGES = ("optnet", "numpy", "scipy", "pandas", "pyomo", "highspy", "cvxpy", "clarabel", "scs")


@dataclass(frozen=True)
class Provenance:
    """`shorten` takes the user's folders out of any other text about the same result."""

    command: str | None
    settings: object
    sha256: dict[str, str]
    versions: dict[str, str]
    shorten: Callable[[str], str]

    @classmethod
    def of(cls, result: Result, command: Sequence[str] | None) -> "Provenance":
        words = [part for word in command or () for part in _flag_and_value(word)]
        settings = plain(result.settings)
        shorten = shortener(result.system, [*words, *_texts(settings)])
        hashes = {"all inputs, as read": result.system.fingerprint}
        for number, (path, digest) in enumerate(result.system.files.items(), 1):
            name = f"{path.name} (file {number})" if path.name in hashes else path.name
            hashes[name] = digest
        versions = {name: metadata.version(name) for name in _PACKAGES}
        return cls(
            shlex.join(["optnet", *map(shorten, words)]) if words else None,
            _shortened(settings, shorten),
            hashes,
            {"python": platform.python_version(), **versions},
            shorten,
        )

    def to_dict(self) -> dict[str, object]:
        return {x: getattr(self, x) for x in ("command", "settings", "sha256", "versions")}


def _flag_and_value(word: str) -> list[str]:
    return word.split("=", 1) if word.startswith("--") else [word]


def _texts(value: object) -> list[str]:
    if isinstance(value, Mapping):
        return _texts(list(value.values()))
    if isinstance(value, list):
        return [text for item in value for text in _texts(item)]
    return [value] if isinstance(value, str) else []


def _shortened(value: object, shorten: Callable[[str], str]) -> object:
    if isinstance(value, Mapping):
        return {shorten(key): _shortened(item, shorten) for key, item in value.items()}
    if isinstance(value, list):
        return [_shortened(item, shorten) for item in value]
    return shorten(value) if isinstance(value, str) else value
