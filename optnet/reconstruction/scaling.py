"""General RAS: scale the rows and columns of any prior until they meet the totals."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

from optnet.data.arrays import Floats, Indices
from optnet.data.network import Cells

_ACCURACY = 1e-12
_DENSE_BANKS = 2_500


def scale_to(prior: Cells, lend: Floats, borrow: Floats) -> Cells:
    """RAS while it gains quickly, with Newton steps on the dual where it crawls."""
    if not prior.amount.size:
        return prior
    lenders, row = np.unique(prior.lender, return_inverse=True)
    borrowers, column = np.unique(prior.borrower, return_inverse=True)
    lend, borrow, amount = lend[lenders], borrow[borrowers], prior.amount.copy()
    previous = np.inf
    for _ in range(1000):
        amount *= (lend / np.bincount(row, amount))[row]
        amount *= (borrow / np.bincount(column, amount))[column]
        error = np.abs(np.bincount(row, amount) / lend - 1).max()
        if error < _ACCURACY:
            break
        if error > 0.7 * previous:
            amount *= np.exp(_newton_step(row, column, amount, lend, borrow))
            amount = np.maximum(amount, 1e-290)
        previous = error
    return prior._replace(amount=amount)


def _newton_step(
    row: Indices, column: Indices, amount: Floats, lend: Floats, borrow: Floats
) -> Floats:
    """The change in each cell's logarithm, cut to a length at which the dual surely improves."""
    rows, columns = np.bincount(row, amount), np.bincount(column, amount)
    miss = lend - rows
    miss[np.abs(miss) < 1e-14 * lend] = 0
    root_rows, root_columns = np.sqrt(rows), np.sqrt(columns)
    coupling = sparse.csr_array((amount / root_rows[row] / root_columns[column], (row, column)))
    # The columns are met already. The ridge covers the freedom to trade rows against columns.
    ridge = 1 + 1e-13
    if max(rows.size, columns.size) <= _DENSE_BANKS:
        dense = coupling.toarray()
        up = np.linalg.solve(ridge * np.eye(rows.size) - dense @ dense.T, miss / root_rows)
    else:
        hessian = sparse.linalg.LinearOperator(
            (rows.size, rows.size), lambda v: ridge * v - coupling @ (coupling.T @ v), dtype=float
        )
        up, _ = cg(hessian, miss / root_rows, rtol=1e-6, maxiter=500)
    step: Floats = (up / root_rows)[row] - (coupling.T @ up / root_columns)[column]
    return step / max(1, step.max() / 1.5, -step.min() / 20)
