"""How each bank answers a further loss on its claims, starting from an equilibrium."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optnet.contagion.cascade import Equilibrium
from optnet.data.arrays import Floats, Indices
from optnet.data.rule import Line


class Ramp(NamedTuple):
    """A further loss e lowers a claim on the bank by start + gain·e, before any clipping."""

    start: Floats
    gain: Floats

    def at(self, loss: Floats) -> Floats:
        return self.start + self.gain * loss

    def take(self, banks: Indices) -> Ramp:
        return Ramp(self.start[banks], self.gain[banks])


@dataclass(frozen=True, eq=False)
class Response:
    """A bank is on its `sound` ramp until its further loss exceeds its `buffer`, and then on its
    `failed` one. `forced` is for the bank that is made to fail. No claim falls by more than `room`.
    A bank that has failed already stays on the ramp that it is on, which is kept under `sound`.
    """

    sound: Ramp
    failed: Ramp
    forced: Ramp
    buffer: Floats
    room: Floats

    @classmethod
    def of(cls, base: Equilibrium) -> Response:
        economy = base.economy
        claims = economy.exposures.dot(base.last.values)

        def worth_on(line: Line) -> Floats:
            return np.asarray((line.base + line.slope * claims) / line.scale)

        def ramp(line: Line) -> Ramp:
            return Ramp(worth - worth_on(line), line.slope / line.scale)

        now = economy.line(base.failed)
        worth = worth_on(now).clip(0, 1) if economy.rule.debt else worth_on(now)
        forced = failed = ramp(economy.line(np.ones(economy.size, dtype=bool)))
        if (written_down := economy.terms.written_down) is not None:
            forced = Ramp(worth - written_down, np.zeros(economy.size))
        buffer = np.where(base.failed, np.inf, base.last.margin.clip(0) * economy.total)
        room = worth if economy.rule.debt else np.full(economy.size, np.inf)
        return cls(ramp(now), failed, forced, buffer, room)

    def fall(self, loss: Floats, first: Indices) -> Floats:
        """z for each row of further losses. In row k, bank `first[k]` is made to fail."""
        fall = np.where(loss > self.buffer, self.failed.at(loss), self.sound.at(loss))
        own = np.arange(first.size), first
        fall[own] = self.forced.take(first).at(loss[own])
        return self.clipped(fall)

    def clipped(self, fall: Floats) -> Floats:
        return np.minimum(np.maximum(fall, 0), self.room)
