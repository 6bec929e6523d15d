"""Equilibria where loans behave like shares: linear balance sheets, and a binary per bank."""

import numpy as np
import pyomo.environ as pyo

from optnet.data.arrays import Floats
from optnet.data.economy import Economy
from optnet.data.linear import solver
from optnet.models.claims import EPSILON, PAD, claims_of


def shares_model(
    economy: Economy, lowest: Floats, highest: Floats, case: str, scale: bool
) -> pyo.ConcreteModel:
    """The best case has the fewest failures, and the worst the most."""
    model = valuation(f"{case} equilibrium", economy, scale, cash=False)
    if case != "worst":
        survivors_meet_thresholds(model, economy, lowest)
    if case != "best":
        # Without the margin, a bank on its threshold may count as failed; "any" allows that.
        below = economy.threshold - (EPSILON if case == "worst" else 0)
        big_m = (np.maximum(highest - below, 0) + PAD).tolist()
        model.failed_below_threshold = pyo.Constraint(
            np.flatnonzero(~economy.forced).tolist(),
            rule=lambda m, i: m.value[i] <= float(below[i]) + big_m[i] * (1 - m.fails[i]),
        )
    sense = pyo.maximize if case == "worst" else pyo.minimize
    model.failures = pyo.Objective(expr=pyo.quicksum(model.fails.values()), sense=sense)
    return model


def value_range(economy: Economy) -> tuple[Floats, Floats]:
    """Each bank's value with every bank failed, and with none."""
    solve = solver(economy.exposures, economy.total)
    return solve(economy.shocked - economy.cost), solve(economy.shocked)


def valuation(name: str, economy: Economy, scale: bool, cash: bool) -> pyo.ConcreteModel:
    """The balance sheets alone, with `cash[i]` as a share of total assets if it is asked for."""
    model = pyo.ConcreteModel(name)
    model.banks = pyo.Set(initialize=range(economy.size))
    model.fails = pyo.Var(model.banks, domain=pyo.Binary)
    model.value = pyo.Var(model.banks)
    if cash:
        model.cash = pyo.Var(model.banks, domain=pyo.NonNegativeReals)
    unit = economy.total if scale else np.ones(economy.size)
    claims = claims_of(model, economy, unit)
    total, shocked, cost = (
        (amounts / unit).tolist() for amounts in (economy.total, economy.shocked, economy.cost)
    )

    def balance_sheet(m: pyo.ConcreteModel, i: int) -> object:
        outside = shocked[i] - cost[i] * m.fails[i] + (total[i] * m.cash[i] if cash else 0)
        return total[i] * m.value[i] == outside + claims[i]

    model.balance_sheet = pyo.Constraint(model.banks, rule=balance_sheet)
    if forced := np.flatnonzero(economy.forced).tolist():
        model.made_to_fail = pyo.Constraint(forced, rule=lambda m, i: m.fails[i] == 1)
    return model


def survivors_meet_thresholds(model: pyo.ConcreteModel, economy: Economy, lowest: Floats) -> None:
    threshold = economy.threshold.tolist()
    big_m = (np.maximum(economy.threshold - lowest, 0) + PAD).tolist()
    model.survivor_meets_threshold = pyo.Constraint(
        model.banks, rule=lambda m, i: m.value[i] >= threshold[i] - big_m[i] * m.fails[i]
    )
