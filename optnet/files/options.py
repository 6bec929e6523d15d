"""What the user says of a publisher's layout, in flags or in a folder's optnet.toml."""

from __future__ import annotations

import codecs
import csv
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import NamedTuple

from optnet.errors import InputError, require_choice
from optnet.files.words import SYNONYMS
from optnet.sheets.sheet import as_text
from optnet.sheets.words import folded, header_key

CONFIG = "optnet.toml"
TABLES = ("banks", "holdings", "shock", "network")
_KINDS = (*TABLES, "known", "prior", "probabilities", "impact")
_ROLES = (*SYNONYMS, "period")
_ALIASES = {"class": "asset", "item": "asset", "shock": "amount", "value": "amount"} | {
    "loss": "decline",
    "haircut": "decline",
    "return": "change",
    "currency": "unit",
}
# A comma ends an entry only if the next one follows, so a name may hold commas.
_NEXT_ENTRY = re.compile(r",(?=[^,=]*=)")


class Condition(NamedTuple):
    """Keep the rows in which `column` has one of the `values`; or none of them, unless `equal`."""

    column: str
    equal: bool
    values: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.column}{'=' if self.equal else '!='}{'|'.join(self.values)}"


@dataclass(frozen=True)
class Layout:
    """How to read a table. `columns` maps a role to a header, or to headers joined by +."""

    columns: Mapping[str, str] = field(default_factory=dict)
    classes: tuple[str, ...] = ()
    where: tuple[Condition, ...] = ()
    decimal: str | None = None
    encoding: str | None = None
    balance: str | None = None
    prior_fill: str | None = None
    file: str | None = None
    sheet: str | None = None

    @classmethod
    def of(cls, given: Mapping[str, object]) -> Layout:
        """From keywords, or from a section of optnet.toml. Other keys are passed over."""

        def text(key: str) -> str | None:
            return None if given.get(key) is None else str(given[key])

        return cls(
            _columns(given.get("columns")),
            _classes(given.get("classes")),
            _where(given.get("where")),
            _decimal(text("decimal")),
            _encoding(text("encoding")),
            *map(text, ("balance", "prior_fill", "file", "sheet")),
        )

    def over(self, default: Layout) -> Layout:
        """This layout, with what it leaves unsaid taken from another."""
        decided = {folded(condition.column) for condition in self.where}
        return Layout(
            {**default.columns, **self.columns},
            self.classes or default.classes,
            self.where + tuple(x for x in default.where if folded(x.column) not in decided),
            self.decimal or default.decimal,
            self.encoding or default.encoding,
            self.balance or default.balance,
            self.prior_fill or default.prior_fill,
            self.file or default.file,
            self.sheet or default.sheet,
        )

    def headers(self) -> set[str]:
        """The keys of the headers that are named, which help to find the header row."""
        named = [*self.columns.values(), *self.classes, *(x.column for x in self.where)]
        return {header_key(part) for text in named for part in re.split("[+=]", text) if part}


@dataclass(frozen=True)
class Config:
    """An optnet.toml: what it says of every table, and its sections by table or by file name."""

    shared: Layout = field(default_factory=Layout)
    sections: Mapping[str, Layout] = field(default_factory=dict)

    @classmethod
    def parse(cls, data: bytes, source: str) -> Config:
        try:
            marked = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            settings = tomllib.loads(data.decode("utf-16" if marked else "utf-8-sig"))
            sections = {name: Layout.of(x) for name, x in _sections(settings, "")}
        except (ValueError, RecursionError) as error:
            raise InputError(f"{source}: {str(error).rstrip('.')}. Correct that file.") from None
        shared = sections.pop("")
        if shared.file or shared.sheet:
            raise InputError(f"{source}: put `file` and `sheet` under a table, such as [banks].")
        return cls(shared, sections)

    def layout(self, kind: str, file: str = "") -> Layout:
        by_file = self.sections.get(file.casefold(), Layout())
        return by_file.over(self.sections.get(kind, Layout())).over(self.shared)


def _sections(table: Mapping[str, object], name: str) -> list[tuple[str, Mapping[str, object]]]:
    """Each section under its full name: TOML takes [banks.csv] for a section within [banks]."""
    keys = [option.name for option in fields(Layout)]
    own, inner = {}, []
    for key, value in table.items():
        if key.replace("-", "_") in keys:
            own[key.replace("-", "_")] = value
        elif isinstance(value, dict):
            inner += _sections(value, f"{name}.{key}".lstrip(".").casefold())
        else:
            require_choice("key", key, keys)
    if own and name and "." not in name:
        require_choice("table", name, _KINDS)
    if "file" in own and name in _KINDS[len(TABLES) :]:
        raise InputError(f"[{name}] takes no file. Give it with --{name}")
    return [(name, own), *inner]


def _entries(given: object, joiner: str) -> list[str]:
    """The entries of 'a=1,b=2', of a list of such, or of a mapping."""
    if given is None:
        return []
    if isinstance(given, Mapping):
        return [f"{key}={joiner.join(_texts(value))}" for key, value in given.items()]
    return [x.strip() for text in _texts(given) for x in _NEXT_ENTRY.split(text) if x.strip()]


def _texts(given: object) -> list[str]:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return [as_text(x) for x in (given if several else [given])]  # type: ignore[attr-defined]


def _columns(given: object) -> dict[str, str]:
    columns: dict[str, str] = {}
    for entry in _entries(given, "+"):
        name, equals, header = entry.partition("=")
        if not equals:
            raise InputError(f"Cannot read --columns '{entry}'. Write it as 'bank=CERT,equity=EQ'.")
        role = re.sub("[ -]", "_", name.strip().lower())
        require_choice("role in --columns", role := _ALIASES.get(role, role), _ROLES)
        if role in columns:
            raise InputError(f"--columns names {role} twice. To add columns up, write {role}=A+B.")
        columns[role] = header.strip().rstrip(",")
    return columns


def _classes(given: object) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        return tuple(_entries(given, "+"))
    if isinstance(given, str):
        given = next(csv.reader([given.replace("\n", " ")], skipinitialspace=True), [])
    return () if given is None else tuple(x.strip() for x in _texts(given) if x.strip())


def _where(given: object) -> tuple[Condition, ...]:
    values: dict[tuple[str, bool], tuple[str, ...]] = {}
    for entry in _entries(given, "|"):
        parts = re.fullmatch(r"(?s)(.*?[^!<>=\s])\s*(!?)==?(.*)", entry)
        if parts is None:
            raise InputError(f"Cannot read --where '{entry}'. Write it as 'year=2023,bank!=EU'.")
        key = parts[1], not parts[2]
        values[key] = values.get(key, ()) + tuple(x.strip() for x in parts[3].split("|"))
    return tuple(Condition(*key, wanted) for key, wanted in values.items())


def _decimal(given: str | None) -> str | None:
    mark = {"comma": ",", "point": ".", "dot": "."}.get(given or "", given)
    if mark not in (None, ".", ","):
        raise InputError(f"--decimal is '{mark}'. Give '.' or ','.")
    return mark


def _encoding(given: str | None) -> str | None:
    try:
        if given is not None:
            codecs.lookup(given)
            "a".encode(given)
    except (LookupError, ValueError):
        raise InputError(
            f"Unknown encoding '{given}'. Give one such as cp1252 or cp1250."
        ) from None
    return given
