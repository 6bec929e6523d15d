"""What a page is called, and the few numbers that it opens with."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optnet.data.system import System
from optnet.proofs.claim import Ground
from optnet.report.margins import ALWAYS, NEVER, OPEN, Margins
from optnet.report.page.numbers import amount
from optnet.report.runs import Run
from optnet.results.base import Result
from optnet.results.equilibria import Equilibria
from optnet.results.run_claims import weakest

_TITLES = {
    "Stress": "Stress test",
    "Bounds": "What holds in every network",
    "Bailout": "The cheapest rescue",
    "Comparison": "Methods compared",
    "Description": "What was read",
    "EbaImport": "The EBA's files",
    "Ensemble": "Random networks",
    "FireSale": "Fire sales",
    "Importance": "Systemic importance",
    "Reverse": "Reverse stress test",
    "Sensitivity": "Solvers and settings",
    "Statistics": "Network statistics",
    "Sweep": "Parameter sweep",
}


class Number(NamedTuple):
    value: str
    meaning: str
    ground: Ground | None = None


class Numbers(NamedTuple):
    scenario: str
    numbers: list[Number]


@dataclass(frozen=True)
class Headline:
    title: str
    numbers: list[Numbers]

    @classmethod
    def of(cls, result: Result, runs: Sequence[Run], margins: Sequence[Margins]) -> "Headline":
        kind = type(result).__name__
        if runs and not isinstance(result, Equilibria):
            numbers = [Numbers(each.scenario, _of_scenario(runs, each)) for each in margins]
        else:
            own = _of_study(result, margins)
            numbers = [Numbers("", own)] if own else []
        return cls(_TITLES.get(kind, kind), numbers)


def _between(values: Iterable[float], show: Callable[[float], str] = amount) -> str:
    ordered = sorted(values)
    least, most = show(ordered[0]), show(ordered[-1])
    return least if least == most else f"{least} to {most}"


def _in_unit(system: System) -> str:
    return f"{system.unit} " if str(system.unit) else ""


def _of_scenario(every: Sequence[Run], margins: Margins) -> list[Number]:
    runs = [run for run in every if run.scenario == margins.scenario]
    where = f"the {runs[0].method} network" if len(runs) == 1 else f"the {len(runs)} networks tried"
    failures = _between(int(run.failed.sum()) for run in runs)
    ground = weakest(run.ground for run in runs)
    passed_on = _between(float(run.passed_on.sum()) for run in runs)
    lost = f"{_in_unit(margins.system)}lost to the shock, and {passed_on} on loans between banks"
    return [
        Number(failures, f"of {runs[0].failed.size:,} banks fail in {where}", ground),
        *_over_all_networks(margins),
        Number(amount(float(runs[0].direct.sum())), lost),
    ]


def _over_all_networks(margins: Margins) -> list[Number]:
    """While any bank is undecided, the counts are floors."""
    if margins.ground is None:
        return []
    always, never = (np.count_nonzero(margins.fate == fate) for fate in (ALWAYS, NEVER))
    more = "or more " * (OPEN in margins.fate)
    return [
        Number(f"{always:,}", f"{more}fail in every network that fits", margins.ground),
        Number(f"{never:,}", f"{more}survive in every network that fits", margins.ground),
    ]


def _of_study(result: Result, margins: Sequence[Margins]) -> list[Number]:
    return []
