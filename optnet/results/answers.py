"""What the claims of solvers are held against."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from optnet.data.arrays import Mask
from optnet.data.economy import Economy
from optnet.data.network import Cells
from optnet.data.totals import Totals


@dataclass(frozen=True, eq=False)
class Answers:
    """What is known without the solver under trial: the sparsest network found and the bound,
    and the certified failures. RAS is run in the trial itself."""

    totals: Totals
    prior: Cells | None
    links: int = 0
    fewest: int = 0
    block_model: Callable[[], Any] | None = None
    economy: Economy | None = None
    failed: Mask | None = None
