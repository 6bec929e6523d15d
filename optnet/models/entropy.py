"""Maximum entropy as a convex problem."""

from typing import Any

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array

from optnet.data.arrays import Floats, Indices
from optnet.data.network import Cells


def entropy_model(prior: Cells, assets: Floats, liabilities: Floats, unit: Floats) -> Any:
    """Minimise Σ X·log(X/Q) over the prior's cells, subject to the totals.

    The variable `flow` is X / `unit`, cell by cell. The objective is divided by the mean unit and
    each total's equation by that bank's mean unit. The constraints are, in order,
    `lends_its_assets` and `borrows_its_liabilities`, over the banks that have a cell.
    """
    flow = cp.Variable(prior.amount.size, name="flow", nonneg=True)

    def meets(owner: Indices, totals: Floats) -> Any:
        banks, row, count = np.unique(owner, return_inverse=True, return_counts=True)
        size = np.bincount(row, unit) / count
        summing = csr_array((unit / size[row], (row, np.arange(row.size))))
        return summing @ flow == totals[banks] / size

    lends_its_assets = meets(prior.lender, assets)
    borrows_its_liabilities = meets(prior.borrower, liabilities)
    divergence = (unit / unit.mean()) @ cp.rel_entr(flow, prior.amount / unit)
    return cp.Problem(cp.Minimize(divergence), [lends_its_assets, borrows_its_liabilities])
