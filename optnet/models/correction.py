"""The dual of maximum entropy, to second order around an answer that is nearly right."""

from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from optnet.data.arrays import Floats
from optnet.data.openings import Openings

# Picks one answer where prices are free, as they are in a group of banks cut off from the rest.
_RIDGE = 1e-13
# A total that is met to this share of itself is met: chasing the rest only amplifies rounding.
_ROUNDING = 1e-14


class Correction(NamedTuple):
    """`unit` times the problem's one variable is each lender's price, and then each borrower's."""

    problem: Any
    unit: Floats


def correction_model(openings: Openings, amount: Floats, slope: Floats) -> Correction:
    """The prices u and v at which log X_ij moves by u_i + v_j − `slope` to meet the totals.

    `amount` is the answer X so far, and `slope` is log(X/Q) less the prices so far. Each price is
    scaled by the root of its bank's sum, so small banks count as much as large ones; and all by
    the size of what is wrong, so the solver's tolerance applies to the error that remains.
    """
    lender, borrower, _ = openings.prior
    size, cell = openings.lend.size, np.arange(amount.size)
    ends = np.concatenate([lender, size + borrower]), np.concatenate([cell, cell])
    summing = sparse.csr_array((np.ones(2 * cell.size), ends), shape=(2 * size, cell.size))
    totals, sums = np.concatenate([openings.lend, openings.borrow]), summing @ amount

    miss = totals - sums + summing @ (amount * slope)
    miss[(np.abs(miss) < _ROUNDING * totals) | (sums == 0)] = 0
    root = np.sqrt(np.where(sums > 0, sums, 1))
    zoom = np.abs(miss / root).max() or 1.0
    factor = sparse.diags_array(1 / root) @ summing @ sparse.diags_array(np.sqrt(amount))
    curvature = factor @ factor.T + _RIDGE * sparse.eye_array(2 * size)

    price = cp.Variable(2 * size, name="price")
    gain = (miss / root / zoom) @ price - cp.quad_form(price, curvature, assume_PSD=True) / 2
    # Raising every lender's price and lowering every borrower's would change nothing.
    largest_stays = price[int(totals.argmax())] == 0
    return Correction(cp.Problem(cp.Maximize(gain), [largest_stays]), zoom / root)
