"""The textbook minimum-density MILP: one binary per possible link."""

from typing import Any

import pyomo.environ as pyo

from optnet.data.totals import Totals
from optnet.errors import InputError, LimitError, require_choice

MAX_CELLS = 40_000


def textbook_model(
    totals: Totals, *, big_m: str = "tight", scale: bool = True
) -> pyo.ConcreteModel:
    """Minimise the number of links that meet the totals.

    Banks are indexed by position. `amount[i, j]` is the loan in the file's units, for added
    constraints; `cells` leaves out the known cells. A "loose" `big_m` caps every link by the
    system's total, and `scale=False` solves in the file's units: both are for studying solvers.
    """
    if not isinstance(totals, Totals):
        raise InputError("textbook_model takes a system's totals: optnet.load(...).totals.")
    require_choice("big_m", big_m, ("tight", "loose"))
    residual = totals.residual
    if len(residual.lend) * len(residual.borrow) > MAX_CELLS:
        raise LimitError(
            f"The textbook model takes at most {MAX_CELLS:,} possible links (200 banks). "
            "Use the block formulation, which is the default."
        )
    lend, borrow = (side.tolist() for side in residual.floats())
    cells = residual.open_cells()
    room = {(i, j): min(lend[i], borrow[j]) for i, j in cells}
    cap = room if big_m == "tight" else dict.fromkeys(cells, sum(lend))
    unit = room if scale else dict.fromkeys(cells, 1.0)

    model = pyo.ConcreteModel("minimum density, textbook")
    model.cells = pyo.Set(initialize=cells, dimen=2)
    model.link = pyo.Var(model.cells, domain=pyo.Binary)
    model.flow = pyo.Var(model.cells, domain=pyo.NonNegativeReals)
    model.amount = pyo.Expression(model.cells, rule=lambda m, i, j: unit[i, j] * m.flow[i, j])

    def meets(line: list[tuple[int, int]], total: float) -> Any:
        size = total if scale else 1.0
        placed = sum(unit[cell] / size * model.flow[cell] for cell in line if cell in room)
        return placed == total / size

    model.lends_its_assets = pyo.Constraint(
        list(residual.lend), rule=lambda _, i: meets([(i, j) for j in residual.borrow], lend[i])
    )
    model.borrows_its_liabilities = pyo.Constraint(
        list(residual.borrow), rule=lambda _, j: meets([(i, j) for i in residual.lend], borrow[j])
    )
    model.flow_needs_a_link = pyo.Constraint(
        model.cells, rule=lambda m, i, j: m.flow[i, j] <= cap[i, j] / unit[i, j] * m.link[i, j]
    )
    model.no_leak = pyo.ConstraintList()
    model.links = pyo.Objective(expr=sum(model.link.values()) + residual.known_links)
    return model
