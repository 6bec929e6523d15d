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
from numpy.typing import NDArray

from optnet.data.arrays import Indices
from optnet.errors import InputError
from optnet.progress import announce
from optnet.sheets.limits import require_cells
from optnet.sheets.sheet import Grid
from optnet.sheets.text import Text
from optnet.sheets.words import header_key, unguard

_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
# Few enough rows that their lists are freed before the garbage collector looks at them.
_BATCH = 500


class _Fit(NamedTuple):
    """How well a delimiter splits a text: the known headers in a row, and rows of equal width."""

    headers: int
    rows: int


def split(decoded: Text, words: Collection[str]) -> Grid:
    """The cells, in the file's own rows. `words` are the headers that the reader knows."""
    text, source = decoded.text.replace("\r\r\n", "\n"), decoded.origin.source
    if declared := re.match(r'"?sep=([,;\t|])"?[,;]*(?=[\r\n])', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _delimiter(text[:200_000], words)
    if delimiter == " ":
        text = re.sub(r"[ \t]+", " ", text)
    require_cells(text.count(delimiter) + max(text.count("\n"), text.count("\r")), source)
    try:
        written, lengths = _parse(text, delimiter, source, strict=True)
    except InputError:
        # Text after a closing quote is harmless, unless the quote ran on over other rows.
        written, lengths = _parse(text, delimiter, source, strict=False)
        if any("\n" in cell or "\r" in cell for cell in written):
            raise
    width = int(lengths.max(initial=0))
    require_cells(width * lengths.size, source)
    cells = np.full((lengths.size, width), "", dtype=object)
    cells[np.arange(width) < lengths[:, None]] = written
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


def _parse(
    text: str, delimiter: str, source: str, strict: bool
) -> tuple[NDArray[np.object_], Indices]:
    """Every cell in one flat array, and how many each row has."""
    reader = _reader(text, delimiter, strict)
    cells: list[str] = []
    lengths: list[int] = []
    while True:
        batch: list[list[str]] = []
        try:
            batch.extend(itertools.islice(reader, _BATCH))
        except csv.Error as error:
            raise InputError(
                f"{source}, row {len(lengths) + len(batch) + 1}: cannot be split into cells "
                f"({error}). Look for a quotation mark that is not closed."
            ) from None
        if not batch:
            break
        lengths.extend(map(len, batch))
        if len(lengths) % (200 * _BATCH) == 0:
            announce(f"Read {len(lengths):,} rows of {source}")
        stripped = list(map(str.strip, itertools.chain.from_iterable(batch)))
        shared: dict[str, str] = {}  # Long files repeat few values; sharing them saves most memory.
        cells.extend(map(shared.setdefault, stripped, stripped))
    if re.search(r"'[=+\-@\t\r]", text):
        cells = list(map(unguard, cells))
    return np.fromiter(cells, object, len(cells)), np.array(lengths, dtype=np.intp)
