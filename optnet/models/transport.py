"""The transport LP that looks for a network in which a bank does best or worst."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from numpy.typing import ArrayLike

from optnet.data.totals import Totals
from optnet.errors import InputError

PerBank = ArrayLike | Mapping[str, float]


def transport_model(totals: Totals, influence: PerBank, value: PerBank) -> Any:
    """Minimise Σ influence[i]·X[i, j]·value[j] over the networks that fit the totals.

    `influence` and `value` have one number for each bank, in order or by its id. Banks are indexed
    by position. `flow[i, j]` is the loan in units of the mean bank's lending, and `amount[i, j]` is
    the same in the file's units, for added constraints. `cells` leaves out the known cells.
    """
    if not isinstance(totals, Totals):
        raise InputError("transport_model takes a system's totals: give it system.totals.")
    of_lender, of_borrower = (
        _per_bank(influence, totals, "influence"),
        _per_bank(value, totals, "value"),
    )
    residual = totals.residual
    lend, borrow = (side.tolist() for side in residual.floats())
    unit = sum(lend) / max(len(residual.lend), 1)
    cells = residual.open_cells()

    model = pyo.ConcreteModel("transport")
    model.cells = pyo.Set(initialize=cells, dimen=2)
    model.flow = pyo.Var(model.cells, domain=pyo.NonNegativeReals)
    model.amount = pyo.Expression(model.cells, rule=lambda m, i, j: unit * m.flow[i, j])

    def meets(line: list[tuple[int, int]], total: float) -> Any:
        placed = pyo.quicksum(model.flow[cell] for cell in line if residual.support.allows(*cell))
        return placed == total / unit

    model.lends_its_assets = pyo.Constraint(
        list(residual.lend), rule=lambda _, i: meets([(i, j) for j in residual.borrow], lend[i])
    )
    model.borrows_its_liabilities = pyo.Constraint(
        list(residual.borrow), rule=lambda _, j: meets([(i, j) for i in residual.lend], borrow[j])
    )
    model.effect = pyo.Objective(
        expr=pyo.quicksum(of_lender[i] * of_borrower[j] * model.flow[i, j] for i, j in cells)
    )
    return model


def _per_bank(given: PerBank, totals: Totals, name: str) -> list[float]:
    try:
        if isinstance(given, Mapping | pd.Series):
            by_id = {str(bank): number for bank, number in given.items()}
            given = [by_id[bank] for bank in totals.banks]
        numbers = np.asarray(given, dtype=float)
    except (KeyError, TypeError, ValueError):
        numbers = np.empty(0)
    if numbers.shape != (len(totals.banks),) or not np.isfinite(numbers).all():
        raise InputError(
            f"{name} needs a finite number for each of the {len(totals.banks):,} banks in "
            "totals.banks. Give them in that order, or by id."
        )
    return list(numbers.tolist())
