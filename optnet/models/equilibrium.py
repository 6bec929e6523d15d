"""Equilibria of the default cascade as MILPs, and the cheapest rescue."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pyomo.environ as pyo

from optnet.data.arrays import Floats
from optnet.data.economy import Economy
from optnet.data.network import FactoredNetwork
from optnet.errors import require_choice

EPSILON = 1e-7
# Keeps each big-M valid although the values that it comes from are floats.
_PAD = 1e-4


def equilibrium_model(
    economy: Economy, lowest: Floats, highest: Floats, case: str = "best", *, scale: bool = True
) -> Any:
    """The failures `fails[i]` and relative values `value[i]` of an equilibrium.

    `lowest` and `highest` bound the values: those with every bank failed and with none are the
    tightest. Case "best" minimises the failures and "worst" maximises them. Case "any" admits
    every equilibrium, and has the list `cuts` for those already found.
    """
    require_choice("case", case, ("best", "worst", "any"))
    model = _valuation(f"{case} equilibrium", economy, scale, cash=False)
    if case != "worst":
        _survivors_meet_thresholds(model, economy, lowest)
    if case != "best":
        # Without the margin, a bank on its threshold may count as failed; "any" allows that.
        below = economy.theta - (EPSILON if case == "worst" else 0)
        big_m = (np.maximum(highest - below, 0) + _PAD).tolist()
        model.failed_below_threshold = pyo.Constraint(
            model.banks,
            rule=lambda m, i: m.value[i] <= float(below[i]) + big_m[i] * (1 - m.fails[i]),
        )
    if case == "any":
        model.cuts = pyo.ConstraintList()
    sense = pyo.maximize if case == "worst" else pyo.minimize
    model.failures = pyo.Objective(expr=pyo.quicksum(model.fails.values()), sense=sense)
    return model


def exclude(model: Any, failed: Collection[int]) -> None:
    """Cut off one pattern of failures."""
    changes = (1 - model.fails[i] if i in failed else model.fails[i] for i in model.banks)
    model.cuts.add(pyo.quicksum(changes) >= 1)


def bailout_model(
    economy: Economy,
    lowest: Floats,
    *,
    max_failures: int | None = None,
    budget: float | None = None,
    protect: Collection[int] = (),
) -> Any:
    """The least cash for at most `max_failures`, or else the fewest failures for `budget`.

    `cash[i]` is a share of bank i's total assets. The objective `cost` is in units of `cash_unit`.
    """
    model = _valuation("bailout", economy, scale=True, cash=True)
    _survivors_meet_thresholds(model, economy, lowest)
    shortfall = np.maximum(economy.theta - lowest, 0) * economy.total
    unit = float(np.median(shortfall[shortfall > 0])) if shortfall.any() else 1.0
    model.cash_unit = pyo.Param(initialize=unit)
    cost = pyo.quicksum(float(economy.total[i]) / unit * model.cash[i] for i in model.banks)
    failures = pyo.quicksum(model.fails.values())
    model.protected_survive = pyo.Constraint(sorted(protect), rule=lambda m, i: m.fails[i] == 0)
    if max_failures is not None:
        model.few_failures = pyo.Constraint(expr=failures <= max_failures)
        model.cost = pyo.Objective(expr=cost)
    else:
        model.within_budget = pyo.Constraint(expr=cost <= (budget or 0) / unit)
        model.failures = pyo.Objective(expr=failures)
    return model


def _valuation(name: str, economy: Economy, scale: bool, cash: bool) -> Any:
    model = pyo.ConcreteModel(name)
    model.banks = pyo.Set(initialize=range(economy.size))
    model.fails = pyo.Var(model.banks, domain=pyo.Binary)
    model.value = pyo.Var(model.banks)
    if cash:
        model.cash = pyo.Var(model.banks, domain=pyo.NonNegativeReals)
    unit = economy.total if scale else np.ones(economy.size)
    claims = _claims(model, economy, unit)
    total, shocked, cost = (
        (amounts / unit).tolist() for amounts in (economy.total, economy.shocked, economy.cost)
    )

    def balance_sheet(m: Any, i: int) -> Any:
        outside = shocked[i] - cost[i] * m.fails[i] + (total[i] * m.cash[i] if cash else 0)
        return total[i] * m.value[i] == outside + claims[i]

    model.balance_sheet = pyo.Constraint(model.banks, rule=balance_sheet)
    return model


def _claims(model: Any, economy: Economy, unit: Floats) -> list[Any]:
    """Σ_j X[i, j]·value[j] / unit[i] for each bank i, in O(links) or O(N) terms."""
    network, value = economy.exposures, model.value
    if not isinstance(network, FactoredNetwork):
        terms: list[list[Any]] = [[] for _ in model.banks]
        for i, j, amount in network.cells().triples():
            terms[i].append(amount / float(unit[i]) * value[j])
        return [pyo.quicksum(row) for row in terms]
    # The largest borrower stays out of the pool: its own term could cancel all the others' digits.
    top = int(network.y.argmax())
    rest = float(np.delete(network.y, top).sum()) or 1.0
    x, y = (network.x / unit).tolist(), network.y.tolist()
    model.pool = pyo.Var()
    model.pool_is_mean_value = pyo.Constraint(
        expr=model.pool == pyo.quicksum(y[j] / rest * value[j] for j in model.banks if j != top)
    )
    return [
        x[i] * rest * model.pool
        + (0 if i == top else x[i] * y[top] * value[top] - x[i] * y[i] * value[i])
        for i in model.banks
    ]


def _survivors_meet_thresholds(model: Any, economy: Economy, lowest: Floats) -> None:
    theta = economy.theta.tolist()
    big_m = (np.maximum(economy.theta - lowest, 0) + _PAD).tolist()
    model.survivor_meets_threshold = pyo.Constraint(
        model.banks, rule=lambda m, i: m.value[i] >= theta[i] - big_m[i] * m.fails[i]
    )
