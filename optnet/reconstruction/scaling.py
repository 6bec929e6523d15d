"""General RAS: scale the rows and columns of any prior until they meet the totals."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import cg

from optnet.data.arrays import Floats, Indices
from optnet.data.network import Cells
from optnet.data.totals import Totals
from optnet.errors import LimitError

MAX_CELLS = 4_000_000
_ACCURACY = 1e-12
_DENSE_BANKS = 2_500


def open_problem(
    totals: Totals, prior: Cells | None, most: int = MAX_CELLS, instead: str = ""
) -> tuple[Cells, Floats, Floats]:
    """The prior on the cells that some fitting network uses, and what is left to place."""
    size, residual = len(totals.banks), totals.residual
    count = len(residual.lend) * len(residual.borrow) if prior is None else prior.amount.size
    if count > most:
        instead = instead or "Use hala or anan, or a prior that lists only the plausible links."
        raise LimitError(f"This problem has {count:,} cells, and the limit is {most:,}. {instead}")
    if prior is None:
        lenders, borrowers = (np.array(list(x), np.intp) for x in (residual.lend, residual.borrow))
        lender, borrower = np.repeat(lenders, borrowers.size), np.tile(borrowers, lenders.size)
        shares = totals.liabilities / (totals.liabilities.sum() or 1)
        prior = Cells(lender, borrower, totals.assets[lender] * shares[borrower])
    else:
        residual = totals.residual_within(prior)
    closed = totals.known.lender * size + totals.known.borrower
    is_open = ~np.isin(prior.lender * size + prior.borrower, closed)
    prior = prior.take(is_open & (prior.lender != prior.borrower))

    # A cell can be positive exactly if it lies on a cycle of cells to raise and links to lower.
    routing = residual.routing()
    routing.complete()
    used = np.array(list(routing.flow), np.intp).reshape(-1, 2)
    tails = np.concatenate([prior.lender, used[:, 1] + size])
    heads = np.concatenate([prior.borrower + size, used[:, 0]])
    graph = sparse.csr_array((np.ones(tails.size), (tails, heads)), shape=(2 * size, 2 * size))
    _, part = connected_components(graph, connection="strong")
    prior = prior.take(part[prior.lender] == part[prior.borrower + size])
    lend, borrow = residual.floats()
    if prior.amount.size:
        prior = prior._replace(amount=prior.amount / prior.amount.sum() * lend.sum())
    return prior, lend, borrow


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
