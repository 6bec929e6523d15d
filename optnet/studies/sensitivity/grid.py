"""Which trials to run."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import TypedDict, cast

from optnet.errors import InputError, require_choice
from optnet.files.context import Reading, in_full
from optnet.solvers.outcome import CONVEX_SOLVERS, MILP_SOLVERS, Options, missing
from optnet.studies.job import several

MODELS = ("blocks", "textbook", "entropy", "equilibrium")
SOLVERS = MILP_SOLVERS + CONVEX_SOLVERS
MOST_TRIALS = 10_000


class Variation(TypedDict, total=False):
    """The settings of one trial. What is left out keeps its default."""

    tolerance: float
    seed: int
    presolve: bool
    big_m: str
    scale: bool
    time_limit: float


_TYPES: dict[str, tuple[type, ...]] = {
    "tolerance": (float,),
    "seed": (int,),
    "presolve": (bool,),
    "big_m": (str,),
    "scale": (bool,),
    "time_limit": (float, int),
}
_LACKS = {
    "blocks": ("big_m", "scale"),
    "entropy": ("big_m", "seed"),
    "glpk": ("tolerance", "seed"),
}
_VARIATIONS: tuple[Variation, ...] = (
    {},
    {"tolerance": 1e-9},
    {"tolerance": 1e-3},
    {"seed": 1},
    {"presolve": False},
    {"big_m": "loose"},
    {"scale": False},
    {"time_limit": 0.01},
)


@dataclass(frozen=True)
class Trial:
    model: str
    solver: str
    settings: Variation

    @property
    def key(self) -> str:
        return json.dumps([self.model, self.solver, self.settings], sort_keys=True)

    @property
    def big_m(self) -> str:
        return self.settings.get("big_m", "tight")

    @property
    def scale(self) -> bool:
        return self.settings.get("scale", True)

    def options(self, time_limit: float) -> Options:
        """What the solver is asked for. The trial's own time limit overrides the one given."""
        return _options(self.solver, self.settings, time_limit)

    def obstacle(self) -> str | None:
        """Why the trial cannot be run as it is asked for, if it cannot."""
        for owner in (self.model, self.solver):
            if lacking := [name for name in _LACKS.get(owner, ()) if name in self.settings]:
                return f"{owner} has no {lacking[0]} setting."
        return missing(self.solver)


def trials(grid: object, reading: Reading, model: object, solver: object) -> list[Trial]:
    """The grid's trials of the models and solvers named. None stands for all of either."""
    planned = _default_trials() if grid is None else _trials_of(grid, reading)
    models, solvers = _chosen("model", model, MODELS), _chosen("solver", solver, SOLVERS)
    kept = [trial for trial in planned if trial.model in models and trial.solver in solvers]
    if not kept:
        raise InputError(
            "No trial is left. Only clarabel and scs solve entropy, and they solve no other."
        )
    return kept


def _default_trials() -> list[Trial]:
    """One setting changed at a time. A solver that is missing is listed once for each model."""
    every = (
        Trial(model, solver, settings)
        for model in MODELS
        for solver in _solvers(model)
        for settings in _VARIATIONS
    )
    return [trial for trial in every if not trial.obstacle() or not trial.settings]


def _trials_of(grid: object, reading: Reading) -> list[Trial]:
    """Each of a grid's objects expands to every combination of its values."""
    if isinstance(grid, str | os.PathLike):
        content = reading.read(in_full(Path(grid)))
        try:
            grid = json.loads(content)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{grid} is not valid JSON: {error}.") from None
    parts = [grid] if isinstance(grid, Mapping) else grid
    if not isinstance(parts, list | tuple) or not all(isinstance(x, Mapping) for x in parts):
        raise InputError(
            'A grid is an object such as {"tolerance": [1e-3, 1e-9]}, or a list of them.'
        )
    return list({trial.key: trial for part in parts for trial in _expand(part)}.values())


def _chosen(what: str, given: object, choices: tuple[str, ...]) -> list[str]:
    if isinstance(given, list | tuple):
        given = [str(name) for name in given]
    names = list(choices) if given is None else [str(name) for name in several(given)]
    for name in names:
        require_choice(what, name, choices)
    return names


def _solvers(model: str) -> tuple[str, ...]:
    return CONVEX_SOLVERS if model == "entropy" else MILP_SOLVERS


def _expand(part: Mapping[str, object]) -> list[Trial]:
    axes = {key: list(x) if isinstance(x, list | tuple) else [x] for key, x in part.items()}
    models = _chosen("model", axes.pop("model", None), MODELS)
    solvers = _chosen("solver", axes.pop("solver", None), SOLVERS)
    count = len(models) * len(solvers)
    for name, values in axes.items():
        require_choice("setting", name, _TYPES)
        count *= len(values)
        for value in values:
            _require_setting(name, value)
    if count > MOST_TRIALS:
        raise InputError(f"The grid has over {MOST_TRIALS:,} trials, which is the limit. Split it.")
    return [
        Trial(model, solver, cast(Variation, dict(zip(axes, values, strict=True))))
        for model, solver in product(models, solvers)
        if solver in _solvers(model)
        for values in product(*axes.values())
    ]


def _require_setting(name: str, value: object) -> None:
    if type(value) not in _TYPES[name]:
        raise InputError(f"The grid's {name} is {value!r}. Give a {_TYPES[name][0].__name__}.")
    if name == "big_m":
        require_choice("big_m", str(value), ("tight", "loose"))
    # `Options` refuses a value that is out of range.
    _options(None, cast(Variation, {name: value}), 0)


def _options(solver: str | None, settings: Variation, time_limit: float) -> Options:
    return Options(
        solver,
        settings.get("time_limit", time_limit),
        settings.get("tolerance"),
        settings.get("seed"),
        settings.get("presolve", True),
    )
