"""Interbank network reconstruction and stress tests that say what is proved.

The names in `__all__` are the public interface. Each is imported on first use.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from optnet import models
    from optnet.data.network import Network
    from optnet.data.system import System
    from optnet.data.totals import Totals
    from optnet.errors import (
        InfeasibleError,
        InputError,
        LimitError,
        Notice,
        OptnetError,
        SolverError,
    )
    from optnet.files.exports import init, write_network
    from optnet.files.loading import load, read_network
    from optnet.reconstruction.textbook import solved_network
    from optnet.report import figures
    from optnet.report.folder import save
    from optnet.report.latex import to_latex
    from optnet.results.bailout import Bailout
    from optnet.results.bounds import Bounds
    from optnet.results.cascade import Cascade
    from optnet.results.check import Check
    from optnet.results.compare import Comparison
    from optnet.results.eba import EbaImport
    from optnet.results.ensemble import Ensemble
    from optnet.results.equilibria import Equilibria
    from optnet.results.firesale import FireSale
    from optnet.results.reconstruct import Reconstruction, Statistics
    from optnet.results.sensitivity import Sensitivity
    from optnet.results.stress import Stress
    from optnet.results.sweep import Sweep
    from optnet.solvers.custom import solve
    from optnet.solvers.outcome import Outcome
    from optnet.studies.bailout import bailout
    from optnet.studies.bounds import bounds
    from optnet.studies.cascade import cascade
    from optnet.studies.check import check
    from optnet.studies.compare import compare
    from optnet.studies.eba import import_eba
    from optnet.studies.ensemble import ensemble
    from optnet.studies.equilibria import equilibria
    from optnet.studies.firesale import firesale
    from optnet.studies.reconstruct import reconstruct, stats
    from optnet.studies.sensitivity.study import sensitivity
    from optnet.studies.stress import stress
    from optnet.studies.sweep import sweep

__all__ = [
    "Bailout",
    "Bounds",
    "Cascade",
    "Check",
    "Comparison",
    "EbaImport",
    "Ensemble",
    "Equilibria",
    "FireSale",
    "InfeasibleError",
    "InputError",
    "LimitError",
    "Network",
    "Notice",
    "OptnetError",
    "Outcome",
    "Reconstruction",
    "Sensitivity",
    "SolverError",
    "Statistics",
    "Stress",
    "Sweep",
    "System",
    "Totals",
    "bailout",
    "bounds",
    "cascade",
    "check",
    "compare",
    "ensemble",
    "equilibria",
    "figures",
    "firesale",
    "import_eba",
    "init",
    "load",
    "models",
    "read_network",
    "reconstruct",
    "save",
    "sensitivity",
    "solve",
    "solved_network",
    "stats",
    "stress",
    "sweep",
    "to_latex",
    "write_network",
]
_MODULES = {"figures": "report.figures", "models": "models"}
_HOMES = {
    "data.network": "Network",
    "data.system": "System",
    "data.totals": "Totals",
    "errors": "InfeasibleError InputError LimitError Notice OptnetError SolverError",
    "files.exports": "init write_network",
    "files.loading": "load read_network",
    "reconstruction.textbook": "solved_network",
    "report.folder": "save",
    "report.latex": "to_latex",
    "solvers.custom": "solve",
    "solvers.outcome": "Outcome",
    "results.bailout": "Bailout",
    "studies.bailout": "bailout",
    "results.bounds": "Bounds",
    "studies.bounds": "bounds",
    "results.cascade": "Cascade",
    "studies.cascade": "cascade",
    "results.check": "Check",
    "studies.check": "check",
    "results.compare": "Comparison",
    "studies.compare": "compare",
    "results.eba": "EbaImport",
    "studies.eba": "import_eba",
    "results.ensemble": "Ensemble",
    "studies.ensemble": "ensemble",
    "results.equilibria": "Equilibria",
    "studies.equilibria": "equilibria",
    "results.firesale": "FireSale",
    "studies.firesale": "firesale",
    "results.reconstruct": "Reconstruction Statistics",
    "studies.reconstruct": "reconstruct stats",
    "results.sensitivity": "Sensitivity",
    "studies.sensitivity.study": "sensitivity",
    "results.stress": "Stress",
    "studies.stress": "stress",
    "results.sweep": "Sweep",
    "studies.sweep": "sweep",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in _MODULES:
            return import_module(f"{__name__}.{_MODULES[name]}")
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"{__name__}.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


class _Package(ModuleType):
    def __setattr__(self, name: str, value: object) -> None:
        # Importing the folder `bounds/` would otherwise hide the public function of that name.
        if not (name == "bounds" and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
