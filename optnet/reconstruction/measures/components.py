"""The separate groups that a network's links form."""

import numpy as np

from optnet.data.network import FactoredNetwork, Network


def components(network: Network) -> int:
    """The number of weakly connected components, among the banks that have a link.

    Written out because importing scipy.sparse takes longer than most stress tests.
    """
    if isinstance(network, FactoredNetwork):
        # Of two links with no bank in common, the first lender also lends to the second borrower.
        return min(network.links, 1)
    lender, borrower, _ = network.cells()
    leader = np.arange(len(network.banks))
    while (leader[lender] != leader[borrower]).any():
        # Each group joins the lowest-numbered group that it has a link with.
        one, other = leader[lender], leader[borrower]
        np.minimum.at(leader, np.maximum(one, other), np.minimum(one, other))
        while (leader != leader[leader]).any():
            leader = leader[leader]
    return np.unique(leader[lender]).size
