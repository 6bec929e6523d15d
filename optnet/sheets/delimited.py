"""From text to a grid, at commas, semicolons, tabs, bars or spaces."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from optnet.data.arrays import Indices
from optnet.errors import InputError
from optnet.progress import announce
from optnet.sheets.limits import require_cells
from optnet.sheets.sheet import Grid
from optnet.sheets.text import Text
from optnet.sheets.words import header_key, unguard

_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_LONG_TEXT = 500_000

# The cells, and how many each row has.
_Split = tuple[NDArray[np.object_], Indices]


class _Fit(NamedTuple):
    """How well a delimiter splits a text: the known headers in a row, and rows of equal width."""

    headers: int
    rows: int


def split(decoded: Text, words: Collection[str]) -> Grid:
    """The cells, in the file's own rows. `words` are the headers that the reader knows."""
    text, source = decoded.text, decoded.origin.source
    if "\r" in text:
        text = text.replace("\r\r\n", "\n")
    if declared := re.match(r'"?sep=([,;\t|])"?[,;]*(?=[\r\n])', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _delimiter(text[:200_000], words)
    if delimiter == " ":
        text = re.sub(r"[ \t]+", " ", text)
    require_cells(text.count(delimiter) + max(text.count("\n"), text.count("\r")), source)
    quick = _long_and_even(text, delimiter, source) if len(text) > _LONG_TEXT else None
    cells, lengths = quick or _any_shape(text, delimiter, source)
    if "'" in text and re.search(r"'[=+\-@\t\r]", text):
        cells = np.asarray(np.frompyfunc(unguard, 1, 1)(cells))
    origin = replace(decoded.origin, form=f"text, at {_NAMES[delimiter]}", delimiter=delimiter)
    return Grid(origin, cells, lengths, decoded.notes)


def _delimiter(sample: str, words: Collection[str]) -> str:
    fits = {candidate: _fit(sample, candidate, words) for candidate in "\t;,|"}
    best = max(fits, key=lambda candidate: fits[candidate])
    if fits[best].headers:
        return best
    # Names and titles hold spaces too, so spaces must do clearly better than any other mark.
    spaces = _fit(sample.replace("\t", " "), " ", words)
    better = spaces.rows > fits[best].rows if spaces.headers else spaces.rows > 2 * fits[best].rows
    return " " if better and spaces.rows > 1 else best


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    # A StringIO would hold four bytes for each character.
    packed = io.BytesIO(text.encode("utf-8", "surrogatepass"))
    stream = io.TextIOWrapper(packed, "utf-8", "surrogatepass", newline="")
    return csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _fit(sample: str, delimiter: str, words: Collection[str]) -> _Fit:
    try:
        rows = [row for row in itertools.islice(_reader(sample, delimiter), 200) if len(row) > 1]
    except csv.Error:
        return _Fit(0, 0)
    known = (sum(header_key(cell[:80]) in words for cell in row[:50]) for row in rows[:30])
    headers = max(known, default=0)
    widths = Counter(len(row) - (delimiter == " " and not row[-1]) for row in rows)
    return _Fit(headers if headers > 1 else 0, max(widths.values(), default=0))


def _any_shape(text: str, delimiter: str, source: str) -> _Split:
    try:
        written, lengths = _parse(text, delimiter, source, strict=True)
    except InputError:
        # Text after a closing quote is harmless, unless the quote ran on over other rows.
        written, lengths = _parse(text, delimiter, source, strict=False)
        if any("\n" in cell or "\r" in cell for cell in written):
            raise
    width = max(lengths, default=0)
    require_cells(width * len(lengths), source)
    counts = np.array(lengths, dtype=np.intp)
    cells = np.full((counts.size, width), "", dtype=object)
    cells[np.arange(width) < counts[:, None]] = np.array(written, dtype=object)
    return cells, counts


def _parse(text: str, delimiter: str, source: str, strict: bool) -> tuple[list[str], list[int]]:
    """Every cell in one flat list, and how many each row has."""
    cells: list[str] = []
    lengths: list[int] = []
    shared: dict[str, str] = {}  # Long files repeat few values; sharing them saves most memory.
    try:
        for row in _reader(text, delimiter, strict):
            stripped = list(map(str.strip, row))
            cells += map(shared.setdefault, stripped, stripped)
            lengths.append(len(row))
    except csv.Error as error:
        raise InputError(
            f"{source}, row {len(lengths) + 1}: cannot be split into cells ({error}). Look for a "
            "quotation mark that is not closed."
        ) from None
    return cells, lengths


def _long_and_even(text: str, delimiter: str, source: str) -> _Split | None:
    """pandas' quicker parser serves where each line is a row, no wider than the first few."""
    lines = text.count("\n") + (not text.endswith("\n"))
    try:
        first = [len(row) for row in itertools.islice(_reader(text[:_LONG_TEXT], delimiter), 200)]
    except csv.Error:
        return None
    width = max(first)
    if not 0 < width < 1000 or ("\r" in text and text.count("\r") != text.count("\r\n")):
        return None
    require_cells(width * lines, source)
    announce(f"Reading {lines:,} rows of {source}")
    packed = io.BytesIO(text.encode("utf-8", "replace"))
    try:
        frame = pd.read_csv(
            packed,
            sep=delimiter,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError:
        return None
    if len(frame) != lines:
        return None
    cells = frame.to_numpy()
    if _may_need_stripping(text, delimiter):
        cells = np.frompyfunc(str.strip, 1, 1)(cells)
    lengths = np.full(lines, width)
    lengths[: len(first)] = first
    return cells, lengths


def _may_need_stripping(text: str, delimiter: str) -> bool:
    """The parser has skipped the spaces at the start of each cell that is not in quotes."""
    if not text.isascii() or text.endswith(" "):
        return True
    if "\t" in text and (delimiter != "\t" or '"' in text):
        return True
    edges = [f" {delimiter}", " \n", " \r"] if delimiter != " " else []
    edges += [' "', '" '] if '"' in text else []
    return " " in text and any(edge in text for edge in edges)
