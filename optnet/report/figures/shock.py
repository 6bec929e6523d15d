"""The shock, before any contagion."""

import numpy as np
from matplotlib.axes import Axes

from optnet.data.system import System
from optnet.report.figures import style

_MOST_ROWS = 30


def asset_values(system: System, ax: Axes | None = None) -> Axes:
    """Each external class's total value before and after the shock."""
    _, holdings, shock = system.balance_sheets()
    before, after = (
        holdings.amounts.sum(axis=0),
        (holdings.amounts * (1 - shock.decline)).sum(axis=0),
    )
    shown = np.argsort(-before, kind="stable")[:_MOST_ROWS]
    title = "Assets before and after the shock" + style.share_of(shown.size, before.size, "largest")
    ax, rows = (
        style.canvas(ax, system, title, style.height_for(shown.size * 5 // 4)),
        np.arange(shown.size),
    )
    ax.barh(rows - 0.2, before[shown], 0.4, color=style.GREY, label="before")
    ax.barh(rows + 0.2, after[shown], 0.4, color=style.BLUE, label="after")
    for row, at in enumerate(shown.tolist()):
        change = (
            f"\N{EN SPACE}{after[at] / before[at] - 1:+.1%}".replace("-", "−")
            if before[at] != after[at]
            else ""
        )
        ax.text(max(before[at], after[at]), row, change, va="center", fontsize=style.SMALL)
    style.name_rows(ax, (holdings.classes[at] for at in shown), 17)
    ax.margins(x=0.22)
    _amounts_across(ax, f"value, in {str(system.unit) or 'the units of the files'}")
    return style.finish(ax)


def direct_losses(system: System, ax: Axes | None = None) -> Axes:
    """The largest direct losses, each with its share of the bank's equity."""
    equity, holdings, shock = system.balance_sheets()
    loss = (holdings.amounts * shock.decline).sum(axis=1)
    shown = np.argsort(-np.abs(loss), kind="stable")[:_MOST_ROWS]
    title = "Direct loss by bank" + style.share_of(shown.size, loss.size, "largest")
    ax = style.canvas(ax, system, title, style.height_for(shown.size))
    bars = ax.barh(np.arange(shown.size), loss[shown], color=style.BLUE)
    shares = [f"{loss[at] / equity[at]:.0%}" if equity[at] > 0 else "" for at in shown]
    ax.bar_label(bars, shares, padding=3, fontsize=style.SMALL, in_layout=False)
    style.name_rows(ax, (system.titles[at] for at in shown))
    ax.margins(x=0.16)
    _amounts_across(ax, "loss, labelled with its share of equity")
    return style.finish(ax)


def _amounts_across(ax: Axes, label: str) -> None:
    """Long amounts get fewer ticks, so that they do not run together."""
    ax.xaxis.set_major_locator(style.round_numbers(3 if ax.get_xlim()[1] > 1e5 else 5))
    ax.xaxis.set_major_formatter(style.amounts())
    ax.set_xlabel(label)
