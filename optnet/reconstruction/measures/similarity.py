"""How near an estimated network is to the true one."""

import numpy as np

from optnet.data.arrays import Floats, others
from optnet.data.network import Cells, FactoredNetwork, Network


def similarity(estimate: Network, truth: Network) -> dict[str, float | None]:
    """Both networks list the same banks in the same order. What is undefined is None."""
    size, cells = len(truth.banks), truth.cells()
    guessed = _amounts_at(estimate, cells)
    shared = int(np.count_nonzero(guessed))
    either = estimate.links + truth.links - shared
    cosine = divergence = None
    if estimate.links and truth.links:
        p, q = guessed / estimate.lending.sum(), cells.amount / cells.amount.sum()
        cosine = min(float(p @ q / np.sqrt(_squared_shares(estimate) * (q @ q))), 1.0)
        middle, both = (p + q) / 2, p > 0
        elsewhere = (1 - p.sum()) * np.log(2) if shared < estimate.links else 0
        halves = p[both] @ np.log(p[both] / middle[both]) + q @ np.log(q / middle) + elsewhere
        divergence = max(float(halves / 2), 0.0)
    return {
        "hamming": either - shared,
        "jaccard": shared / either if either else None,
        "accuracy": 1 - (either - shared) / (size * (size - 1)),
        "cosine": cosine,
        "jensen_shannon": divergence,
    }


def _amounts_at(network: Network, wanted: Cells) -> Floats:
    if isinstance(network, FactoredNetwork):
        return network.x[wanted.lender] * network.y[wanted.borrower]
    size, cells = len(network.banks), network.cells()
    keys = np.append(cells.lender * size + cells.borrower, size * size)
    sought = wanted.lender * size + wanted.borrower
    slot = np.searchsorted(keys, sought)
    return np.where(keys[slot] == sought, np.append(cells.amount, 0)[slot], 0)


def _squared_shares(network: Network) -> float:
    total = network.lending.sum()
    if isinstance(network, FactoredNetwork):
        top = network.y.max()
        return float((network.x * top / total) ** 2 @ others((network.y / top) ** 2))
    return float(((network.cells().amount / total) ** 2).sum())
