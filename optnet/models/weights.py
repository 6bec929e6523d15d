"""The dual of the block model's LP: node weights under which every block weighs at least 1."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from scipy.sparse import csr_array, hstack

from optnet.data.program import Program


def weights_program(nodes: int, blocks: Sequence[Sequence[int]], budget: float) -> Program:
    """Maximise the least weight, where the weights add up to at most `budget`.

    The variables are each node's excess over the least weight, and then that weight. There is a
    row for each block, and a last one for the sum.
    """
    sets = [*blocks, range(nodes)]
    sizes = [len(members) for members in sets]
    holds = csr_array(
        (np.ones(sum(sizes)), list(chain.from_iterable(sets)), np.cumsum([0, *sizes])),
        shape=(len(sets), nodes),
    )
    return Program(
        cost=np.append(np.zeros(nodes), nodes),
        matrix=hstack([holds, csr_array(np.array(sizes, dtype=float)[:, None])], format="csr"),
        row_lower=np.append(np.ones(len(blocks)), -np.inf),
        row_upper=np.append(np.full(len(blocks), np.inf), budget),
        lower=np.zeros(nodes + 1),
        upper=np.full(nodes + 1, np.inf),
        integer=np.zeros(nodes + 1, dtype=bool),
        maximise=True,
    )
