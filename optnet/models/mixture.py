"""The LP that mixes the levels of conservation, so that together they settle one more bank."""

import numpy as np

from optnet.data.arrays import Floats, Indices
from optnet.data.program import Program, Rows


def mixture_program(surplus: Floats, bank: Indices, size: int) -> Program:
    """Minimise Σ most[i], over weights ≥ 0 that sum to 1, where for each corner c

    Σ_level weight[level]·surplus[c, level] ≤ most[bank[c]].

    The columns are the weights, and then `most` for each of the `size` banks.
    """
    corners, levels = surplus.shape
    weights = np.arange(levels)
    columns = np.column_stack([np.broadcast_to(weights, surplus.shape), levels + bank])
    entries = np.column_stack([surplus, np.full(corners, -1.0)])
    used = entries != 0
    matrix = Rows(
        data=np.append(entries[used], np.ones(levels)),
        indices=np.append(columns[used], weights),
        indptr=np.cumsum([0, *used.sum(axis=1), levels]),
        shape=(corners + 1, levels + size),
    )
    return Program(
        cost=np.append(np.zeros(levels), np.ones(size)),
        matrix=matrix,
        row_lower=np.append(np.full(corners, -np.inf), 1),
        row_upper=np.append(np.zeros(corners), 1),
        lower=np.append(np.zeros(levels), np.full(size, -np.inf)),
        upper=np.full(levels + size, np.inf),
        integer=np.zeros(levels + size, dtype=bool),
    )
