"""The networks of cross-holdings, C, and of interdependency, A."""

from collections import Counter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch

from optnet.data.arrays import Floats, Indices
from optnet.errors import require_choice
from optnet.report.figures import style
from optnet.results.cascade import Cascade

_MOST_BANKS = 52
_MOST_ARROWS = 50
_LARGEST_AREA = 260
_MARKS = [(colour, shape) for shape in "osD" for colour in style.COLOURS]


def network(run: Cascade, matrix: str = "C", ax: Axes | None = None) -> Axes:
    """The largest entries of C or A among the largest banks, as arrows from the claim's holder.

    A node's area is its equity, its colour its country, and an arrow's width the entry.
    """
    require_choice("matrix", matrix, ("C", "A"))
    system, equity = run.system, run.system.balance_sheets()[0]
    largest = np.argsort(-equity, kind="stable")[:_MOST_BANKS].tolist()
    countries = system.countries or ("",) * equity.size
    order = [name for name, _ in Counter(countries[bank] for bank in largest).most_common()]
    banks = np.array(sorted(largest, key=lambda bank: order.index(countries[bank])))
    entries = _entries(run, banks, matrix)
    strongest = np.argsort(-entries, axis=None, kind="stable")[:_MOST_ARROWS]
    strongest = strongest[entries.flat[strongest] > 0]
    kind = "Cross-holdings C" if matrix == "C" else "Interdependency A"
    title = f"{kind}, {run.method} network: the {strongest.size} largest entries"
    title += f"\namong the {banks.size} largest of {equity.size:,} banks" * (
        banks.size < equity.size
    )
    ax = style.canvas(ax, system, title, 7.6)

    angle = np.pi / 2 - 2 * np.pi * (np.arange(banks.size) + 0.5) / banks.size
    points = np.column_stack([np.cos(angle), np.sin(angle)])
    area = _LARGEST_AREA * equity[banks] / equity.max()
    for i, j in zip(*np.unravel_index(strongest[::-1], entries.shape), strict=True):
        weight = entries[i, j] / entries.max()
        # Each arrow bends towards the centre, so that none runs along the rim.
        turn = np.sin(angle[i] - angle[j])
        bend = np.sign(turn) * (0.1 + 0.3 * max(np.cos(angle[i] - angle[j]), 0) ** 3)
        arrow = FancyArrowPatch(
            tuple(points[i]),
            tuple(points[j]),
            arrowstyle="-|>",
            connectionstyle=f"arc3,rad={bend}",
            mutation_scale=7 + 6 * weight,
            linewidth=0.3 + 3 * weight,
            color=str(0.62 - 0.45 * weight),
            shrinkA=area[i] ** 0.5 / 2,
            shrinkB=area[j] ** 0.5 / 2 + 2,
        )
        ax.add_patch(arrow)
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
            name = style.label(country, 14) if at < len(_MARKS) else "other"
            ax.scatter([], [], 40, colour, marker=shape, label=f" {name}")
    for bank, (x, y), degrees in zip(banks, points * 1.09, np.degrees(angle), strict=True):
        ax.text(
            x,
            y,
            style.label(system.titles[bank], 24),
            rotation=degrees + 180 * (x < 0),
            rotation_mode="anchor",
            ha="right" if x < 0 else "left",
            va="center",
            fontsize=7,
        )
    ax.set(xlim=(-1.8, 1.8), ylim=(-1.8, 1.8), aspect="equal")
    ax.axis("off")
    style.legend_below(ax, 8 if max(map(len, order)) < 8 else 6)
    return ax


def _entries(run: Cascade, banks: Indices, matrix: str) -> Floats:
    valuation = run._equilibrium.valuation
    economy, entries = valuation.economy, np.zeros((banks.size, banks.size))
    for at, bank in enumerate(banks.tolist()):
        if matrix == "A":
            row = economy.equity[bank] * valuation.influence(bank)
        else:
            _, borrowers, amounts = run.network.row(bank)
            row = np.bincount(borrowers, amounts, economy.size) / economy.total
        entries[at] = row[banks]
    np.fill_diagonal(entries, 0)
    return entries
