"""The cheapest rescue as a MILP, under any rule."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pyomo.environ as pyo

from optnet.data.arrays import Floats, Mask
from optnet.data.economy import Economy, require_economy
from optnet.models.claims import PAD, claims_of
from optnet.models.shares import survivors_meet_thresholds, valuation, value_range


def bailout_model(
    economy: Economy,
    lowest: Floats | None = None,
    *,
    max_failures: int | None = None,
    budget: float | None = None,
    protect: Collection[int] = (),
) -> pyo.ConcreteModel:
    """The least cash for at most `max_failures`, or else the fewest failures for `budget`.

    Banks go by position. `injection[i]` is bank i's cash in the system's unit, and `cash[i]` the
    same as a share of its total assets. The objective `cost` is in units of `cash_unit`. `lowest`
    may bound the values from below, which tightens every big-M.
    """
    require_economy(economy)
    if economy.rule.debt:
        model, shortfall = _debts(economy, np.zeros(economy.size) if lowest is None else lowest)
    else:
        model, shortfall = _shares(economy, value_range(economy)[0] if lowest is None else lowest)
    total = economy.total.tolist()
    model.injection = pyo.Expression(model.banks, rule=lambda m, i: total[i] * m.cash[i])
    unit = float(np.median(shortfall[shortfall > 0])) if shortfall.any() else 1.0
    model.cash_unit = pyo.Param(initialize=unit)

    cost = pyo.quicksum(total[i] / unit * model.cash[i] for i in model.banks)
    failures = pyo.quicksum(model.fails.values())
    model.protected_survive = pyo.Constraint(sorted(protect), rule=lambda m, i: m.fails[i] == 0)
    if max_failures is not None:
        model.few_failures = pyo.Constraint(expr=failures <= max_failures)
        model.cost = pyo.Objective(expr=cost)
    else:
        model.within_budget = pyo.Constraint(expr=cost <= (budget or 0) / unit)
        model.failures = pyo.Objective(expr=failures)
    return model


def rescue_in(model: pyo.ConcreteModel) -> tuple[Mask, Floats]:
    """Who may fail in a solved model, and each bank's cash as a share of its total assets."""
    failed = np.array([(fails.value or 0) > 0.5 for fails in model.fails.values()])
    return failed, np.array([max(cash.value or 0.0, 0.0) for cash in model.cash.values()])


def _shares(economy: Economy, lowest: Floats) -> tuple[pyo.ConcreteModel, Floats]:
    """The balance sheets with cash, and the most that each bank can be short."""
    model = valuation("bailout", economy, scale=True, cash=True)
    survivors_meet_thresholds(model, economy, lowest)
    return model, np.maximum(economy.threshold - lowest, 0) * economy.total


def _debts(economy: Economy, lowest: Floats) -> tuple[pyo.ConcreteModel, Floats]:
    """The same where loans are debt: any r ≤ F(r) is below the best case, so its survivors are."""
    model = pyo.ConcreteModel("bailout")
    model.banks = pyo.Set(initialize=range(economy.size))
    model.fails = pyo.Var(model.banks, domain=pyo.Binary)
    model.cash = pyo.Var(model.banks, domain=pyo.NonNegativeReals)
    floor = np.maximum(lowest - PAD, 0)
    model.value = pyo.Var(model.banks, bounds=lambda _, i: (float(floor[i]), 1))
    claims, least_claims = claims_of(model, economy, economy.total), economy.exposures.dot(floor)

    cushion = (economy.shocked - economy.terms.barrier) / economy.total
    shortfall = np.maximum(-cushion - least_claims / economy.total, 0)
    big_m = (shortfall + PAD).tolist()
    model.survivor_is_solvent = pyo.Constraint(
        model.banks,
        rule=lambda m, i: float(cushion[i]) + m.cash[i] + claims[i] >= -big_m[i] * m.fails[i],
    )
    forced, left = np.flatnonzero(economy.forced).tolist(), economy.terms.written_down
    model.made_to_fail = pyo.Constraint(forced, rule=lambda m, i: m.fails[i] == 1)
    model.written_down = pyo.Constraint(forced, rule=lambda m, i: m.value[i] == left)
    _payments(model, economy, claims, least_claims)
    return model, shortfall * economy.total


def _payments(
    model: pyo.ConcreteModel, economy: Economy, claims: list[Any], least_claims: Floats
) -> None:
    """r ≤ max(line, 0), but for a survivor under a rule with a jump, which may pay in full."""
    base, slope, scale = economy.terms.failed
    from_cash = economy.with_cash(economy.total).terms.failed.base - base
    start, per_cash = (base / scale).tolist(), (from_cash / scale).tolist()
    gain = (slope * economy.total / scale).tolist()
    lowest_line = (base + slope * least_claims) / scale
    jump = (np.maximum(1 - lowest_line, 0) * economy.rule.jumps).tolist()
    depth = np.where(lowest_line < 0, PAD - lowest_line, 0).tolist()

    # What a bank that owes other banks nothing would pay them is of no interest.
    debtors = np.flatnonzero(~economy.forced & (economy.borrowed > 0)).tolist()
    can_be_wiped_out = [i for i in debtors if depth[i]]
    model.wiped_out = pyo.Var(can_be_wiped_out, domain=pyo.Binary)

    def pays_at_most_its_line(m: pyo.ConcreteModel, i: int) -> object:
        line = start[i] + per_cash[i] * m.cash[i] + gain[i] * claims[i]
        lifted = depth[i] * m.wiped_out[i] if depth[i] else 0
        return m.value[i] <= line + jump[i] * (1 - m.fails[i]) + lifted

    model.pays_at_most_its_line = pyo.Constraint(debtors, rule=pays_at_most_its_line)
    model.wiped_out_pays_nothing = pyo.Constraint(
        can_be_wiped_out, rule=lambda m, i: m.value[i] <= 1 - m.wiped_out[i]
    )
    model.wiped_out_has_failed = pyo.Constraint(
        can_be_wiped_out, rule=lambda m, i: m.wiped_out[i] <= m.fails[i]
    )
