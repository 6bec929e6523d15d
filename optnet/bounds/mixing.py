"""A mixture of levels made for one bank, where no single level settles it."""

from dataclasses import replace

import numpy as np

from optnet.bounds.conservation import Mixture
from optnet.bounds.corners import Corners
from optnet.bounds.placement import UPPER
from optnet.bounds.witnesses import Witnesses
from optnet.data.arrays import Floats, Mask
from optnet.models.mixture import mixture_program
from optnet.solvers.outcome import Options
from optnet.solvers.program import solve_program

_LEVELS = 20
_NO_WEIGHT = 1e-9


def mixtures_for(
    found: Witnesses, corners: Corners, bank: int, side: int, options: Options
) -> list[Mixture]:
    """The best weights, if by the solver's account they settle the bank. They are checked later."""
    fates, held = _supposing(found, side)
    values, wanted = corners.values, side == UPPER
    evenly = np.linspace(values.min(), values.max(), _LEVELS)
    levels = np.unique([evenly, np.quantile(values, np.linspace(0, 1, _LEVELS))])

    surplus, owners = [], []
    for fails, may in fates.items():
        may = np.where(np.arange(may.size) == bank, fails != wanted, may)
        for charged, banks in ((wanted, may & held), (fails, may & ~held)):
            points = corners.of(fails, charged, levels)
            kept = banks & _distinct(points.claims)
            surplus.append(corners.surplus(points, levels, side)[kept])
            owners.append(np.nonzero(kept)[1])
    scaled = np.concatenate(surplus) / corners.lent.mean()
    outcome, solved, _ = solve_program(
        mixture_program(scaled, np.concatenate(owners), held.size), options
    )
    if outcome.status == "interrupted":
        raise KeyboardInterrupt
    if solved is None or solved[levels.size :].sum() > -_NO_WEIGHT:
        return []
    weights = solved[: levels.size]
    used = weights > _NO_WEIGHT
    return [Mixture(side, levels[used], weights[used] / weights[used].sum())]


def _supposing(found: Witnesses, side: int) -> tuple[dict[bool, Mask], Mask]:
    """The banks that may fail (True) and those that may survive; and those that are held.

    On the side that is enclosed, every bank that has never been seen with the other fate is held.
    """
    bounds = found.bounds
    if (side == UPPER) == (bounds.case == "best"):
        return {True: ~bounds.never, False: ~bounds.always}, np.zeros_like(bounds.never)
    plain = replace(bounds, conserved=None)
    held = found.waiting(side) | (bounds.always if side == UPPER else bounds.never)
    return {True: ~plain.never, False: ~plain.always}, held


def _distinct(claims: Floats) -> Mask:
    """The two ends, which come first, and the corners that lie strictly between them."""
    inside = (claims[0] < claims) & (claims < claims[1])
    inside[:2] = True
    return np.asarray(inside)
