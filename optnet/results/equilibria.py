"""The equilibria of one network."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from optnet.contagion.cascade import CASES
from optnet.data.network import Network
from optnet.errors import counted, listing
from optnet.proofs.crosscheck import Agreement, model_of
from optnet.results.base import Result
from optnet.results.cascade import Cascade
from optnet.results.table import Table


@dataclass(frozen=True, eq=False, repr=False)
class Equilibria(Result):
    """`all` lists sets of failed banks, each confirmed exactly; `complete` if there are no more.

    `cases` holds the "best" and "worst" cascades, with their certificates.
    """

    cases: Mapping[str, Cascade]
    all: tuple[tuple[str, ...], ...]
    complete: bool
    _no_others: Agreement | None

    @property
    def best(self) -> tuple[str, ...]:
        return self.cases["best"].failed

    @property
    def worst(self) -> tuple[str, ...]:
        return self.cases["worst"].failed

    @property
    def self_fulfilling(self) -> tuple[str, ...]:
        """The banks that fail only because they are expected to."""
        return self.cases["worst"].self_fulfilling

    @property
    def conclusion(self) -> str:
        best = self.cases["best"]
        count = counted(len(self.all), "equilibrium", "equilibria")
        text = (
            f"On the {best.method} network at θ = {best.theta}, β = {best.beta}, "
            f"{self.system.label} has {'exactly' if self.complete else 'at least'} {count}. Of "
            f"{len(self.system.banks):,} banks, {len(self.best):,} fail in the best case and "
            f"{len(self.worst):,} in the worst."
        )
        if self.self_fulfilling:
            names = listing(map(self.system.title, self.self_fulfilling), 8)
            text += f" The rest of those ({names}) fail only through self-fulfilling expectations."
        return text + " A CHECK FAILED: see what is proved." * (not self.passed)

    @property
    def proved(self) -> list[str]:
        lines = []
        for run in self.cases.values():
            note = run._agreement.note if run._agreement else ""
            lines.append(f"{run.proved[0]} {note or 'Its own MILP agrees.'}")
        lines.append("Each listed equilibrium is confirmed, with near ties settled exactly.")
        if self._no_others is None:
            return [*lines, "The list was cut short by --limit or the time limit."]
        return [
            *lines,
            f"There is no other. {self._no_others.note or 'The MILP with cuts agrees.'}",
        ]

    @property
    def assumptions(self) -> list[str]:
        return self.cases["best"].assumptions

    @property
    def passed(self) -> bool:
        confirmed = self._no_others is None or self._no_others.passed
        return confirmed and all(run.passed for run in self.cases.values())

    def _margins(self) -> pd.DataFrame:
        best, worst = (self.cases[case].banks for case in CASES)
        fails = np.select([best["failed"], worst["failed"]], ["always", "if expected"], "never")
        return best[["bank", "name"]].assign(
            fails=fails, best_margin=best["margin"], worst_margin=worst["margin"]
        )

    def tables(self) -> dict[str, Table]:
        certain = set(self.best)
        further = ([self.system.title(x) for x in each if x not in certain] for each in self.all)
        listed = pd.DataFrame(
            {
                "failures": list(map(len, self.all)),
                "beyond_the_best_case": [listing(names, 100) for names in further],
            }
        )
        return {
            "banks": Table(
                "Each bank's distance from its threshold",
                self._margins().sort_values("best_margin", kind="stable"),
                ("best_margin", "worst_margin"),
                ("bank",),
                note="The margin is value over equity, less θ.",
            ),
            "equilibria": Table("Equilibria", listed, rows=10),
        }

    def networks(self) -> dict[str, Network]:
        return self.cases["best"].networks()

    def certificates(self) -> dict[str, dict[str, Any]]:
        return {case: run.certificate() for case, run in self.cases.items()}

    def models(self) -> dict[str, Callable[[], Any]]:
        valuation = self.cases["best"]._equilibrium.valuation
        return {case: partial(model_of, valuation, case) for case in (*CASES, "any")}

    def _facts(self) -> dict[str, Any]:
        runs = self.cases.values()
        answers = [run.milp_agrees for run in runs]
        answers += [self._no_others.agrees] if self._no_others else []
        return {
            **{
                name: getattr(self, name) for name in (*CASES, "all", "complete", "self_fulfilling")
            },
            "milp_agrees": False if False in answers else None if None in answers else True,
            "certified": all(run.certified for run in runs),
            "banks": self._margins(),
        }
