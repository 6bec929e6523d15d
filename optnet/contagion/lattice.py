"""Every equilibrium between the best and the worst."""

import time

import numpy as np

from optnet.contagion.cascade import Equilibrium
from optnet.data.arrays import Mask
from optnet.progress import announce

SAME_MARGIN = 1e-9


def list_equilibria(
    best: Equilibrium, worst: Equilibrium, limit: int, seconds: float
) -> tuple[list[Mask], bool]:
    """Up to `limit` equilibria, the two ends first, and whether there are no others. Exact.

    An equilibrium between two sets also lies between the banks that each of them brings down.
    That narrows the range; what is left is split on one bank.

    Where equilibria may form a continuum, the list holds the two ends alone, and is complete only
    if they are the same.
    """
    engine, economy = best.engine, best.economy
    found = {end.failed.tobytes(): end.failed for end in (best, worst)}
    if not economy.rule.finite:
        spread = np.abs(best.last.margin - worst.last.margin).max()
        return list(found.values())[:limit], bool(len(found) == 1 and spread <= SAME_MARGIN)

    deadline = time.monotonic() + seconds
    weight = economy.borrowed if economy.rule.debt else economy.cost
    ranges = [(best.failed, worst.failed)]
    while ranges and len(found) <= limit and time.monotonic() < deadline:
        least, most = ranges.pop()
        grown = least | engine.step(least).below
        shrunk = most & engine.step(most).below
        if (grown & ~shrunk).any():
            continue
        if (grown != least).any() or (shrunk != most).any():
            ranges.append((grown, shrunk))
        elif (least == most).all():
            found[least.tobytes()] = least
            announce(f"{len(found):,} equilibria so far")
        else:
            # The bank whose failure costs most settles the most others.
            bank = np.zeros(least.size, dtype=bool)
            bank[np.where(most & ~least, weight, -1).argmax()] = True
            ranges += [(least | bank, most), (least, most & ~bank)]
    listed = sorted(list(found.values())[:limit], key=lambda x: (x.sum(), (~x).tobytes()))
    return listed, not ranges and len(found) <= limit
