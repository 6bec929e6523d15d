"""Solving (diag(total) − X)·r = b in floats, in the way that suits how X is stored."""

from collections.abc import Callable
from functools import partial

import numpy as np

from optnet.data.arrays import Floats
from optnet.data.network import FactoredNetwork, Network

_DENSE_BANKS = 400
_MOST_SWEEPS = 400

Solver = Callable[[Floats], Floats]


def solver(network: Network, total: Floats) -> Solver:
    """The function from b to r. The matrix must have a non-negative inverse."""
    if isinstance(network, FactoredNetwork):
        return _sherman_morrison(network, total)
    if total.size <= _DENSE_BANKS:
        return inverse(network, total).dot
    return _Sweeps(network, total)


def inverse(network: Network, total: Floats) -> Floats:
    return np.linalg.inv(np.eye(total.size) - network.to_numpy() / total[:, None]) / total


def _sherman_morrison(network: FactoredNetwork, total: Floats) -> Solver:
    x, y = network.x, network.y
    diagonal = total + x * y
    own = x * y / diagonal
    # 1 − Σ own, written so that a bank whose own term is nearly 1 cancels no digits.
    top = int(own.argmax())
    denominator = total[top] / diagonal[top] - own[:top].sum() - own[top + 1 :].sum()
    return partial(_rank_one_solve, diagonal, x / diagonal / denominator, y)


def _rank_one_solve(diagonal: Floats, spread: Floats, y: Floats, right: Floats) -> Floats:
    scaled = right / diagonal
    return scaled + spread * float((y * scaled).sum())


class _Sweeps:
    """Fixed-point sweeps, which cannot fill in. A sparse LU takes over if they are slow."""

    def __init__(self, network: Network, total: Floats):
        self.network, self.total = network, total
        self.direct: Solver | None = None

    def __call__(self, right: Floats) -> Floats:
        if self.direct is None:
            values = right / self.total
            for _ in range(_MOST_SWEEPS):
                values, before = (right + self.network.dot(values)) / self.total, values
                if np.abs(values - before).max() <= 1e-15 * np.abs(values).max():
                    return values
            from scipy.sparse import diags_array
            from scipy.sparse.linalg import splu

            self.direct = splu((diags_array(self.total) - self.network.to_scipy()).tocsc()).solve
        return self.direct(right)
