"""The pictures in which a reader can choose a bank. Each is narrow enough for a phone."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.path import Path

from optnet.data.arrays import Indices
from optnet.data.network import Network
from optnet.data.system import System
from optnet.report.figures import ring, style
from optnet.report.figures.fates import MOST_ROWS, draw_profile, draw_rows, span
from optnet.report.margins import Margins
from optnet.report.page.svg import tag
from optnet.report.runs import Run

# A panel, in inches.
_WIDTH, _ROW, _NAMES, _ABOVE, _BELOW = 3.9, 0.15, 1.25, 0.2, 0.22
_TYPE = 7.5
_FEW_ROWS = 10
_LARGEST_BANKS = 25
_LOANS_PER_BANK = 3
_NODE = 0.05


def bank_link(system: System, bank: int, kind: str) -> str:
    """The tag of a mark that opens a bank."""
    title = style.label(system.titles[bank], 200).replace(r"\$", "$")
    return tag({"href": f"#bank-{bank}", "data-bank": bank, "class": kind, "title": title})


def distance_panels(margins: Margins) -> list[Axes]:
    """Two panels, side by side or stacked: the banks in halves, or all of them and the largest."""
    size = len(margins.system.banks)
    if size > MOST_ROWS:
        whole = _panel(_LARGEST_BANKS, 0.5, f"All {size:,} banks, counted from the weakest")
        draw_profile(whole, margins)
        _name_sides(whole)
        largest = margins.weakest_first(margins.largest(_LARGEST_BANKS))
        title = f"The {largest.size} banks with the most equity"
        return [whole, _rows(margins, largest, span(margins, largest), largest.size, title)]
    banks = margins.weakest_first(np.arange(size))
    ends = span(margins, banks)
    if size <= _FEW_ROWS:
        return [_rows(margins, banks, ends, size, "")]
    halves = np.array_split(banks, 2)
    return [_rows(margins, half, ends, halves[0].size, "") for half in halves]


def _panel(rows: int, left: float, title: str) -> Axes:
    """Axes for that many rows, `left` inches from the edge. The title is for the page to show."""
    height = _ABOVE + rows * _ROW + _BELOW
    box = left / _WIDTH, _BELOW / height, 1 - (left + 0.14) / _WIDTH, rows * _ROW / height
    ax = Figure(figsize=(_WIDTH, height), layout="none").add_axes(box)
    ax.set_label(title)
    style.plain_axes(ax)
    ax.tick_params(labelsize=_TYPE, length=2, pad=2)
    return ax


def _name_sides(ax: Axes) -> None:
    place = ax.get_xaxis_transform()
    for text, side in (("← fails\N{EN SPACE}", "right"), ("\N{EN SPACE}survives →", "left")):
        ax.text(0, 1, text, transform=place, ha=side, va="bottom", size=_TYPE, weight="bold")


def _rows(
    margins: Margins, banks: Indices, ends: tuple[float, float], room: int, title: str
) -> Axes:
    ax = _panel(room, _NAMES, title)
    draw_rows(ax, margins, banks, ends)
    ax.set(ylim=(room - 0.4, -0.6), yticks=[])
    _name_sides(ax)
    place = ax.get_yaxis_transform()
    for row, bank in enumerate(banks.tolist()):
        name = style.label(margins.system.titles[bank], 20)
        ax.text(-0.025, row, name, transform=place, ha="right", va="center", size=_TYPE)
    left = -_NAMES / (_WIDTH * ax.get_position().width)
    strips = [
        [(left, row - 0.5), (1, row - 0.5), (1, row + 0.5), (left, row + 0.5)]
        for row in range(banks.size)
    ]
    links = [bank_link(margins.system, bank, "spot") for bank in banks.tolist()]
    ax.add_collection(
        PolyCollection(strips, transform=place, urls=links, clip_on=False, zorder=9), autolim=False
    )
    return ax


def ring_banks(runs: Sequence[Run], system: System) -> Indices:
    """The banks on the ring, in the order in which they fail in the first run.

    In a large system, half the places go to the largest failures of each round, in turn.
    """
    size = len(system.banks)
    business = (system.totals.assets + system.totals.liabilities)[:size]
    by_size = np.argsort(-business, kind="stable")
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
    ax = Figure(figsize=(6.4, 6.4), layout="none").add_axes((0, 0, 1, 1))
    ring.frame(ax, 1.68)
    first, points = runs[0], ring.places(banks.size)
    for name, network in {run.network_name: run.network for run in runs}.items():
        outlines, tags = [], []
        for lender, borrower, weight in _largest_loans(network, banks):
            outlines.append(
                ring.arrow(points[borrower], points[lender], 0.003 + 0.016 * weight, _NODE + 0.005)
            )
            state = "loan" + " failed" * bool(first.failed[banks[borrower]])
            state += " absent" * (name != first.network_name)
            ends = {"data-lender": banks[lender], "data-borrower": banks[borrower]}
            tags.append(tag({"class": state, "data-network": name, **ends}))
        ax.add_collection(PathCollection(outlines, urls=tags, linewidths=0), autolim=False)

    def marks(kind: str) -> list[str]:
        return [
            tag({"class": kind + " failed" * bool(first.failed[bank]), "data-bank": bank})
            for bank in banks
        ]

    discs = [Path.circle(point, _NODE) for point in points]
    ax.add_collection(PathCollection(discs, urls=marks("node"), zorder=2), autolim=False)
    for bank, (x, y), url in zip(banks, points, marks("number"), strict=True):
        ax.text(x, y - 0.004, str(first.round[bank]), ha="center", va="center", size=7.5, url=url)
    names = ring.write_names(ax, [system.titles[bank] for bank in banks], 8, 18)
    for bank, name in zip(banks.tolist(), names, strict=True):
        name.set_url(bank_link(system, bank, "name" + " failed" * bool(first.failed[bank])))
    return ax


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


def link_points(
    ax: Axes, system: System, banks: Indices, x: Sequence[float], y: Sequence[float]
) -> None:
    """Let a reader choose these banks at those points."""
    spots = ax.scatter(x, y, 70, clip_on=False, zorder=9)
    spots.set_urls([bank_link(system, bank, "spot") for bank in banks.tolist()])
