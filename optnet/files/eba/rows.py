"""The EBA's long files, which have one amount per row, as one table of codes and amounts."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from optnet.data.arrays import Floats
from optnet.errors import InputError, listing
from optnet.files.context import Reading
from optnet.files.eba.layouts import BREAKDOWNS, DESCRIPTIONS
from optnet.progress import announce
from optnet.sheets.header import under_header
from optnet.sheets.pages import Page, pages_of
from optnet.sheets.sheet import Column, Fault, Grid, Sheet, as_text
from optnet.sheets.typed import with_numbers
from optnet.sheets.words import loose

_REQUIRED = ("LEI_code", "Period", "Item", "Amount")
_WORDS = frozenset(map(loose, _REQUIRED))
_DICTIONARY = frozenset(("collection", "item", "label"))
_KEYS = ("period", "scenario", "item", "exposure")
_FAULTS_SHOWN = 20
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([,.'\s][0-9]{3})+")


@dataclass(frozen=True, eq=False)
class Database:
    """All the rows of an exercise's files, with the `source` and `row` that each came from.

    An amount is NaN if it is blank, and infinite if it is not a number. A code is 0, which stands
    for a total, where its file has no such column; `headed` has the columns that any file has.
    `dimensions` maps each column that can break a figure down to its header.
    """

    rows: pd.DataFrame
    headed: frozenset[str]
    dimensions: dict[str, str]
    names: dict[str, str]
    homes: dict[str, str]

    def contents(self) -> str:
        """What each file holds, for a message about what none does."""
        held = self.rows.groupby("source", sort=False, observed=True)["item"].unique()
        return " ".join(f"{file} has items {listing(sorted(x), 40)}." for file, x in held.items())


def read_database(sources: Sequence[object], reading: Reading) -> Database:
    """The rows of paths or DataFrames. An archive or a workbook may hold several of the files."""
    files: list[Database] = []
    _require_distinct(sources)
    for number, source in enumerate(sources, start=1):
        announce(f"Reading file {number} of {len(sources)}")
        files += map(_read_file, _sheets(source, number, reading))
    if not files:
        raise InputError("No file of figures was given. Give the credit files and the other file.")
    announce("Adding up the banks' figures")

    dimensions = {column: column for column in BREAKDOWNS}
    names: dict[str, str] = {}
    homes: dict[str, str] = {}
    for file in files:
        dimensions |= file.dimensions
        names |= {bank: name or names.get(bank, "") for bank, name in file.names.items()}
        homes |= {bank: home or homes.get(bank, "") for bank, home in file.homes.items()}
    for file in files:
        for column in {*_KEYS, *dimensions}.difference(file.rows):
            file.rows[column] = np.int32(0)
    rows = pd.concat([file.rows for file in files], ignore_index=True)
    headed = frozenset(column for file in files for column in file.headed)
    return Database(rows, headed, dimensions, names, homes)


def _require_distinct(sources: Sequence[object]) -> None:
    paths = [Path(x) for x in sources if isinstance(x, str | os.PathLike)]
    places = [path.resolve() for path in paths]
    for path, place in zip(paths, places, strict=True):
        if places.count(place) > 1:
            raise InputError(f"{path} is given twice. Give each file once.")


def _sheets(source: object, number: int, reading: Reading) -> Iterator[Sheet]:
    """The tables in a source. Of several, those that hold no figures are passed over.

    So is the EBA's data dictionary, which is published beside the figures.
    """
    if not isinstance(source, str | os.PathLike):
        yield reading.sheet(source, f"EBA {number}", _WORDS)
        return
    pages = open_pages(Path(source), reading)
    for page in pages:
        table = page.open(_WORDS)
        if not _has_headers(table, _WORDS) and (len(pages) > 1 or _has_headers(table, _DICTIONARY)):
            reading.notices.append(f"{table.origin.name} is no table of figures, and was not read.")
            continue
        sheet = under_header(table, _WORDS)
        reading.notices += sheet.notices
        yield sheet


def _has_headers(table: Grid | Sheet, words: frozenset[str]) -> bool:
    top = table.header if isinstance(table, Sheet) else table.cells[:50].ravel().tolist()
    return {loose(as_text(cell)) for cell in top} >= words


def open_pages(path: Path, reading: Reading) -> list[Page]:
    return pages_of(reading.content(path, "EBA"))


def _require_columns(sheet: Sheet) -> None:
    if absent := [header for header in _REQUIRED if sheet.find(header) is None]:
        raise sheet.error(
            f"no column is headed {' or '.join(absent)}. The headers found are "
            f"{listing(sheet.header, 20)}. Give the EBA's files of figures as they are published."
        )


def _read_file(sheet: Sheet) -> Database:
    _require_columns(sheet)
    announce(f"Decoding the {sheet.size:,} rows of {sheet.origin.name}")
    columns = {column.key: column for column in sheet.playing("") if column.key}
    lei, amount = columns.pop("leicode"), columns.pop("amount")
    positions, banks = lei.factorized()
    _, first_rows = np.unique(positions, return_index=True)
    faults = []
    if "" in banks:
        row = lei.rows[first_rows[banks.index("")]]
        faults.append(Fault(int(row), "the LEI_code is blank. Name it, or delete the row."))

    rows = pd.DataFrame({"row": lei.rows})
    rows["bank"] = pd.Series(np.array(banks, dtype=object)[positions], dtype=object)
    rows["source"] = pd.Series(sheet.source, rows.index, dtype=object)
    rows["sheet"] = columns["sheet"].factorized()[0] if "sheet" in columns else 0
    rows["amount"] = _amounts(sheet, amount, ratios="exposure" not in columns)
    dimensions = {}
    for key in (key for key in columns if key not in DESCRIPTIONS):
        codes, not_codes = _codes(columns[key])
        if key in _KEYS:
            rows[key] = codes
            faults += not_codes
        elif key in BREAKDOWNS or not not_codes:
            rows[key] = codes
            dimensions[key] = columns[key].header
    sheet.faulting(faults).checked()

    def of_each_bank(*keys: str) -> dict[str, str]:
        column = next((columns[key] for key in keys if key in columns), None)
        texts = column.take(first_rows).texts() if column else [""] * len(banks)
        return dict(zip(banks, texts, strict=True))

    names, homes = of_each_bank("bankname"), of_each_bank("countrycode", "nsa")
    return Database(rows, frozenset(columns), dimensions, names, homes)


def _amounts(sheet: Sheet, column: Column, ratios: bool) -> Floats:
    """A cell that is no number is not refused here, since its row may not be needed."""
    shares = [column] if ratios else []
    typed = with_numbers(sheet.with_columns([column]), [column], str, shares)
    values = typed.columns[0].values
    values[np.isin(column.rows, [fault.row for fault in typed.faults])] = np.inf
    return values


def _codes(column: Column) -> tuple[NDArray[np.int32], list[Fault]]:
    """A column's codes. Each text that is no code gets a negative one of its own, and a fault."""
    positions, texts = column.factorized()
    codes: list[int] = []
    faults: list[Fault] = []
    for slot, text in enumerate(texts):
        code = _code(text)
        codes.append(-1 - slot if code is None else code)
        if code is None and len(faults) < _FAULTS_SHOWN:
            row = int(column.rows[(positions == slot).argmax()])
            faults.append(Fault(row, f"{column.header} is {text[:40]}, not a code. Correct it."))
    return np.array(codes, dtype=np.int32)[positions], faults


def _code(text: str) -> int | None:
    """A whole number, however a spreadsheet has rewritten it. A blank is 0."""
    if _GROUPED.fullmatch(text):
        text = "".join(filter(str.isdecimal, text))
    text = text.removesuffix(".0").removesuffix(",0").removesuffix(".") or "0"
    return int(text) if text.isdecimal() and len(text) < 10 else None
