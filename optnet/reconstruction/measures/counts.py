"""Each bank's degrees and triangles, counted without an N×N array."""

from typing import Any, NamedTuple

import numpy as np

from optnet.data.arrays import Floats
from optnet.data.network import FactoredNetwork, Network

_CHUNK_WORK = 5_000_000
_DENSE_BANKS = 2_500


class Counts(NamedTuple):
    """Per bank. A neighbour is a counterparty in either direction."""

    borrowers: Floats
    lenders: Floats
    neighbours: Floats
    neighbours_of_neighbours: Floats
    linked_neighbour_pairs: Floats
    arcs_among_borrowers: Floats
    mutual_arcs_among_borrowers: Floats


def count(network: Network) -> Counts:
    if isinstance(network, FactoredNetwork):
        return _factored(network)
    # Once Pyomo is loaded, importing scipy.sparse takes a second: far longer than a small count.
    size = len(network.banks)
    if size <= _DENSE_BANKS and (size <= 300 or network.links > size**2 / 20):
        arcs: Any = np.sign(network.to_numpy())
    else:
        arcs = network.to_scipy().sign()
    mutual = arcs * arcs.T
    edges = arcs + arcs.T - mutual
    neighbours = edges.sum(axis=1)
    return Counts(
        arcs.sum(axis=1),
        arcs.sum(axis=0),
        neighbours,
        edges @ neighbours,
        _arcs_within(edges, edges) / 2,
        _arcs_within(arcs, arcs),
        _arcs_within(arcs, mutual),
    )


def _arcs_within(groups: Any, arcs: Any) -> Floats:
    """For each row of `groups`, the arcs that have both ends in it."""
    if isinstance(groups, np.ndarray):
        return np.asarray(((groups @ arcs) * groups).sum(axis=1))
    # A hub puts its whole row into the product of each of its neighbours, so rows go in chunks.
    work = np.cumsum(groups @ arcs.sum(axis=1)) // _CHUNK_WORK
    starts = [0, *(np.flatnonzero(np.diff(work)) + 1).tolist(), work.size]
    chunks = (groups[starts[at] : starts[at + 1]] for at in range(len(starts) - 1))
    return np.concatenate([((rows @ arcs) * rows).sum(axis=1) for rows in chunks])


def _factored(network: FactoredNetwork) -> Counts:
    """There are only four kinds of bank: by whether it lends, and whether it borrows."""
    kind = (network.x > 0) + 2 * (network.y > 0)
    peers = np.bincount(kind, minlength=4) - np.eye(4)
    arcs = np.outer([0.0, 1, 0, 1], [0.0, 0, 1, 1])
    mutual = arcs * arcs.T
    edges = arcs + arcs.T - mutual

    def within(groups: Floats, links: Floats) -> Floats:
        members = groups * peers
        return np.asarray(((members @ links) * members).sum(axis=1) - members @ links.diagonal())

    neighbours = (edges * peers).sum(axis=1)
    by_kind = (
        (arcs * peers).sum(axis=1),
        (arcs.T * peers).sum(axis=1),
        neighbours,
        (edges * peers) @ neighbours,
        within(edges, edges) / 2,
        within(arcs, arcs),
        within(arcs, mutual),
    )
    return Counts(*(values[kind] for values in by_kind))
