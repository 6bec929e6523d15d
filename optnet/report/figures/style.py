"""What the figures share."""

from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from optnet.data.system import System

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7", "#f0e442")
BLUE, ORANGE, _, RED, SKY = COLOURS[:5]
GREY, DARK = "#b5b5b5", "#333333"
SMALL = 8
WIDTH = 7.2


def canvas(ax: Axes | None, system: System, title: str, height: float = 3.6) -> Axes:
    """`height` is in inches, for a new figure."""
    title += " (synthetic data)" * system.synthetic
    if ax is None:
        figure = Figure(figsize=(WIDTH, height), layout="constrained")
        figure.suptitle(title, x=0.01, ha="left", fontsize=10, fontweight="bold")
        ax = figure.add_subplot()
    else:
        ax.set_title(title, loc="left", fontsize=10)
    ax.set_label(title)
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=SMALL)
    for axis in (ax.xaxis, ax.yaxis):
        axis.label.set_fontsize(9)
    return ax


def height_for(rows: int) -> float:
    return 1.5 + 0.19 * max(rows, 3)


def label(text: str, longest: int = 32) -> str:
    """A user's text on one line, shortened in the middle, and never typeset as mathematics."""
    text = " ".join("".join(x if x.isprintable() else " " for x in text).split())
    if len(text) > longest:
        text = f"{text[: longest - 8].rstrip()}…{text[-7:].lstrip()}"
    return text.replace("$", r"\$")


def name_rows(ax: Axes, names: Iterable[str], longest: int = 32) -> None:
    """Label rows 0, 1, … from the top down."""
    labels = [label(name, longest) for name in names]
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(max(len(labels), 1) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)


def legend_below(ax: Axes, columns: int = 4) -> None:
    figure = ax.get_figure(root=True)
    if not ax.get_legend_handles_labels()[0]:
        return
    if figure and figure.get_suptitle() == ax.get_label():
        figure.legend(loc="outside lower center", ncols=columns, frameon=False, fontsize=SMALL)
    else:
        ax.legend(fontsize=SMALL)


def amounts() -> FuncFormatter:
    """Never "m" or "bn", which would be read as the unit of the files."""
    return FuncFormatter(lambda value, _: f"{value:,.7g}".replace("e+0", "e").replace("e+", "e"))


def share_of(shown: int, count: int, by: str) -> str:
    return f": the {shown} {by} of {count:,}" * (shown < count)
