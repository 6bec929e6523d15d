"""Maximum entropy as a convex problem."""

from typing import Any, overload

import cvxpy as cp
import numpy as np
from scipy.sparse import coo_array, csr_array

from optnet.data.arrays import Floats, Indices
from optnet.data.network import Cells, Network
from optnet.data.openings import Openings
from optnet.data.totals import Totals
from optnet.errors import InputError, listing


class Flow(cp.Variable):  # type: ignore[misc]
    """Each loan over its own unit. `units` says which loans they are, and holds those units."""

    def __init__(self, units: Cells):
        super().__init__(units.amount.size, name="flow", nonneg=True)
        self.units = units


class EntropyModel(cp.Problem):  # type: ignore[misc]
    """A CVXPY problem in which `amount[i, j]` is bank i's loan to bank j, in the file's units."""

    amount: Any


@overload
def entropy_model(prior: Totals, /, *, near: Network | None = None) -> EntropyModel: ...
@overload
def entropy_model(
    prior: Cells, assets: Floats, liabilities: Floats, unit: Floats
) -> EntropyModel: ...
def entropy_model(
    prior: Totals | Cells,
    assets: Floats | None = None,
    liabilities: Floats | None = None,
    unit: Floats | None = None,
    *,
    near: Network | None = None,
) -> EntropyModel:
    """Minimise Σ X·log(X/Q) subject to the totals: `entropy_model(system.totals)`.

    The prior Q is a_i·l_j, or else the network `near`, in which a zero forbids a link. The other
    form takes the open cells of Q, what each bank has to place on them, and a unit for each cell.
    """
    if isinstance(prior, Totals):
        totals = prior
        openings = Openings.of(totals, None if near is None else _cells_of(near, totals))
        if not openings.prior.amount.size:
            raise InputError("No loan is left to choose: the known cells already meet the totals.")
        return _model(openings, openings.proportional(), totals.known)
    if assets is None or liabilities is None or unit is None:
        raise InputError("entropy_model takes a system's totals: optnet.load(...).totals.")
    return _model(Openings(prior, assets, liabilities), unit, Cells.empty())


def _model(openings: Openings, unit: Floats, known: Cells) -> EntropyModel:
    """The objective is divided by the mean unit, and each total by that bank's mean unit."""
    prior, size = openings.prior, openings.lend.size
    flow = Flow(prior._replace(amount=unit))

    def meets(owner: Indices, totals: Floats) -> Any:
        banks, row, count = np.unique(owner, return_inverse=True, return_counts=True)
        mean_unit = np.bincount(row, unit) / count
        summing = csr_array((unit / mean_unit[row], (row, np.arange(row.size))))
        return summing @ flow == totals[banks] / mean_unit

    lends_its_assets = meets(prior.lender, openings.lend)
    borrows_its_liabilities = meets(prior.borrower, openings.borrow)
    # Q enters only through a cost, so a faint row or column of it does not distort the cones.
    cost = np.log(unit) - np.log(prior.amount)
    divergence = (unit / unit.mean()) @ (cp.multiply(cost, flow) - cp.entr(flow))
    model = EntropyModel(cp.Minimize(divergence), [lends_its_assets, borrows_its_liabilities])

    slots = prior.lender * size + prior.borrower
    placing = coo_array((unit, (slots, np.arange(unit.size))), shape=(size * size, unit.size))
    fixed = coo_array((known.amount, (known.lender, known.borrower)), shape=(size, size))
    model.amount = cp.reshape(placing @ flow, (size, size), order="C") + fixed
    return model


def _cells_of(network: Network, totals: Totals) -> Cells:
    """A network's links, by the positions that its banks have in `totals`."""
    if not isinstance(network, Network):
        raise InputError("`near` takes a Network: make one with optnet.read_network.")
    position = {bank: at for at, bank in enumerate(totals.banks)}
    if strangers := [bank for bank in network.banks if bank not in position]:
        raise InputError(
            f"The prior has banks that the totals lack: {listing(strangers)}. Leave them out."
        )
    moved = np.array([position[bank] for bank in network.banks], dtype=np.intp)
    lender, borrower, amount = network.cells()
    return Cells(moved[lender], moved[borrower], amount)
