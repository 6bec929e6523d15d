"""The equilibria of one network."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from optnet.contagion.cascade import CASES
from optnet.contagion.lattice import SAME_MARGIN
from optnet.data.network import Network
from optnet.errors import counted, listing
from optnet.proofs.certificate import Certificate
from optnet.proofs.claim import Claim
from optnet.proofs.crosscheck import Agreement, model_of
from optnet.proofs.scope import scenario_words
from optnet.results.base import Result
from optnet.results.cascade import Cascade
from optnet.results.run_claims import CHECK_FAILED, network_words, run_scope, weakest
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

    @cached_property
    def claims(self) -> list[Claim]:
        best, worst = (self.cases[case] for case in CASES)
        claims = [self._ends_claim(), self._count_claim(), best.claims[0], worst.claims[0]]
        claims += [*best.claims[1:], *worst.claims[1:]]
        if self._no_others:
            found = "the solver's own model finds no other equilibrium"
            note = self._no_others.note.removesuffix(".") or found
            claims.append(Claim(f"{self._where}, {note}", self._scope, "solver"))
        return claims

    @property
    def _where(self) -> str:
        run = self.cases["best"]
        under = scenario_words(self.system, run.economy.scenario)
        return f"In {self.system.label}, on {network_words(run.method, run.economy)} {under}"

    @property
    def _scope(self) -> dict[str, object]:
        run = self.cases["best"]
        return run_scope(run.method, run.equilibrium) | {"case": "all equilibria"}

    def _count_claim(self) -> Claim:
        count = counted(len(self.all), "equilibrium", "equilibria")
        if self.cases["best"].economy.rule.finite:
            fact = f"the system has {'exactly' if self.complete else 'at least'} {count}"
            if not self.complete:
                fact += ", where --limit or the time limit cut the list short"
            # Floats decide only what is clear by their error bound; nearer ties are solved exactly.
            margin = {"margin": self.cases["best"].economy.blur}
            return Claim(f"{self._where}, {fact}", self._scope | margin, "floats")
        if self.complete:
            fact = f"the best and the worst equilibrium are the same, to {SAME_MARGIN:g} of assets"
        else:
            fact = (
                "the best and the worst equilibrium differ; those between need not be finite in "
                "number, so only these two are given"
            )
        return Claim(f"{self._where}, {fact}", self._scope | {"margin": SAME_MARGIN}, "floats")

    def _ends_claim(self) -> Claim:
        fact = (
            f"{self._where}, {len(self.best):,} of {len(self.system.banks):,} banks fail in the "
            f"best case and {len(self.worst):,} in the worst"
        )
        if self.self_fulfilling:
            names = listing(map(self.system.title, self.self_fulfilling), 4)
            fact += f"; the further ones ({names}) fail only through self-fulfilling expectations"
        ground = weakest(run.claims[0].ground for run in self.cases.values())
        return Claim(fact, self._scope, ground)

    @property
    def conclusion(self) -> str:
        sentences = [claim.statement for claim in self.claims[:2]]
        return " ".join(sentences if self.passed else [*sentences, CHECK_FAILED])

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(x for run in self.cases.values() for x in run.warnings))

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
                note=f"The margin is {self.cases['best'].economy.rule.margin_words}.",
            ),
            "equilibria": Table("Equilibria", listed, rows=10),
        }

    def networks(self) -> dict[str, Network]:
        return self.cases["best"].networks()

    def certificates(self) -> dict[str, Certificate]:
        return {case: run.certificate() for case, run in self.cases.items()}

    def models(self) -> dict[str, Callable[[], Any]]:
        economy = self.cases["best"].economy
        return {case: partial(model_of, economy, case) for case in (*CASES, "any")}

    def _facts(self) -> dict[str, object]:
        runs = self.cases.values()
        answers = [run.milp_agrees for run in runs]
        answers += [self._no_others.agrees] if self._no_others else []
        return {
            **{
                name: getattr(self, name) for name in (*CASES, "all", "complete", "self_fulfilling")
            },
            "rule": self.cases["best"].rule,
            "finite": self.cases["best"].economy.rule.finite,
            "milp_agrees": False if False in answers else None if None in answers else True,
            "certified": all(run.certified for run in runs),
            "banks": self._margins(),
        }
