"""The cash that keeps chosen banks from failing, rounded so that the exact cascade accepts it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optnet.contagion.cascade import engine_of, equilibrium
from optnet.data.arrays import Floats, Mask, decimals, exactly, rounding_to
from optnet.data.economy import Economy
from optnet.data.linear import solver

# Shares of a bank's total assets by which its cash is raised, until it is enough.
_PADS = (0, 1e-11, 1e-10, 1e-9, 1e-8, 1e-6)
_FINE_PADS = (1e-15, 1e-13)


@dataclass(frozen=True, eq=False)
class Plan:
    """Injections, and who fails in the exact best case after them."""

    cash: Floats
    failed: Mask

    @classmethod
    def of(cls, economy: Economy, cash: Floats) -> Plan:
        return cls(cash, equilibrium(economy.with_cash(cash)).failed)

    @cached_property
    def exact_cost(self) -> Decimal:
        with exactly():
            return Decimal(decimals(self.cash).sum())

    @property
    def cost(self) -> float:
        return float(self.exact_cost)

    @property
    def failures(self) -> int:
        return int(self.failed.sum())

    def within(self, budget: float) -> bool:
        return self.exact_cost <= Decimal(repr(budget))


class Need(NamedTuple):
    """Cash by bank, the values that it leads to, and how far each bank's cash may be off."""

    cash: Floats
    values: Floats
    error: Floats

    @property
    def at_least(self) -> float:
        return float(np.maximum(self.cash - self.error, 0).sum())


def failures_fix_cash(economy: Economy) -> bool:
    """Whether `need` is the least cash. It is not if a claim on a solvent debtor can lose value,
    for then cash beyond that bank's own need may be the cheapest way to save its lenders."""
    return not economy.rule.debt or economy.terms.sound is None


def need(economy: Economy, charged: Mask) -> Need:
    """What lifts each of the other banks to its threshold, while the `charged` fail."""
    if economy.rule.debt:
        step = engine_of(economy).step(charged)
        bracket, values = step.bracket(), step.values
        doubt = (bracket.upper - bracket.lower).astype(float) / bracket.denominator
        helped = ~charged
    else:
        values, helped = _least_values(economy, charged)
        doubt = economy.blur * solver(economy.exposures, economy.total)(economy.total)
    short = economy.terms.barrier - economy.shocked - economy.exposures.dot(values)
    error = economy.blur * (economy.total + np.abs(economy.equity)) + economy.exposures.dot(doubt)
    return Need(np.where(helped, short.clip(0), 0), values, error)


def _least_values(economy: Economy, charged: Mask) -> tuple[Floats, Mask]:
    """Where loans are like shares: the least values with no other bank below its threshold, and
    the banks that cash holds there. Total cash is a positive mix of the values, so it is least too.

    Holding some banks up may lift others clear, and those are let go.
    """
    network, outside = economy.exposures, economy.shocked - economy.cost * charged
    held = ~charged
    while True:
        solve = solver(network.scale_rows((~held).astype(float)), economy.total)
        values = solve(np.where(held, economy.terms.barrier, outside))
        clear = held & (outside + network.dot(values) > economy.terms.barrier)
        if not clear.any():
            return values, held
        held = held & ~clear


def first_enough(economy: Economy, charged: Mask, offers: Iterable[Floats]) -> Plan | None:
    """The first offer after which only `charged` banks fail, with every tie settled."""
    for cash in offers:
        found = equilibrium(economy.with_cash(cash))
        if found.settled and not (found.failed & ~charged).any():
            return Plan(cash, found.failed)
    return None


def rounded_up(economy: Economy, cash: Floats, charged: Mask) -> Iterator[Floats]:
    """The cash in short decimals, to about 1e-12 of each bank's assets, and then a little more."""
    digits = (12 - np.ceil(np.log10(economy.total))).astype(int).tolist()
    raised = cash > 0
    for pad in _PADS:
        padded = cash + pad * economy.total * raised
        offer = np.array([round(x, n) for x, n in zip(padded.tolist(), digits, strict=True)])
        yield offer
        # A bank that is on its threshold without any cash may need some after all.
        margin = engine_of(economy.with_cash(offer)).step(charged).margin
        raised = raised | (~charged & (margin < _PADS[1]))


def to_the_last_digit(economy: Economy, needed: Need, charged: Mask) -> Iterator[Floats]:
    """Offers for when the last digits of the cost matter, the least first.

    The first is exact if the values are short decimals, as they are at thresholds and in full.
    """
    sheets, barrier = economy.exact, economy.exact_terms.barrier
    values = decimals(needed.values.round(12))
    if not economy.rule.debt:
        with rounding_to(60):
            on_threshold = ~charged & (np.abs(needed.values - economy.threshold) < 1e-15)
            values = np.where(on_threshold, barrier / sheets.total, values)
    for tried in (values, decimals(needed.values)):
        with exactly():
            short = barrier - sheets.shocked - economy.loans.dot(tried)
        with rounding_to(25):
            short = np.where(charged, 0, np.maximum(short, 0)) / Decimal(economy.loans.over)
        cash = short.astype(float)
        cash = np.where(decimals(cash) < short, np.nextafter(cash, np.inf), cash)
        yield cash
    for pad in _FINE_PADS:
        yield cash + pad * (economy.exposures.lending + cash) * (cash > 0)


def topped_up(economy: Economy) -> Plan:
    """Give each first-round failure its own shortfall, as if no one else were helped."""
    first = engine_of(economy).step(economy.forced)
    short = first.below & ~economy.forced
    return Plan.of(economy, np.where(short, 1e-12 - first.margin, 0) * economy.total)
