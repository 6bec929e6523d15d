"""What each bank's loans are worth, as Pyomo expressions in the variables `value`."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from optnet.data.arrays import Floats
from optnet.data.economy import Economy
from optnet.data.network import FactoredNetwork

# How far below its threshold a bank must be to count as failed, since a model has no strict "<".
EPSILON = 1e-7
# Keeps each big-M valid although the values that it comes from are floats.
PAD = 1e-4


def claims_of(model: pyo.ConcreteModel, economy: Economy, unit: Floats) -> list[Any]:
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
