"""Who is dangerous, against who is exposed."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from optnet.proofs.scope import scenario_words
from optnet.report.figures import names, style
from optnet.results.importance import Importance

X, Y = "vulnerability_index", "contagion_index"
_NAMED_DANGEROUS, _NAMED_EXPOSED = 6, 3
_TYPE = 7
# Where a name may stand, in points from its mark, with the side by which it is held.
_PLACES = [(5, 0, "left"), (-5, 0, "right"), (3, 7, "left"), (-3, 7, "right"), (3, -7, "left")]


def importance_indices(result: Importance, ax: Axes | None = None) -> Axes:
    """Each bank's contagion index against its vulnerability index, on the first network."""
    system, banks = result.system, result.banks
    title = f"Who is dangerous and who is exposed, on the {result.methods[0]} network "
    ax = style.canvas(ax, system, title + scenario_words(system, result.scenario), 4.2)
    spreads = banks["induced_failures"] > 0
    kinds = {
        "its failure brings others down": (banks[spreads], style.RED, "D", 18),
        "its failure brings none down": (banks[~spreads], style.BLUE, "o", 16),
    }
    for text, (own, colour, marker, size) in kinds.items():
        if len(own):
            marks = ax.scatter(own[X], own[Y], size, colour, marker=marker, label=text)
            marks.set(alpha=0.75, linewidth=0, clip_on=False)
    ax.set(xlim=_ends(banks[X].min(), banks[X].max()), ylim=_ends(banks[Y].min(), banks[Y].max()))
    ax.set_xlabel("vulnerability: its equity lost, on average, when another fails")
    ax.set_ylabel("contagion: the others' equity lost when it fails")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(style.round_numbers())
        axis.set_major_formatter(style.percentages())
    style.finish(ax, 2)
    dangerous = banks[banks[Y] > 0].head(_NAMED_DANGEROUS)
    exposed = banks[banks[X] > 0].nlargest(_NAMED_EXPOSED, X)
    _name_marks(ax, pd.concat([dangerous, exposed]).drop_duplicates("bank"), banks)
    return ax


def _ends(least: float, most: float) -> tuple[float, float]:
    """From zero, unless that would press all the marks into one corner."""
    if most / 2 < least < (1 - 1e-6) * most:
        return least - (most - least) / 12, most + (most - least) / 12
    return 0, 1.08 * most or 0.01


def _name_marks(ax: Axes, named: pd.DataFrame, banks: pd.DataFrame) -> None:
    """Each name goes where it hides the fewest marks, and is left out if it would hit another."""
    point = ax.figure.dpi / 72
    marks = ax.transData.transform(banks[[X, Y]].to_numpy()) / point
    frame = Bbox(ax.bbox.get_points() / point).padded(3)
    taken: list[Bbox] = []
    labels = names.fitted(named["name"], 14)
    for label, spot in zip(labels, named[[X, Y]].to_numpy(), strict=True):
        x, y = ax.transData.transform(spot) / point
        width, free = _TYPE * names.ems(label), {}
        for dx, dy, side in _PLACES:
            left = x + dx - width * (side == "right")
            box = Bbox.from_bounds(left, y + dy - _TYPE / 2, width, _TYPE)
            if frame.x0 <= box.x0 and box.x1 <= frame.x1 and not box.count_overlaps(taken):
                free[dx, dy, side] = box
        if not free:
            continue
        hidden = [box.padded(1.5).count_contains(marks) for box in free.values()]
        (dx, dy, side), box = list(free.items())[int(np.argmin(hidden))]
        taken.append(box)
        name = ax.annotate(label, tuple(spot), (dx, dy), textcoords="offset points")
        name.set(ha=side, va="center", fontsize=_TYPE)
