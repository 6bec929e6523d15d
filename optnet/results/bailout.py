"""The result of a search for a rescue."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from optnet.data.economy import Economy
from optnet.data.network import Network
from optnet.errors import counted
from optnet.proofs.rescue import COST_GAP, Plan
from optnet.proofs.scope import scenario_words
from optnet.results.banks import by_bank
from optnet.results.base import Result
from optnet.results.table import Table, show
from optnet.results.wording import assumed


@dataclass(frozen=True, eq=False, repr=False)
class Bailout(Result):
    """A plan that the exact cascade has confirmed. Amounts are in the file's units."""

    _economy: Economy
    _plan: Plan
    _others: Mapping[str, Plan]
    _frontier: Sequence[Plan]
    _certificate: dict[str, Any]
    _model: Callable[[], Any]

    @property
    def cost(self) -> float:
        return self._plan.cost

    @property
    def injections(self) -> Mapping[str, float]:
        """Cash by bank id, for the banks that get any."""
        cash = self._plan.cash
        return dict(zip(self._economy.ids(cash > 0), cash[cash > 0].tolist(), strict=True))

    @property
    def failed(self) -> tuple[str, ...]:
        return self._economy.ids(self._plan.failed)

    @property
    def optimal(self) -> bool:
        """Whether the solver's bound shows that no plan does better."""
        return self._plan.optimal

    @property
    def plans(self) -> pd.DataFrame:
        """This plan, beside no rescue and the naive one."""
        plans = {"this plan": self._plan, **self._others}
        rows = [(name, plan.cost, plan.failures) for name, plan in plans.items()]
        return pd.DataFrame(rows, columns=["plan", "cost", "failures"])

    @property
    def frontier(self) -> pd.DataFrame:
        """The least cost found for other numbers of failures."""
        rows: list[tuple[int, float, bool]] = []
        for plan in sorted(self._frontier, key=lambda x: (x.failures, x.cost, not x.optimal)):
            if not rows or plan.cost < rows[-1][1]:
                rows.append((plan.failures, plan.cost, plan.optimal))
        return pd.DataFrame(rows, columns=["failures", "cost", "optimal"])

    @property
    def conclusion(self) -> str:
        unaided, naive = self._others.values()
        return (
            f"Cash of {show(self.cost)} to {counted(len(self.injections), 'bank')} takes the "
            f"failures in {self.system.label} from {unaided.failures:,} to {len(self.failed):,} "
            f"({self.settings['method']} network, {scenario_words(self.system, self._economy.scenario)}). "
            f"The plan is {'optimal' if self.optimal else 'not proved optimal'}. Topping up the "
            f"first-round failures alone costs {show(naive.cost)} and leaves {naive.failures:,}."
        )

    @property
    def proved(self) -> list[str]:
        lines = ["The failures after the injections are certified in exact arithmetic."]
        if not self.optimal:
            bound = self._plan.least_cost
            known = "" if bound is None else f" None costs less than {show(bound)}."
            return [*lines, f"A better plan is not ruled out.{known} Try a longer --time-limit."]
        claim = f"is cheaper by over {COST_GAP:g} of the cost"
        claim = claim if self.settings["budget"] is None else "within the budget has fewer failures"
        return [*lines, f"No plan {claim}: that rests on the solver's bound, not on a certificate."]

    @property
    def assumptions(self) -> list[str]:
        return [
            *assumed(self.system, [self._economy.scenario]),
            "Cash adds to external assets, thresholds stay as they are, and the best case follows.",
        ]

    def tables(self) -> dict[str, Table]:
        cash, equity = self._plan.cash, self._economy.equity
        helped = np.argsort(-cash, kind="stable")[: len(self.injections)]
        injections = by_bank(self.system, helped, cash=cash, share_of_equity=cash / equity)
        failed = by_bank(self.system, np.flatnonzero(self._plan.failed))
        return {
            "plans": Table("Plans", self.plans),
            "injections": Table("Injections", injections, ("share_of_equity",), ("bank",)),
            "failed": Table("Banks that still fail", failed, hidden=("bank",)),
            "frontier": Table("Cost against failures", self.frontier),
        }

    def networks(self) -> dict[str, Network]:
        return {self.settings["method"]: self._economy.exposures}

    def certificates(self) -> dict[str, dict[str, Any]]:
        return {"after-bailout": self._certificate}

    def models(self) -> dict[str, Callable[[], Any]]:
        return {"bailout": self._model}

    def _facts(self) -> dict[str, Any]:
        own = ("cost", "injections", "failed", "optimal", "plans", "frontier")
        return {name: getattr(self, name) for name in own} | {"lower_bound": self._plan.least_cost}
