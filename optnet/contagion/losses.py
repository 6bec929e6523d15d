"""Losses as falls in total value, split by their cause."""

from dataclasses import dataclass

import numpy as np

from optnet.contagion.cascade import Equilibrium
from optnet.data.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Losses:
    """Per bank. The three kinds add up to the fall in total value."""

    direct: Floats
    passed_on: Floats
    indirect: Floats
    by_round: list[float]

    @classmethod
    def of(cls, equilibrium: Equilibrium) -> "Losses":
        economy, solve = equilibrium.economy, equilibrium.valuation.solve
        banks = slice(len(economy.system.banks))
        direct = economy.external - economy.shocked
        passed_on = economy.exposures.dot(solve(direct))
        indirect, by_round = np.zeros(economy.size), []
        for group in equilibrium.rounds:
            loss = economy.total * solve(economy.cost * group)
            indirect += loss
            by_round.append(float(loss[banks].sum()))
        return cls(direct[banks], passed_on[banks], indirect[banks], by_round)


def vulnerability(direct: Floats, indirect: Floats, equity: Floats) -> dict[str, Floats | Indices]:
    """The share of equity lost, capped at 1 with the direct part first. Ties share a rank."""
    whole, first = np.minimum((direct + indirect) / equity, 1), np.minimum(direct / equity, 1)
    level = -whole.round(12)
    return {
        "rank": np.searchsorted(np.sort(level), level) + 1,
        "vulnerability": whole,
        "direct_part": first,
        "indirect_part": whole - first,
    }


def contributions(equilibrium: Equilibrium, bank: int) -> Floats:
    """A failed bank's loss at the moment it fails, by the bank at which that loss arose."""
    economy = equilibrium.economy
    earlier = np.zeros(economy.size, dtype=bool)
    for group in equilibrium.hierarchy:
        if group[bank]:
            break
        earlier |= group
    else:
        earlier = equilibrium.failed
    origin = economy.external - economy.shocked + economy.cost * earlier
    return float(economy.total[bank]) * equilibrium.valuation.influence(bank) * origin
