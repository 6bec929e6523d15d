"""A reverse stress test: where a goal is crossed, the checks of that, and the curve around it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optnet import checker
from optnet.bounds.envelope import EXACT_BANKS, Envelope
from optnet.bounds.severities import Crossing, Goal, Severities
from optnet.contagion.cascade import Equilibrium
from optnet.progress import announce
from optnet.proofs.certificate import Certificate, certificate

# The curve has fewer points in a large system, since each is checked.
_MOST_POINTS, _FEWEST_POINTS, _POINTS_TIMES_BANKS = 41, 13, 20_000
_BEYOND = 1.25


class CurvePoint(NamedTuple):
    """The failures on the network, between those that every network has and those that any may."""

    severity: float
    at_least: int
    failures: int
    at_most: int
    verdict: checker.Verdict | None


@dataclass(frozen=True, eq=False)
class Reversal:
    severities: Severities
    on_network: Crossing[Equilibrium]
    possibly: Crossing[Envelope]
    surely: Crossing[Envelope]

    @classmethod
    def of(cls, severities: Severities, goal: Goal) -> "Reversal":
        on_network = severities.on_network(goal)
        return cls(severities, on_network, severities.possibly(goal), severities.surely(goal))

    @cached_property
    def certificates(self) -> dict[str, Certificate]:
        """The two sides of the crossing on the network, and the two ends of the range over all."""
        runs = {"before": self.on_network.before, "severity": self.on_network.after}
        ends = {"earliest": self.possibly.before, "latest": self.surely.after}
        made = {name: certificate(found) for name, found in runs.items() if found}
        return made | {name: found.certificate() for name, found in ends.items() if found}

    @cached_property
    def verdicts(self) -> dict[str, checker.Verdict]:
        """The exact check of each certificate; none for a system too large for that."""
        if self.severities.economy.size > EXACT_BANKS:
            return {}
        announce("Checking both sides of each severity")
        return {name: checker.verify(proof) for name, proof in self.certificates.items()}

    @cached_property
    def curve(self) -> list[CurvePoint]:
        """Evenly from no shock to beyond the crossings, and at the crossings themselves."""
        crossed = self.on_network.after, self.possibly.before, self.surely.after
        marked = [found.economy.scenario.severity for found in crossed if found]
        if not self.possibly.after:
            # Nothing is crossed, and that end is only where the search stopped.
            marked = []
        size = self.severities.economy.size
        points = int(np.clip(_POINTS_TIMES_BANKS // size, _FEWEST_POINTS, _MOST_POINTS))
        even = np.linspace(0, _BEYOND * max([1, *marked]), points)
        return [self._point(x) for x in sorted({*marked, *(float(f"{x:.4g}") for x in even)})]

    def _point(self, severity: float) -> CurvePoint:
        announce(f"Counting the failures at severity {severity:g}")
        found, bounds = self.severities.cascade(severity), self.severities.envelope(severity)
        failing = bounds.always, found.failed, ~bounds.never
        at_least, failures, at_most = (len(found.economy.ids(banks)) for banks in failing)
        return CurvePoint(severity, at_least, failures, at_most, bounds.verdict)
