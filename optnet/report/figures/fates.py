"""Each bank's distance from failure, with its range over all networks."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from optnet.data.arrays import Floats, Indices
from optnet.report.figures import style
from optnet.report.margins import ALWAYS, DEPENDS, NEVER, OPEN, Margins, margins_of
from optnet.results.bounds import Bounds
from optnet.results.cascade import Cascade
from optnet.results.equilibria import Equilibria
from optnet.results.firesale import FireSale
from optnet.results.stress import Stress

MOST_ROWS = 60
FATE_COLOURS = {ALWAYS: style.FAILING, DEPENDS: "#efc25a", OPEN: "#aab1bb", NEVER: "#6fb1dc"}
_FAILING_SIDE = "#fbf1ec"
_MOST_STEPS = 300


def distances(result: Stress | Cascade | Equilibria | FireSale, ax: Axes | None = None) -> Axes:
    """Each bank's distance from failure in each run. A stress test's first scenario is drawn."""
    return _one_figure(margins_of(result)[0], "Distance from failure", ax)


def value_ranges(result: Bounds, ax: Axes | None = None) -> Axes:
    """Each bank's distance from failure: its bounds over all networks, and the extremes found."""
    return _one_figure(margins_of(result)[0], "Each bank's fate over all networks", ax)


def _one_figure(margins: Margins, title: str, ax: Axes | None) -> Axes:
    banks = margins.weakest_first(margins.largest(MOST_ROWS))
    title += style.share_of(banks.size, len(margins.system.banks), "largest")
    height = style.height_for(banks.size) + 0.3
    ax = style.canvas(ax, margins.system, f"{title}; {margins.scenario}", height, style.WIDE)
    draw_rows(ax, margins, banks, span(margins, banks))
    style.name_rows(ax, margins.titles(banks), 19)
    dagger = "; † has failed from the start" * bool(margins.from_start)
    ax.set_xlabel(f"distance from failure, as a share of total assets{dagger}")
    return style.finish(ax, 3)


def span(margins: Margins, banks: Indices) -> tuple[float, float]:
    """The axis's ends. They hold zero and the runs, but not a stray bank or a far-off bound."""
    seen = np.concatenate([[0.0], *(values[banks] for values in margins.seen.values())])
    bounds = np.concatenate([margins.at_least[banks], margins.at_most[banks]])
    seen, bounds = seen[np.isfinite(seen)], bounds[np.isfinite(bounds)]
    if seen.size == 1:
        seen = np.append(seen, margins.at_most[banks][np.isfinite(margins.at_most[banks])])
    least, most = np.quantile(seen, [0.005, 0.995] if banks.size > MOST_ROWS else [0, 1])
    least, most = min(least, 0), max(most, 0)
    width = most - least or 0.01
    least = max(bounds.min(initial=least), least - width / 2)
    most = min(bounds.max(initial=most), most + width / 2)
    least, most = least - width / 25, most + width / 25
    # Each side gets at least a quarter of the axis, which holds its name.
    return min(least, -most / 3), max(most, -least / 3)


