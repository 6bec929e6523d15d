"""Minimum density by the textbook MILP, with every answer rerouted in exact integers."""

import time
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from optnet import models
from optnet.data.network import Cells, Network, SparseNetwork
from optnet.data.totals import TOLERANCE, Totals
from optnet.data.transport import Routing
from optnet.errors import InfeasibleError, SolverError
from optnet.reconstruction.blocks.nodes import without_cycles
from optnet.reconstruction.blocks.search import anan_blocks
from optnet.reconstruction.heuristic import anan_heuristic
from optnet.reconstruction.recipe import Estimate, Recipe
from optnet.solvers.outcome import MILP_SOLVERS, whole_bound

Cell = tuple[int, int]


def anan_textbook(totals: Totals, recipe: Recipe) -> Estimate:
    """Start from the heuristic. Links that carry the totals only by leaking are cut off."""
    from optnet.solvers.milp import solve_milp

    solver = recipe.options.choose(MILP_SOLVERS)
    limit, residual = recipe.options.time_limit, totals.residual
    deadline = time.monotonic() + 0.95 * limit
    model = models.textbook_model(totals)
    best = anan_heuristic(totals, recipe).network
    plain_bound = bound = max(len(residual.lend), len(residual.borrow)) + residual.known_links
    # A sparser network found another way is what exposes a solver's false bound.
    quick = replace(recipe, options=replace(recipe.options, time_limit=min(limit / 10, 1)))
    rival = anan_blocks(totals, quick)
    stopped = "interrupted" if rival.stopped == "interrupted" else None
    cuts: list[list[Cell]] = []
    while best.links > bound and not stopped:
        used = {(i, j) for i, j, _ in best.cells().triples()}
        for cell in model.cells:
            model.link[cell].set_value(int(cell in used))
        try:
            outcome = solve_milp(model, recipe.options.until(deadline), warm_start=True)
        except KeyboardInterrupt:
            stopped = "interrupted"
            break
        if outcome.bound is not None and outcome.status != "failed":
            bound = max(bound, whole_bound(outcome.bound))
        if outcome.status in ("time limit", "interrupted"):
            stopped = outcome.status
        if outcome.objective is None:
            break
        routing = route_open_links(model, totals)
        if not routing.lend:
            found = residual.network(without_cycles(routing.flow))
            best = found if found.links <= best.links else best
            break
        lenders, borrowers = routing.cut
        cuts.append([(i, j) for i, j in model.cells if i in lenders and j not in borrowers])
        model = _model_with(totals, cuts)
        stopped = stopped or ("time limit" if time.monotonic() > deadline else None)
    refuted = bound > min(best.links, rival.network.links)
    details = {"formulation": "textbook", "solver": solver, "leaks_cut_off": len(cuts)}
    details["solver_bound_refuted"] = refuted
    return Estimate(
        best,
        plain_bound if refuted else bound,
        stopped,
        details,
        partial(_model_with, totals, cuts),
    )


def _model_with(totals: Totals, cuts: list[list[Cell]]) -> Any:
    """The model in which at least one link of each cut is open."""
    model = models.textbook_model(totals)
    for exits in cuts:
        model.no_leak.add(sum(model.link[cell] for cell in exits) >= 1)
    return model


def route_open_links(model: Any, totals: Totals) -> Routing:
    """Place the exact totals on the links that a solved model counts as open, as far as they go."""
    from optnet.solvers.milp import chosen

    residual = totals.residual
    routing = Routing(residual.lend, residual.borrow, residual.support.within(chosen(model.link)))
    routing.complete()
    return routing


def solved_network(model: Any, totals: Totals) -> Network:
    """The network in a solved `textbook_model`, to which constraints may have been added.

    It keeps the solver's amounts, rescaled to meet the totals to 1e-9, so an added constraint
    holds to the solver's tolerance. Flow through a link counted as closed is a `SolverError`.
    """
    from optnet.reconstruction.scaling import open_problem, scale_to
    from optnet.solvers.milp import chosen

    if any(flow.value is None for flow in model.flow.values()):
        raise SolverError("The model holds no solution. Solve it, and look at the status.")
    ends = np.array(chosen(model.link), dtype=np.intp).reshape(-1, 2)
    amounts = np.array([model.amount[i, j]() for i, j in ends.tolist()], dtype=float)
    dust = TOLERANCE * np.minimum(totals.assets[ends[:, 0]], totals.liabilities[ends[:, 1]])
    cells = Cells(ends[:, 0], ends[:, 1], np.maximum(amounts, dust))
    for carrying in (cells.take(amounts > dust), cells):
        try:
            fitted = scale_to(*open_problem(totals, carrying))
        except InfeasibleError:
            continue
        network = SparseNetwork.of(totals.banks, Cells.join(totals.known, fitted))
        if totals.errors(network).max() <= TOLERANCE:
            return network
    raise SolverError(
        "The solver sent flow through links that it counts as closed: the open ones cannot carry "
        "the totals. Solve again with a smaller tolerance."
    )
