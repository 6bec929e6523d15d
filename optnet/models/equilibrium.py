"""The equilibria of the default cascade as a model, under any rule."""

from collections.abc import Collection

import numpy as np
import pyomo.environ as pyo

from optnet.data.arrays import Floats, Mask
from optnet.data.economy import Economy, require_economy
from optnet.errors import require_choice
from optnet.models.claims import EPSILON
from optnet.models.debts import debts_model
from optnet.models.shares import shares_model, value_range


def equilibrium_model(
    economy: Economy,
    lowest: Floats | None = None,
    highest: Floats | None = None,
    case: str = "best",
    *,
    scale: bool = True,
    slack: float = 0.0,
) -> pyo.ConcreteModel:
    """`value[i]` is what a unit claim on bank i is worth, by the banks' positions.

    `fails[i]` marks the failures, under the rules in which failure is a jump. Case "any" admits
    every equilibrium, and has the list `cuts` for those already found. Under cross-holdings,
    `lowest` and `highest` may bound the values in place of the tightest bounds. `slack` loosens
    every big-M.
    """
    require_economy(economy)
    require_choice("case", case, ("best", "worst", "any"))
    if economy.rule.debt:
        model = debts_model(economy, case, scale, slack)
    else:
        least, most = value_range(economy)
        lowest, highest = least if lowest is None else lowest, most if highest is None else highest
        model = shares_model(economy, lowest - slack, highest + slack, case, scale)
    if case == "any":
        model.cuts = pyo.ConstraintList()
    return model


def exclude(model: pyo.ConcreteModel, failed: Collection[int]) -> None:
    """Cut off one pattern of failures."""
    changes = (1 - model.fails[i] if i in failed else model.fails[i] for i in model.banks)
    model.cuts.add(pyo.quicksum(changes) >= 1)


def values_in(model: pyo.ConcreteModel) -> Floats:
    """The values in a solved model."""
    return np.array([value.value or 0.0 for value in model.value.values()])


def failed_in(model: pyo.ConcreteModel) -> Mask:
    """The failures in a solved model.

    Under a debt rule they follow from the values: where default costs nothing, a binary is free.
    """
    if hasattr(model, "fails") and (hasattr(model, "cuts") or not hasattr(model, "margin")):
        return np.array([(fails.value or 0) > 0.5 for fails in model.fails.values()])
    margins = (pyo.value(margin, exception=False) or 0 for margin in model.margin.values())
    return np.array([x < -EPSILON / 2 or i in model.forced for i, x in enumerate(margins)])
