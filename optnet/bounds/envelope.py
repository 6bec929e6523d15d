"""Which banks fail in every network that fits the totals, and which in none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optnet import checker
from optnet.bounds.conservation import Conserved, Mixture, conserved
from optnet.bounds.corners import Corners
from optnet.bounds.equations import Bound, Equations
from optnet.bounds.placement import LOWER, UPPER, Placement
from optnet.bounds.stating import stated_bound
from optnet.bounds.sweeps import Shown, Sweeps
from optnet.bounds.ties import Ties
from optnet.contagion.cascade import CASES
from optnet.data.arrays import Floats, Mask
from optnet.data.economy import Economy
from optnet.data.stored import FORMAT
from optnet.errors import SolverError, require_choice
from optnet.proofs.certificate import Certificate, ids, inputs

# Beyond this, nothing is done in exact arithmetic unless it is asked for.
EXACT_BANKS = 50_000


@dataclass(frozen=True, eq=False)
class Sides:
    """`approached` is the side from which the case starts. The other costs more, so it is found
    when it is first asked for."""

    sweeps: Sweeps
    approached: Shown

    @cached_property
    def enclosed(self) -> Shown:
        return self.sweeps.enclose(self.approached)


@dataclass(frozen=True, eq=False)
class Envelope:
    """A ceiling and a floor on each bank's value, which hold in every network.

    `conserved` is what `conserving` adds.
    """

    equations: Equations
    sides: Sides
    conserved: Conserved | None = None

    @property
    def economy(self) -> Economy:
        return self.equations.economy

    @property
    def case(self) -> str:
        return self.equations.case

    @property
    def always(self) -> Mask:
        return self.conserved.always if self.conserved else self._from(UPPER).failed

    @property
    def never(self) -> Mask:
        return self.conserved.never if self.conserved else ~self._from(LOWER).failed

    def corners(self) -> Corners | None:
        floor, ceiling = self.bound(LOWER), self.bound(UPPER)
        return Corners(self.equations, floor.claims, ceiling.claims) if floor and ceiling else None

    def conserving(self, mixtures: Sequence[Mixture] = ()) -> "Envelope":
        """With the further banks that conservation settles, and its bounds on the total loss."""
        if not (corners := self.corners()):
            return self
        plain = replace(self, conserved=None)
        return replace(self, conserved=conserved(corners, plain.always, plain.never, mixtures))

    def bound(self, side: int) -> Bound | None:
        """The ceiling or the floor. Banks that hold nothing but each other may have no floor."""
        return next(reversed(self._from(side).bounds), None)

    def _from(self, side: int) -> Shown:
        starts_here = (side == UPPER) == (self.case == "best")
        return self.sides.approached if starts_here else self.sides.enclosed

    def margins(self) -> tuple[Floats, Floats]:
        """The least and the most that each bank's `Step.margin` can be; NaN where unknown."""
        low, high = (
            self.equations.margin(bound) if bound else np.full(self.economy.size, np.nan)
            for bound in map(self.bound, (LOWER, UPPER))
        )
        short = self.always & ~self.economy.forced
        return np.where(self.never, np.fmax(low, 0), low), np.where(short, np.fmin(high, 0), high)

    @cached_property
    def verdict(self) -> checker.Verdict | None:
        """The exact check of the certificate, or None for a system too large for it."""
        return checker.verify(self.certificate()) if self.economy.size <= EXACT_BANKS else None

    def checked(self) -> "Envelope":
        """These bounds, unless the checker refuses them."""
        if self.verdict and not self.verdict.valid:
            raise SolverError(f"The bounds failed their exact check. {self.verdict.reason}")
        return self

    def certificate(self) -> Certificate:
        other_side = "floor" if self.case == "best" else "ceiling"
        further = {"conservation": self.conserved.stated(self.economy)} if self.conserved else {}
        return {
            "format": FORMAT,
            "kind": "bounds",
            "case": self.case,
            "always_fail": ids(self.economy, self.always),
            "never_fail": ids(self.economy, self.never),
            **inputs(self.economy),
            "steps": [stated_bound(bound) for bound in self.sides.approached.bounds],
            other_side: next(map(stated_bound, self.sides.enclosed.bounds), None),
            **further,
        }


def envelope(economy: Economy, case: str = "best", ties: bool = True) -> Envelope:
    """Run the cascade twice: with every bank lending to the strongest, and to the weakest.

    Without `ties`, a bank that may be exactly on its threshold is left open.
    """
    require_choice("case", case, CASES)
    equations = Equations(economy, case, Placement.of(economy.system.totals))
    sweeps = Sweeps(equations, Ties(equations) if ties and economy.size <= EXACT_BANKS else None)
    return Envelope(equations, Sides(sweeps, sweeps.approach(sweeps.start())))
