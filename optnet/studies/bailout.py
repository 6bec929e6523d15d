"""The least cash for a given number of failures, or the fewest failures for a budget."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from optnet import checker
from optnet.contagion.cascade import equilibrium
from optnet.data.arrays import Mask
from optnet.data.economy import Economy
from optnet.data.network import Network
from optnet.data.result import Result, Table, show
from optnet.data.system import System
from optnet.errors import InputError, SolverError, counted, listing, require_at_least, whole_number
from optnet.progress import announce
from optnet.proofs.certificate import certificate
from optnet.proofs.rescue import COST_GAP, Plan, Rescue
from optnet.studies.job import Job, Settings, by_bank, several
from optnet.studies.rules import assumed, describe, one_rule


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
            f"({self.settings['method']} network, {describe(self.system, self._economy.rule)}). "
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
            *assumed(self.system, [self._economy.rule]),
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


def bailout(
    system: Any = None,
    method: str | None = None,
    *,
    max_failures: int | None = None,
    budget: float | None = None,
    protect: str | Sequence[str] = (),
    frontier: int = 0,
    theta: float | str | None = None,
    beta: float | None = None,
    **settings: Unpack[Settings],
) -> Bailout:
    """Give `max_failures` or `budget`. `protect` names banks, by id or name, that must survive.

    `frontier` asks for that many more points of cost against failures, under a second time limit.
    """
    if (max_failures is None) == (budget is None):
        raise InputError("Give either --max-failures or --budget.")
    most = whole_number("The number of failures", max_failures or 0, 0)
    require_at_least("The budget", budget or 0, 0)
    frontier = whole_number("The number of frontier points", frontier, 0)
    rule, job = one_rule(theta, beta), Job.of(system, settings)
    job.system.balance_sheets()
    protected = _protected(job.system, protect)
    name, network, _ = job.one_network(method)
    economy = Economy.of(job.system, network, rule)
    announce("Solving the bailout MILP")
    rescue = Rescue(economy, protected, job.options)
    plan = rescue.within(budget or 0) if max_failures is None else rescue.cheapest(most)
    proof = certificate(equilibrium(economy.with_cash(plan.cash)))
    if not (verdict := checker.verify(proof)).valid:
        raise SolverError(f"The plan failed its exact check. {verdict.reason}")
    others = {"no rescue": rescue.unaided, "top up round 1": rescue.naive()}
    steps = np.linspace(0, rescue.unaided.failures, min(frontier, economy.size + 1))
    points = [replace(plan, optimal=plan.optimal and budget is None)] * bool(frontier)
    brief = replace(job.options, time_limit=job.options.time_limit / max(frontier - 2, 1))
    for allowed in np.unique(steps.round()).tolist():
        announce(f"Solving the bailout MILP for at most {allowed:,.0f} failures")
        points.append(Rescue(economy, protected, brief).cheapest(int(allowed)))
    model = rescue.builder(None if max_failures is None else most, budget)
    shown = job.settings(method=name, theta=rule.theta, beta=rule.beta)
    shown |= {"max_failures": max_failures, "budget": budget, "protect": economy.ids(protected)}
    return Bailout(job.system, economy, plan, others, points, proof, model, settings=shown)


def _protected(system: System, names: str | Sequence[str]) -> Mask:
    position = {title: at for at, title in enumerate(system.titles)}
    position |= {bank: at for at, bank in enumerate(system.banks)}
    protected = np.zeros(len(system.totals.banks), dtype=bool)
    for entry in [names] if isinstance(names, str) else map(str, names):
        # A name may hold a comma, so an entry is a list only if it names no bank.
        for name in [entry] if entry in position else several(entry):
            if name not in position:
                raise InputError(
                    f"Cannot protect unknown bank {name}. The banks are {listing(system.banks)}."
                )
            protected[position[name]] = True
    return protected
