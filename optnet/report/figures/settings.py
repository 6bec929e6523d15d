"""How the failures change with the rule's parameters and the severity of the shock."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from optnet.proofs.claim import GROUNDS
from optnet.report.figures import style
from optnet.report.runs import scenario_name
from optnet.results.reverse import Reverse
from optnet.results.sweep import Sweep

_SEVERITY = "severity, as a multiple of the shock"
_AXES = {"theta": "threshold θ", "beta": "failure cost β", "severity": _SEVERITY}
_SYMBOLS = {"theta": "θ", "beta": "β"}
_MOST_NUMBERED = 14
_LETTERS_ACROSS = 66
_BAND = "#cfe3f2"


def failure_grid(result: Sweep, ax: Axes | None = None) -> Axes:
    """The number of failures at each setting: a grid for two parameters, and bars for one."""
    words = [name.replace("_", " ") for name in result.axes]
    varied = " and ".join(_SYMBOLS.get(x, x) for x in words)
    first = result.scenarios[0]
    title = f"Failures by {varied}; {first.rule.name}, {result.method} network, best case"
    if first.severity != 1 and "severity" not in words:
        title += f", the shock times {first.severity:g}"
    ax, failures = style.canvas(ax, result.system, title), result.failures
    ax.set_xlabel(_AXES.get(words[0], words[0]))
    if len(words) == 1:
        _draw_bars(ax, failures["failures"])
    else:
        _draw_cells(ax, failures.T)
        ax.set_ylabel(_AXES.get(words[1], words[1]).replace(_SEVERITY, "severity"))
    _name_settings(ax.xaxis, failures.index, _LETTERS_ACROSS)
    return style.finish(ax)


def _draw_bars(ax: Axes, failures: "pd.Series[int]") -> None:
    bars = ax.bar(np.arange(len(failures)) + 0.5, failures, color=style.FAILING)
    if len(failures) <= _MOST_NUMBERED:
        ax.bar_label(bars, fmt="{:,.0f}", padding=2, fontsize=style.SMALL)
    ax.set(ylabel="banks that fail", ylim=(0, 1.08 * max(failures.max(), 1)))
    style.count_axis(ax.yaxis)


def _draw_cells(ax: Axes, failures: pd.DataFrame) -> None:
    counts = failures.to_numpy()
    top = max(int(counts.max()), 1)
    mesh = ax.pcolormesh(counts, cmap="Oranges", vmin=0, vmax=top)
    _name_settings(ax.yaxis, failures.index, None)
    if max(counts.shape) > _MOST_NUMBERED:
        ax.figure.colorbar(mesh, ax=ax, label="failures")
        return
    size = style.SMALL if counts.shape[1] * len(f"{top:,}") < 50 else 6
    for (row, column), count in np.ndenumerate(counts):
        colour = "white" if count > 0.7 * top else "black"
        place = column + 0.5, row + 0.5
        ax.text(*place, f"{count:,}", ha="center", va="center", color=colour, fontsize=size)


def _name_settings(axis: Axis, values: "pd.Index[float]", letters: int | None) -> None:
    """A tick in the middle of each cell, or of as many as there is room for in `letters`."""
    labels = [str(value).removesuffix(".0") for value in values]
    room = letters // (max(map(len, labels)) + 1) if letters else _MOST_NUMBERED
    every = -(-len(labels) // max(room, 1))
    axis.set_ticks(np.arange(len(labels))[::every] + 0.5, labels[::every])


def failures_by_severity(result: Reverse, ax: Axes | None = None) -> Axes:
    """Failures on the chosen network, inside the band that holds those of every network.

    Failures only rise with the severity. So between two severities that were tried, the band runs
    from the floor of the first to the ceiling of the second.
    """
    scenario = scenario_name(result.system, result.scenario, result.case)
    ax = style.canvas(ax, result.system, f"Failures by severity; {scenario}", 3.8)
    curve = result.curve
    edges = np.repeat(curve["severity"].to_numpy(), 2)[1:-1]
    floor = np.repeat(curve["at_least"].to_numpy()[:-1], 2)
    ceiling = np.repeat(curve["at_most"].to_numpy()[1:], 2)
    every = f"every network that fits ({GROUNDS[result.band_ground]})"
    ax.fill_between(edges, floor, ceiling, color=_BAND, linewidth=0.8, label=every)
    own = f"the {result.method} network"
    (line,) = ax.plot(curve["severity"], curve["failures"], ".-", color=style.BLUE, label=own)
    line.set(markersize=4, linewidth=1, clip_on=False)
    if result.severity is not None:
        text = f"{_goal(result)} on it, at about {result.severity:.4g}"
        ax.axvline(result.severity, color=style.RED, linewidth=1, linestyle="--", label=text)
    ax.set(xlabel=_SEVERITY, ylabel="banks that fail")
    ax.set(xlim=(0, None), ylim=(0, 1.04 * max(curve["at_most"].max(), 1)))
    style.count_axis(ax.yaxis)
    return style.finish(ax, 1)


def _goal(result: Reverse) -> str:
    if result.bank is not None:
        return f"{style.label(result.system.title(result.bank))} fails"
    return "the first failure" if result.failures == 1 else f"{result.failures:,} or more fail"
