"""The minimum-density heuristic of Anand, Craig and von Peter (2015)."""

import math
import random

import numpy as np

from optnet.data.arrays import Floats, others
from optnet.data.totals import Totals
from optnet.reconstruction.recipe import Estimate, Recipe

_DELETION = 0.01
_LINK_COST = 1.0
_PARTIAL_STEPS = 100
_TRIES = 30


def anan_heuristic(totals: Totals, recipe: Recipe) -> Estimate:
    """Pair large with small until all is placed, with the odd link deleted along the way."""
    residual = totals.residual.finer()
    routing, stream = residual.routing(), random.Random(recipe.seed)
    total, size = sum(residual.lend.values()), len(totals.banks)
    # Each residual as a share of the total, and its inverse; both are zero once it is placed.
    lend, borrow, per_lend, per_borrow = np.zeros((4, size))

    def note(i: int, j: int) -> None:
        lend[i], borrow[j] = routing.lend.get(i, 0) / total, routing.borrow.get(j, 0) / total
        per_lend[i], per_borrow[j] = lend[i] and 1 / lend[i], borrow[j] and 1 / borrow[j]

    def pick(weights: Floats) -> int | None:
        edges = np.cumsum(weights)
        draw = (1 - stream.random()) * edges[-1]
        return int(np.searchsorted(edges, draw)) if draw > 0 else None

    def propose() -> tuple[int, int] | None:
        """An empty cell with weight max(r/s, s/r), by rejection from r/s + s/r, in O(N)."""
        rows = lend * others(per_borrow) + per_lend * others(borrow)
        for _ in range(_TRIES):
            if (i := pick(rows)) is None:
                return None
            row = lend[i] * per_borrow + per_lend[i] * borrow
            row[i] = 0
            if (j := pick(row)) is None or (i, j) in routing.flow:
                continue
            weight = max(lend[i] / borrow[j], borrow[j] / lend[i])
            if residual.support.allows(i, j) and stream.random() * row[j] <= weight:
                return i, j
        return None

    for bank in range(size if total else 0):
        note(bank, bank)
    for step in range(1000 + 20 * size):
        if not routing.lend:
            break
        cell = None if stream.random() < _DELETION else propose()
        if cell:
            i, j = cell
            amount = min(routing.lend[i], routing.borrow[j])
            if recipe.load_share < 1 and step < _PARTIAL_STEPS:
                amount = int(recipe.load_share * amount)
            share = amount / total
            # V = −cost·links − Σr² − Σs², with the residuals as shares so that no unit matters.
            gain = 2 * share * (lend[i] + borrow[j] - share) - _LINK_COST
            if stream.random() < math.exp(gain):
                routing.place(i, j, amount)
                note(i, j)
        elif routing.flow:
            cell = stream.choice(list(routing.flow))
            routing.place(*cell, -routing.flow[cell])
            note(*cell)
    # Near the feasibility limit, deleting at random may never free the last bank.
    rerouted = bool(routing.lend)
    routing.complete()
    return Estimate(residual.network(routing.flow), details={"finished_by_rerouting": rerouted})
