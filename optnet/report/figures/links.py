"""The networks of cross-holdings, C, and of interdependency, A."""

from collections import Counter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection

from optnet.contagion.rules.cross_holdings import CrossHoldings
from optnet.contagion.valuation import Valuation
from optnet.data.arrays import Floats, Indices
from optnet.data.rule import Scenario
from optnet.errors import require_choice
from optnet.report.figures import ring, style
from optnet.results.cascade import Cascade

_MOST_ARROWS = 50
_LARGEST_AREA = 260
_POINTS_PER_RADIUS = 140
_FAILURE = "#b23c00"
_MARKS = [(colour, shape) for shape in "osD" for colour in style.COLOURS]


def network(run: Cascade, matrix: str = "C", ax: Axes | None = None) -> Axes:
    """The largest entries of C or A among the largest banks, as arrows from the claim's holder.

    A node's area is its equity, its colour its country, and an arrow's width the entry.
    """
    require_choice("matrix", matrix, ("C", "A"))
    system, equity = run.system, run.system.balance_sheets()[0]
    largest = np.argsort(-equity, kind="stable")[: ring.MOST_BANKS].tolist()
    countries = system.countries or ("",) * equity.size
    order = [name for name, _ in Counter(countries[bank] for bank in largest).most_common()]
    banks = np.array(sorted(largest, key=lambda bank: order.index(countries[bank])))
    entries = _entries(run, banks, matrix)
    strongest = np.argsort(-entries, axis=None, kind="stable")[:_MOST_ARROWS]
    strongest = strongest[entries.flat[strongest] > 0]
    kind = "Cross-holdings C" if matrix == "C" else "Interdependency A"
    title = f"{kind}, {run.method} network: the {strongest.size} largest entries"
    title += f" among the {banks.size} largest of {equity.size:,} banks" * (
        banks.size < equity.size
    )
    ax = style.canvas(ax, system, title, 7.6, style.WIDE)
    ring.frame(ax, 1.8)
    points = ring.places(banks.size)
    area = _LARGEST_AREA * equity[banks].clip(0) / (equity.max() or 1)
    outlines, greys = [], []
    for i, j in zip(*np.unravel_index(strongest[::-1], entries.shape), strict=True):
        weight = entries[i, j] / entries.max()
        gap = (area[j] ** 0.5 / 2 + 2) / _POINTS_PER_RADIUS
        outlines.append(ring.arrow(points[i], points[j], 0.002 + 0.021 * weight, gap))
        greys.append(str(0.62 - 0.45 * weight))
    ax.add_collection(PathCollection(outlines, facecolors=greys, linewidths=0), autolim=False)
    for at, country in enumerate(order):
        colour, shape = _MARKS[at] if at < len(_MARKS) else (style.GREY, "o")
        members = np.array([countries[bank] == country for bank in banks])
        # A square marker of the same nominal size covers more than a circle does.
        sizes = area[members] * (1 if shape == "o" else np.pi / 4)
        ax.scatter(
            points[members, 0],
            points[members, 1],
            sizes,
            colour,
            marker=shape,
            edgecolors=style.DARK,
            linewidths=0.4,
            zorder=3,
        )
        if country and at <= len(_MARKS):
            name = style.label(country, 8) if at < len(_MARKS) else "other"
            ax.scatter([], [], 40, colour, marker=shape, label=f" {name}")
    down = run.banks["failed"].to_numpy()[banks]
    names = ring.write_names(ax, [system.titles[bank] for bank in banks], 7, 13, 1.14)
    for text, fails in zip(names, down, strict=True):
        text.set_color(_FAILURE if fails else "black")
    if down.any():
        x, y = 1.1 * points[down].T
        ax.scatter(x, y, 16, _FAILURE, marker="x", linewidths=1.2, label="fails")
    return style.finish(ax, 8 if max(map(len, order)) < 8 else 6)


def _entries(run: Cascade, banks: Indices, matrix: str) -> Floats:
    economy, engine = run.economy, run.equilibrium.engine
    if matrix == "C":
        return ring.loans_among(run.network, banks) / economy.total[banks]
    # A debt rule has no matrix A of its own. That of the network is drawn, as the paper defines it.
    if not isinstance(engine, Valuation):
        engine = Valuation(economy.under(Scenario(CrossHoldings())))
    entries = np.array([economy.equity[bank] * engine.influence(bank)[banks] for bank in banks])
    np.fill_diagonal(entries, 0)
    return entries
