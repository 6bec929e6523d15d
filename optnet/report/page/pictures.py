"""The charts in which a reader can choose a bank. Each is narrow enough for a phone."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from optnet.data.arrays import Indices
from optnet.data.system import System
from optnet.report.figures import names, style
from optnet.report.figures.fates import MOST_ROWS, draw_profile, draw_rows, span
from optnet.report.figures.importance import X, Y
from optnet.report.margins import ALWAYS, Margins
from optnet.report.page.svg import tag
from optnet.results.importance import Importance

# A panel, in inches.
_WIDTH, _ROW, _NAMES, _ABOVE, _BELOW = 4.0, 0.15, 1.5, 0.2, 0.22
_TYPE = 7.5
_FEW_ROWS = 10
_LARGEST_BANKS = 25
_LINKED_MARKS = 150


def bank_link(system: System, bank: int, kind: str) -> str:
    """The tag of a mark that opens a bank."""
    title = names.one_line(system.titles[bank])
    return tag({"href": f"#bank-{bank}", "data-bank": bank, "class": kind, "title": title})


def distance_panels(margins: Margins) -> list[Axes]:
    """Two panels, side by side or stacked: the banks in halves, or all of them and the largest."""
    size = len(margins.system.banks)
    if size > MOST_ROWS:
        whole = _panel(_LARGEST_BANKS, 0.5, f"All {size:,} banks, counted from the weakest")
        draw_profile(whole, margins)
        _name_sides(whole)
        largest = margins.weakest_first(_largest_of_each_side(margins))
        title = "The largest banks that were seen to fail, and the largest others"
        return [whole, _rows(margins, largest, span(margins, largest), largest.size, title)]
    banks = margins.weakest_first(np.arange(size))
    ends = span(margins, banks)
    if size <= _FEW_ROWS:
        return [_rows(margins, banks, ends, size, "")]
    halves = np.array_split(banks, 2)
    return [_rows(margins, half, ends, halves[0].size, "") for half in halves]


def _largest_of_each_side(margins: Margins) -> Indices:
    """By equity. Up to three in five places go to the banks that fail somewhere."""
    by_size = margins.largest(len(margins.system.banks))
    fails = np.any([values < 0 for values in margins.seen.values()], axis=0)
    fails = (fails | (margins.fate == ALWAYS))[by_size]
    failing, others = by_size[fails], by_size[~fails]
    places = max(_LARGEST_BANKS * 3 // 5, _LARGEST_BANKS - others.size)
    return np.concatenate([failing[:places], others])[:_LARGEST_BANKS]


def _panel(rows: int, left: float, title: str) -> Axes:
    """Axes for that many rows, `left` inches from the edge. The title is for the page to show."""
    height = _ABOVE + rows * _ROW + _BELOW
    box = left / _WIDTH, _BELOW / height, 1 - (left + 0.14) / _WIDTH, rows * _ROW / height
    ax = style.bare_figure(_WIDTH, height).add_axes(box)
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
    titles = margins.titles(banks)
    for row, name in enumerate(names.fitted(titles, 72 * (_NAMES - 0.1) / _TYPE)):
        ax.text(-0.035, row, name, transform=place, ha="right", va="center", size=_TYPE)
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


def link_indices(ax: Axes, result: Importance) -> None:
    """Let a reader choose, in the plot of the two indices, the banks that stand out on either."""
    banks, system = result.banks, result.system
    leaders = [banks.nlargest(_LINKED_MARKS, index).index for index in (Y, X)]
    banks = banks.loc[leaders[0].union(leaders[1])]
    positions = pd.Index(system.banks).get_indexer(pd.Index(banks["bank"]))
    spots = ax.scatter(banks[X], banks[Y], 70, clip_on=False, zorder=9)
    spots.set_urls([bank_link(system, bank, "spot") for bank in positions.tolist()])
