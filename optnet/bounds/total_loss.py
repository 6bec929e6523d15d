"""Bounds on the banks' total loss, from the fact that what is left unpaid is also lost."""

from typing import NamedTuple

import numpy as np

from optnet.bounds.corners import Corners
from optnet.data.arrays import Mask

_MOST_MULTIPLIER = 1e6
_BISECTIONS = 50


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

    low, high = 0.0, _MOST_MULTIPLIER
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        chosen = (loss + middle * imbalance).argmax(axis=0)
        rising = imbalance[chosen, banks].sum() + corners.doubt >= 0
        low, high = (low, middle) if rising else (middle, high)
    bound = (loss + low * imbalance).max(axis=0).sum() + corners.doubt * (1 + low)
    return LossBound(end * float(bound), low)
