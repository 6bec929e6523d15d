"""Bounds on every bank's value that hold in all the networks that fit the totals."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from optnet import checker
from optnet.data.arrays import Floats, Mask
from optnet.data.economy import Economy
from optnet.data.stored import FORMAT
from optnet.proofs.certificate import ids, inputs, texts

_MOST_STEPS = 2_000
_MOST_WORK = 1e8
_EXACT_BANKS = 50_000


class Bound(NamedTuple):
    """Relative values, and the value of the last borrower that each bank's lending reaches."""

    values: Floats
    levels: Floats


class Placement:
    """What each bank gets by lending to the strongest, or the weakest, banks open to it."""

    def __init__(self, economy: Economy):
        totals = economy.system.totals
        self.economy, self.known, size = economy, totals.known, economy.size
        self.lend, self.borrow = totals.assets, totals.liabilities
        if self.known.amount.size:
            self.lend, self.borrow = totals.residual.floats()
        self.total = economy.external + self.lend + self._known(np.ones(size))
        self.closed = tuple(np.append(np.arange(size), ends) for ends in self.known[:2])
        self.by_need = np.argsort(self.lend)
        self.order = np.arange(size)
        # More than a sum of `size` floats can be out by, with the balancing of the totals.
        shut_out = np.bincount(self.closed[0], self.borrow[self.closed[1]]) / self.total
        self.rounding = 3e-14 * (size + 100) * (1 + shut_out + economy.cost / self.total)

    def step(self, bound: Floats, charged: Mask, sign: int) -> tuple[Floats, Bound | None]:
        """The next values, and `bound` shifted until it holds. Sign 1 is kind, and −1 harsh."""
        economy, most, levels = self.economy, *self.most(sign * bound)
        outside = economy.shocked - economy.cost * charged
        implied = (outside + self._known(bound) + sign * most) / self.total
        margin = self.rounding * max(1, np.abs(bound).max())
        # Shifting all values by δ gains each bank δ times its external assets.
        short = (sign * (implied - bound) + margin) * self.total
        following, wanting, valid = implied + 2 * sign * margin, short > 0, None
        if sign > 0:
            # A bank with no external assets is worth no more than the best of the others. That
            # holds with no margin, which matters where such banks could lend only to each other.
            capped = (economy.external == 0) & (bound == bound.max())
            levels[capped], wanting[capped] = bound.max(), False
            following[capped] = np.minimum(following, bound)[capped]
        if economy.external[wanting].all():
            shift = sign * float((short[wanting] / economy.external[wanting]).max(initial=0))
            if abs(shift) <= 1:
                valid = Bound(bound + shift, sign * levels + shift)
        return following, valid

    def _known(self, values: Floats) -> Floats:
        lender, borrower, amount = self.known
        return np.bincount(lender, amount * values[borrower], values.size).astype(float)

    def most(self, values: Floats) -> tuple[Floats, Floats]:
        """The most that each bank can get for what it has left to lend, and its level."""
        # The last order is nearly right, which makes a stable sort fast.
        self.order = order = self.order[np.argsort(-values[self.order], kind="stable")]
        ranked, room = values[order], np.cumsum(self.borrow[order])
        lender, borrower = self.closed
        rank, last = np.empty((2, order.size), dtype=np.intp)
        rank[order] = np.arange(order.size)
        last[self.by_need] = np.searchsorted(room, self.lend[self.by_need])
        their_rank, their_room = rank[borrower], self.borrow[borrower]
        skipped = np.zeros(order.size)
        while True:
            passed = np.bincount(lender, their_room * (their_rank <= last[lender]))
            if not (moved := np.flatnonzero(passed > skipped)).size:
                break
            skipped[:] = passed
            last[moved] = np.searchsorted(room, self.lend[moved] + skipped[moved])
        last = np.minimum(last, order.size - 1)
        levels = ranked[last]
        above = np.append(0, np.cumsum(room[:-1] * (ranked[:-1] - ranked[1:])))
        closed = np.bincount(lender, their_room * np.maximum(values[borrower] - levels[lender], 0))
        return self.lend * levels + above[last] - closed, levels


