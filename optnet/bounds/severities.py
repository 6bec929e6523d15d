"""The least multiple of a shock at which some banks fail: on one network, and over all.

Where no asset rises, a larger multiple fails every bank that a smaller one does. So what is shown
at one severity holds for all those on one side of it, and bisection needs no proof of its own.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from optnet.bounds.envelope import Envelope, envelope
from optnet.contagion.cascade import Equilibrium, equilibrium
from optnet.data.arrays import Mask
from optnet.data.economy import Economy
from optnet.data.system import System
from optnet.errors import InputError, listing
from optnet.progress import announce

# Severities are whole multiples of one over this, so that each is a short decimal.
_STEPS_PER_UNIT = 10**7
_FLOAT_DIGITS = 10**15
_LEAST_FALL = 1e-30
# Bisection comes ever closer to a tie, and in a larger system each costs seconds to look into.
_MOST_BANKS_WITH_TIES = 1_000

Found = TypeVar("Found", Equilibrium, Envelope)


class Goal(NamedTuple):
    """At least `failures` of the banks `among` fail."""

    among: Mask
    failures: int

    def met_by(self, failed: Mask) -> bool:
        return bool((failed & self.among).sum() >= self.failures)


@dataclass(frozen=True, eq=False)
class Crossing(Generic[Found]):
    """What was found one step `before` the goal is met, and at the step `after`.

    Nothing is before a goal that is met with no shock. If nothing is after, `before` is at a
    severity beyond which no more can be lost.
    """

    before: Found | None
    after: Found | None


class Severities:
    """One economy, with its network, at any multiple of its shock."""

    def __init__(self, economy: Economy, case: str):
        self.economy, self.case = economy, case
        self.any_network = Economy.of(economy.system, None, economy.scenario)
        # Well before this step, all of every asset that falls is lost.
        self.last_step = math.ceil(2 * _STEPS_PER_UNIT / _least_fall(economy.system))

    def cascade(self, severity: float) -> Equilibrium:
        scenario = replace(self.economy.scenario, severity=severity)
        return equilibrium(self.economy.under(scenario), self.case)

    def envelope(self, severity: float) -> Envelope:
        scenario = replace(self.economy.scenario, severity=severity)
        ties = self.economy.size <= _MOST_BANKS_WITH_TIES
        return envelope(self.any_network.under(scenario), self.case, ties)

    def on_network(self, goal: Goal) -> Crossing[Equilibrium]:
        announce("Bisecting on one network")
        return self._crossing(self.cascade, lambda found: goal.met_by(found.failed))

    def possibly(self, goal: Goal) -> Crossing[Envelope]:
        announce("Bisecting for the severity before which no network gets there")
        # The first test is the cheaper, and where it passes so does the second.
        return self._crossing(
            self.envelope, lambda found: goal.met_by(found.always) or goal.met_by(~found.never)
        )

    def surely(self, goal: Goal) -> Crossing[Envelope]:
        announce("Bisecting for the severity by which every network gets there")
        return self._crossing(self.envelope, lambda found: goal.met_by(found.always))

    def _crossing(
        self, solve: Callable[[float], Found], met: Callable[[Found], bool]
    ) -> Crossing[Found]:
        low, before = 0, solve(0.0)
        if met(before):
            return Crossing(None, before)
        high, after = self.last_step, solve(self.last_step / _STEPS_PER_UNIT)
        if not met(after):
            return Crossing(after, None)

        while high - low > max(1, low // _FLOAT_DIGITS):
            # Double up from the shock itself, since the last step may be very far off.
            step = min((low + high) // 2, max(2 * low, _STEPS_PER_UNIT))
            if met(found := solve(step / _STEPS_PER_UNIT)):
                high, after = step, found
            else:
                low, before = step, found
        return Crossing(before, after)


def _least_fall(system: System) -> float:
    """The smallest decline of anything that is held. A shock that also has a rise is refused."""
    _, holdings, shock = system.balance_sheets()
    decline = np.where(holdings.amounts > 0, shock.decline, 0)
    if (rising := np.flatnonzero((decline < 0).any(axis=0))).size:
        raise InputError(
            f"The shock raises the value of {listing(holdings.classes[at] for at in rising)}, so "
            "more of it need not fail more banks. Set those rises to 0, or try a list of "
            "severities with optnet sweep."
        )
    if not decline.any():
        raise InputError(
            "Nothing that the banks hold falls in this shock, so no multiple of it is worse. "
            "Give one with --shock, such as --shock 3%."
        )
    if (least := float(decline[decline > 0].min())) < _LEAST_FALL:
        raise InputError(f"A decline of {least:g} in the shock is too small to scale. Set it to 0.")
    return least
