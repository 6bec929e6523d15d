"""Losses as falls in total value, split by their cause."""

from dataclasses import dataclass

import numpy as np

from optnet.contagion.cascade import Equilibrium
from optnet.contagion.valuation import Valuation
from optnet.data.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Losses:
    """Per bank. The kinds add up to the fall in total value.

    `indirect` is what the costs of failure cause. The debt rules have none: there `passed_on` is
    all that a bank loses on its claims.
    """

    direct: Floats
    passed_on: Floats
    indirect: Floats | None = None
    by_round: list[float] | None = None

    @classmethod
    def of(cls, equilibrium: Equilibrium) -> "Losses":
        economy, engine = equilibrium.economy, equilibrium.engine
        banks = slice(len(economy.system.banks))
        direct = economy.external - economy.shocked
        if not isinstance(engine, Valuation):
            return cls(direct[banks], economy.exposures.dot(1 - equilibrium.last.values)[banks])
        passed_on = economy.exposures.dot(engine.solve(direct))
        indirect, by_round = np.zeros(economy.size), []
        for group in equilibrium.rounds:
            loss = economy.total * engine.solve(economy.cost * group)
            indirect += loss
            by_round.append(float(loss[banks].sum()))
        return cls(direct[banks], passed_on[banks], indirect[banks], by_round)

    @property
    def from_contagion(self) -> Floats:
        """What failures add to each bank's loss."""
        return self.passed_on if self.indirect is None else self.indirect


def equity_left(equilibrium: Equilibrium) -> Floats:
    economy = equilibrium.economy
    return economy.rule.equity(economy, economy.total - equilibrium.loss)


def equity_lost(equilibrium: Equilibrium) -> Floats:
    """Each bank's fall in equity, capped at the equity that it had."""
    equity = equilibrium.economy.equity
    return np.minimum(equity - equity_left(equilibrium), np.maximum(equity, 0))


def vulnerability(direct: Floats, indirect: Floats, equity: Floats) -> dict[str, Floats | Indices]:
    """The share of equity lost, capped at 1 with the direct part first. Ties share a rank.

    A bank with no equity has lost it all.
    """

    def share(loss: Floats) -> Floats:
        return np.minimum(np.divide(loss, equity, out=np.ones(equity.size), where=equity > 0), 1)

    whole, first = share(direct + indirect), share(direct)
    level = -whole.round(12)
    return {
        "rank": np.searchsorted(np.sort(level), level) + 1,
        "vulnerability": whole,
        "direct_part": first,
        "indirect_part": whole - first,
    }


def contributions(equilibrium: Equilibrium, bank: int) -> Floats:
    """A failed bank's loss at the moment it fails, by the bank at which that loss arose.

    Under a debt rule that is its own direct loss, and what it loses on each borrower.
    """
    economy, engine = equilibrium.economy, equilibrium.engine
    earlier, step = equilibrium.failed, equilibrium.last
    for number, group in enumerate(equilibrium.hierarchy):
        if group[bank]:
            step = equilibrium.steps[number]
            earlier = step.below & ~group
            break
    direct = economy.external - economy.shocked
    if isinstance(engine, Valuation):
        origin = direct + economy.cost * earlier
        return np.asarray(economy.total[bank] * engine.influence(bank) * origin)
    _, borrowers, amounts = economy.exposures.row(bank)
    losses = np.zeros(economy.size)
    losses[borrowers] = amounts * (1 - step.values[borrowers])
    losses[bank] = direct[bank]
    return losses
