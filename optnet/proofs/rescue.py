"""The cheapest rescue: the MILP picks who is saved, and the exact cascade confirms the cash."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from optnet import models
from optnet.contagion.cascade import equilibrium
from optnet.contagion.valuation import Valuation
from optnet.data.arrays import Floats, Mask, decimals, exactly
from optnet.data.economy import Economy
from optnet.errors import InfeasibleError, SolverError
from optnet.proofs.crosscheck import TIGHT, solve_for_failures
from optnet.solvers.outcome import Options, whole_bound

# A plan counts as the cheapest if it is within this share of the solver's bound.
COST_GAP = 1e-6


@dataclass(frozen=True, eq=False)
class Plan:
    """Injections, and the exact best case after them. `least_cost` is the solver's bound."""

    cash: Floats
    failed: Mask
    optimal: bool = False
    least_cost: float | None = None

    @cached_property
    def cost(self) -> float:
        with exactly():
            return float(decimals(self.cash).sum())

    @property
    def failures(self) -> int:
        return int(self.failed.sum())


def replay(economy: Economy, cash: Floats) -> Plan:
    return Plan(cash, equilibrium(economy.with_cash(cash)).failed)


def _least_cash(economy: Economy, charged: Mask) -> Floats:
    """The least cash that lifts all other banks to their thresholds while the `charged` fail.

    Cash adds up to a positive mix of the values, so the least values that will do are cheapest.
    """
    outside, network = economy.shocked - economy.cost * charged, economy.exposures
    values, floor = (
        Valuation(economy).values(charged),
        np.where(charged, -np.inf, economy.threshold),
    )
    for _ in range(100_000):
        unaided = (outside + network.dot(values)) / economy.total
        values, before = np.maximum(unaided, floor), values
        if (values - before).max() <= 1e-15:
            break
    return np.maximum(floor - unaided, 0) * economy.total


def _rounded_up(economy: Economy, charged: Mask) -> Floats:
    """The least cash in short decimals, rounded up until the other banks are exactly safe."""
    need, unsafe = _least_cash(economy, charged), np.zeros(economy.size, dtype=bool)
    digits = (12 - np.ceil(np.log10(economy.total))).astype(int).tolist()
    for pad in (0, 1e-11, 1e-10, 1e-9, 1e-8, 1e-6):
        padded = need + pad * economy.total * ((need > 0) | unsafe)
        cash = np.array(
            [round(x, places) for x, places in zip(padded.tolist(), digits, strict=True)]
        )
        below = Valuation(economy.with_cash(cash)).step(charged).below & ~charged
        if not below.any():
            return cash
        unsafe |= below
    raise SolverError("No rounding of the cash passed the exact cascade, so no plan is given.")


class Rescue:
    """Bailout MILPs on one economy, all within one time limit."""

    def __init__(self, economy: Economy, protect: Mask, options: Options):
        self.economy, self.protect, self.options = economy, protect, options
        self.deadline = time.monotonic() + options.time_limit
        self.lowest = Valuation(economy).values(np.ones(economy.size, dtype=bool))
        self.unaided = replay(economy, np.zeros(economy.size))

    def cheapest(self, max_failures: int) -> Plan:
        """The least cash that leaves at most this many failures."""
        if self.unaided.failures <= max_failures and not (self.unaided.failed & self.protect).any():
            return replace(self.unaided, optimal=True, least_cost=0.0)
        model = self.builder(max_failures, None)()
        bound, failed = self._solve(model)
        if failed is None or failed.sum() > max_failures or (failed & self.protect).any():
            failed = np.zeros(self.economy.size, dtype=bool)
        plan = self._letting_fail(failed)
        if bound is None:
            return plan
        least = max(bound * model.cash_unit.value, 0)
        slack = COST_GAP * plan.cost + 1e-10 * float(self.economy.total[plan.cash > 0].sum())
        if least > plan.cost + slack:
            return plan
        return replace(plan, optimal=plan.cost <= least + slack, least_cost=min(least, plan.cost))

    def within(self, budget: float) -> Plan:
        """The fewest failures that this budget allows, at the least cost."""
        bound, failed = self._solve(self.builder(None, budget)())
        fewest = 0 if bound is None else whole_bound(bound)
        plans = [] if (self.unaided.failed & self.protect).any() else [self.unaided]
        if failed is not None:
            plans.append(self._letting_fail(failed))
            for allowed in range(int(failed.sum()), self.unaided.failures + 1):
                plans.insert(0, plan := self.cheapest(allowed))
                if plan.cost <= budget or time.monotonic() > self.deadline:
                    break
                # The solver's tolerance let a plan through that is just over the budget.
                fewest = allowed + 1 if plan.optimal and fewest == allowed else fewest
        usable = [x for x in plans if x.cost <= budget and not (x.failed & self.protect).any()]
        if not usable:
            needed = self.cheapest(self.economy.size).cost
            raise InfeasibleError(
                f"No plan within {budget:,.12g} was found that saves the protected banks. The "
                f"cheapest found costs {needed:,.12g}. Raise the budget, or protect fewer banks."
            )
        best = min(usable, key=lambda plan: (plan.failures, plan.cost))
        return replace(best, optimal=best.failures == fewest, least_cost=None)

    def naive(self) -> Plan:
        """Give each first-round failure its own shortfall, as if no one else were helped."""
        first = equilibrium(self.economy).steps[0]
        shortfall = np.where(first.below, -first.margin + 1e-12, 0) * self.economy.total
        return replay(self.economy, shortfall)

    def _letting_fail(self, failed: Mask) -> Plan:
        return replay(self.economy, _rounded_up(self.economy, failed))

    def builder(self, max_failures: int | None, budget: float | None) -> Callable[[], Any]:
        protect = np.flatnonzero(self.protect).tolist()
        return partial(
            models.bailout_model,
            self.economy,
            self.lowest,
            max_failures=max_failures,
            budget=budget,
            protect=protect,
        )

    def _solve(self, model: Any) -> tuple[float | None, Mask | None]:
        for tolerance in (TIGHT, None):
            options = replace(self.options.until(self.deadline), tolerance=tolerance)
            outcome, failed = solve_for_failures(model, options)
            if usable := outcome.status in ("optimal", "time limit"):
                break
        return outcome.bound if usable else None, None if outcome.objective is None else failed
