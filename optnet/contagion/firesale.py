"""Fire sales, after Greenwood, Landier and Thesmar: banks sell to restore their leverage."""

from dataclasses import dataclass

import numpy as np

from optnet.data.arrays import Floats
from optnet.data.economy import Economy

MOST_ROUNDS = 10_000
_DIED_OUT = 1e-12


@dataclass(frozen=True, eq=False)
class Spiral:
    """The end of the selling. It does not depend on the network; only equity values do."""

    left: Floats
    sold: Floats
    loss_by_round: list[float]
    sales_by_round: list[float]
    price_fall: Floats
    died_out: bool


def fire_sale(economy: Economy, impact: Floats) -> Spiral:
    """`impact` is each class's fall in price per unit sold. Round 1 is the shock itself."""
    amounts = economy.system.balance_sheets()[1].amounts
    banks = slice(len(amounts))
    external = economy.external[banks]
    per_unit = np.divide(1, external, out=np.zeros(external.size), where=external > 0)
    weights = amounts * per_unit[:, None]
    leverage = np.maximum(economy.total / economy.equity - 1, 0)[banks]
    fall = (external - economy.shocked[banks]) * per_unit
    held = unsold = external
    sold, price = np.zeros(external.size), np.ones(impact.size)
    losses: list[float] = []
    sales: list[float] = []
    died_out = False
    while not died_out and len(losses) < MOST_ROUNDS:
        loss = held * fall
        held, sellable = held - loss, unsold * (1 - fall)
        selling = np.minimum(leverage * np.maximum(loss, 0), sellable).clip(0)
        unsold, sold = sellable - selling, sold + selling
        losses.append(float(loss.sum()))
        sales.append(float(selling.sum()))
        drop = np.minimum(impact * (selling @ weights), 1)
        price, fall = price * (1 - drop), np.minimum(weights @ drop, 1)
        died_out = bool(held @ fall <= _DIED_OUT * np.abs(external - held).sum())
    return Spiral(held, sold, losses, sales, 1 - price, died_out)
