"""What a page is called, and the few numbers that it opens with."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optnet.report.margins import ALWAYS, DEPENDS, NEVER, OPEN, Margins
from optnet.report.page.numbers import Number, amount, between, in_unit
from optnet.report.page.study_numbers import numbers_of
from optnet.report.runs import Run
from optnet.results.base import Result
from optnet.results.bounds import Bounds
from optnet.results.equilibria import Equilibria
from optnet.results.run_claims import weakest

_TITLES = {
    "Stress": "Stress test",
    "Bounds": "What holds in every network",
    "Bailout": "Rescue",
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


@dataclass(frozen=True)
class Headline:
    """`numbers` is by scenario. Where there are several, their lists have the same meanings."""

    title: str
    numbers: dict[str, list[Number]]

    @classmethod
    def of(cls, result: Result, runs: Sequence[Run], margins: Sequence[Margins]) -> "Headline":
        if isinstance(result, Bounds):
            numbers = {"": _of_bounds(margins[0])}
        elif runs and not isinstance(result, Equilibria):
            numbers = {each.scenario: _of_scenario(runs, each) for each in margins}
        else:
            numbers = {"": numbers_of(result)}
        kind = type(result).__name__
        return cls(_TITLES.get(kind, kind), numbers)


def _of_scenario(every: Sequence[Run], margins: Margins) -> list[Number]:
    runs, system = [run for run in every if run.scenario == margins.scenario], margins.system
    where = f"the {runs[0].method} network" if len(runs) == 1 else f"the {len(runs)} networks tried"
    failures = between(int(run.failed.sum()) for run in runs)
    ground = weakest(run.ground for run in runs)
    passed_on = between(float(run.passed_on.sum()) for run in runs)
    return [
        Number(failures, f"of {len(system.banks):,} banks fail in {where}", ground),
        *_over_all_networks(margins),
        Number(amount(float(runs[0].direct.sum())), in_unit(system, "lost to the shock")),
        Number(passed_on, in_unit(system, "lost on loans between banks")),
    ]


def _over_all_networks(margins: Margins) -> list[Number]:
    """While any bank is undecided, the counts are floors."""
    if margins.ground is None:
        return []
    always, never = (np.count_nonzero(margins.fate == fate) for fate in (ALWAYS, NEVER))
    least = "at least" * (OPEN in margins.fate)
    return [
        Number(f"{always:,}", "fail in every network that fits", margins.ground, least),
        Number(f"{never:,}", "survive in every network that fits", margins.ground, least),
    ]


def _of_bounds(margins: Margins) -> list[Number]:
    depends, undecided = (np.count_nonzero(margins.fate == fate) for fate in (DEPENDS, OPEN))
    return [
        *_over_all_networks(margins),
        Number(f"{depends:,}", "fail in one network and survive in another"),
        Number(f"{undecided:,}", f"of {margins.fate.size:,} banks are undecided"),
    ]
