"""Each bank's largest loans, found without listing the cells of a dense network."""

import numpy as np

from optnet.data.arrays import Floats, Indices
from optnet.data.network import Cells, FactoredNetwork, Network

# For one bank: its partners' positions, each with an amount, the largest first.
Partners = list[tuple[int, float]]


def largest_loans(
    network: Network, lenders: Indices, most: int, weights: Floats | None = None
) -> list[Partners]:
    """For each lender, the `most` largest positive values of loan × the borrower's weight."""
    weights = np.ones(len(network.banks)) if weights is None else weights
    lender, borrower, loan = _candidates(network, lenders, most, weights)
    cells = Cells(lender, borrower, loan * weights[borrower])
    cells = cells.take(cells.amount > 0)
    cells = cells.take(np.lexsort((-cells.amount, cells.lender)))
    pairs = list(zip(cells.borrower.tolist(), cells.amount.tolist(), strict=True))
    starts = np.searchsorted(cells.lender, lenders)
    stops = np.minimum(np.searchsorted(cells.lender, lenders, side="right"), starts + most)
    return [pairs[start:stop] for start, stop in zip(starts, stops, strict=True)]


def _candidates(network: Network, lenders: Indices, most: int, weights: Floats) -> Cells:
    if not isinstance(network, FactoredNetwork):
        return network.cells()
    # Every lender ranks the borrowers alike. One more is taken, since none lends to itself.
    borrowers = np.argsort(-network.y * weights, kind="stable")[: most + 1]
    lender, borrower = np.repeat(lenders, borrowers.size), np.tile(borrowers, lenders.size)
    loans = network.x[lender] * network.y[borrower]
    return Cells(lender, borrower, loans).take(lender != borrower)
