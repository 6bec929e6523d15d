"""The figures of the studies."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullFormatter, PercentFormatter

from optnet.report.figures import style
from optnet.results.bailout import Bailout
from optnet.results.bounds import Bounds
from optnet.results.compare import Comparison
from optnet.results.sensitivity import Sensitivity, describe_settings

_MOST_BANKS = 52
_STATUS_COLOURS = {
    "always fail": style.RED,
    "depends": style.ORANGE,
    "undecided": style.GREY,
    "never fail": style.BLUE,
}
_CLAIMS = {
    "optimal, and holds": ("o", style.BLUE),
    "stopped early, and holds": ("^", style.SKY),
    "does not hold": ("X", style.RED),
    "no claim": (".", style.GREY),
    "crashed or hung": ("s", "black"),
}


def exact_against_heuristic(result: Comparison, ax: Axes | None = None) -> Axes:
    """Each method's links over the seeds, against the proved bound."""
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
        text = f"no network has fewer than {result.lower_bound:,}"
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
    style.legend_below(ax)
    return ax


def solver_claims(result: Sensitivity, ax: Axes | None = None) -> Axes:
    """Whether each solver's claim holds, under each setting."""
    trials = result.trials[result.trials["claimed"] != "skipped"]
    rows, names = (trials["model"] + ", " + trials["solver"]).factorize()
    columns, settings = trials["settings"].map(describe_settings).astype(str).factorize()
    ax = style.canvas(
        ax, result.system, "What each solver claimed", style.height_for(len(names)) + 1.2
    )
    holds, claimed = trials["holds"].isin([True]), trials["claimed"]
    wrong, lost = trials["holds"].isin([False]), claimed.isin(["crashed", "hung"])
    optimal = claimed == "optimal"
    kinds = holds & optimal, holds & ~optimal, wrong, ~(holds | wrong | lost), lost
    for chosen, (text, (marker, colour)) in zip(kinds, _CLAIMS.items(), strict=True):
        if chosen.any():
            ax.scatter(columns[chosen], rows[chosen], 60, colour, marker=marker, label=text)
    ax.set_xticks(
        range(len(settings)), [style.label(x, 40) for x in settings], rotation=30, ha="right"
    )
    ax.set_xlim(-0.5, max(len(settings), 1) - 0.5)
    style.name_rows(ax, names)
    style.legend_below(ax, 5)
    return ax


def value_ranges(result: Bounds, ax: Axes | None = None) -> Axes:
    """Each bank's distance from its threshold: proved ranges, and the ranges found within them."""
    banks, equity = result.banks, result.system.balance_sheets()[0]
    ends = ["at_least", "lowest_found", "highest_found", "at_most"]
    banks[ends] = banks[ends].sub(banks["threshold"], axis=0).div(equity, axis=0)
    largest = banks.iloc[np.argsort(-equity, kind="stable")[:_MOST_BANKS]]
    shown = largest.sort_values("at_most", kind="stable", ignore_index=True)
    title = "Each bank's fate over all networks" + style.share_of(len(shown), len(banks), "largest")
    ax = style.canvas(ax, result.system, title, 1.5 + 0.145 * max(len(shown), 5))
    for status, colour in _STATUS_COLOURS.items():
        if len(rows := shown[shown["status"] == status]):
            ax.hlines(rows.index, rows["at_least"], rows["at_most"], colour, linewidth=1)
            found = rows["lowest_found"], rows["highest_found"]
            ax.hlines(rows.index, *found, colour, linewidth=4, label=status)
            ax.scatter(rows["at_most"], rows.index, 14, colour, marker="|", linewidths=1)
    reach = 4 * shown[["lowest_found", "at_most"]].abs().max().max()
    if cut := bool(shown["at_least"].min() < -reach < 0):
        ax.set_xlim(-reach, max(shown["at_most"].max(), 0) + reach / 20)
    ax.axvline(0, color="black", linewidth=0.8)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    thin = "proved range" + ", cut off at the left" * cut
    ax.set_xlabel(f"value over equity, less θ (thin: {thin}; thick: found)")
    style.name_rows(ax, shown["name"])
    style.legend_below(ax)
    return ax


def frontier(result: Bailout, ax: Axes | None = None) -> Axes:
    """The cost of a rescue against the failures that it leaves."""
    ax, points = style.canvas(ax, result.system, "Cost against failures"), result.frontier
    if len(points):
        text = "least cost" if points["optimal"].all() else "least cost found"
        ax.plot(points["failures"], points["cost"], ".-", color=style.BLUE, label=text)
    marks = ("*", style.RED, 140), ("s", style.GREY, 40), ("D", style.ORANGE, 40)
    for (name, cost, failures), (marker, colour, size) in zip(
        result.plans.to_numpy(), marks, strict=True
    ):
        ax.scatter(failures, cost, size, colour, marker=marker, label=name, zorder=3 + size)
    ax.set(xlabel="banks that fail", ylabel="cash")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.yaxis.set_major_formatter(style.amounts())
    style.legend_below(ax)
    return ax
