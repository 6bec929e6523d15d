"""Keeping assumed interbank liabilities within what each bank owes in all."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from optnet.data.arrays import decimals, exactly
from optnet.data.balance import Whole, integers
from optnet.data.system import System
from optnet.data.totals import Totals
from optnet.errors import InfeasibleError, counted, listing, notify

CAPPED = "capped at each bank's debts"


def cap_assumed_liabilities(system: System) -> System:
    """No bank is taken to owe banks more than its debts; the rest is spread over the others."""
    totals = system.totals
    if not totals.assumed or system.network or system.equity is None or system.holdings is None:
        return system
    assets = system.holdings.amounts.sum(axis=1) + totals.assets
    over = totals.liabilities > np.maximum(assets - system.equity, 0) + 1e-14 * assets
    if not over.any():
        return system

    with exactly():
        lent = decimals(totals.assets)
        debts = decimals(system.holdings.amounts).sum(axis=1) + lent - decimals(system.equity)
        # Nor can a bank borrow more than the others lend.
        caps = np.maximum(np.minimum(debts, lent.sum() - lent), 0 * lent)
    amounts, unit = integers([*lent, *caps])
    lend, most = amounts[: lent.size], amounts[lent.size :]
    if sum(most) < sum(lend):
        raise InfeasibleError(
            f"Banks lend each other {float(sum(lend) * unit):.12g}, but their debts leave room to "
            f"borrow only {float(sum(most) * unit):.12g}. Check the equity and the assets, or give "
            "interbank_liabilities and --balance outside."
        )
    borrow, parts = _spread(lend, most)
    whole = Whole([amount * parts for amount in lend], borrow, unit / parts, (CAPPED,)).coprime()
    capped = Totals.of_whole(totals.banks, whole, system.label).knowing(totals.known)

    names = listing((totals.banks[bank] for bank in np.flatnonzero(over)), 3)
    said = (
        f"Assumed interbank liabilities are capped at total debts for "
        f"{counted(int(over.sum()), 'bank')} ({names}), and the rest is spread over the others."
    )
    notify(said)
    assumptions = (*system.assumptions, said)
    return replace(system, totals=replace(capped, assumed=True), assumptions=assumptions)


def _spread(lend: list[int], caps: list[int]) -> tuple[list[int], int]:
    """min(cap, factor·lending), with the factor that keeps the sum, in so many parts of a unit.

    If all the lenders reach their caps, the other banks share what is left by their debts.
    """
    lenders = [bank for bank, amount in enumerate(lend) if amount]
    left, weight = sum(lend), sum(lend)
    for bank in sorted(lenders, key=lambda bank: Fraction(caps[bank], lend[bank])):
        if caps[bank] * weight >= lend[bank] * left:
            return [min(cap * weight, x * left) for cap, x in zip(caps, lend, strict=True)], weight
        left, weight = left - caps[bank], weight - lend[bank]
    room = sum(cap for cap, amount in zip(caps, lend, strict=True) if not amount)
    return [cap * (room if x else left) for cap, x in zip(caps, lend, strict=True)], room