def draw_rows(ax: Axes, margins: Margins, banks: Indices, ends: tuple[float, float]) -> None:
    """A row for each of `banks`. An arrowhead marks a range that runs off the axis."""
    rows = np.arange(banks.size)
    low, high = margins.at_least[banks], margins.at_most[banks]
    ax.axvspan(ends[0], 0, color=_FAILING_SIDE, linewidth=0, zorder=0)
    ax.hlines(rows, *ends, style.FAINT, linewidth=0.5, zorder=1)
    for fate, colour in FATE_COLOURS.items():
        if not (chosen := margins.fate[banks] == fate).any():
            continue
        bars = low[chosen].clip(*ends), high[chosen].clip(*ends)
        # Both kinds of bar that cross the line must differ without their colours.
        width = 2.5 if fate == OPEN else 6.5
        ax.hlines(rows[chosen], *bars, colour, linewidth=width, label=fate, zorder=2)
        for end, cut, marker in ((ends[0], low < ends[0], "<"), (ends[1], high > ends[1], ">")):
            if (off := rows[chosen & cut]).size:
                ax.plot(
                    [end] * off.size,
                    off,
                    marker,
                    color=colour,
                    markersize=5 if fate == OPEN else 7,
                    clip_on=False,
                )
    if margins.ground is None and len(margins.seen) > 1:
        seen = np.array(list(margins.seen.values()))[:, banks].clip(*ends)
        ax.hlines(rows, seen.min(axis=0), seen.max(axis=0), style.DARK, linewidth=0.5)
    for at, (name, values) in enumerate(margins.seen.items()):
        marker = style.MARKERS[at % len(style.MARKERS)]
        points = values[banks].clip(*ends)
        (marks,) = ax.plot(points, rows, marker, color=style.DARK, label=name, clip_on=False)
        marks.set(markersize=3.6, markeredgecolor="white", markeredgewidth=0.3)
    ax.axvline(0, color=style.DARK, linewidth=0.8, zorder=2)
    _name_groups(ax, margins.fate[banks], ends, -0.5)
    ax.set(xlim=ends, ylim=(banks.size - 0.4, -0.6))
    ax.spines["left"].set_visible(False)
    ax.xaxis.set_major_locator(style.round_numbers())
    ax.xaxis.set_major_formatter(style.percentages())


def draw_profile(ax: Axes, margins: Margins) -> None:
    """All banks from the weakest down, in steps. Each step's band spans all its banks' ranges."""
    banks = margins.weakest_first(np.arange(len(margins.system.banks)))
    ends = span(margins, banks)
    ax.axvspan(ends[0], 0, color=_FAILING_SIDE, linewidth=0, zorder=0)
    for fate, colour in FATE_COLOURS.items():
        if (ranks := np.flatnonzero(margins.fate[banks] == fate)).size:
            starts = _steps(ranks.size)
            low = np.minimum.reduceat(margins.at_least[banks[ranks]], starts)
            high = np.maximum.reduceat(margins.at_most[banks[ranks]], starts)
            edges = ranks[0] + np.append(starts, ranks.size)
            low, high = (np.append(x, x[-1]).clip(*ends) for x in (low, high))
            band = ax.fill_betweenx(edges, low, high, step="post", color=colour, linewidth=0.3)
            band.set_alpha(0.4 if fate == OPEN else 1)
    sample = _steps(banks.size)
    for at, values in enumerate(margins.seen.values()):
        points: Floats = values[banks[sample]].clip(*ends)
        marker = style.MARKERS[at % len(style.MARKERS)]
        ax.plot(points, sample + 0.5, marker, color=style.DARK, markersize=1.6, markeredgewidth=0)
    ax.axvline(0, color=style.DARK, linewidth=0.8)
    _name_groups(ax, margins.fate[banks], ends, 0)
    ax.set(xlim=ends, ylim=(banks.size, 0))
    ax.xaxis.set_major_locator(style.round_numbers())
    ax.xaxis.set_major_formatter(style.percentages())
    ax.yaxis.set_major_formatter(style.amounts())


def _name_groups(ax: Axes, fates: NDArray[np.str_], ends: tuple[float, float], top: float) -> None:
    """Rule off each fate's banks. A settled fate is named on the side that its bars leave empty,
    since a bar can be too short to show its colour."""
    starts = np.flatnonzero(fates[1:] != fates[:-1]) + 1
    ax.hlines(starts + top, *ends, style.DARK, linewidth=0.5, linestyles=":")
    sides = (ALWAYS, ends[1] / 2, "← always\nfail"), (NEVER, ends[0] / 2, "never\nfail →")
    for fate, middle, words in sides:
        if (rows := np.flatnonzero(fates == fate)).size >= max(fates.size / 15, 2):
            place = middle, rows.mean() + top + 0.5
            ax.text(*place, words, ha="center", va="center", size=7.5, style="italic")


def _steps(count: int) -> Indices:
    return np.arange(0, count, -(-count // _MOST_STEPS))
