"""The network on the page: banks on a ring, whose marks the style and the script can change."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from optnet.data.arrays import Floats, Indices, Mask
from optnet.data.network import Network
from optnet.data.system import System
from optnet.report.figures import ring, style
from optnet.report.page.pictures import bank_link
from optnet.report.page.svg import tag
from optnet.report.runs import Run

_LOANS_PER_BANK = 3
_NODE = 0.05
# Half the ring's width in its radii, and the ems that this leaves for a name.
_REACH, _NAME_ROOM = 1.8, 11


def ring_banks(runs: Sequence[Run], system: System) -> Indices:
    """The banks on the ring, in the order in which they fail in the first run.

    In a large system, half the places go to the largest failures of each round, in turn.
    """
    size, by_size = len(system.banks), _by_business(system)
    turn = np.full(size, size)
    for run in runs:
        for number in np.unique(run.round[run.failed]):
            group = by_size[(run.failed & (run.round == number))[by_size]]
            turn[group] = np.minimum(turn[group], np.arange(group.size))
    failures = by_size[np.argsort(turn[by_size], kind="stable")][: np.count_nonzero(turn < size)]
    wanted = dict.fromkeys([*failures[: ring.MOST_BANKS // 2], *by_size[: ring.MOST_BANKS]])
    banks = np.array(list(wanted)[: ring.MOST_BANKS])
    return runs[0].in_order(banks)


def cascade_ring(runs: Sequence[Run], system: System, banks: Indices) -> Axes:
    """The loans of every network, and the end of the first run. The script shows the rest."""
    ax, first, points = _empty_ring(), runs[0], ring.places(banks.size)
    for name, network in {run.network_name: run.network for run in runs}.items():
        _draw_loans(ax, network, name, banks, first.failed, absent=name != first.network_name)

    def marks(kind: str) -> list[str]:
        return [
            tag({"class": kind + " failed" * bool(first.failed[bank]), "data-bank": bank})
            for bank in banks
        ]

    _draw_discs(ax, points, marks("node"))
    for bank, (x, y), url in zip(banks, points, marks("number"), strict=True):
        ax.text(x, y - 0.004, str(first.round[bank]), ha="center", va="center", size=7.5, url=url)
    _link_names(ax, system, banks, first.failed)
    return ax


def loans_ring(network: Network, system: System) -> tuple[Axes, int]:
    """A network with no cascade on it, and the number of banks shown."""
    banks = _by_business(system)[: ring.MOST_BANKS]
    ax, points = _empty_ring(), ring.places(banks.size)
    _draw_loans(ax, network, "", banks, np.zeros(len(system.banks), dtype=bool))
    _draw_discs(ax, points, [tag({"class": "node", "data-bank": bank}) for bank in banks])
    _link_names(ax, system, banks, np.zeros(len(system.banks), dtype=bool))
    return ax, banks.size


def _empty_ring() -> Axes:
    ax = style.bare_figure(6.4, 6.4).add_axes((0, 0, 1, 1))
    ring.frame(ax, _REACH)
    return ax


def _by_business(system: System) -> Indices:
    business = (system.totals.assets + system.totals.liabilities)[: len(system.banks)]
    return np.argsort(-business, kind="stable")


def _draw_loans(
    ax: Axes, network: Network, name: str, banks: Indices, failed: Mask, absent: bool = False
) -> None:
    """An arrow from each borrower to its lender."""
    points, outlines, tags = ring.places(banks.size), [], []
    for lender, borrower, weight in _largest_loans(network, banks):
        width = 0.003 + 0.016 * weight
        outlines.append(ring.arrow(points[borrower], points[lender], width, _NODE + 0.005))
        state = "loan" + " failed" * bool(failed[banks[borrower]]) + " absent" * absent
        ends = {"data-lender": banks[lender], "data-borrower": banks[borrower]}
        tags.append(tag({"class": state, "data-network": name, **ends}))
    ax.add_collection(PathCollection(outlines, urls=tags, linewidths=0), autolim=False)


def _draw_discs(ax: Axes, points: Floats, tags: list[str]) -> None:
    discs = [Path.circle(point, _NODE) for point in points]
    ax.add_collection(PathCollection(discs, urls=tags, zorder=2), autolim=False)


def _link_names(ax: Axes, system: System, banks: Indices, failed: Mask) -> None:
    written = ring.write_names(ax, [system.titles[bank] for bank in banks], 8, _NAME_ROOM)
    for bank, name in zip(banks.tolist(), written, strict=True):
        name.set_url(bank_link(system, bank, "name" + " failed" * bool(failed[bank])))


def _largest_loans(network: Network, banks: Indices) -> list[tuple[int, int, float]]:
    """Each bank's largest loans to the others: two places in `banks`, and a weight up to 1."""
    among = ring.loans_among(network, banks)
    loans = [
        (lender, borrower, float(np.sqrt(row[borrower] / among.max())))
        for lender, row in enumerate(among)
        for borrower in np.argsort(-row, kind="stable")[:_LOANS_PER_BANK].tolist()
        if row[borrower] > 0
    ]
    return sorted(loans, key=lambda loan: loan[2])
