"""What every study starts from: a loaded system, and how its networks are to be rebuilt."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from optnet.data.system import System
from optnet.errors import InputError, require_choice, whole_number
from optnet.files.context import Reading
from optnet.files.loading import Inputs, absorb, load
from optnet.files.networks import read_cells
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


class Settings(Inputs, total=False):
    """The keywords that every study takes: those of `load`, and those of the methods."""

    seed: int
    solver: str | None
    time_limit: float
    formulation: str
    prior: Any
    probabilities: Any
    draws: int
    hala_rule: str
    load_share: float


@dataclass(frozen=True, eq=False)
class Job:
    system: System
    recipe: Recipe
    chosen: dict[str, Any]

    @classmethod
    def of(cls, source: Any, settings: Settings, time_limit: float = TIME_LIMIT) -> "Job":
        given: dict[str, Any] = {name: x for name, x in settings.items() if x is not None}
        if unknown := settings.keys() - Settings.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument '{min(unknown)}'")
        options = Options(given.get("solver"), given.get("time_limit", time_limit))
        if options.solver:
            options.choose((options.solver,))
        chosen = {name: given[name] for name in _OWN_SETTINGS if name in given}
        maps = {name: chosen.pop(name) for name in ("prior", "probabilities") if name in chosen}
        if "draws" in chosen:
            chosen["draws"] = whole_number("The number of draws", chosen["draws"], 1)
        seed = whole_number("The seed", given.get("seed", 0), 0)
        recipe = Recipe(seed=seed, options=options, **chosen)
        system = load(source, **{name: given.get(name) for name in Inputs.__annotations__})
        reading = Reading(given.get("decimal"), given.get("encoding"))
        cells: dict[str, Any] = {
            name: read_cells(table, name, reading, system.totals.banks).cells
            for name, table in maps.items()
        }
        reading.warn()
        for name, read in cells.items():
            chosen[name] = "sha256:" + hashlib.sha256(b"".join(map(bytes, read))).hexdigest()
        return cls(absorb(system, reading), replace(recipe, **cells), chosen)

    @property
    def options(self) -> Options:
        return self.recipe.options

    def settings(self, **more: Any) -> dict[str, Any]:
        """What it takes, with the system, to repeat the work."""
        shared = {"seed": self.recipe.seed, "time_limit": self.options.time_limit}
        if self.options.solver:
            more["solver"] = self.options.solver
        if self.system.shock:
            more["shock"] = self.system.shock.description
        return more | shared | self.chosen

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


def several(values: Any) -> list[Any]:
    """One value, a sequence or a comma list, without repeats."""
    if isinstance(values, str):
        values = [part.strip() for part in values.split(",") if part.strip()]
    listed = list(dict.fromkeys(values)) if isinstance(values, Iterable) else [values]
    if not listed:
        raise InputError("A list of values is empty. Give at least one.")
    return listed
