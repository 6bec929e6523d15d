"""Fire sales, after Greenwood, Landier and Thesmar: banks sell to restore their leverage.

docs/paper.md states the rounds.
"""

from dataclasses import dataclass

import numpy as np

from optnet.contagion.step import Step
from optnet.contagion.valuation import Valuation
from optnet.data.arrays import Floats
from optnet.data.economy import Economy

MOST_ROUNDS = 10_000
# The selling ends when the next loss is under this share of the losses so far.
DIED_OUT = 1e-12


@dataclass(frozen=True, eq=False)
class Spiral:
    """The end of the selling, which does not depend on the network. Round 1 is the shock itself.

    `direct`, `spillover` and `sold` are per bank, and `price_fall` per asset class.
    """

    direct: Floats
    spillover: Floats
    sold: Floats
    loss_by_round: list[float]
    sales_by_round: list[float]
    price_fall: Floats
    died_out: bool


def fire_sale(economy: Economy, impact: Floats) -> Spiral:
    """`impact` is each class's fall in price per unit sold."""
    amounts = economy.system.balance_sheets()[1].amounts
    banks = slice(len(amounts))
    external, equity = economy.external[banks], economy.equity[banks]
    direct = external - economy.shocked[banks]
    weights = amounts * _ratio(np.ones(external.size), external)[:, None]
    leverage = np.maximum(_ratio(economy.total[banks], equity) - 1, 0)

    fall = _ratio(direct, external)
    held = unsold = external
    spillover, sold = np.zeros(external.size), np.zeros(external.size)
    price = np.ones(impact.size)
    losses: list[float] = []
    sales: list[float] = []
    died_out = False
    while not died_out and len(losses) < MOST_ROUNDS:
        loss = held * fall
        held = held - loss
        sellable = unsold * (1 - fall)
        # No sale restores the leverage of a bank without equity, so it sells all that it has.
        wanted = np.where(equity > 0, leverage * np.maximum(loss, 0), np.inf)
        selling = np.minimum(wanted, sellable).clip(0)
        unsold = sellable - selling

        if losses:
            spillover += loss
        sold += selling
        losses.append(float(loss.sum()))
        sales.append(float(selling.sum()))

        drop = np.minimum(impact * (selling @ weights), 1)
        price *= 1 - drop
        fall = np.minimum(weights @ drop, 1)
        died_out = bool(held @ fall <= DIED_OUT * np.abs(external - held).sum())
    return Spiral(direct, spillover, sold, losses, sales, 1 - price, died_out)


def valued(economy: Economy, spillover: Floats | None = None) -> Step:
    """Each bank's value through the network, after the shock and any spillover from sales."""
    if spillover is not None:
        # Entered as negative cash, so that with no sales a tie is still settled exactly.
        economy = economy.with_cash(np.pad(-spillover, (0, economy.size - spillover.size)))
    return Valuation(economy).step(np.zeros(economy.size, dtype=bool))


def _ratio(part: Floats, whole: Floats) -> Floats:
    """Zero where the whole is not positive."""
    return np.divide(part, whole, out=np.zeros(whole.size), where=whole > 0)
