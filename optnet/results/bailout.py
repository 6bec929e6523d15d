"""The result of a search for a rescue."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from optnet.contagion.cascade import Equilibrium
from optnet.contagion.cash import Plan
from optnet.data.economy import Economy
from optnet.data.network import Network
from optnet.data.rule import Scenario
from optnet.errors import counted, listing
from optnet.proofs.certificate import Certificate, certificate
from optnet.proofs.claim import Claim
from optnet.proofs.rescue import COST_GAP, MOST_SPREAD, Answer
from optnet.reconstruction.measures.components import components
from optnet.results.banks import by_bank
from optnet.results.base import Result
from optnet.results.islands import island_warnings
from optnet.results.run_claims import run_scope, run_warnings, setting_words
from optnet.results.table import Table, show
from optnet.results.wording import assumed, scenario_key


@dataclass(frozen=True, eq=False, repr=False)
class Bailout(Result):
    """A plan whose outcome is certified. Amounts are in the file's units."""

    _after: Equilibrium
    _answer: Answer
    _others: Mapping[str, Plan]
    _frontier: Sequence[Answer]
    _too_far_apart: bool
    _model: Callable[[], object]

    @property
    def economy(self) -> Economy:
        """The economy with the plan's cash."""
        return self._after.economy

    @property
    def scenario(self) -> Scenario:
        return self.economy.scenario

    @property
    def method(self) -> str:
        return str(self.settings["method"])

    @property
    def cost(self) -> float:
        return self._answer.plan.cost

    @property
    def injections(self) -> Mapping[str, float]:
        """Cash by bank id, for the banks that get any."""
        cash = self._answer.plan.cash
        return dict(zip(self.economy.ids(cash > 0), cash[cash > 0].tolist(), strict=True))

    @property
    def failed(self) -> tuple[str, ...]:
        return self.economy.ids(self._after.failed)

    @property
    def optimal(self) -> bool:
        """Whether a bound shows that no plan does better. `claims` says what that rests on."""
        if self.settings["budget"] is None:
            return self._answer.cheapest
        return bool(self._answer.fewest and self._answer.fewest.least == len(self.failed))

    @property
    def lower_bound(self) -> float | None:
        """On the cost of the number of failures asked for. None under a budget."""
        bound = self._answer.least_cost
        return bound.least if bound and self.settings["budget"] is None else None

    @property
    def plans(self) -> pd.DataFrame:
        """This plan, beside no rescue and the naive one."""
        plans = {"this plan": self._answer.plan, **self._others}
        rows = [(name, plan.cost, plan.failures) for name, plan in plans.items()]
        return pd.DataFrame(rows, columns=["plan", "cost", "failures"])

    @property
    def frontier(self) -> pd.DataFrame:
        """The least cost found for other numbers of failures."""
        points = [(x.plan.failures, x.plan.cost, x.cheapest) for x in self._frontier]
        rows: list[tuple[int, float, bool]] = []
        for failures, cost, optimal in sorted(points, key=lambda x: (x[0], x[1], not x[2])):
            if not rows or cost < rows[-1][1]:
                rows.append((failures, cost, optimal))
        return pd.DataFrame(rows, columns=["failures", "cost", "optimal"])

    @cached_property
    def claims(self) -> list[Claim]:
        """The plan's outcome, what is known of better plans, and the outcome of two others."""
        unaided, naive = self._others.values()
        given = f"{counted(len(self.injections), 'bank')} {show(self.cost)} in cash"
        after = f"once the plan has given {given}" if self.injections else "with no cash"
        outcome = f"{len(self.failed):,} of {len(self.system.banks):,} banks fail {after}"
        others = (
            f"{counted(unaided.failures, 'bank fails', 'banks fail')} with no rescue, and "
            f"{naive.failures:,} if each first-round failure gets its own shortfall, which costs "
            f"{show(naive.cost)}"
        )
        return [
            Claim(f"{self._where}, {outcome}", self._scope | {"cost": self.cost}, "certificate"),
            *self._fewest_claim(),
            *self._cost_claim(),
            Claim(
                f"{self._where}, {others}", self._scope | {"margin": self.economy.blur}, "floats"
            ),
        ]

    def _fewest_claim(self) -> list[Claim]:
        if (bound := self._answer.fewest) is None or not bound.least:
            return []
        budget = self.settings["budget"]
        fact = (
            f"{self._where}, no plan{self._sparing} within a budget of {budget:,.15g} leaves fewer "
            f"than {counted(int(bound.least), 'failure')}"
        )
        scope = self._scope | {"budget": budget, "at_least_failures": bound.least}
        return [Claim(fact, scope, bound.ground)]

    def _cost_claim(self) -> list[Claim]:
        if (bound := self._answer.least_cost) is None or not bound.least:
            return []
        allowed, least = self._answer.allowed, bound.least * (1 - COST_GAP)
        failures = f"at most {counted(allowed, 'failure')}" if allowed else "no failure"
        fact = (
            f"{self._where}, no plan{self._sparing} with {failures} costs less than "
            f"{show(bound.least)}, to within {COST_GAP:g} of that"
        )
        scope = self._scope | {"max_failures": allowed, "at_least": least, "margin": COST_GAP}
        return [Claim(fact, scope, bound.ground)]

    @property
    def _where(self) -> str:
        return f"In {self.system.label}, in {setting_words(self.method, self._after)}"

    @property
    def _sparing(self) -> str:
        names = [self.system.title(bank) for bank in self.settings["protect"]]
        return f" that saves {listing(names, 3)}" * bool(names)

    @property
    def _scope(self) -> dict[str, object]:
        return run_scope(self.method, self._after) | {"protect": list(self.settings["protect"])}

    @property
    def conclusion(self) -> str:
        outcome, *bounds, _ = self.claims
        if not self.optimal:
            return f"{outcome.statement} A better plan is not ruled out."
        return " ".join(claim.statement for claim in [outcome, *bounds[:1]])

    @property
    def warnings(self) -> list[str]:
        lines = run_warnings(self.method, self._after, None)
        lines += island_warnings(self.method, {"components": components(self.economy.exposures)})
        if self.optimal:
            return lines
        if self._too_far_apart:
            why = (
                f"The banks' amounts differ by a factor of over {MOST_SPREAD:,.0f}, which is too "
                "much for a solver's tolerances, so its bound is not used."
            )
        else:
            why = (
                "The solver ran out of time, or the answer turns on amounts within its tolerance. "
                "A longer --time-limit or another --solver may settle it."
            )
        return [f"The plan is not known to be optimal. {why}", *lines]

    @property
    def assumptions(self) -> list[str]:
        return [
            *assumed(self.system, [self.scenario]),
            "Cash adds to external assets and is not repaid. Debts and thresholds stay as they "
            "are, and the best case follows.",
        ]

    def tables(self) -> dict[str, Table]:
        cash, equity = self._answer.plan.cash, self.economy.equity
        helped = np.argsort(-cash, kind="stable")[: len(self.injections)]
        share = cash / np.where(equity > 0, equity, np.nan)
        injections = by_bank(self.system, helped, cash=cash, share_of_equity=share)
        failed = by_bank(self.system, np.flatnonzero(self._after.failed))
        return {
            "plans": Table("Plans", self.plans),
            "injections": Table(
                "Injections", injections, ("share_of_equity",), ("bank",), main=True
            ),
            "failed": Table("Banks that still fail", failed, hidden=("bank",)),
            "frontier": Table("Cost against failures", self.frontier),
        }

    def networks(self) -> dict[str, Network]:
        return {self.method: self.economy.exposures}

    def certificates(self) -> dict[str, Certificate]:
        return {"after-bailout": certificate(self._after)}

    def models(self) -> dict[str, Callable[[], object]]:
        return {"bailout": self._model}

    def _facts(self) -> dict[str, object]:
        own = ("cost", "injections", "failed", "optimal", "lower_bound", "plans", "frontier")
        return scenario_key(self.system, self.scenario) | {x: getattr(self, x) for x in own}
