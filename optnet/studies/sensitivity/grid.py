"""Which trials to run."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from optnet.errors import InputError, require_choice
from optnet.files.context import Reading
from optnet.files.sources import is_path
from optnet.solvers.outcome import CONVEX_SOLVERS, MILP_SOLVERS, Options, missing

MODELS = ("blocks", "textbook", "entropy", "equilibrium")
MOST_TRIALS = 10_000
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
_VARIATIONS: tuple[dict[str, Any], ...] = (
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
    settings: Mapping[str, Any]

    @property
    def key(self) -> str:
        return json.dumps([self.model, self.solver, self.settings], sort_keys=True)

    def obstacle(self) -> str | None:
        """Why the trial cannot be run as it is asked for, if it cannot."""
        for owner in (self.model, self.solver):
            if lacking := [name for name in _LACKS.get(owner, ()) if name in self.settings]:
                return f"{owner} has no {lacking[0]} setting."
        return missing(self.solver)


def trials(grid: Any, reading: Reading) -> list[Trial]:
    """By default, one setting changed at a time. A grid's objects expand to every combination."""
    if grid is None:
        every = (trial for settings in _VARIATIONS for trial in _expand(settings))
        found = [x for x in every if not x.obstacle() or not x.settings]
        return sorted(
            found, key=lambda x: (MODELS.index(x.model), _solvers(x.model).index(x.solver))
        )
    if is_path(grid):
        content = reading.read(Path(grid))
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


def _solvers(model: str) -> tuple[str, ...]:
    return CONVEX_SOLVERS if model == "entropy" else MILP_SOLVERS


def _expand(part: Mapping[str, Any]) -> list[Trial]:
    axes = {key: list(x) if isinstance(x, list | tuple) else [x] for key, x in part.items()}
    models, solvers = axes.pop("model", MODELS), axes.pop("solver", MILP_SOLVERS + CONVEX_SOLVERS)
    for model in models:
        require_choice("model", model, MODELS)
    for solver in solvers:
        require_choice("solver", solver, MILP_SOLVERS + CONVEX_SOLVERS)
    count = len(models) * len(solvers)
    for name, values in axes.items():
        require_choice("setting", name, _TYPES)
        count *= len(values)
        for value in values:
            _require_setting(name, value)
    if count > MOST_TRIALS:
        raise InputError(f"The grid has over {MOST_TRIALS:,} trials, which is the limit. Split it.")
    return [
        Trial(model, solver, dict(zip(axes, values, strict=True)))
        for model, solver, *values in product(models, solvers, *axes.values())
        if solver in _solvers(model)
    ]


def _require_setting(name: str, value: Any) -> None:
    if type(value) not in _TYPES[name]:
        raise InputError(f"The grid's {name} is {value!r}. Give a {_TYPES[name][0].__name__}.")
    if name == "big_m":
        require_choice("big_m", value, ("tight", "loose"))
    elif name != "scale":
        Options(**{name: value})
