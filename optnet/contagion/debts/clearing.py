"""One round under a debt rule: solved a little too low and a little too high, to bracket it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from optnet.contagion.debts.ascent import Ascent, Reached
from optnet.contagion.debts.ties import exact_start, in_values, settle
from optnet.contagion.step import Bracket, Point, Step
from optnet.data.arrays import Floats, Mask, decimals
from optnet.data.economy import Economy
from optnet.data.rule import Line

# Distances below this count as none from below, and as this much from above.
_TINY = 1e-30
# A bracket this wide on a bank's margin means that a tie may tip an unstable circle of banks.
_WIDE = 1e-8
_TOO_WIDE = 1e-5


class Distances(NamedTuple):
    """A line in the terms of x = start + gain·(X·x). The exact start is within `error`."""

    start: Floats
    gain: Floats
    error: Floats

    def where(self, chosen: Mask, otherwise: Distances) -> Distances:
        return Distances(*(np.where(chosen, *pair) for pair in zip(self, otherwise, strict=True)))


@dataclass(frozen=True, eq=False)
class ClearedStep(Step):
    """A step with the point from which the next one goes on. It is `exact` if it solved a tie."""

    low: Reached = field(kw_only=True)
    exact: bool = field(default=False, kw_only=True)


class Clearing:
    """r = clip(line(X·r), 0, 1): the greatest solution in the best case, the least in the worst."""

    def __init__(self, economy: Economy):
        self.economy = economy
        self._lines: dict[str, tuple[Distances, Distances]] = {}

    def step(self, failed: Mask, case: str = "best", after: Step | None = None) -> Step:
        """Value every bank, and say exactly which fail. `after` is the round before, if any."""
        economy, before = self.economy, after if isinstance(after, ClearedStep) else None
        low, high = self._bracket(self.distances(failed, case), before)
        path = [before.low.x, *low.waypoints] if before and before.exact else low.waypoints

        one, other = self._margin(low, case), self._margin(high, case)
        margin, width = (one + other) / 2, np.abs(one - other)
        error = width / 2 + economy.blur * self._bulk / economy.total
        tied = (np.abs(margin) <= error) & ~economy.forced
        unsure = tied | (width > _WIDE)
        if unsure.any() and (tie := settle(economy, failed, case, low.x, high.x, path, unsure)):
            return ClearedStep(**vars(tie), low=low, exact=True)

        middle = (low.x + high.x) / 2
        return ClearedStep(
            values=1 - middle if case == "best" else middle,
            margin=margin,
            below=(margin < -error) | economy.forced,
            bracket=partial(_in_decimals, case, low.x, high.x, path),
            settled=not tied.any() and width.max() < _TOO_WIDE,
            low=low,
        )

    def _bracket(self, line: Distances, before: ClearedStep | None) -> tuple[Reached, Reached]:
        """Points with x < line(x) wherever 0 < x < 1, and with x ≥ clip(line(x)), both exactly.

        Each map is off by all the rounding, and is solved to a quarter of that.
        """
        network, blur = self.economy.exposures, self.economy.blur
        under = Ascent(network, line.start - line.error - _TINY, line.gain * (1 - blur))
        over = Ascent(network, line.start + line.error, line.gain * (1 + blur), _TINY)
        nothing = np.zeros(line.start.size)
        x, exposure, _ = before.low if before else (nothing, nothing, None)
        low = under.rise(x, exposure, line.error / 4, blur / 4)
        return low, over.rise(low.x, low.exposure, line.error / 4, blur / 4)

    def _margin(self, point: Reached, case: str) -> Floats:
        economy = self.economy
        claims = economy.exposures.lending - point.exposure if case == "best" else point.exposure
        return (economy.shocked + claims - economy.terms.barrier) / economy.total

    @cached_property
    def _bulk(self) -> Floats:
        """No term of a bank's line or margin is larger than this."""
        economy = self.economy
        return np.maximum(economy.total, economy.shocked) + np.abs(economy.equity)

    def distances(self, failed: Mask, case: str) -> Distances:
        """Each bank's line while these banks have failed."""
        economy, terms = self.economy, self.economy.terms
        if case not in self._lines:
            sound = self._constant(1, case) if terms.sound is None else self._of(terms.sound, case)
            in_default = self._of(terms.failed, case)
            if economy.forced.any():
                written_down = self._constant(terms.written_down or 0, case)
                in_default = written_down.where(economy.forced, in_default)
            self._lines[case] = sound, in_default
        sound, in_default = self._lines[case]
        self._sharpen(sound, ~failed, failed, case)
        self._sharpen(in_default, failed, failed, case)
        return in_default.where(failed, sound)

    def _sharpen(self, line: Distances, used: Mask, failed: Mask, case: str) -> None:
        """Compute exactly each start that may be zero, for an unstable circle of banks would
        magnify any error in it."""
        economy = self.economy
        if (near := used & (np.abs(line.start) < line.error)).any():
            start, scale = exact_start(economy, economy.line(failed, exact=True), case, near)
            line.start[near] = start.astype(float) / scale.astype(float)
            line.error[near] = economy.blur * np.abs(line.start[near])

    def _of(self, line: Line, case: str) -> Distances:
        economy = self.economy
        if case == "best":
            start = 1 - (line.base + line.slope * economy.exposures.lending) / line.scale
        else:
            start = line.base / line.scale
        # A line with no slope holds a parameter, or a share of external assets that may be none.
        size = np.where(line.slope > 0, self._bulk, np.abs(line.base) * self._bulk / line.scale)
        size = np.where((line.slope == 0) & (line.scale == 1), 0, size)
        error = economy.blur * (size / line.scale + np.abs(start) + (case == "best"))
        return Distances(start, line.slope / line.scale, error)

    def _constant(self, worth: float, case: str) -> Distances:
        start = 1 - worth if case == "best" else worth
        error = 0 if worth in (0, 1) else self.economy.blur
        return Distances(*(np.full(self.economy.size, float(x)) for x in (start, 0, error)))


def _in_decimals(case: str, low: Floats, high: Floats, path: list[Floats]) -> Bracket:
    return in_values(case, decimals(low), decimals(high), 1, [Point(decimals(x)) for x in path])
