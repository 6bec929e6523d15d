"""The failure hierarchy, and the best and worst equilibria, with ties settled exactly."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optnet.contagion.debts.clearing import Clearing
from optnet.contagion.step import Step
from optnet.contagion.valuation import Valuation
from optnet.data.arrays import Floats, Mask
from optnet.data.economy import Economy
from optnet.errors import require_choice

CASES = ("best", "worst")

Engine = Valuation | Clearing


def engine_of(economy: Economy) -> Engine:
    """What values every bank, given who has failed."""
    return Clearing(economy) if economy.rule.debt else Valuation(economy)


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """`hierarchy` is the best case round by round; `steps` has one more, in which nobody fails.

    The worst case starts with every bank failed, and has `releases` and their steps likewise.
    """

    engine: Engine
    case: str
    failed: Mask
    hierarchy: list[Mask]
    steps: list[Step]
    releases: list[Mask]
    release_steps: list[Step]

    @property
    def economy(self) -> Economy:
        return self.engine.economy

    @property
    def last(self) -> Step:
        return (self.release_steps or self.steps)[-1]

    @property
    def settled(self) -> bool:
        """False if a tie was too large to solve exactly."""
        return all(step.settled for step in self.steps + self.release_steps)

    @property
    def self_fulfilling(self) -> Mask:
        """The banks that fail only because they are expected to."""
        return self.failed & ~self.steps[-1].below

    @property
    def rounds(self) -> list[Mask]:
        """The hierarchy, and then any self-fulfilling failures as one last group."""
        return self.hierarchy + [group for group in [self.self_fulfilling] if group.any()]

    @property
    def below_zero(self) -> Mask:
        """The banks whose value is negative by more than rounding."""
        return self.last.values < -100 * self.economy.blur

    @cached_property
    def loss(self) -> Floats:
        """The fall in what each bank's assets are worth, with any cost of its failure."""
        economy = self.economy
        on_claims = economy.exposures.dot(1 - self.last.values)
        loss: Floats = economy.external - economy.shocked + on_claims + economy.cost * self.failed
        return loss

    @property
    def total_loss(self) -> float:
        return float(self.loss[: len(self.economy.system.banks)].sum())


def equilibrium(economy: Economy, case: str = "best") -> Equilibrium:
    require_choice("case", case, CASES)
    engine = engine_of(economy)
    failed, hierarchy, steps = _iterate(engine, "best")
    if case == "best":
        return Equilibrium(engine, case, failed, hierarchy, steps, [], [])
    failed, releases, release_steps = _iterate(engine, "worst")
    return Equilibrium(engine, case, failed, hierarchy, steps, releases, release_steps)


def _iterate(engine: Engine, case: str) -> tuple[Mask, list[Mask], list[Step]]:
    """From no failures the set only grows, and from all it only shrinks."""
    failed = np.full(engine.economy.size, case == "worst")
    changes: list[Mask] = []
    steps = [engine.step(failed, case)]
    while (change := steps[-1].below ^ failed).any() and len(changes) <= failed.size:
        changes.append(change)
        failed = steps[-1].below
        steps.append(engine.step(failed, case, after=steps[-1]))
    return failed, changes, steps
