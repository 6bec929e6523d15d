"""What a contagion rule is: balance sheets in, and the worth of a claim on each bank out.

The rules themselves are in `contagion/rules/`. Their arithmetic runs unchanged on floats and on
exact decimals, so it has sums and products but no division.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from optnet.data.arrays import Floats, Mask, Numbers, decimals
from optnet.data.system import System

Parameter = float | str


@dataclass(frozen=True, eq=False)
class Sheets:
    """Balance sheets, in floats or in decimals. An outside counterparty comes last.

    `shocked` is `external` after the shock. `total` is all assets before it, and `borrowed` is
    what a bank owes other banks.
    """

    external: Numbers
    shocked: Numbers
    total: Numbers
    equity: Numbers
    borrowed: Numbers

    @property
    def size(self) -> int:
        return self.total.size

    @property
    def debts(self) -> Numbers:
        return self.total - self.equity

    @property
    def in_decimals(self) -> bool:
        return self.total.dtype == object

    def each(self, value: float | Floats) -> Numbers:
        """One value per bank, in these sheets' kind of number."""
        values = np.asarray(value, dtype=float)
        return np.broadcast_to(decimals(values) if self.in_decimals else values, self.size)


class Line(NamedTuple):
    """A unit claim on a bank is worth (base + slope·claims) / scale, where scale > 0.

    `claims` is what the bank's own loans to other banks are worth.
    """

    base: Numbers
    slope: Numbers
    scale: Numbers

    def where(self, chosen: Mask, otherwise: Line) -> Line:
        """This line for the chosen banks, and the other for the rest."""
        return Line(*(np.where(chosen, *pair) for pair in zip(self, otherwise, strict=True)))


@dataclass(frozen=True, eq=False)
class Terms:
    """A rule applied to balance sheets. A bank fails if shocked + claims − cost·failed < barrier.

    A claim on it is worth the `failed` line if it has failed, and `sound` if not; a `sound` of None
    means that it pays in full. `written_down` is what a claim is worth on a bank that is made to
    fail, where that is not the `failed` line.
    """

    sound: Line | None
    failed: Line
    barrier: Numbers
    cost: Numbers
    written_down: float | None = None


class Rule(ABC):
    """How a loss at one bank becomes a loss for its lenders. Each is a frozen dataclass."""

    name: ClassVar[str]
    # Whether a loan is debt, so that a claim on a bank is worth from 0 to 1 of its face.
    debt: ClassVar[bool]
    # What a bank's `margin` is. It is below zero exactly where the bank fails.
    margin_words: ClassVar[str]

    @property
    @abstractmethod
    def jumps(self) -> bool:
        """Whether a claim drops in value at the moment at which its borrower fails."""

    @property
    def finite(self) -> bool:
        """Whether the failed banks fix all values, so that the equilibria can be listed."""
        return self.jumps

    @abstractmethod
    def terms(self, system: System, sheets: Sheets) -> Terms:
        """The rule's equations for these balance sheets."""

    @abstractmethod
    def equity(self, sheets: Sheets, worth: Floats) -> Floats:
        """Each bank's equity when its assets, less any cost of failure, are worth this much."""

    @abstractmethod
    def parameters(self, system: System) -> Mapping[str, Parameter]:
        """The parameters in full, by their keywords, as results report them."""

    @abstractmethod
    def assumptions(self, system: System) -> list[str]:
        """What the rule takes for granted, in sentences."""

    @abstractmethod
    def admit(self, system: System) -> System:
        """The system as this rule needs it. Balance sheets that it cannot use are refused."""

    @abstractmethod
    def require_solvable(self, system: System, sheets: Sheets) -> None:
        """Refuse balance sheets on which the rule has no meaning."""

    def failed_from_start(self, sheets: Sheets) -> Mask:
        return np.zeros(sheets.size, dtype=bool)

    def stated(self, system: System, sheets: Sheets) -> Mapping[str, str | list[str]]:
        """The parameters as a certificate gives them."""
        return {name: str(value) for name, value in self.parameters(system).items()}

    def words(self, system: System) -> str:
        """The rule and its parameters, to follow "under"."""
        given = [f"{name.replace('_', ' ')} {x}" for name, x in self.parameters(system).items()]
        return f"{self.name} with {' and '.join(given)}" if given else self.name


@dataclass(frozen=True)
class Scenario:
    """A rule, the multiple of the shock, and the ids of the banks that are made to fail."""

    rule: Rule
    severity: float = 1.0
    fail: tuple[str, ...] = ()
