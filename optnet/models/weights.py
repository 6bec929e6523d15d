"""The block model's LP, and its dual: node weights under which every block weighs at least 1."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from scipy.sparse import csr_array, hstack

from optnet.data.program import Program


def packing_program(nodes: int, blocks: Sequence[Sequence[int]], price: float) -> Program:
    """Maximise Σ (1 − price·size)·use, with each node in at most one block.

    A node's weight is `price` plus the dual of its row.
    """
    holds = _membership(nodes, blocks)
    return Program(
        cost=1 - price * holds.sum(axis=1),
        matrix=holds.T.tocsr(),
        row_lower=np.full(nodes, -np.inf),
        row_upper=np.ones(nodes),
        lower=np.zeros(len(blocks)),
        upper=np.full(len(blocks), np.inf),
        integer=np.zeros(len(blocks), dtype=bool),
        maximise=True,
    )


def weights_program(nodes: int, blocks: Sequence[Sequence[int]], budget: float) -> Program:
    """Maximise the least weight, where the weights add up to at most `budget`.

    The variables are each node's excess over the least weight, and then that weight. There is a
    row for each block, and a last one for the sum.
    """
    holds = _membership(nodes, [*blocks, range(nodes)])
    sizes = csr_array(holds.sum(axis=1)[:, None])
    return Program(
        cost=np.append(np.zeros(nodes), nodes),
        matrix=hstack([holds, sizes], format="csr"),
        row_lower=np.append(np.ones(len(blocks)), -np.inf),
        row_upper=np.append(np.full(len(blocks), np.inf), budget),
        lower=np.zeros(nodes + 1),
        upper=np.full(nodes + 1, np.inf),
        integer=np.zeros(nodes + 1, dtype=bool),
        maximise=True,
    )


def _membership(nodes: int, sets: Sequence[Sequence[int]]) -> csr_array:
    """A row for each set, with a 1 under each of its nodes."""
    starts = np.cumsum([0, *map(len, sets)])
    members = np.fromiter(chain.from_iterable(sets), np.intp)
    return csr_array((np.ones(members.size), members, starts), shape=(len(sets), nodes))
