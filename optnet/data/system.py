"""A banking system: the banks, their balance sheets, and what is known of shock and network."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from optnet.data.account import FRAME, LEFT_OUT, TableAccount, Unit
from optnet.data.arrays import Floats, decimals, exactly, lock
from optnet.data.network import FactoredNetwork, Network
from optnet.data.shock import Shock
from optnet.data.totals import TOLERANCE, Totals
from optnet.errors import InputError, counted, listing


@dataclass(frozen=True, eq=False)
class Holdings:
    """External assets, one row per bank and one column per class.

    If `padded`, the last class is the rest of `total_assets`, which a blanket shock leaves alone.
    Whenever the last class is such a rest, padding or not, `rest_of` holds those total assets.
    """

    classes: tuple[str, ...]
    amounts: Floats
    padded: bool = False
    rest_of: Floats | None = None

    def __post_init__(self) -> None:
        lock(self.amounts, self.rest_of)


@dataclass(frozen=True, eq=False, repr=False)
class System:
    """Checked inputs. Make one with `optnet.load`.

    `totals` has one bank more than `banks` where an outside counterparty balances the system.
    `theta` and `beta` are NaN for a bank that has no value of its own. `account` says how each
    table was read, and `unit` is that of every amount, as far as the tables state it.
    """

    banks: tuple[str, ...]
    totals: Totals
    label: str
    equity: Floats | None = None
    holdings: Holdings | None = None
    shock: Shock | None = None
    network: Network | None = None
    theta: Floats | None = None
    beta: Floats | None = None
    names: tuple[str, ...] | None = None
    countries: tuple[str, ...] | None = None
    synthetic: bool = False
    assumptions: tuple[str, ...] = ()
    files: Mapping[Path, str] = field(default_factory=dict)
    account: tuple[TableAccount, ...] = ()
    unit: Unit = field(default_factory=Unit)

    def __post_init__(self) -> None:
        lock(self.equity, self.theta, self.beta)

    @cached_property
    def titles(self) -> tuple[str, ...]:
        """What to call each bank on screen: its name, with its id if the name is shared."""
        if self.names is None:
            return self.banks
        uses = Counter(self.names)
        return tuple(
            bank if not name else name if uses[name] == 1 else f"{bank}: {name}"
            for bank, name in zip(self.banks, self.names, strict=True)
        )

    @cached_property
    def _title_of(self) -> dict[str, str]:
        return dict(zip(self.banks, self.titles, strict=True))

    def title(self, bank: str) -> str:
        """What to call a bank on screen, given its id."""
        return self._title_of.get(bank, bank)

    @property
    def read_as(self) -> str:
        """One line that says what was read."""
        parts = [counted(len(self.banks), "bank")]
        if self.holdings:
            parts.append(counted(len(self.holdings.classes), "asset class", "asset classes"))
        if self.shock:
            parts.append("a shock")
        if self.network:
            parts.append(f"a network of {counted(self.network.links, 'link')}")
        files = dict.fromkeys(table.file for table in self.account if table.form != FRAME)
        source = listing(files, 6) if files and not self.synthetic else Path(self.label).name
        unit = f", in {self.unit}" if str(self.unit) else ""
        return f"Read {listing(parts)} from {source}{unit}."

    def balance_sheets(self) -> tuple[Floats, Holdings, Shock]:
        """Equity, holdings and shock, which every analysis of losses needs."""
        if self.equity is None:
            notes = (note.text for table in self.account for note in table.notes)
            hint = next((text for text in notes if "is the equity" in text), None)
            remedy = f"or, {hint}" if hint else "or name it with --columns 'equity=COLUMN'."
            raise InputError(
                f"The banks table of {self.label} has no equity column.{self._spare_columns()} "
                f"Add one, {remedy}"
            )
        if self.holdings is None:
            raise InputError(
                f"{self.label} has no external assets.{self._spare_columns()} Add a holdings "
                "table or a total_assets column, or name the banks table's asset columns with "
                "--classes 'COLUMN,COLUMN'."
            )
        if self.shock is None:
            raise InputError(
                f"{self.label} has no shock. Add a shock table, or give one such as --shock 3% "
                f"or --shock '{self.holdings.classes[0]}=5%'."
            )
        return self.equity, self.holdings, self.shock

    def _spare_columns(self) -> str:
        tables = (table for table in self.account if table.table == "banks")
        spare = [x.header for table in tables for x in table.columns if x.role == LEFT_OUT]
        return f" The columns not used are {listing(spare, 20)}." if spare else ""

    @cached_property
    def fingerprint(self) -> str:
        """A SHA-256 of every number and label that can change a result."""
        classes = self.holdings.classes if self.holdings else ()
        digest = hashlib.sha256(repr((self.totals.banks, classes)).encode())
        arrays: list[NDArray[np.generic] | None] = [self.totals.assets, self.totals.liabilities]
        arrays += self.totals.known
        arrays += [self.equity, self.theta, self.beta]
        arrays.append(self.holdings.amounts if self.holdings else np.empty(0))
        arrays.append(self.shock.decline if self.shock else np.empty(0))
        if self.holdings and self.holdings.rest_of is not None:
            arrays.append(self.holdings.rest_of)
        if isinstance(self.network, FactoredNetwork):
            arrays += [self.network.x, self.network.y]
        elif self.network:
            arrays += self.network.cells()
        for array in arrays:
            digest.update(b"|" if array is None else b"|" + array.tobytes())
        return digest.hexdigest()

    def __repr__(self) -> str:
        parts = [counted(len(self.banks), "bank")]
        if self.holdings:
            parts.append(counted(len(self.holdings.classes), "asset class", "asset classes"))
        if self.shock:
            parts.append(f"shock: {self.shock.description}")
        return f"<System {self.label}: {', '.join(parts)}>"


def reconcile(
    totals: Totals, holdings: Holdings | None, total_assets: Floats
) -> tuple[Holdings, list[str]]:
    """Holdings that add up, with interbank assets, to any larger `total_assets`; and notices."""
    size = total_assets.size
    amounts = holdings.amounts if holdings else np.zeros((size, 0))
    with exactly():
        listed = decimals(amounts).sum(axis=1) + decimals(totals.assets[:size])
        rest = (decimals(total_assets) - listed).astype(float)
    rest[np.abs(rest) <= TOLERANCE / 1000 * total_assets] = 0
    short = [totals.banks[bank] for bank in np.flatnonzero(rest < 0)]
    if holdings is None:
        if short:
            raise InputError(
                f"total_assets is below interbank_assets for {listing(short)}. Correct the banks "
                "table: total assets include interbank assets."
            )
        return Holdings(("external",), rest[:, None], rest_of=total_assets), []
    notices = []
    if short:
        notices.append(
            f"Holdings and interbank assets exceed total_assets for {counted(len(short), 'bank')} "
            f"({listing(short, 3)}), so their sum is used instead."
        )
    if not (rest > 0).any():
        return holdings, notices
    name = "other"
    while name in map(str.casefold, holdings.classes):
        name += " (unlisted)"
    padded = np.column_stack([amounts, rest.clip(0)])
    return Holdings((*holdings.classes, name), padded, True, total_assets), notices


def check_balance_sheets(
    totals: Totals, equity: Floats, holdings: Holdings, source: str
) -> list[str]:
    """Refuse a bank that owes other banks more than all its debts and all it has; note the rest.

    An insolvent bank may owe more than it has.
    """
    size = equity.size
    assets = holdings.amounts.sum(axis=1) + totals.assets[:size]
    owed = totals.liabilities[:size]
    over = equity + owed > assets * (1 + TOLERANCE)
    faults = [
        f"Bank {totals.banks[bank]} owes other banks {owed[bank]:.12g}, which is not below its "
        f"total assets of {assets[bank]:.12g}."
        for bank in np.flatnonzero(over & (owed >= assets * (1 - 1e-14)))[:20]
    ]
    if faults and not totals.assumed:
        raise InputError("\n".join([*faults, f"Check {source} and the holdings."]))
    if not (banks := [totals.banks[bank] for bank in np.flatnonzero(over)]):
        return []
    return [
        f"Equity plus interbank liabilities exceeds total assets for "
        f"{counted(len(banks), 'bank')} ({listing(banks, 3)})."
    ]
