"""The minimum-density heuristic of Anand, Craig and von Peter (2015)."""

import math
import random

import numpy as np

from optnet.data.arrays import Floats, others
from optnet.data.totals import Totals
from optnet.data.transport import Routing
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
    # What each bank has left, as a share of the total so that no unit matters.
    lend, borrow = np.zeros((2, size))
    links: list[tuple[int, int]] = []

    def note(i: int, j: int) -> None:
        lend[i], borrow[j] = routing.lend.get(i, 0) / total, routing.borrow.get(j, 0) / total

    for bank in range(size if total else 0):
        note(bank, bank)
    for step in range(1000 + 20 * size):
        if not routing.lend:
            break
        cell = None if stream.random() < _DELETION else _propose(routing, lend, borrow, stream)
        if cell:
            i, j = cell
            amount = min(routing.lend[i], routing.borrow[j])
            if recipe.load_share < 1 and step < _PARTIAL_STEPS:
                amount = max(int(recipe.load_share * amount), 1)
            share = amount / total
            # V = −cost·links − Σr² − Σs²
            gain = 2 * share * (lend[i] + borrow[j] - share) - _LINK_COST
            if stream.random() < math.exp(gain):
                routing.place(i, j, amount)
                links.append(cell)
                note(i, j)
        elif links:
            cell = links.pop(stream.randrange(len(links)))
            routing.place(*cell, -routing.flow[cell])
            note(*cell)
    # Near the feasibility limit, deleting at random may never free the last bank.
    rerouted = bool(routing.lend)
    routing.complete()
    return Estimate(residual.network(routing.flow), details={"finished_by_rerouting": rerouted})


def _propose(
    routing: Routing, lend: Floats, borrow: Floats, stream: random.Random
) -> tuple[int, int] | None:
    """An empty cell with weight max(r/s, s/r), by rejection from r/s + s/r, in O(N)."""
    live = np.flatnonzero(lend + borrow > 0)
    r, s = lend[live], borrow[live]
    per_r, per_s = (np.divide(1, x, out=np.zeros(live.size), where=x > 0) for x in (r, s))
    rows = r * others(per_s) + per_r * others(s)
    for _ in range(_TRIES):
        if (i := _pick(rows, stream)) is None:
            return None
        row = r[i] * per_s + per_r[i] * s
        row[i] = 0
        if (j := _pick(row, stream)) is None:
            continue
        cell = int(live[i]), int(live[j])
        empty = cell not in routing.flow and routing.support.allows(*cell)
        if empty and stream.random() * row[j] <= max(r[i] / s[j], s[j] / r[i]):
            return cell
    return None


def _pick(weights: Floats, stream: random.Random) -> int | None:
    edges = weights.cumsum()
    draw = (1 - stream.random()) * edges[-1]
    return int(edges.searchsorted(draw)) if draw > 0 else None
