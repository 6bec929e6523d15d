"""Banks on a circle of radius 1, with curved arrows between them. Lengths are in that radius."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path
from matplotlib.text import Text

from optnet.data.arrays import Floats, Indices
from optnet.data.network import Network
from optnet.report.figures.names import fitted

MOST_BANKS = 52
_CURVE = [Path.CURVE3, Path.CURVE3]
_ARROW = [Path.MOVETO, *_CURVE, *[Path.LINETO] * 4, *_CURVE, Path.CLOSEPOLY]


def places(count: int) -> Floats:
    """Points spread evenly, clockwise from the top."""
    angle = 2 * np.pi * (np.arange(count) + 0.5) / count
    return np.column_stack([np.sin(angle), np.cos(angle)])


def frame(ax: Axes, reach: float) -> None:
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.axis("off")


def write_names(
    ax: Axes, names: Sequence[str], size: float, room: float, start: float = 1.09
) -> list[Text]:
    """Each name runs outwards from the radius `start`, in `room` ems, and never upside down."""
    return [
        ax.text(
            x,
            y,
            label,
            rotation=np.degrees(np.arctan2(y, x)) + 180 * (x < 0) if len(names) > 12 else 0,
            rotation_mode="anchor",
            ha="right" if x < 0 else "left",
            va="center",
            fontsize=size,
        )
        for label, (x, y) in zip(fitted(names, room), start * places(len(names)), strict=True)
    ]


def arrow(start: Floats, end: Floats, width: float, gap: float) -> Path:
    """The outline of an arrow that bends towards the centre, and stops `gap` short of its end."""
    middle = (start + end) / 2
    # The sideways shift keeps the two arrows between a pair of banks apart.
    bend = 0.45 * middle + 0.04 * _across(end - start)
    heading = (end - bend) / np.hypot(*(end - bend))
    head = 0.028 + 1.5 * width
    tip = end - gap * heading
    neck = tip - head * heading
    spine = np.array([start, bend, neck])
    sideways = np.array([_across(bend - start), _across(end - start), _across(heading)])
    left, right = spine + sideways * width / 2, spine - sideways * width / 2
    barb = sideways[2] * head * 0.4
    return Path(np.array([*left, neck + barb, tip, neck - barb, *right[::-1], left[0]]), _ARROW)


def _across(direction: Floats) -> Floats:
    """The unit vector at a right angle to `direction`."""
    turned: Floats = np.array([-direction[1], direction[0]]) / np.hypot(*direction)
    return turned


def loans_among(network: Network, banks: Indices) -> Floats:
    """The rows and columns of the matrix that belong to `banks`."""
    among = np.zeros((banks.size, banks.size))
    for at, bank in enumerate(banks.tolist()):
        _, borrowers, amounts = network.row(bank)
        among[at] = np.bincount(borrowers, amounts, len(network.banks))[banks]
    return among
