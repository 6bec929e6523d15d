"""Every equilibrium between the best and the worst."""

import time

import numpy as np

from optnet.contagion.cascade import evaluate
from optnet.contagion.valuation import Valuation
from optnet.data.arrays import Mask
from optnet.progress import announce


def list_equilibria(
    valuation: Valuation, best: Mask, worst: Mask, limit: int, seconds: float
) -> tuple[list[Mask], bool]:
    """Up to `limit` equilibria, the two ends first, and whether there are no others. Exact.

    An equilibrium between two sets also lies between the banks that each of them brings down.
    That narrows the range; what is left is split on one bank.
    """
    deadline = time.monotonic() + seconds
    found = {ends.tobytes(): ends for ends in (best, worst)}
    ranges = [(best, worst)]
    while ranges and len(found) <= limit and time.monotonic() < deadline:
        least, most = ranges.pop()
        grown = least | evaluate(valuation, least).below
        shrunk = most & evaluate(valuation, most).below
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
            bank[np.where(most & ~least, valuation.economy.cost, -1).argmax()] = True
            ranges += [(least | bank, most), (least, most & ~bank)]
    listed = sorted(list(found.values())[:limit], key=lambda x: (x.sum(), (~x).tobytes()))
    return listed, not ranges and len(found) <= limit
