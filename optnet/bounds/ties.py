"""Showing that a bank exactly on its threshold survives, which floats cannot do."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import lcm

import numpy as np

from optnet import checker
from optnet.bounds.equations import Bound, Equations
from optnet.bounds.placement import LOWER
from optnet.bounds.stating import stated_bound
from optnet.contagion.step import Point
from optnet.data.arrays import Floats, Mask, decimals, exactly
from optnet.data.balance import as_decimal, beyond_decimals
from optnet.proofs.certificate import inputs

# Sweeps can pile up the allowances for rounding this many times over.
_PILED_UP = 1e3
_MOST_SWEEPS = 500
_MOST_TRIES = 30
_SIMPLE_DENOMINATOR = 10**5
_SIMPLE_PLACES = 11
_CLOSE = 2e-14


class Ties:
    """Ties come from simple numbers. So guess each value as a fraction, and test it exactly."""

    def __init__(self, equations: Equations):
        self.equations, self.economy = equations, equations.economy

    def near(self, floor: Bound) -> Mask:
        """The banks whose fate the allowance for rounding may decide."""
        distance = np.abs(self.equations.margin(floor))
        return (distance <= _PILED_UP * self.equations.doubt(floor)) & ~self.economy.forced

    def settle(self, floor: Bound, failed: Mask, tied: Mask) -> tuple[Bound, Mask]:
        """A floor raised to exact values, and those of the tied banks that survive on it.

        A bank left at the old floor keeps its inequality, since no value falls.
        """
        guesses = self._guesses(floor, failed, tied)
        charged = set(np.flatnonzero(failed).tolist())
        with exactly():
            old = self._checked(floor)
            for _ in range(_MOST_TRIES):
                raised = self._raised(floor, guesses, failed)
                new = self._checked(raised)
                wrong = [
                    bank
                    for bank in guesses
                    if self._checker.excess(new, bank, charged) > 0
                    or (self.economy.rule.debt and self._checker.excess(old, bank, charged) >= 0)
                ]
                if not wrong:
                    surviving = tied.copy()
                    surviving[list(self._checker.below(new))] = False
                    return (raised if surviving.any() else floor), surviving
                guesses = {bank: guesses[bank] for bank in guesses.keys() - wrong}
        return floor, np.zeros_like(tied)

    def _guesses(self, floor: Bound, failed: Mask, tied: Mask) -> dict[int, Fraction]:
        economy = self.economy
        guesses = dict(enumerate(map(_simple, self._without_slack(floor, failed).tolist())))
        if not economy.rule.debt:
            barrier, total = economy.exact_terms.barrier, economy.exact.total
            for bank in np.flatnonzero(tied).tolist():
                guesses[bank] = Fraction(barrier[bank]) / Fraction(total[bank])
        old = decimals(floor.values)
        return {bank: x for bank, x in guesses.items() if x is not None and x > old[bank]}

    def _without_slack(self, floor: Bound, failed: Mask) -> Floats:
        equations = self.equations
        for _ in range(_MOST_SWEEPS):
            values = equations.clipped(equations.implied(floor, failed).values)
            if (values <= floor.values + _CLOSE / 100).all():
                break
            floor = equations.at(np.maximum(values, floor.values), LOWER)
        return floor.values

    def _raised(self, floor: Bound, guesses: dict[int, Fraction], failed: Mask) -> Bound:
        denominator = lcm(*(beyond_decimals(x.denominator) for x in guesses.values()))
        values, exact = floor.values.copy(), decimals(floor.values) * Decimal(denominator)
        for bank, guess in guesses.items():
            values[bank], exact[bank] = guess, as_decimal(guess * denominator)
        raised = self.equations.provable(self.equations.at(values, LOWER), failed)
        path = (*floor.path, replace(floor, path=())) if self.economy.rule.debt else ()
        return replace(raised, path=path, exact=Point(exact, denominator))

    def _checked(self, floor: Bound) -> checker.Bound:
        return self._checker.bound(stated_bound(replace(floor, path=())), "lower")

    @cached_property
    def _checker(self) -> checker.Economy:
        with exactly():
            return checker.Economy({"kind": "bounds", **inputs(self.economy)})


def _simple(value: float) -> Fraction | None:
    """The short decimal or small fraction that this float seems to be."""
    short = Fraction(f"{value:.{_SIMPLE_PLACES}f}")
    for guess in (Fraction(value).limit_denominator(_SIMPLE_DENOMINATOR), short):
        if abs(float(guess) - value) <= _CLOSE:
            return guess
    return None
