"""The figures of the studies."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from optnet.proofs.claim import GROUNDS
from optnet.report.figures import style
from optnet.results.bailout import Bailout
from optnet.results.compare import Comparison
from optnet.results.sensitivity import Sensitivity, describe_settings

_CLAIMS = {
    "optimal, and holds": ("o", style.BLUE),
    "stopped early, and holds": ("^", style.SKY),
    "does not hold": ("X", style.RED),
    "no claim": (".", style.GREY),
    "crashed or hung": ("s", "black"),
}


def exact_against_heuristic(result: Comparison, ax: Axes | None = None) -> Axes:
    """Each method's links over the seeds, against the lower bound."""
    links = result.draws.groupby("method", sort=False)["links"]
    ax = style.canvas(ax, result.system, "Links by method, one mark per seed", 3.0)
    names = []
    for row, (method, counts) in enumerate(links):
        spread = np.linspace(-0.22, 0.22, counts.size + 2)[1:-1]
        ax.scatter(counts, row + spread, 14, style.BLUE, alpha=0.7, linewidths=0)
        ax.annotate(
            f"median {counts.median():,.10g}",
            (counts.max(), row),
            (7, 0),
            textcoords="offset points",
            va="center",
            fontsize=style.SMALL,
        )
        names.append(str(method))
    if result.lower_bound:
        ground = GROUNDS[
            "certificate" if result.certified_bound == result.lower_bound else "solver"
        ]
        text = f"no network has fewer than {result.lower_bound:,} ({ground})"
        ax.axvline(
            result.lower_bound, color=style.RED, linewidth=1, linestyle="--", label=text, zorder=0
        )
    least, most = max(links.min().min(), 1), max(links.max().max(), 1)
    ax.set_xlim(least / 1.6, most * 1.6 * (most / least) ** 0.25)
    ax.set_xscale("log")
    ax.xaxis.set_major_formatter(style.amounts())
    ax.xaxis.set_minor_formatter(NullFormatter() if most > 3 * least else style.amounts())
    ax.set_xlabel("links")
    style.name_rows(ax, names)
    return style.finish(ax)


def solver_claims(result: Sensitivity, ax: Axes | None = None) -> Axes:
    """Whether each solver's claim holds, under each setting."""
    trials = result.trials[result.trials["claimed"] != "skipped"]
    rows, names = (trials["model"] + ", " + trials["solver"]).factorize()
    columns, settings = trials["settings"].map(describe_settings).astype(str).factorize()
    ax = style.canvas(
        ax,
        result.system,
        "What each solver claimed",
        style.height_for(len(names)) + 1.5,
        style.WIDE,
    )
    holds, claimed = trials["holds"].isin([True]), trials["claimed"]
    wrong, lost = trials["holds"].isin([False]), claimed.isin(["crashed", "hung"])
    optimal = claimed == "optimal"
    kinds = holds & optimal, holds & ~optimal, wrong, ~(holds | wrong | lost), lost
    for chosen, (text, (marker, colour)) in zip(kinds, _CLAIMS.items(), strict=True):
        if chosen.any():
            ax.scatter(columns[chosen], rows[chosen], 60, colour, marker=marker, label=text)
    ax.set_xticks(
        range(len(settings)), [style.label(x, 22) for x in settings], rotation=30, ha="right"
    )
    ax.set_xlim(-0.5, max(len(settings), 1) - 0.5)
    style.name_rows(ax, names, 18)
    return style.finish(ax, 5)


def frontier(result: Bailout, ax: Axes | None = None) -> Axes:
    """The cost of a rescue against the failures that it leaves."""
    ax, points = style.canvas(ax, result.system, "Cost against failures"), result.frontier
    if len(points):
        text = "least cost found"
        ax.plot(points["failures"], points["cost"], ".:", color=style.BLUE, lw=0.8, label=text)
    marks = ("*", style.RED, 140), ("s", style.GREY, 40), ("D", style.ORANGE, 40)
    for (name, cost, failures), (marker, colour, size) in zip(
        result.plans.to_numpy(), marks, strict=True
    ):
        ax.scatter(failures, cost, size, colour, marker=marker, label=name, zorder=3 + size)
    ax.set(xlabel="banks that fail", ylabel="cash")
    style.count_axis(ax.xaxis)
    ax.yaxis.set_major_formatter(style.amounts())
    return style.finish(ax, 2)
