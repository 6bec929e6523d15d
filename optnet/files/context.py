"""One reading of a user's files: the options going in, and the accounts coming out."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from optnet.data.account import AMOUNTS, CLASS, ColumnUse, TableAccount, Unit
from optnet.errors import InputError, listing, notify
from optnet.files.options import Config, Layout
from optnet.files.roles import did_you_mean
from optnet.files.selection import period_of, year_in
from optnet.files.sides import AXES
from optnet.files.words import KNOWN
from optnet.sheets.content import Content, read_bytes, read_file
from optnet.sheets.frames import from_frame
from optnet.sheets.header import ROW_NUMBERS, under_header
from optnet.sheets.pages import Page, likely_page, named_page, pages_of
from optnet.sheets.sheet import Grid, Origin, Sheet
from optnet.sheets.words import header_key

_OF_MONEY = ("banks", "holdings", "network", "known")


@dataclass
class Reading:
    """Opens tables, and keeps what their readers hand back.

    `flags` override `config`. What one table settles for the next is the `unit`, and the banks
    that were `left_out`.
    """

    decimal: str | None = None
    encoding: str | None = None
    flags: Layout = field(default_factory=Layout)
    config: Config = field(default_factory=Config)
    unit: Unit = field(default_factory=Unit)
    left_out: Collection[str] = frozenset()
    notices: list[str] = field(default_factory=list)
    files: dict[Path, str] = field(default_factory=dict)
    account: list[TableAccount] = field(default_factory=list)
    # Every header and role met so far, by its key.
    seen: dict[str, str] = field(default_factory=dict)
    # Files in the system's folder that are named like a kind of table, but are not read unasked.
    passed_over: dict[Path, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.flags = Layout.of({"decimal": self.decimal, "encoding": self.encoding}).over(
            self.flags
        )

    @classmethod
    def of(cls, keywords: Mapping[str, object]) -> Reading:
        """From the keywords of `load`, or of a study."""
        return cls(flags=Layout.of(keywords))

    def layout(self, kind: str, file: str = "") -> Layout:
        return self.flags.over(self.config.layout(kind, file))

    def read(self, path: Path) -> bytes:
        """The bytes of a file that is no table."""
        data = read_bytes(path)
        self.files[path.resolve()] = hashlib.sha256(data).hexdigest()
        return data

    def content(self, path: Path, kind: str) -> Content:
        path, layout = in_full(path), self.layout(kind, path.name)
        content = read_file(path, layout.decimal, layout.encoding)
        self.files[path.resolve()] = content.origin.digest
        return content

    def table(self, source: object, kind: str) -> tuple[Grid | Sheet, Layout]:
        """What a path, a page or a frame holds, before its header is found; and its layout."""
        if isinstance(source, str | os.PathLike):
            source = self.content(Path(source), kind)
        words = KNOWN | self.layout(kind).headers()
        if isinstance(source, Content):
            own = self.config.sections.get(source.origin.name.casefold(), Layout())
            words |= own.headers()
            source = _page(source, kind, own.sheet, words)
        if isinstance(source, Page):
            source = source.open(words)
        if not isinstance(source, Grid | Sheet):
            name = f"The {kind} table"
            source = from_frame(source, Origin(name, name, self.layout(kind).decimal))
        return source, self.layout(kind, source.origin.path.name if source.origin.path else "")

    def headed(self, table: Grid | Sheet, layout: Layout) -> Sheet:
        sheet = under_header(table, KNOWN | layout.headers())
        self._see(sheet)
        return sheet

    def open(self, source: object, kind: str) -> tuple[Sheet, Layout]:
        """The table under its header, and its layout."""
        table, layout = self.table(source, kind)
        return self.headed(table, layout), layout

    def sheet(
        self, source: object, kind: str, words: Collection[str], page: str | None = None
    ) -> Sheet:
        """A table in a layout of its own, whose header `words` mark."""
        if isinstance(source, str | os.PathLike):
            table = _page(self.content(Path(source), kind), kind, page, words).open(words)
        else:
            table = self.table(source, kind)[0]
        sheet = under_header(table, words)
        self.notices += sheet.notices
        return sheet.without(sheet.playing(ROW_NUMBERS))

    def record(self, kind: str, sheet: Sheet) -> None:
        """Keep the account of a table that has been read."""
        self._see(sheet)
        self.notices += sheet.notices
        uses = tuple(ColumnUse(x.header, x.role, x.unit, x.converted) for x in sheet.columns)
        origin, period = sheet.origin, period_of(sheet)
        self.account.append(
            TableAccount(kind, origin.name, origin.form, sheet.size, uses, sheet.notes, period)
        )

    def warn(self) -> None:
        """End the reading: refuse a flag that fitted no table, and give each notice once."""
        for name, flag in _named(self.flags):
            if header_key(name) not in self.seen:
                raise InputError(self._unseen(name, flag))
        for name, flag in _named(Layout(where=self.config.shared.where)):
            if header_key(name) not in self.seen and self.seen:
                self.notices.append(self._unseen(name, f"In optnet.toml, {flag[2:]}"))
        self.notices += _unstated_units(self.account, self.unit) + _mixed_periods(self.account)
        self.notices += self._unread()
        for notice in dict.fromkeys(self.notices):
            notify(notice)

    def _unread(self) -> list[str]:
        """A file beside one of its kind that was read is an alternative, and needs no word."""
        kinds = {table.table for table in self.account}
        return [
            f"{path.name} is in the system's folder, but was not read. If it is the {kind} table, "
            f"give it with --{kind}."
            for path, kind in self.passed_over.items()
            if kind not in kinds and path.resolve() not in self.files
        ][:5]

    def _see(self, sheet: Sheet) -> None:
        for column in sheet.columns:
            for name in (column.role, column.below, column.header):
                self.seen[header_key(name)] = column.header
        if sheet.playing("lender"):
            self.seen.setdefault("bank", "")

    def _unseen(self, name: str, flag: str) -> str:
        headers = [header for header in dict.fromkeys(self.seen.values()) if header]
        return (
            f"{flag} names '{name}', but no table has such a column."
            f"{did_you_mean(name, headers)} The headers found are {listing(headers, 30)}."
        )


def in_full(path: Path) -> Path:
    """A path with any ~ spelt out, as a shell would."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def _page(content: Content, kind: str, name: str | None, words: Collection[str]) -> Page:
    pages, source = pages_of(content), content.origin.source
    return named_page(pages, source, name) if name else likely_page(pages, source, kind, words)


