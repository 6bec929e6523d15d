"""Bounds on the banks' total loss, from the fact that what is left unpaid is also lost."""

from typing import NamedTuple

import numpy as np

from optnet.bounds.corners import Corners
from optnet.data.arrays import Mask

# Each is a pass over all banks, so a very large system gets fewer.
_MOST_BISECTIONS, _FEWEST_BISECTIONS, _BISECTIONS_TIMES_BANKS = 40, 8, 4_000_000


class LossBound(NamedTuple):
    amount: float
    multiplier: float


def loss_bound(corners: Corners, end: int, always: Mask, never: Mask) -> LossBound:
    """Add to each bank's loss a multiple of what it leaves unpaid less what it loses on claims.

    Those sum to zero, so any multiplier gives a bound: the most (`end` 1) or the least (−1). The
    best makes them sum to zero at the chosen corners too, and bisection finds it.
    """
    economy, own, passed, ruled_out = corners.economy, [], [], []
    banks = np.arange(economy.size)
    counts = banks < len(economy.system.banks)
    for fails in (False, True):
        claims, values = corners.of(fails, charged=fails)
        own.append((economy.total - economy.shocked - claims + economy.cost * fails) * counts)
        passed.append(corners.borrowed * (1 - values) - (corners.lent - claims))
        ruled_out.append(np.broadcast_to(never if fails else always, claims.shape))
    loss = np.where(np.concatenate(ruled_out), -np.inf, end * np.concatenate(own))
    imbalance = end * np.concatenate(passed)

    # The multiplier is share / (1 − share), so that shares from 0 to 1 cover them all.
    low, high = 0.0, 1.0
    steps = np.clip(_BISECTIONS_TIMES_BANKS // banks.size, _FEWEST_BISECTIONS, _MOST_BISECTIONS)
    for _ in range(steps):
        share = (low + high) / 2
        chosen = (loss + share / (1 - share) * imbalance).argmax(axis=0)
        rising = imbalance[chosen, banks].sum() + corners.doubt >= 0
        low, high = (low, share) if rising else (share, high)
    multiplier = low / (1 - low)
    bound = (loss + multiplier * imbalance).max(axis=0).sum() + corners.doubt * (1 + multiplier)
    return LossBound(end * float(bound), multiplier)
