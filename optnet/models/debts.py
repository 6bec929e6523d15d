"""Equilibria where loans are debt: the greatest Σr with r ≤ F(r), or the least with r ≥ F(r)."""

from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo

from optnet.data.arrays import Floats
from optnet.data.economy import Economy
from optnet.models.claims import EPSILON, PAD, claims_of


@dataclass(frozen=True, eq=False)
class _Ranges:
    """The least and most that each bank's `line` and `margin` can be: the big-M values."""

    banks: list[int]
    lowest_line: Floats
    highest_line: Floats
    lowest_margin: Floats
    highest_margin: Floats


def debts_model(
    economy: Economy, case: str, scale: bool = True, slack: float = 0.0
) -> pyo.ConcreteModel:
    """`value[i]` is r. `line[i]` is what bank i pays in default, and `margin[i]` its assets less
    its debts as a share of its total. `slack` loosens every big-M.
    """
    model = pyo.ConcreteModel(f"{case} equilibrium")
    ranges = _balance_sheets(model, economy, scale, slack + PAD)
    if economy.rule.jumps:
        model.fails = pyo.Var(model.banks, domain=pyo.Binary)
        model.forced_fails = pyo.Constraint(model.forced, rule=lambda m, i: m.fails[i] == 1)
    if case != "worst":
        (_at_most_with_jump if economy.rule.jumps else _at_most)(model, ranges)
    if case != "best" and economy.rule.jumps:
        _at_least_with_jump(model, ranges, EPSILON if case == "worst" else 0)
    elif case != "best":
        _at_least(model, ranges)
    sense = pyo.minimize if case == "worst" else pyo.maximize
    model.paid = pyo.Objective(expr=pyo.quicksum(model.value.values()), sense=sense)
    return model


def _balance_sheets(model: pyo.ConcreteModel, economy: Economy, scale: bool, pad: float) -> _Ranges:
    model.banks = pyo.Set(initialize=range(economy.size))
    model.forced = pyo.Set(initialize=np.flatnonzero(economy.forced).tolist())
    model.value = pyo.Var(model.banks, bounds=(0, 1))
    model.claims = pyo.Var(model.banks, domain=pyo.NonNegativeReals)
    unit = economy.total if scale else np.ones(economy.size)
    worth = claims_of(model, economy, unit)
    model.claims_on_banks = pyo.Constraint(model.banks, rule=lambda m, i: m.claims[i] == worth[i])

    base, slope, whole = economy.terms.failed
    start, gain = (base / whole).tolist(), (slope * unit / whole).tolist()
    model.line = pyo.Expression(model.banks, rule=lambda m, i: start[i] + gain[i] * m.claims[i])
    cushion = (economy.shocked - economy.terms.barrier) / economy.total
    weight = (unit / economy.total).tolist()
    model.margin = pyo.Expression(
        model.banks, rule=lambda m, i: float(cushion[i]) + weight[i] * m.claims[i]
    )
    left = economy.terms.written_down
    model.written_down = pyo.Constraint(model.forced, rule=lambda m, i: m.value[i] == left)

    lent = economy.exposures.lending
    return _Ranges(
        banks=np.flatnonzero(~economy.forced).tolist(),
        lowest_line=base / whole - pad * (base < 0),
        highest_line=(base + slope * lent) / whole + pad,
        lowest_margin=cushion - pad,
        highest_margin=cushion + lent / economy.total + pad,
    )


def _at_most(model: pyo.ConcreteModel, ranges: _Ranges) -> None:
    """r ≤ max(line, 0). Only a line that can fall below zero needs a binary."""
    depth = (-ranges.lowest_line).tolist()
    can_be_wiped_out = [i for i in ranges.banks if depth[i] > 0]
    model.wiped_out = pyo.Var(can_be_wiped_out, domain=pyo.Binary)

    def pays_at_most_its_line(m: pyo.ConcreteModel, i: int) -> object:
        return m.value[i] <= m.line[i] + (depth[i] * m.wiped_out[i] if depth[i] > 0 else 0)

    model.pays_at_most_its_line = pyo.Constraint(ranges.banks, rule=pays_at_most_its_line)
    model.wiped_out_pays_nothing = pyo.Constraint(
        can_be_wiped_out, rule=lambda m, i: m.value[i] <= 1 - m.wiped_out[i]
    )


def _at_least(model: pyo.ConcreteModel, ranges: _Ranges) -> None:
    """r ≥ min(line, 1)."""
    height = np.maximum(ranges.highest_line - 1, 0).tolist()
    model.in_full = pyo.Var(ranges.banks, domain=pyo.Binary)
    model.pays_at_least_its_line = pyo.Constraint(
        ranges.banks, rule=lambda m, i: m.value[i] >= m.line[i] - height[i] * m.in_full[i]
    )
    model.or_pays_in_full = pyo.Constraint(
        ranges.banks, rule=lambda m, i: m.value[i] >= m.in_full[i]
    )


def _at_most_with_jump(model: pyo.ConcreteModel, ranges: _Ranges) -> None:
    """A bank is solvent, or pays at most its line."""
    shortfall = np.maximum(-ranges.lowest_margin, 0).tolist()
    jump = np.maximum(1 - ranges.lowest_line, 0).tolist()
    model.survivor_is_solvent = pyo.Constraint(
        ranges.banks, rule=lambda m, i: m.margin[i] >= -shortfall[i] * m.fails[i]
    )
    model.failed_pays_at_most_its_line = pyo.Constraint(
        ranges.banks, rule=lambda m, i: m.value[i] <= m.line[i] + jump[i] * (1 - m.fails[i])
    )


def _at_least_with_jump(model: pyo.ConcreteModel, ranges: _Ranges, strictly: float) -> None:
    """A bank pays in full, or is insolvent and pays at least its line."""
    surplus = np.maximum(ranges.highest_margin + strictly, 0).tolist()
    height = np.maximum(ranges.highest_line - 1, 0).tolist()
    model.failed_is_insolvent = pyo.Constraint(
        ranges.banks, rule=lambda m, i: m.margin[i] <= surplus[i] * (1 - m.fails[i]) - strictly
    )
    model.failed_pays_at_least_its_line = pyo.Constraint(
        ranges.banks, rule=lambda m, i: m.value[i] >= m.line[i] - height[i] * (1 - m.fails[i])
    )
    model.survivor_pays_in_full = pyo.Constraint(
        ranges.banks, rule=lambda m, i: m.value[i] >= 1 - m.fails[i]
    )