def _named(layout: Layout) -> list[tuple[str, str]]:
    """The columns that a layout names, each with its flag. Of a sum, one part stands for all."""
    texts = [text for text in layout.columns.values() if text not in ("", *AXES)]
    columns = [(text, "--columns") for text in texts if "+" not in text]
    return columns + [(condition.column, "--where") for condition in layout.where]


def _unstated_units(account: list[TableAccount], unit: Unit) -> list[str]:
    """Where units differ, an amount that states none could be in either."""
    uses = [use for table in account if table.table in _OF_MONEY for use in table.columns]
    unstated = [x for x in uses if x.role in (*AMOUNTS, CLASS, "amount") and x.unit.power is None]
    if not any(use.converted for use in uses):
        # A currency, or a word in brackets, may come with a scale that optnet does not know.
        unstated = [x for x in unstated if unit.power and (x.unit.currency or "(" in x.header)]
    if not unstated:
        return []
    names = listing(f"'{use.header}'" for use in unstated)
    return [f"No unit was found for {names}, so those amounts are taken to be in {unit}."]


def _mixed_periods(account: list[TableAccount]) -> list[str]:
    """Periods are written in many ways, so of those not written alike only the years count."""
    dated = [table for table in account if table.period and table.table in _OF_MONEY]
    periods = {table.period or "" for table in dated}
    if len(set(map(len, periods))) > 1:
        periods = set(map(year_in, periods)) - {""}
    if len(periods) < 2:
        return []
    return [f"The periods differ: {listing(f'{x.period} in {x.file}' for x in dated)}."]
