"""The transport LP that looks for a network in which a bank does best or worst."""

from typing import Any

import pyomo.environ as pyo

from optnet.data.arrays import Floats
from optnet.data.totals import Totals


def transport_model(totals: Totals, influence: Floats, value: Floats) -> Any:
    """Minimise Σ influence[i]·X[i, j]·value[j] over the networks that fit the totals.

    `flow[i, j]` is the loan, besides the known cells, in units of the mean bank's lending.
    """
    residual = totals.residual
    lend, borrow = (side.tolist() for side in residual.floats())
    unit = sum(lend) / len(residual.lend)
    cells = residual.open_cells()

    model = pyo.ConcreteModel("transport")
    model.flow = pyo.Var(cells, domain=pyo.NonNegativeReals)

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
        expr=pyo.quicksum(float(influence[i] * value[j]) * model.flow[i, j] for i, j in cells)
    )
    return model
