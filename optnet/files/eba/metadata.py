"""The names of banks, classes and countries: from the EBA's workbook, or else from its files."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from optnet.errors import InputError, listing
from optnet.files.context import Reading
from optnet.files.eba.layouts import AGGREGATE_LEI, COUNTRIES, ISO_SPELLING, LABELS
from optnet.files.eba.rows import Database, open_pages
from optnet.sheets.pages import Page
from optnet.sheets.sheet import Grid, as_text
from optnet.sheets.words import loose, tidy


class Lookup(NamedTuple):
    """The names under which a sheet, its column of keys and its column of values may go."""

    sheets: tuple[str, ...]
    keys: tuple[str, ...]
    values: tuple[str, ...]


_BANKS = Lookup(("listofinstitutions", "listofbanks"), ("leicode", "lei"), ("name", "bankname"))
_CLASSES = Lookup(("exposure",), ("exposure", "code"), ("label", "exposuredescription"))
_COUNTRIES = Lookup(("country",), ("country", "code"), ("isocode",))


class Metadata(NamedTuple):
    """Each bank's name and own country, each exposure's label, and each country's ISO code."""

    names: dict[str, str]
    homes: dict[str, str]
    labels: dict[int, str]
    countries: dict[int, str]

    def labels_of(self, codes: Iterable[int]) -> dict[int, str]:
        """A different label for each of these classes."""
        labels = {int(code): self.labels.get(code, f"Exposure {code}") for code in codes}
        uses = Counter(map(loose, labels.values()))
        return {code: x if uses[loose(x)] == 1 else f"{x} {code}" for code, x in labels.items()}


def set_metadata_apart(
    sources: Sequence[object], reading: Reading
) -> tuple[list[object], Path | None]:
    """The files of figures, and the workbook that lists the banks if it was given among them."""
    figures, workbook = [], None
    for source in sources:
        if isinstance(source, str | os.PathLike) and _lists_banks(Path(source), reading):
            workbook = Path(source)
        else:
            figures.append(source)
    return figures, workbook


def read_metadata(
    path: str | os.PathLike[str] | None, database: Database, reading: Reading
) -> Metadata:
    listed: dict[str, str] = {}
    labels, countries = dict(LABELS), dict(COUNTRIES)
    if path is not None:
        book = open_pages(Path(path), reading)
        listed = _look_up(book, _BANKS)
        given_labels = _by_code(_look_up(book, _CLASSES))
        given_countries = _by_code(_look_up(book, _COUNTRIES))
        if not (listed or given_labels or given_countries):
            sheets = (page.name for page in book if page.name)
            raise InputError(
                f"{path} names no banks, exposures or countries; its sheets are "
                f"{listing(sheets, 20)}. Give the exercise's metadata workbook."
            )
        named = {*listed, AGGREGATE_LEI}
        if unnamed := [x for x, name in database.names.items() if not name and x not in named]:
            reading.notices.append(f"{path} does not name {listing(unnamed)}, so LEIs stand in.")
        labels |= given_labels
        countries |= {code: _iso(country) for code, country in given_countries.items()}
    names = {bank: listed.get(bank) or name or bank for bank, name in database.names.items()}
    homes = {bank: _iso(home) for bank, home in database.homes.items()}
    return Metadata(names, homes, labels, countries)


def _look_up(book: list[Page], lookup: Lookup) -> dict[str, str]:
    """The value beside each key, below the first row that heads both. Empty if there is none."""
    sheets = (page.open(lookup.keys) for page in book if loose(page.name) in lookup.sheets)
    for grid in (sheet for sheet in sheets if isinstance(sheet, Grid)):
        rows = [[tidy(as_text(cell)) for cell in row] for row in grid.cells.tolist()]
        for top, header in enumerate(rows):
            key, value = _column(header, lookup.keys), _column(header, lookup.values)
            if key is not None and value is not None:
                return {row[key]: row[value] for row in rows[top + 1 :] if row[key] and row[value]}
    return {}


def _column(header: Sequence[str], names: tuple[str, ...]) -> int | None:
    return next((at for at, cell in enumerate(header) if loose(cell) in names), None)


def _by_code(values: dict[str, str]) -> dict[int, str]:
    return {int(code): value for code, value in values.items() if code.isdecimal()}


def _iso(country: str) -> str:
    return ISO_SPELLING.get(country, country)


def _lists_banks(path: Path, reading: Reading) -> bool:
    pages = open_pages(path, reading) if path.suffix.lower() == ".xlsx" else []
    return any(loose(page.name) in _BANKS.sheets for page in pages)
