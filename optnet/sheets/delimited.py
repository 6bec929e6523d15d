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
from optnet.sheets.numbers import EXACT_DIGITS
from optnet.sheets.sheet import Cell, Grid
from optnet.sheets.text import Text
from optnet.sheets.words import header_key, unguard

_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_LONG_TEXT, _HEAD_ROWS = 500_000, 200
_PLAIN_AMOUNT = re.compile(r"-?[0-9]+(\.[0-9]+)?")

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
        cells = np.asarray(np.frompyfunc(_unguarded, 1, 1)(cells))
    origin = replace(decoded.origin, form=f"text, at {_NAMES[delimiter]}", delimiter=delimiter)
    return Grid(origin, cells, lengths, decoded.notes)


def _unguarded(cell: Cell) -> Cell:
    return unguard(cell) if isinstance(cell, str) else cell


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
        head = list(itertools.islice(_reader(text[:_LONG_TEXT], delimiter), _HEAD_ROWS))
    except csv.Error:
        return None
    width = max(map(len, head))
    if not 0 < width < 1000 or ("\r" in text and text.count("\r") != text.count("\r\n")):
        return None
    require_cells(width * lines, source)
    announce(f"Reading {lines:,} rows of {source}")
    data = text.encode("utf-8", "replace")
    cells = _with_last_as_floats(data, delimiter, head, width)
    texts = slice(None if cells is None else -1)
    if cells is None:
        cells = _by_pandas(data, delimiter, [object] * width)
    if cells is None or len(cells) != lines:
        return None
    if _may_need_stripping(data, delimiter):
        cells[:, texts] = np.frompyfunc(str.strip, 1, 1)(cells[:, texts])
    lengths = np.full(lines, width)
    lengths[: len(head)] = list(map(len, head))
    return cells, lengths


def _by_pandas(data: bytes, delimiter: str, types: list[type]) -> NDArray[np.object_] | None:
    try:
        frame = pd.read_csv(
            io.BytesIO(data),
            sep=delimiter,
            names=range(len(types)),
            dtype=dict(enumerate(types)),
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError:
        return None
    cells = np.empty(frame.shape, dtype=object, order="F")
    for at in range(len(types)):
        cells[:, at] = frame[at].to_numpy()
    return cells


def _with_last_as_floats(
    data: bytes, delimiter: str, head: list[list[str]], width: int
) -> NDArray[np.object_] | None:
    """Making a text of each amount is most of the work. Past the head, it can often be spared."""
    sample = {row[-1] if row else "" for row in head[_HEAD_ROWS // 2 :]}
    if len(sample) < _HEAD_ROWS * 0.45 or not all(map(_PLAIN_AMOUNT.fullmatch, sample)):
        return None
    only_thousands = all(text[-4:-3] == "." for text in sample) or "." not in "".join(sample)
    if only_thousands or delimiter == " " or width < 2 or b'"' in data:
        return None
    body = data.split(b"\n", _HEAD_ROWS)[-1]
    if not _ends_in_short_numbers(body, delimiter, width):
        return None
    rest = _by_pandas(body, delimiter, [*[object] * (width - 1), float])
    if rest is None:
        return None
    top = [[*map(str.strip, row), *[""] * (width - len(row))] for row in head]
    return np.concatenate([np.array(top, dtype=object, order="F"), rest])


def _ends_in_short_numbers(body: bytes, delimiter: str, width: int) -> bool:
    """Whether all lines have `width` cells, and end in a few digits with no exponent."""
    raw = np.frombuffer(body.removesuffix(b"\n") + b"\n", np.uint8)
    ends, marks = np.flatnonzero(raw == ord("\n")), np.flatnonzero(raw == ord(delimiter))
    if marks.size != ends.size * (width - 1):
        return False
    starts = marks[width - 2 :: width - 1] + 1
    if not 0 < (ends - starts).min() <= (ends - starts).max() <= EXACT_DIGITS:
        return False
    highest = np.maximum.reduceat(raw, np.column_stack([starts, ends]).ravel())[::2]
    return bool(highest.max() <= ord("9"))


def _may_need_stripping(data: bytes, delimiter: str) -> bool:
    """The parser has skipped the spaces at the start of each cell that is not in quotes."""
    if not data.isascii() or data.endswith(b" "):
        return True
    quoted = b'"' in data
    if b"\t" in data and (delimiter != "\t" or quoted):
        return True
    raw = np.frombuffer(data, np.uint8)
    after_spaces = raw[1:][raw[:-1] == ord(" ")].tobytes()
    ends = '"' if delimiter == " " else f'{delimiter}\n\r"'
    return any(ord(end) in after_spaces for end in ends) or (quoted and b'" ' in data)
