"""Each bank's value as a function of its claims, which is linear between a few corners."""

from typing import NamedTuple

import numpy as np

from optnet.bounds.equations import Equations
from optnet.data.arrays import Floats


class Points(NamedTuple):
    """By corner and bank."""

    claims: Floats
    values: Floats


class Corners:
    """A bank's claims lie between `least` and `most`. It fails if they are below its edge."""

    def __init__(self, equations: Equations, least: Floats, most: Floats):
        self.equations, self.economy = equations, equations.economy
        self.least, self.most = least, most
        self.lent, self.borrowed = equations.placement.lent, equations.placement.borrowed
        self.edge = np.where(self.economy.forced, most, equations.edge)
        self.values = np.concatenate([self.of(x, x).values[:2].ravel() for x in (False, True)])

        gain = np.maximum(*(slope / scale for _, slope, scale in equations.lines.values()))
        error = equations.rounding * max(1, np.abs(self.values).max())
        # More than any sum over the banks' corners can be out by.
        self.doubt = 4 * float((error * (1 + self.borrowed * gain)).sum())

    def of(self, fails: bool, charged: bool, levels: Floats | None = None) -> Points:
        """On one side of the edge, with the banks valued as failed if they are `charged`.

        Each level adds the corner at which a bank's loans are worth that much on average.
        """
        on_side = np.minimum if fails else np.maximum
        low, high = on_side(self.least, self.edge), on_side(self.most, self.edge)
        base, slope, scale = self.equations.lines[charged]
        clipped_at = [-base, scale - base] if self.economy.rule.debt else []
        at_par = np.outer([] if levels is None else levels, self.lent)
        claims = np.array([low, high, *clipped_at, *at_par]).clip(low, high)
        values = (base + slope * claims) / scale
        if self.economy.rule.debt:
            # No other line leaves [0, 1] on its own side of the edge.
            values = np.where(slope == 1, values.clip(0, 1), values)
        return Points(claims, values)

    def surplus(self, points: Points, levels: Floats, side: int) -> Floats:
        """By corner, bank and level: what a bank passes on beyond it, less what it takes in."""
        claims, values = (x[..., None] for x in points)
        passed_on = self.borrowed[:, None] * np.maximum(side * (values - levels), 0)
        taken_in = np.maximum(side * (claims - np.outer(self.lent, levels)), 0)
        return np.asarray(passed_on - taken_in)
