"""Minimum density by the textbook MILP, with every answer rerouted in exact integers."""

import math
import time
from dataclasses import dataclass, field, replace
from functools import partial

import pyomo.environ as pyo

from optnet import models
from optnet.data.blocks.forest import without_cycles
from optnet.data.network import Network
from optnet.data.residual import Residual
from optnet.data.totals import Totals
from optnet.data.transport import Routing
from optnet.progress import announce
from optnet.reconstruction.blocks.search import anan_blocks
from optnet.reconstruction.heuristic import anan_heuristic
from optnet.reconstruction.recipe import Estimate, Recipe
from optnet.solvers.outcome import MILP_SOLVERS, Options, whole_bound

Cell = tuple[int, int]

# A solver takes a millionth of a link for none. Its bound is believed only with tenfold room.
_MOST_STEPS = 100_000
_RIVAL_SECONDS = (0.25, 1.0)


@dataclass
class _Search:
    """The sparsest network so far, the solver's highest bound, and the cuts against leaks."""

    best: Network
    bound: int
    stopped: str | None = None
    cuts: list[list[Cell]] = field(default_factory=list)


def anan_textbook(totals: Totals, recipe: Recipe) -> Estimate:
    """Solve from the heuristic's network, and hold the solver's bound against the block search."""
    solver = recipe.options.choose(MILP_SOLVERS)
    deadline = time.monotonic() + 0.95 * recipe.options.time_limit
    model, residual = models.textbook_model(totals), totals.residual
    one_link_each = max(len(residual.lend), len(residual.borrow)) + residual.known_links
    rival = anan_heuristic(totals, recipe)
    search = _Search(rival.network, one_link_each)
    try:
        rival = _rival(totals, recipe)
        if rival.stopped == "interrupted":
            raise KeyboardInterrupt
        announce(f"anan: solving the textbook model with {solver}")
        _improve(search, model, totals, recipe.options, deadline)
    except KeyboardInterrupt:
        search.stopped = "interrupted"

    refuted = search.bound > min(search.best.links, rival.network.links)
    bound = search.bound
    if refuted or _too_far_apart(residual):
        bound = min(bound, rival.lower_bound or one_link_each)
    details = {
        "formulation": "textbook",
        "solver": solver,
        "leaks_cut_off": len(search.cuts),
        "solver_bound_refuted": refuted,
    }
    return Estimate(
        search.best,
        max(bound, rival.certified_bound or 0),
        search.stopped,
        details,
        partial(_model_with, totals, search.cuts),
        rival.certificate and rival.certificate.about(search.best),
    )


def _rival(totals: Totals, recipe: Recipe) -> Estimate:
    """A quick block search. However short the limit, it gets time to expose a false bound."""
    least, most = _RIVAL_SECONDS
    seconds = min(max(recipe.options.time_limit / 10, least), most)
    return anan_blocks(totals, replace(recipe, options=replace(recipe.options, time_limit=seconds)))


def _too_far_apart(residual: Residual) -> bool:
    """Whether a loan that the sparsest network needs could be lost in a solver's tolerances.

    Each of its loans is a multiple of the amounts' greatest common divisor, and may be just one.
    """
    amounts = [*residual.lend.values(), *residual.borrow.values()]
    return max(amounts, default=0) > _MOST_STEPS * math.gcd(*amounts)


def _improve(
    search: _Search, model: pyo.ConcreteModel, totals: Totals, options: Options, deadline: float
) -> None:
    """Solve, and cut off each set of links that carries the totals only by leaking."""
    from optnet.solvers.milp import solve_milp

    while search.best.links > search.bound and not search.stopped:
        used = {(i, j) for i, j, _ in search.best.cells().triples()}
        for cell in model.cells:
            model.link[cell].set_value(int(cell in used))
        outcome = solve_milp(model, options.until(deadline), warm_start=True)
        if outcome.bound is not None and outcome.status != "failed":
            search.bound = max(search.bound, whole_bound(outcome.bound))
        if outcome.status in ("time limit", "interrupted"):
            search.stopped = outcome.status
        if outcome.objective is None:
            return
        routing = route_open_links(model, totals)
        if not routing.lend:
            found = totals.residual.network(without_cycles(routing.flow))
            if found.links <= search.best.links:
                search.best = found
            return
        lenders, borrowers = routing.cut
        search.cuts.append([(i, j) for i, j in model.cells if i in lenders and j not in borrowers])
        model = _model_with(totals, search.cuts)
        if time.monotonic() > deadline:
            search.stopped = search.stopped or "time limit"


def _model_with(totals: Totals, cuts: list[list[Cell]]) -> pyo.ConcreteModel:
    """The model in which at least one link of each cut is open."""
    model = models.textbook_model(totals)
    for exits in cuts:
        model.no_leak.add(sum(model.link[cell] for cell in exits) >= 1)
    return model


def route_open_links(model: pyo.ConcreteModel, totals: Totals) -> Routing:
    """Place the exact totals on the links that a solved model counts as open, as far as they go."""
    from optnet.solvers.milp import chosen

    residual = totals.residual
    routing = Routing(residual.lend, residual.borrow, residual.support.within(chosen(model.link)))
    routing.complete()
    return routing
