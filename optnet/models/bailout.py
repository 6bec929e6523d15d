"""The cheapest rescue as a MILP."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pyomo.environ as pyo

from optnet.data.arrays import Floats
from optnet.data.economy import Economy
from optnet.models.shares import survivors_meet_thresholds, valuation, value_range


def bailout_model(
    economy: Economy,
    lowest: Floats | None = None,
    *,
    max_failures: int | None = None,
    budget: float | None = None,
    protect: Collection[int] = (),
) -> Any:
    """The least cash for at most `max_failures`, or else the fewest failures for `budget`.

    `cash[i]` is a share of bank i's total assets. The objective `cost` is in units of `cash_unit`.
    """
    lowest = value_range(economy)[0] if lowest is None else lowest
    model = valuation("bailout", economy, scale=True, cash=True)
    survivors_meet_thresholds(model, economy, lowest)
    shortfall = np.maximum(economy.threshold - lowest, 0) * economy.total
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
