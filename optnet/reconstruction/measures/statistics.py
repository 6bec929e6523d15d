"""The statistics of one network. A link is a positive cell, and what is undefined is None."""

import numpy as np

from optnet.data.arrays import Floats, others
from optnet.data.network import FactoredNetwork, Network
from optnet.reconstruction.measures.components import components
from optnet.reconstruction.measures.core import core_size
from optnet.reconstruction.measures.counts import Counts, count

PERCENTAGES = (
    "density",
    "clustering",
    "clustering_anand",
    "lender_dependency",
    "borrower_dependency",
    "core_size",
)


def statistics(network: Network) -> dict[str, float | None]:
    """Those in `PERCENTAGES` run from 0 to 100."""
    size, counts = len(network.banks), count(network)
    pairs = counts.neighbours * (counts.neighbours - 1) / 2
    clustering = 100 * _ratio(counts.linked_neighbour_pairs, pairs).mean()
    all_mutual = counts.neighbours.sum() == network.links
    lender_dependency, hhi_assets = _concentration(network)
    borrower_dependency, hhi_liabilities = _concentration(network.transpose())
    core, core_proved = core_size(network, counts)
    return {
        "links": network.links,
        "density": 100 * network.links / (size * (size - 1)),
        "components": components(network),
        "mean_degree": network.links / size,
        "median_degree": float(np.median(counts.borrowers)),
        "assortativity": _assortativity(counts),
        "clustering": float(clustering),
        "clustering_anand": float(clustering) if all_mutual else _directed_clustering(counts),
        "lender_dependency": lender_dependency,
        "borrower_dependency": borrower_dependency,
        "mean_hhi_assets": float(hhi_assets.mean()),
        "median_hhi_assets": float(np.median(hhi_assets)),
        "mean_hhi_liabilities": float(hhi_liabilities.mean()),
        "median_hhi_liabilities": float(np.median(hhi_liabilities)),
        "core_size": 100 * core / size,
        "core_proved": core_proved,
    }


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.zeros(top.size), where=bottom > 0))


def _assortativity(counts: Counts) -> float | None:
    # In whole numbers, because a nearly regular network cancels every digit of a float.
    degree = counts.neighbours.astype(np.int64).astype(object)
    ends, first, second = (int((degree**power).sum()) for power in (1, 2, 3))
    cross = int((degree * counts.neighbours_of_neighbours.astype(np.int64).astype(object)).sum())
    variance = ends * second - first**2
    return (ends * cross - first**2) / variance if variance else None


def _directed_clustering(counts: Counts) -> float:
    degree, arcs = counts.borrowers + counts.lenders, counts.arcs_among_borrowers
    arcs = np.where(arcs == counts.mutual_arcs_among_borrowers, arcs / 2, arcs)
    return float(100 * _ratio(arcs, degree * (degree - 1)).mean())


def _concentration(network: Network) -> tuple[float | None, Floats]:
    """The mean share of an active lender's largest borrower, in percent, and each bank's HHI."""
    active = network.lending > 0
    if not active.any():
        return None, np.zeros(active.size)
    if isinstance(network, FactoredNetwork):
        y = network.y / network.y.max()
        rest, top = others(y), int(y.argmax())
        largest = np.ones(y.size)
        largest[top] = np.delete(y, top).max()
        largest, hhi = _ratio(largest, rest), _ratio(others(y**2), rest**2) * active
    else:
        lender, _, amount = network.cells()
        share = amount / network.lending[lender]
        largest, hhi = (
            np.zeros(active.size),
            np.bincount(lender, share**2, active.size).astype(float),
        )
        np.maximum.at(largest, lender, share)
    return float(100 * largest[active].mean()), hhi
