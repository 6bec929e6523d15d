"""How losses spread."""

import numpy as np
from matplotlib.axes import Axes

from optnet.contagion.losses import contributions
from optnet.report.figures import names, style
from optnet.report.runs import first_scenario, scenario_name
from optnet.results.cascade import Cascade
from optnet.results.ensemble import Ensemble
from optnet.results.firesale import FireSale
from optnet.results.stress import Stress

_MOST_BANKS = 20
_MOST_ROUNDS = 30


def cascade_by_round(result: Stress, ax: Axes | None = None) -> Axes:
    """The banks failed so far, round by round, on each network in the first scenario."""
    runs = first_scenario(result)
    scenario = scenario_name(result.system, runs[0].economy.scenario, runs[0].case)
    ax = style.canvas(ax, result.system, f"The cascade by round; {scenario}")
    last = max(1, *(len(run.rounds) for run in runs))
    for at, run in enumerate(runs):
        counts = np.cumsum([0, *map(len, run.rounds), *[0] * (last - len(run.rounds))])
        ax.plot(
            counts,
            color=style.COLOURS[at],
            marker=style.MARKERS[at % len(style.MARKERS)],
            markersize=10 - 1.5 * at,
            markerfacecolor="none",
            linestyle=("-", "--", ":")[at % 3],
            label=f"{run.method}: {counts[-1]:,}",
            clip_on=False,
        )
    ax.set(xlabel="round", ylabel="banks failed so far", ylim=(0, max(ax.get_ylim()[1], 1)))
    _whole_numbers(ax)
    return style.finish(ax, 3)


def culprits(run: Cascade, ax: Axes | None = None) -> Axes:
    """Each failed bank's loss as it fails, by origin. Later failures come first."""
    found, system = run.equilibrium, run.system
    economy = found.economy
    failed = [
        (number, bank)
        for number, group in reversed(list(enumerate(found.rounds, 1)))
        for bank in sorted(np.flatnonzero(group).tolist(), key=lambda at: -economy.equity[at])
    ]
    shown = failed[:_MOST_BANKS]
    title = f"Who brought each bank down, {run.method} network"
    title += style.share_of(len(shown), len(failed), "latest")
    ax = style.canvas(ax, system, title, style.height_for(len(shown)) + 0.2, style.WIDE)
    parts, borrowers = np.zeros((len(shown), 3)), []
    for row, (_, bank) in enumerate(shown):
        origin = contributions(found, bank) / economy.total[bank]
        own, origin[bank] = origin[bank], 0
        top = int(origin.argmax())
        parts[row] = own, origin[top], origin.sum() - origin[top]
        borrowers.append(system.title(run.network.banks[top]) if origin[top] > 0 else "")
    rows, left = np.arange(len(shown)), np.zeros(len(shown))
    kinds = {
        "its own losses": style.GREY,
        "the bank named on the right": style.RED,
        "all others": style.SKY,
    }
    for part, (kind, colour) in zip(parts.T, kinds.items(), strict=True):
        ax.barh(rows, part, left=left, color=colour, label=kind)
        left = left + part
    limits = [1 - economy.threshold[bank] for _, bank in shown]
    ax.scatter(limits, rows, 90, "black", marker="|", linewidths=1.2, label="threshold", zorder=3)
    style.name_rows(ax, (f"{number}: {system.titles[bank]}" for number, bank in shown))
    right = ax.secondary_yaxis("right")
    right.set_yticks(rows, names.fitted(borrowers, 14), fontsize=style.SMALL)
    right.tick_params(length=0)
    right.spines[:].set_visible(False)
    ax.xaxis.set_major_locator(style.round_numbers())
    ax.xaxis.set_major_formatter(style.percentages())
    ax.set(xlabel="loss, as a share of total assets", ylabel="round: bank")
    return style.finish(ax)


def failure_counts(result: Ensemble, ax: Axes | None = None) -> Axes:
    """How many banks fail, over the draws."""
    failures = result.draws["failures"]
    ax = style.canvas(
        ax, result.system, f"Failures over {len(failures):,} {result.settings['method']} networks"
    )
    width = int(failures.max() - failures.min()) // 50 + 1
    edges = np.arange(failures.min() - 0.5, failures.max() + width, width)
    ax.hist(failures, edges.tolist(), color=style.BLUE, rwidth=0.9)
    ax.set(xlabel="banks that fail", ylabel="draws")
    _whole_numbers(ax)
    return style.finish(ax)


def fire_sale(result: FireSale, ax: Axes | None = None) -> Axes:
    """The loss in each round of selling."""
    losses = result.loss_by_round[:_MOST_ROUNDS]
    title = "Fire-sale losses by round" + style.share_of(
        len(losses), len(result.loss_by_round), "first"
    )
    ax = style.canvas(ax, result.system, title)
    ax.bar([1], losses[:1], color=style.GREY, label="the shock")
    if len(losses) > 1:
        ax.bar(range(2, len(losses) + 1), losses[1:], color=style.RED, label="caused by sales")
    ax.set(xlabel="round", ylabel="loss", xlim=(0.4, len(losses) + 0.6))
    style.count_axis(ax.xaxis)
    ax.yaxis.set_major_formatter(style.amounts())
    return style.finish(ax)


def _whole_numbers(ax: Axes) -> None:
    for axis in (ax.xaxis, ax.yaxis):
        style.count_axis(axis)
