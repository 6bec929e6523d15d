"""The failure hierarchy, and the best and worst equilibria, with ties settled exactly."""

from dataclasses import dataclass

import numpy as np

from optnet.contagion.ties import Bracket, settle
from optnet.contagion.valuation import Valuation
from optnet.data.arrays import Floats, Mask
from optnet.data.economy import Economy
from optnet.errors import require_choice

CASES = ("best", "worst")


@dataclass(frozen=True, eq=False)
class Step:
    """The values with some banks charged for failing. `margin` is the value less the threshold."""

    values: Floats
    error: Floats
    margin: Floats
    below: Mask
    bracket: Bracket | None


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """`hierarchy` is the best case round by round; `steps` has one more, in which nobody fails.

    The worst case starts with every bank failed, and has `releases` and their steps likewise.
    """

    valuation: Valuation
    case: str
    failed: Mask
    hierarchy: list[Mask]
    steps: list[Step]
    releases: list[Mask]
    release_steps: list[Step]

    @property
    def economy(self) -> Economy:
        return self.valuation.economy

    @property
    def last(self) -> Step:
        return (self.release_steps or self.steps)[-1]

    @property
    def self_fulfilling(self) -> Mask:
        """The banks that fail only because they are expected to."""
        return self.failed & ~self.steps[-1].below

    @property
    def rounds(self) -> list[Mask]:
        """The hierarchy, and then any self-fulfilling failures as one last group."""
        return self.hierarchy + [group for group in [self.self_fulfilling] if group.any()]


def evaluate(valuation: Valuation, charged: Mask) -> Step:
    """Value every bank, and say exactly which are below their thresholds."""
    values = valuation.values(charged)
    error, margin = valuation.error(values, charged), values - valuation.economy.theta
    if (np.abs(margin) > 2 * error).all():
        return Step(values, error, margin, margin < 0, None)
    bracket = settle(valuation, charged)
    return Step(values, error, bracket.margin, bracket.below, bracket)


def equilibrium(economy: Economy, case: str = "best") -> Equilibrium:
    require_choice("case", case, CASES)
    valuation = Valuation(economy)
    failed, hierarchy, steps = _iterate(valuation, np.zeros(economy.size, dtype=bool))
    if case == "best":
        return Equilibrium(valuation, case, failed, hierarchy, steps, [], [])
    failed, releases, release_steps = _iterate(valuation, np.ones(economy.size, dtype=bool))
    return Equilibrium(valuation, case, failed, hierarchy, steps, releases, release_steps)


def _iterate(valuation: Valuation, failed: Mask) -> tuple[Mask, list[Mask], list[Step]]:
    """From no failures the set only grows, and from all it only shrinks."""
    changes: list[Mask] = []
    steps = [evaluate(valuation, failed)]
    while (change := steps[-1].below ^ failed).any() and len(changes) <= failed.size:
        changes.append(change)
        failed = steps[-1].below
        steps.append(evaluate(valuation, failed))
    return failed, changes, steps


def first_failure_thetas(valuation: Valuation) -> Floats:
    """For each bank, the common θ above which it fails in the best case; NaN if that is past 1.

    While the failed set stays the same, values are linear in θ, so each crossing is one division.
    """
    economy = valuation.economy
    unharmed, cost = valuation.solve(economy.shocked), economy.beta * economy.equity
    crossing, theta = np.full(economy.size, np.nan), 0.0
    while (alive := np.isnan(crossing)).any():
        own = unharmed / (1 + valuation.solve(cost * ~alive))
        theta = max(theta, float(own[alive].min()))
        if theta >= 1:
            break
        crossing[alive & (own <= theta)] = theta
    return crossing
