"""What the claims of solvers are held against."""

from dataclasses import dataclass

from optnet.contagion.cascade import Equilibrium
from optnet.data.network import Cells
from optnet.data.totals import Totals
from optnet.reconstruction.recipe import Estimate


@dataclass(frozen=True, eq=False)
class Answers:
    """What is known without the solver under trial. RAS is run in the trial itself.

    `sparsest` is the block search's network, with its certified bound. `cascade` is the best case
    on the network that `method` gave, and the checker has accepted its certificate.
    """

    totals: Totals
    prior: Cells | None
    sparsest: Estimate | None = None
    cascade: Equilibrium | None = None
    method: str = ""