@dataclass(frozen=True, eq=False)
class Envelope:
    """Best-case bounds. `ceilings` fall step by step as more banks are shown to fail.

    `on_threshold` marks the banks whose floor is their exact threshold.
    """

    economy: Economy
    always: Mask
    never: Mask
    ceilings: list[Bound]
    floor: Bound | None
    on_threshold: Mask
    case: str = "best"

    @cached_property
    def verdict(self) -> checker.Verdict | None:
        """The exact check of the certificate, or None for a system too large for it."""
        return checker.verify(self.certificate()) if self.economy.size <= _EXACT_BANKS else None

    def certificate(self) -> dict[str, Any]:
        def step(bound: Bound, side: str) -> dict[str, Any]:
            return {side: texts(bound.values), "levels": texts(bound.levels), "denominator": "1"}

        economy, floor = self.economy, self.floor and step(self.floor, "lower")
        for bank in np.flatnonzero(self.on_threshold).tolist():
            if floor:
                floor["lower"][bank] = economy.rule.stated(economy.system, economy.exact)["theta"][
                    bank
                ]
        return {
            "format": FORMAT,
            "kind": "bounds",
            "always_fail": ids(economy, self.always),
            "never_fail": ids(economy, self.never),
            **inputs(economy),
            "steps": [step(bound, "upper") for bound in self.ceilings],
            "floor": floor,
        }


def envelope(economy: Economy) -> Envelope:
    """Run the cascade in its kind and its harsh version, at one sort per step."""
    placement, nobody = Placement(economy), np.zeros(economy.size, dtype=bool)
    always, ceilings = _kind(placement)
    never, floor = _harsh(placement, 0)
    found = Envelope(economy, always, never, ceilings, floor, nobody)
    if economy.size > _EXACT_BANKS or (always | never).all():
        return found
    # A bank exactly on its threshold survives, which only exact arithmetic can show.
    never, floor = _harsh(placement, 1e3 * placement.rounding)
    if floor and never.sum() > found.never.sum():
        tied = never & (floor.values < economy.threshold)
        values = np.where(tied, economy.threshold, floor.values)
        levels = -placement.most(-values)[1]
        hopeful = replace(found, never=never, floor=Bound(values, levels), on_threshold=tied)
        if hopeful.verdict and hopeful.verdict.valid:
            return hopeful
    return found


def _start(economy: Economy) -> Floats:
    """No bank keeps a larger share of its value than the luckiest keeps of its external assets."""
    holds = economy.external > 0
    return np.full(economy.size, (economy.shocked[holds] / economy.external[holds]).max())


def _steps(economy: Economy) -> int:
    return int(min(_MOST_STEPS, max(_MOST_WORK / economy.size, 100)))


def _kind(placement: Placement) -> tuple[Mask, list[Bound]]:
    economy = placement.economy
    values, failed = _start(economy), np.zeros(economy.size, dtype=bool)
    ceilings: list[Bound] = []
    latest = None
    for _ in range(_steps(economy)):
        following, valid = placement.step(values, failed, 1)
        settled = (np.abs(following - values) <= placement.rounding / 2).all()
        values, latest = following, valid or latest
        if valid and (new := (valid.values + 1e-15 < economy.threshold) & ~failed).any():
            failed, latest = failed | new, None
            ceilings.append(valid)
        elif settled:
            break
    return failed, [*ceilings, latest] if latest else ceilings


def _harsh(placement: Placement, leeway: Floats | float) -> tuple[Mask, Bound | None]:
    economy = placement.economy
    values, failed = _start(economy), np.zeros(economy.size, dtype=bool)
    threshold, steps = economy.threshold + 1e-15 - leeway, _steps(economy)
    for step in range(steps + 20):
        following, valid = placement.step(values, failed, -1)
        settled = (np.abs(following - values) <= placement.rounding / 2).all()
        if valid and (settled or step >= steps):
            if not ((valid.values < threshold) & ~failed).any():
                return ~failed, valid
            failed = failed | (valid.values < threshold)
        values, failed = following, failed | (following < threshold)
    return np.zeros(economy.size, dtype=bool), None
