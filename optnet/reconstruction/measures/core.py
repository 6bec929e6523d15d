"""The core of Craig and von Peter (2014), by branch and bound.

With k banks in the core, missing core arcs plus periphery arcs are k(k − 1) + links − the core's
degrees. So the k banks of highest degree are best, unless one of them lends to or borrows from no
periphery bank. A bank with links in one direction only never improves the core.
"""

import numpy as np

from optnet.data.network import FactoredNetwork, Network
from optnet.reconstruction.measures.counts import Counts

_MOST_STEPS = 200_000


def core_size(network: Network, counts: Counts) -> tuple[int, bool]:
    """The number of banks in the core, and whether the search proved that no core fits better."""
    degree = (counts.borrowers + counts.lenders).astype(np.int64)
    candidates = np.flatnonzero((counts.borrowers > 0) & (counts.lenders > 0))
    candidates = candidates[np.argsort(-degree[candidates], kind="stable")]
    active, sizes = int(np.count_nonzero(degree)), np.arange(candidates.size + 1)
    gained = np.append(0, np.cumsum(degree[candidates]))
    floors = sizes * (sizes - 1) + network.links - gained
    if isinstance(network, FactoredNetwork):
        # The candidates are all alike, and are cut off only if all of them are in the core.
        sides = (counts.borrowers, counts.lenders)
        cut_off = sum(np.count_nonzero(side) == candidates.size for side in sides)
        floors[-1] += (active - candidates.size) * candidates.size * cut_off
        return int(floors.argmin()), True

    reverse, banks, top = network.transpose(), candidates.tolist(), gained.tolist()
    partners: dict[int, list[set[int]]] = {}

    def cut_off_sides(core: tuple[int, ...]) -> int:
        members = set(core)
        for bank in members - partners.keys():
            partners[bank] = [set(x.row(bank).borrower.tolist()) for x in (network, reverse)]
        return sum(side <= members for bank in core for side in partners[bank])

    best, steps = (network.links, 0), 0
    for size in np.argsort(floors, kind="stable").tolist():
        base = size * (size - 1) + network.links
        stack: list[tuple[int, tuple[int, ...], int]] = [(0, (), base)]
        while stack:
            at, core, errors = stack.pop()
            if (end := at + size - len(core)) > len(banks):
                continue
            floor = errors - (top[end] - top[at])
            if (floor, size) >= best:
                continue
            if (steps := steps + 1) > _MOST_STEPS:
                return best[1], False
            # A bank that is cut off from the periphery stays so as the core grows.
            floor += (active - size) * cut_off_sides(core)
            if len(core) == size:
                best = min(best, (floor, size))
            elif (floor, size) < best:
                stack.append((at + 1, core, errors))
                stack.append((at + 1, (*core, banks[at]), errors - (top[at + 1] - top[at])))
    return best[1], True
