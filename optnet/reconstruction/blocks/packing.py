"""Choosing disjoint blocks from a pool, by belief propagation. Nothing here proves anything.

Picture every packing drawn with odds exp(sharpness · its worth). Each block tells each of its nodes
the odds that it would be chosen if that node were free, and hears back how keenly others want the
node. Each block's own odds are then fed back to it, ever more strongly, until all have decided.
"""

import time
from collections.abc import Sequence
from itertools import chain

import numpy as np

from optnet.data.arrays import Floats, Indices
from optnet.data.blocks.nodes import Block

_SHARPNESS = 30.0
_JITTER = 0.2
# Log odds beyond which a block has decided, and beyond which it is not heard any more.
_DECIDED, _HOPELESS = 3.0, -14.0
_MOST_LOG_ODDS = 30.0
_SWEEPS_UNFORCED = 20


def pack(
    pool: Sequence[Block], prices: Floats, sweeps: int, noise: np.random.Generator, deadline: float
) -> list[Block]:
    """Disjoint blocks of high total worth, the surest first.

    A block is worth 1, less the price of each node: the part of a block that the node would
    otherwise have made.
    """
    padding = prices.size
    table = _table(pool, padding)
    worth = 1 - np.append(prices, 0)[table].sum(axis=0)
    appeal = _SHARPNESS * worth + noise.normal(0, _JITTER, len(pool))
    support = _support(table, appeal, padding, sweeps, deadline)
    packed, taken = [], set[int]()
    for number in np.argsort(-support, kind="stable").tolist():
        if taken.isdisjoint(pool[number]):
            taken.update(pool[number])
            packed.append(pool[number])
    return packed


def _table(pool: Sequence[Block], padding: int) -> Indices:
    """One column of nodes for each block, filled up with a node that is nobody's."""
    sizes = np.array([len(block) for block in pool])
    rows = np.full((len(pool), sizes.max()), padding)
    rows[np.arange(sizes.max()) < sizes[:, None]] = np.fromiter(chain.from_iterable(pool), np.intp)
    return rows.T.copy()


def _support(table: Indices, appeal: Floats, padding: int, sweeps: int, deadline: float) -> Floats:
    """For each block: in the end chosen, above 1, the more the sooner it led; or else below 1."""
    support = np.zeros(appeal.size)
    live = np.arange(appeal.size)
    bids, feedback, lead = np.ones(table.shape), np.zeros(appeal.size), np.zeros(appeal.size)
    for sweep in range(sweeps + _SWEEPS_UNFORCED):
        demand = np.bincount(table.ravel(), bids.ravel(), padding + 1)
        demand[padding] = 0
        rivalry = 1 + np.maximum(demand[table] - bids, 0)
        log_odds = appeal + feedback - np.log(rivalry.prod(axis=0))
        odds = np.exp(np.clip(log_odds, -2 * _MOST_LOG_ODDS, _MOST_LOG_ODDS))
        # The geometric mean with the last bid stops the bids from swinging.
        bids = np.sqrt(bids * odds * rivalry)
        chance = odds / (1 + odds)
        lead += chance
        if sweep < _SWEEPS_UNFORCED:
            continue
        strength = (sweep - _SWEEPS_UNFORCED) / sweeps
        feedback = np.clip(strength * log_odds, -_MOST_LOG_ODDS, _MOST_LOG_ODDS)
        if sweep % 10 == 0:
            support[live] = np.where(log_odds > 0, 1 + lead, chance)
            if np.all(np.abs(log_odds) > _DECIDED) or time.monotonic() > deadline:
                break
            heard = log_odds > _HOPELESS
            table, bids = table[:, heard], bids[:, heard]
            live, appeal, feedback, lead = live[heard], appeal[heard], feedback[heard], lead[heard]
    return support
