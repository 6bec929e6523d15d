"""The checked way back from a model that a user has solved to its network."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from optnet.data.arrays import Floats
from optnet.data.network import Cells, Network, SparseNetwork
from optnet.data.totals import TOLERANCE, Totals
from optnet.errors import InfeasibleError, InputError, SolverError

# The most by which a solver's answer may miss a total or a constraint, as a share of its size.
_SLACK = 1e-5
_UNSOLVED = "The model holds no solution. Solve it, and look at the status."
_OTHER_TOTALS = "The model was built from other totals. Give the ones that it was built from."


def solved_network(model: Any, totals: Totals) -> Network:
    """The network in a solved block, textbook, transport or entropy model of these `totals`.

    It keeps the solver's amounts, rescaled to meet each total to 1e-9. Every constraint, added
    ones too, is then tested on that network, and one that is off by over 1e-5 of its size is a
    `SolverError`. So is flow through a link that the solver counts as closed. A block model has no
    amounts: its constraints are tested on the blocks chosen, which are then wired exactly.
    """
    if not isinstance(totals, Totals):
        raise InputError("solved_network takes the totals that built the model: system.totals.")
    if hasattr(model, "var_dict") and hasattr(model.var_dict.get("flow"), "units"):
        return _entropy_network(model, totals)
    if hasattr(model, "flow") and hasattr(model, "cells"):
        return _linear_network(model, totals)
    if hasattr(model, "use") and hasattr(model, "members"):
        return _block_network(model, totals)
    raise InputError(
        "This model holds no network. Give one from block_model, textbook_model, transport_model "
        "or entropy_model."
    )


def _linear_network(model: Any, totals: Totals) -> Network:
    if any(flow.value is None for flow in model.flow.values()):
        raise SolverError(_UNSOLVED)
    cells = list(model.cells)
    if set(cells) != set(totals.residual.open_cells()):
        raise InputError(_OTHER_TOTALS)
    opened = [x for x in cells if not hasattr(model, "link") or (model.link[x].value or 0) > 0.5]
    ends = np.array(opened, dtype=np.intp).reshape(-1, 2)
    amounts = np.array([model.amount[cell]() for cell in opened], dtype=float)
    network = _fitted(Cells(ends[:, 0], ends[:, 1], amounts), totals)
    if network is None:
        raise SolverError(
            "The solver sent flow through links that it counts as closed: the open ones cannot "
            "carry the totals. Solve again with a smaller tolerance."
        )
    _require_kept(_linear_breaches(_holding(model, network)))
    return network


def _block_network(model: Any, totals: Totals) -> Network:
    from optnet.reconstruction.blocks.model import blocks_network

    network = blocks_network(model, totals)
    _require_kept(_linear_breaches(model))
    return network


def _entropy_network(problem: Any, totals: Totals) -> Network:
    flow = problem.var_dict["flow"]
    if flow.value is None:
        raise SolverError(_UNSOLVED)
    lender, borrower, unit = flow.units
    if max(lender.max(), borrower.max()) >= len(totals.banks):
        raise InputError(_OTHER_TOTALS)
    network = _fitted(Cells(lender, borrower, flow.value * unit), totals)
    if network is None:
        raise InputError(_OTHER_TOTALS)
    _require_kept(_convex_breaches(problem, network.to_scipy()[lender, borrower] / unit))
    return network


def _fitted(cells: Cells, totals: Totals) -> Network | None:
    """The cells rescaled to the totals, without those that hold only dust if they can be spared."""
    from optnet.data.openings import Openings
    from optnet.reconstruction.scaling import scale_to

    dust = TOLERANCE * np.minimum(totals.assets[cells.lender], totals.liabilities[cells.borrower])
    padded = cells._replace(amount=np.maximum(cells.amount, dust))
    for carrying in (cells.take(cells.amount > dust), padded):
        try:
            placed = scale_to(*Openings.of(totals, carrying))
        except InfeasibleError:
            continue
        network = SparseNetwork.of(totals.banks, Cells.join(totals.known, placed))
        if totals.errors(network).max() <= TOLERANCE:
            return network
    return None


def _holding(model: Any, network: Network) -> Any:
    """A copy of the model with the network's loans in it. The original keeps the solver's."""
    loans = {(i, j): amount for i, j, amount in network.cells().triples()}
    model = model.clone()
    for cell in model.cells:
        model.flow[cell].set_value(1)
        model.flow[cell].set_value(loans.get(cell, 0) / model.amount[cell]())
    return model


def _linear_breaches(model: Any) -> Iterator[tuple[str, float]]:
    """Each constraint's name and its excess, over the size of its largest term."""
    import pyomo.environ as pyo
    from pyomo.repn import generate_standard_repn

    for rule in model.component_data_objects(pyo.Constraint, active=True):
        lower, body, upper = rule.to_bounded_expression(evaluate_bounds=True)
        value = pyo.value(body, exception=False)
        if value is None:
            raise SolverError(_UNSOLVED)
        excess = max(0 if lower is None else lower - value, 0 if upper is None else value - upper)
        if excess > 0:
            terms = (value, lower or 0, upper or 0, *generate_standard_repn(body).linear_coefs)
            yield rule.name, excess / max(map(abs, terms))


def _convex_breaches(problem: Any, flows: Floats) -> list[tuple[str, float]]:
    """Each constraint's name and its excess at these flows, over the size of its two sides.

    The sides are also measured with every flow at 1, so that a limit of zero has a size.
    """
    flow, solved = problem.var_dict["flow"], problem.var_dict["flow"].value

    def size(rule: Any) -> Floats:
        if any(side.value is None for side in rule.args):
            raise SolverError(_UNSOLVED)
        return np.asarray(sum(np.abs(np.nan_to_num(side.value)) for side in rule.args))

    try:
        flow.value = np.ones(flow.size)
        usual = [size(rule) for rule in problem.constraints]
        flow.value = flows
        shares = [
            np.max(rule.violation() / np.maximum(np.maximum(size(rule), plain), 1e-300))
            for rule, plain in zip(problem.constraints, usual, strict=True)
        ]
    finally:
        flow.value = solved
    return [(f"constraints[{at}]", float(share)) for at, share in enumerate(shares)]


def _require_kept(breaches: Iterable[tuple[str, float]]) -> None:
    for name, share in breaches:
        if not share <= _SLACK:
            raise SolverError(
                f"Once it meets the totals, the solver's network breaks {name} by {share:.1e} of "
                "its size. Solve the model as it stands, with a smaller tolerance if need be."
            )
