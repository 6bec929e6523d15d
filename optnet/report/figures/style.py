"""What the figures share."""

import sys
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import TightLayoutEngine
from matplotlib.ticker import FuncFormatter, MaxNLocator

from optnet.data.system import System
from optnet.report.figures import names

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7", "#f0e442")
BLUE, ORANGE, _, RED, SKY = COLOURS[:5]
GREY, DARK, FAINT = "#b5b5b5", "#333333", "#e8e8e8"
FAILING = "#e0793a"
MARKERS = "os^Dv"
# Type sizes in points, and lengths in inches.
SMALL, NORMAL = 8, 9
NARROW, WIDE = 5.0, 7.2
_LINE = 0.18
_LETTER = 0.078
_MEASURED_ROWS = 8

_shown = ContextVar("shown", default=True)


@contextmanager
def unshown() -> Iterator[None]:
    """Keep the figures that are made meanwhile out of the user's notebook."""
    token = _shown.set(False)
    try:
        yield
    finally:
        _shown.reset(token)


def bare_figure(width: float, height: float) -> Figure:
    """With no layout engine, whatever the user's settings. matplotlib's stubs lack that choice."""
    return Figure(figsize=(width, height), layout="none")  # type: ignore[arg-type]


def _new_figure(width: float, height: float) -> Figure:
    """A notebook shows only pyplot's figures. Elsewhere pyplot would keep them all in memory."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if _shown.get() and hasattr(shell, "kernel"):
        from matplotlib import pyplot

        return pyplot.figure(figsize=(width, height), layout="none")
    return bare_figure(width, height)


def canvas(
    ax: Axes | None, system: System, title: str, height: float = 3.2, width: float = NARROW
) -> Axes:
    """Titled axes: `ax`, or those of a new figure of that size. End the drawing with `finish`."""
    title += " (synthetic data)" * system.synthetic
    if ax is None:
        lines = textwrap.wrap(title, int(width / _LETTER))
        height += _LINE * (len(lines) - 1)
        figure = _new_figure(width, height)
        heading = figure.suptitle("\n".join(lines), x=0.01, y=1 - 0.06 / height, ha="left")
        heading.set(fontsize=NORMAL, fontweight="bold", in_layout=False, gid="title")
        figure.set_label(title)
        ax = figure.add_subplot()
    else:
        ax.set_title(title, loc="left", fontsize=10)
    ax.set_label(title)
    plain_axes(ax)
    return ax


def plain_axes(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(labelsize=SMALL, color=GREY)
    for axis in (ax.xaxis, ax.yaxis):
        axis.label.set_fontsize(SMALL)


def finish(ax: Axes, columns: int = 4) -> Axes:
    """Add the legend, and lay out a figure that `canvas` made.

    The layout is done once, here: matplotlib's own, on every draw, doubles the cost of a report.
    """
    figure, entries = ax.get_figure(root=True), len(ax.get_legend_handles_labels()[0])
    if figure is None or figure.get_label() != ax.get_label():
        if entries:
            ax.legend(fontsize=SMALL)
        return ax
    if entries:
        figure.legend(
            loc="lower center", ncols=columns, frameon=False, fontsize=SMALL, columnspacing=1.2
        )
    height = figure.get_figheight()
    bottom = (_LINE * -(-entries // columns) + 0.06 * bool(entries)) / height
    top = 1 - title_height(ax) / height
    if ax.axison:
        with _widest_rows_only(ax):
            TightLayoutEngine(pad=0.5, rect=(0, bottom, 1, top)).execute(figure)
    else:
        ax.set_position((0, bottom, 1, top - bottom))
    return ax


@contextmanager
def _widest_rows_only(ax: Axes) -> Iterator[None]:
    """Measuring text is most of a layout's cost, and only the widest names set the margin."""
    labels = ax.get_yticklabels()
    narrow = sorted(labels, key=lambda text: names.ems(text.get_text()))[:-_MEASURED_ROWS]
    for text in narrow:
        text.set_visible(False)
    try:
        yield
    finally:
        for text in narrow:
            text.set_visible(True)


def title_height(ax: Axes) -> float:
    """The inches at the top of a figure that `canvas` made."""
    figure = ax.get_figure(root=True)
    return _LINE * len(figure.get_suptitle().splitlines()) + 0.06 if figure else 0


def height_for(rows: int) -> float:
    return 1.2 + 0.16 * max(rows, 3)


def label(text: str, room: float = 14) -> str:
    """A user's text, in at most `room` ems."""
    return names.fitted([text], room)[0]


def name_rows(ax: Axes, rows: Iterable[str], room: float = 14) -> None:
    """Label rows 0, 1, … from the top down, each in at most `room` ems."""
    labels = names.fitted(rows, room)
    ax.tick_params(axis="y", left=False)
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(max(len(labels), 1) - 0.4, -0.6)


def amounts() -> FuncFormatter:
    """Never "m" or "bn", which would be read as the unit of the files."""
    return FuncFormatter(lambda value, _: f"{value:,.7g}".replace("e+0", "e").replace("e+", "e"))


def percentages() -> FuncFormatter:
    return FuncFormatter(lambda share, _: f"{round(100 * share, 10) + 0:,g}%".replace("-", "−"))


def round_numbers(most: int = 5) -> MaxNLocator:
    return MaxNLocator(most, steps=[1, 2, 5, 10])


def count_axis(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    axis.set_major_formatter(amounts())


def share_of(shown: int, count: int, by: str) -> str:
    return f": the {shown} {by} of {count:,}" * (shown < count)
