"""Totals as exact whole numbers, and the ways in which their two sides are made to agree."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from optnet.data.arrays import Decimals, Floats, decimals, exactly

SCALED = "liabilities scaled"
OUTSIDE = "an outside counterparty added"
ROUNDED = "totals adjusted in their last digits"


@dataclass(frozen=True, eq=False)
class Whole:
    """Each bank's lending and borrowing, as whole multiples of `unit`.

    `changes` says how they differ from the decimals typed. Lending is always a decimal.
    """

    lend: list[int]
    borrow: list[int]
    unit: Fraction
    changes: tuple[str, ...] = ()

    @classmethod
    def of(cls, assets: Decimals, liabilities: Decimals) -> Whole:
        amounts, unit = integers([*assets, *liabilities])
        return cls(amounts[: assets.size], amounts[assets.size :], unit)

    @property
    def gap(self) -> int:
        return sum(self.lend) - sum(self.borrow)

    def floats(self) -> tuple[Floats, Floats]:
        """The nearest floats, in the units of the file."""
        top, bottom = self.unit.as_integer_ratio()
        assets = np.array([whole * top / bottom for whole in self.lend])
        liabilities = np.array([whole * top / bottom for whole in self.borrow])
        return assets, liabilities

    def slack(self, bank: int) -> int:
        """The lending in which a bank has no part."""
        return sum(self.lend) - self.lend[bank] - self.borrow[bank]

    def noting(self, change: str) -> Whole:
        return replace(self, changes=tuple(dict.fromkeys((*self.changes, change))))

    def in_unit(self, unit: Fraction) -> Whole:
        """The same amounts in another unit, which must divide each of them."""
        top, bottom = (self.unit / unit).as_integer_ratio()
        lend = [whole * top // bottom for whole in self.lend]
        borrow = [whole * top // bottom for whole in self.borrow]
        return Whole(lend, borrow, unit, self.changes)

    def scaled(self) -> Whole:
        """Liabilities times the exact fraction that makes them add up to the assets."""
        lent, borrowed = sum(self.lend), sum(self.borrow)
        lend = [whole * borrowed for whole in self.lend]
        borrow = [whole * lent for whole in self.borrow]
        return Whole(lend, borrow, self.unit / borrowed, self.changes).coprime().noting(SCALED)

    def with_outside(self) -> Whole:
        """One more bank, which borrows or lends the gap."""
        lend, borrow = [*self.lend, max(-self.gap, 0)], [*self.borrow, max(self.gap, 0)]
        return replace(self, lend=lend, borrow=borrow).noting(OUTSIDE)

    def without_gap(self) -> Whole:
        """A gap that is only rounding, given to the largest entry."""
        if not (gap := self.gap):
            return self
        lend, borrow = self.lend.copy(), self.borrow.copy()
        if max(lend) >= max(borrow):
            lend[lend.index(max(lend))] -= gap
        else:
            borrow[borrow.index(max(borrow))] += gap
        return replace(self, lend=lend, borrow=borrow).noting(ROUNDED)

    def around(self, hub: int) -> Whole:
        """The totals of the star around a bank that rounding left a hair from being its hub."""
        if not self.slack(hub):
            return self
        whole = self.in_decimals()
        slack = whole.slack(hub)
        lend, borrow = whole.lend.copy(), whole.borrow.copy()
        lend[hub] += slack
        borrow[hub] += slack
        return replace(whole, lend=lend, borrow=borrow).noting(ROUNDED)

    def in_decimals(self) -> Whole:
        """Rounded, if they are not decimals, so that lending stays one when it is adjusted."""
        if beyond_decimals(self.unit.denominator) == 1:
            return self
        rounded = Whole.of(*map(decimals, self.floats())).without_gap()
        return replace(rounded, changes=self.changes).noting(ROUNDED)

    def coprime(self) -> Whole:
        return self.in_unit(self.unit * (math.gcd(*self.lend, *self.borrow) or 1))


def as_typed(assets: Floats, liabilities: Floats) -> Whole:
    """The decimals typed, where the two sides agree but for rounding.

    A change of unit leaves noise, as in 7 * 1e-5 = 7.000000000000001e-05. Where the sides differ
    and every amount is that near to a decimal of twelve digits, those decimals are what was meant.
    """
    typed = Whole.of(decimals(assets), decimals(liabilities))
    if not typed.gap:
        return typed
    both = np.stack([assets, liabilities])
    short = np.array([float(f"{value:.12g}") for value in both.ravel().tolist()]).reshape(2, -1)
    if np.all(np.abs(short - both) <= 4e-16 * both):
        typed = Whole.of(*decimals(short)).noting(ROUNDED)
    return typed.without_gap()


def integers(amounts: Sequence[Decimal]) -> tuple[list[int], Fraction]:
    """Decimals as coprime whole numbers, and their unit."""
    exponent = min((int(amount.as_tuple().exponent) for amount in amounts), default=0)
    with exactly():
        whole = [int(amount.scaleb(-exponent)) for amount in amounts]
    divisor = math.gcd(*whole) or 1
    return [value // divisor for value in whole], divisor * Fraction(10) ** exponent


def common_unit(first: Fraction, second: Fraction) -> Fraction:
    """The largest unit of which both are whole multiples."""
    top = math.gcd(first.numerator, second.numerator)
    return Fraction(top, math.lcm(first.denominator, second.denominator))


def beyond_decimals(denominator: int) -> int:
    """What is left of a denominator without its twos and fives: 1 for that of a decimal."""
    for factor in (2, 5):
        while denominator % factor == 0:
            denominator //= factor
    return denominator


def as_decimal(value: Fraction) -> Decimal:
    """A fraction whose denominator has only twos and fives."""
    places = 0
    while 10**places % value.denominator:
        places += 1
    with exactly():
        return Decimal(value.numerator * 10**places // value.denominator).scaleb(-places)
