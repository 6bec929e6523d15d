"""What every study starts from: a loaded system, and how its networks are to be rebuilt."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from optnet.data.network import Cells
from optnet.data.system import System
from optnet.errors import InputError, require_choice, whole_number
from optnet.files.context import Reading
from optnet.files.loading import Inputs, finish, read_system
from optnet.files.priors import read_prior
from optnet.reconstruction.methods import Built, build
from optnet.reconstruction.recipe import METHODS, Recipe
from optnet.reconstruction.source import GIVEN, Source
from optnet.solvers.outcome import CONVEX_SOLVERS, MILP_SOLVERS, TIME_LIMIT, Options

_OWN_SETTINGS = {
    "formulation": ("anan",),
    "prior": ("maxe", "maxe-convex"),
    "probabilities": ("hala",),
    "draws": ("hala",),
    "hala_rule": ("hala",),
    "load_share": ("anan-heuristic",),
}
_MAPS = ("prior", "probabilities")
_READING_SETTINGS = ("columns", "classes", "where", "prior_fill")

_Value = TypeVar("_Value")


class Settings(Inputs, total=False):
    """The keywords that every study takes: those of `load`, and those of the methods."""

    seed: int
    solver: str | None
    time_limit: float
    formulation: str
    prior: object
    probabilities: object
    prior_fill: float | str | None
    draws: int
    hala_rule: str
    load_share: float


@dataclass(frozen=True, eq=False)
class Job:
    """`chosen` has the settings given for particular methods; `read_with`, those of the reading."""

    system: System
    recipe: Recipe
    chosen: Mapping[str, object]
    read_with: Mapping[str, object] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        source: object,
        settings: Settings,
        time_limit: float = TIME_LIMIT,
        *,
        reading: Reading | None = None,
        needs_equity: bool = True,
    ) -> Job:
        """A study with more tables to read passes its own `reading`, and calls `finish` itself."""
        if unknown := settings.keys() - Settings.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument '{min(unknown)}'")
        given = {name: value for name, value in settings.items() if value is not None}
        recipe = _recipe(settings, time_limit)
        if "prior_fill" in given and not given.keys() & set(_MAPS):
            raise InputError("--prior-fill is for --prior or --probabilities. Give one of them.")

        opened = reading or Reading.of(given)
        system = read_system(source, given, opened, needs_equity)
        maps = {x: read_prior(given[x], x, system.totals, opened) for x in _MAPS if x in given}
        recipe = replace(recipe, prior=maps.get("prior"), probabilities=maps.get("probabilities"))
        chosen = {name: getattr(recipe, name) for name in _OWN_SETTINGS if name in given}
        chosen |= {name: _digest(cells) for name, cells in maps.items()}
        read_with = {name: given[name] for name in _READING_SETTINGS if name in given}
        return cls(system if reading else finish(system, opened), recipe, chosen, read_with)

    @property
    def options(self) -> Options:
        return self.recipe.options

    def settings(self, **more: object) -> dict[str, object]:
        """What it takes, with the system, to repeat the work."""
        shared = {"seed": self.recipe.seed, "time_limit": self.options.time_limit}
        if self.options.solver:
            more["solver"] = self.options.solver
        if self.system.shock:
            more["shock"] = self.system.shock.description
        return {**more, **shared, **self.chosen, **self.read_with}

    def methods(self, method: str | Sequence[str] | None, default: str) -> list[str]:
        """The methods asked for; or else the given network, if there is one; or the default."""
        if method is None and self.system.network:
            names = [GIVEN]
        else:
            names = [str(name).lower() for name in several(default if method is None else method)]
            for name in names:
                require_choice("method", name, METHODS + (GIVEN,) * bool(self.system.network))
        for setting in self.chosen:
            if not set(users := _OWN_SETTINGS[setting]) & set(names):
                raise InputError(
                    f"--{setting.replace('_', '-')} is for {' or '.join(users)}, which is not "
                    "being run. Choose that --method, or leave the option out."
                )
        if names == [GIVEN] and self.system.totals.known.amount.size:
            raise InputError("--known is for rebuilding a network, but one is given. Set --method.")
        return names

    def one_network(self, method: str | None) -> Source:
        if len(names := self.methods(method, "maxe")) > 1:
            raise InputError(f"This job needs one network, but got {len(names)} methods. Pick one.")
        return self.network(names[0])

    def network(self, name: str) -> Source:
        if name == GIVEN and self.system.network:
            return Source(name, self.system.network, None)
        built = self.build(name, self.recipe.seed)
        return Source(name, built.estimate.network, built)

    def build(self, method: str, seed: int) -> Built:
        """Ctrl-C ends a study, where on its own a method would return its best so far."""
        options = self.options.among(CONVEX_SOLVERS if method == "maxe-convex" else MILP_SOLVERS)
        recipe = replace(self.recipe, method=method, seed=seed, options=options)
        built = build(self.system.totals, recipe)
        if built.estimate.stopped == "interrupted":
            raise KeyboardInterrupt
        return built


def several(values: object) -> list[Any]:
    """One value, a sequence or a comma list, without repeats. The caller checks their types."""
    if isinstance(values, str):
        values = [part.strip() for part in values.split(",") if part.strip()]
    listed = list(dict.fromkeys(values)) if isinstance(values, Iterable) else [values]
    if not listed:
        raise InputError("A list of values is empty. Give at least one.")
    return listed


def _recipe(settings: Settings, time_limit: float) -> Recipe:
    """The methods' settings, checked. None stands for the default."""
    usual = Recipe()
    options = Options(settings.get("solver"), _or(settings.get("time_limit"), time_limit))
    if options.solver:
        options.choose((options.solver,))
    return Recipe(
        seed=whole_number("The seed", _or(settings.get("seed"), usual.seed), 0),
        options=options,
        formulation=_or(settings.get("formulation"), usual.formulation),
        draws=whole_number("The number of draws", _or(settings.get("draws"), usual.draws), 1),
        hala_rule=_or(settings.get("hala_rule"), usual.hala_rule),
        load_share=_or(settings.get("load_share"), usual.load_share),
    )


def _or(value: _Value | None, default: _Value) -> _Value:
    return default if value is None else value


def _digest(cells: Cells) -> str:
    return "sha256:" + hashlib.sha256(b"".join(map(bytes, cells))).hexdigest()
