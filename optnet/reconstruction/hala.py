"""Hałaj and Kok's random networks."""

import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optnet.data.network import Cells
from optnet.data.residual import Residual
from optnet.data.totals import Totals
from optnet.data.transport import Flow, Routing
from optnet.reconstruction.recipe import Estimate, Recipe

# A remainder below one part in this many of the bank's own total is placed whole.
_TINY = 1000
_PATIENCE = 200


def hala(totals: Totals, recipe: Recipe) -> Estimate:
    """One draw, or the mean of `recipe.draws`."""
    weights = recipe.probabilities
    residual = (totals.residual if weights is None else totals.residual_within(weights)).finer()
    stream = random.Random(recipe.seed)
    flow: Counter[tuple[int, int]] = Counter()
    for _ in range(recipe.draws):
        flow.update(_draw(residual, weights, recipe.hala_rule == "printed", stream))
    return Estimate(replace(residual, unit=residual.unit / recipe.draws).network(flow))


def _draw(residual: Residual, weights: Cells | None, printed: bool, stream: random.Random) -> Flow:
    routing = residual.routing()
    pairs = _uniform(routing, stream) if weights is None else _weighted(routing, weights, stream)
    for lender, borrower in pairs:
        to_lend, to_borrow = routing.lend[lender], routing.borrow[borrower]
        whole = min(to_lend, to_borrow)
        tiny = to_lend * _TINY <= residual.lend[lender]
        if printed:
            tiny = tiny or to_borrow * _TINY <= residual.borrow[borrower]
        share = 0.01 + 0.99 * stream.random()
        part = int(share * (whole if printed else to_lend))
        routing.place(lender, borrower, whole if tiny else min(part, whole))
    # What is left has no open cell, as when one bank is left on both sides.
    routing.complete()
    return routing.flow


def _uniform(routing: Routing, stream: random.Random) -> Iterator[tuple[int, int]]:
    """Open pairs of banks that both have something left, until there are none."""
    lenders, borrowers = list(routing.lend), list(routing.borrow)
    allows, misses = routing.support.allows, 0
    while lenders and misses < min(_PATIENCE, 4 * len(lenders) * len(borrowers)):
        i, j = int(stream.random() * len(lenders)), int(stream.random() * len(borrowers))
        if not allows(lenders[i], borrowers[j]):
            misses += 1
            continue
        misses = 0
        yield lenders[i], borrowers[j]
        if lenders[i] not in routing.lend:
            lenders[i] = lenders[-1]
            lenders.pop()
        if borrowers[j] not in routing.borrow:
            borrowers[j] = borrowers[-1]
            borrowers.pop()
    if rare := [(i, j) for i in lenders for j in borrowers if allows(i, j)]:
        ends = np.array(rare)
        yield from _weighted(routing, Cells(ends[:, 0], ends[:, 1], np.ones(len(rare))), stream)


def _weighted(routing: Routing, weights: Cells, stream: random.Random) -> Iterator[tuple[int, int]]:
    """The same, each pair drawn in proportion to its weight."""
    allows = routing.support.allows
    weights = weights.take(np.array([allows(i, j) for i, j, _ in weights.triples()], dtype=bool))
    while True:
        lends = np.isin(weights.lender, list(routing.lend))
        weights = weights.take(lends & np.isin(weights.borrower, list(routing.borrow)))
        if not weights.amount.size:
            return
        edges = np.cumsum(weights.amount)
        draws = np.array([stream.random() for _ in range(50 + len(routing.lend))]) * edges[-1]
        for lender, borrower, _ in weights.take(np.searchsorted(edges, draws)).triples():
            if lender in routing.lend and borrower in routing.borrow:
                yield lender, borrower
