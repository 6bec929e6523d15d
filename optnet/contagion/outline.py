"""An equilibrium in a few numbers, for the studies that solve many."""

from typing import TypedDict

from optnet.contagion.cascade import Equilibrium
from optnet.contagion.losses import equity_lost


class Outline(TypedDict):
    """`below_zero` counts banks. `settled` is false if a tie was too large to solve exactly."""

    failures: int
    rounds: int
    total_loss: float
    equity_loss: float
    below_zero: int
    settled: bool


def outline(found: Equilibrium) -> Outline:
    banks = slice(len(found.economy.system.banks))
    return Outline(
        failures=int(found.failed[banks].sum()),
        rounds=len(found.rounds),
        total_loss=found.total_loss,
        equity_loss=float(equity_lost(found)[banks].sum()),
        below_zero=int(found.below_zero[banks].sum()),
        settled=found.settled,
    )
