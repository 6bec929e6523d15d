"""From columns of cells to columns of numbers, under one decimal mark for the whole table."""

import io
import itertools
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from optnet.data.account import Unit
from optnet.data.arrays import Floats, Indices, Mask, decimals, exactly
from optnet.sheets import numbers
from optnet.sheets.numbers import Readings
from optnet.sheets.sheet import Column, Fault, Sheet, as_text
from optnet.sheets.units import CURRENCIES, unit_alone, unit_of

# Names the row at a position, for a message.
Owner = Callable[[int], str]

_PLAIN = b"0123456789\n.,+-eE"
_HUGE_EXPONENT = re.compile(rb"[eE][-+]?\d{3}")
_MANY = 10_000
# A mark that cannot be one of thousands, by the digits after it or by those before it.
_DECISIVE = re.compile(
    r"(?m)[.,](?:(?!\d{3}$)|(?<=\d{4}.)|(?<![1-9].)(?<![1-9]\d.)(?<![1-9]\d\d.))"
)
_USUAL_BLANKS = frozenset(x for blank in numbers.BLANKS for x in (blank, blank.upper(), "NaN"))


@dataclass(frozen=True)
class _Written:
    """A column's numbers so far, and where its texts are.

    If those are all plain digits around one `mark`, they have been read with it as the decimal
    one, and `samples` holds one that bears most on whether it is. Otherwise it holds them all.
    """

    values: Floats
    where: Indices
    texts: list[str]
    mark: str | None
    samples: Collection[str]


def with_numbers(
    sheet: Sheet, columns: Sequence[Column], owner: Owner, shares: Collection[Column] = ()
) -> Sheet:
    """Give the columns `values` and a `unit`: NaN where blank, infinite where there is a fault.

    Only the `shares` may hold percentages, and they come back as fractions.
    """
    written = [_written(column) for column in columns]
    read = {text: numbers.readings(text) for part in written for text in part.samples}
    mark = _decimal_mark(sheet, columns, read)
    typed, faults, shared = {}, [], set(shares)
    for column, part in zip(columns, written, strict=True):
        values, percent, wrong = _under(mark, part, read)
        faults += cell_faults(column, wrong, owner, "which is not a number. Type the number alone.")
        extreme = _is_extreme(values)
        limit = f"{numbers.MAX_DIGITS} characters, and {numbers.SMALLEST} to {numbers.LARGEST}"
        why = f"past the limits of {limit}. Round or rescale it."
        faults += cell_faults(column, extreme, owner, why)
        values[wrong | extreme] = np.inf
        unit = unit_of(column.header).over(unit_alone(column.below))
        if column not in shared:
            faults += cell_faults(column, percent, owner, "a percentage. Give an amount.")
            unit, mixed = _with_signs(unit, column, part)
            faults += mixed
        elif unit.ratio and unit.power:
            bare = np.isfinite(values) & ~percent
            faults += _may_be_fractions(column, unit, values[bare])
            values[bare] = _fractions(values[bare], unit.power)
        typed[column] = replace(column, values=values, unit=unit)
    return sheet.swapping(typed).faulting(faults)


def amounts(sheet: Sheet, column: Column, percent: bool = False) -> Floats:
    """One column's numbers, NaN where blank. With `percent`, a cell may be a percentage."""
    alone = sheet.with_columns([column])
    typed = with_numbers(alone, [column], lambda _: "that row", [column] * percent)
    return typed.checked().columns[0].values


def as_floats(column: Column) -> Column:
    """The column with floats for its texts, if they are plain and can be read in only one way.

    A long table is far quicker to read in the file's order, before it is made wide.
    """
    if column.cells.dtype != object:
        return column
    part = _written(column)
    doubtful = part.mark is None or any(not _DECISIVE.search(text) for text in part.samples)
    return column if doubtful else replace(column, cells=part.values)


def cell_faults(column: Column, wrong: Mask, owner: Owner, why: str) -> list[Fault]:
    """A fault for each marked cell."""
    faults = []
    for at in np.flatnonzero(wrong)[:1000].tolist():
        cell = as_text(column.cells[at])
        shown = f"{cell[:40]}, {why}" if cell else why
        faults.append(Fault(int(column.rows[at]), f"{column.header} of {owner(at)} is {shown}"))
    return faults


def shifted(values: Floats, power: int) -> Floats:
    """The decimals typed, times 10**power, with no rounding on the way: 1.1 billion is 1100 m."""
    with exactly():
        return np.array([float(x.scaleb(power)) for x in decimals(values)], dtype=float)


def holds_remarks(column: Column) -> bool:
    """Whether a column has words, and no figure in any row."""
    words = False
    for cell in column.cells if column.cells.dtype == object else ():
        text = as_text(cell)
        # A spreadsheet's error or formula stands where a number should be.
        if text.startswith(("#", "=")) or any(map(str.isdigit, text)):
            return False
        words = words or text.casefold() not in numbers.BLANKS
    return words


def _written(column: Column) -> _Written:
    if column.cells.dtype != object:
        return _Written(column.cells.astype(float), np.empty(0, np.intp), [], "", ())
    cells = column.cells.tolist()
    values = np.full(len(cells), np.nan)
    if plain := _plain(values, np.arange(len(cells)), cells):
        return plain
    is_text = np.fromiter(map(isinstance, cells, itertools.repeat(str)), bool, len(cells))
    values[~is_text] = column.cells[~is_text]
    where = np.flatnonzero(is_text)
    where = where[[cell not in _USUAL_BLANKS for cell in column.cells[where].tolist()]]
    texts = column.cells[where].tolist()
    return _plain(values, where, texts) or _Written(
        values, where, texts, None, dict.fromkeys(texts)
    )


def _plain(values: Floats, where: Indices, texts: list[str]) -> _Written | None:
    """The quick way through a long column, if Python's own `float` can read all of it."""
    try:
        lines = "\n".join(texts)
        data = lines.encode("ascii")
        if not _is_plain(data) or (longest := _longest_line(data)) > numbers.MAX_DIGITS:
            return None
        # Adding zero makes minus zero plain zero.
        values[where] = _parsed(data.replace(b",", b"."), len(texts), longest) + 0.0
    except (TypeError, ValueError):
        return None
    mark = "," if "," in lines else "." if "." in lines else ""
    if not mark:
        return _Written(values, where, texts, mark, [])
    at = decisive.start() if (decisive := _DECISIVE.search(lines)) else lines.index(mark)
    return _Written(values, where, texts, mark, [texts[lines.count("\n", 0, at)]])


def _is_plain(data: bytes) -> bool:
    """Whether there are only digits, signs, small exponents and one kind of mark."""
    if data.translate(None, _PLAIN) or (b"," in data and b"." in data):
        return False
    return not ((b"e" in data or b"E" in data) and _HUGE_EXPONENT.search(data))


def _longest_line(data: bytes) -> int:
    ends = np.flatnonzero(np.frombuffer(b"\n" + data + b"\n", np.uint8) == ord("\n"))
    return int(np.diff(ends).max()) - 1


def _parsed(data: bytes, count: int, longest: int) -> Floats:
    """The float nearest to each of `count` lines. pandas is ten times as quick as `float`."""
    if count and data.count(b"\n") != count - 1:
        raise ValueError("a cell holds several lines")
    if count < _MANY or longest > numbers.EXACT_DIGITS or b"e" in data or b"E" in data:
        return np.fromiter(map(float, data.split(b"\n")), float, count)
    lines = io.BytesIO(data + b"\n")
    frame = pd.read_csv(lines, header=None, dtype=float, na_filter=False, skip_blank_lines=False)
    return frame.to_numpy().ravel()


def _under(mark: str, part: _Written, read: dict[str, Readings]) -> tuple[Floats, Mask, Mask]:
    """A column's values, and which cells are percentages, and which are no numbers."""
    values = part.values
    percent, wrong = np.zeros((2, values.size), dtype=bool)
    if part.mark not in ("", mark):
        for at, text in zip(part.where.tolist(), part.texts, strict=True):
            if text.casefold() not in numbers.BLANKS:
                both = read.get(text) or numbers.readings(text)
                value = both.under(mark)
                values[at], percent[at], wrong[at] = value or 0, both.percent, value is None
    return values, percent, wrong


def _decimal_mark(sheet: Sheet, columns: Sequence[Column], read: dict[str, Readings]) -> str:
    origin = sheet.origin
    point_is_plain = origin.delimiter in ", "
    point, comma, either = numbers.evidence(read.items(), point_is_plain)

    def row(text: str) -> int:
        return int(min(x.rows[x.texts().index(text)] for x in columns if text in x.texts()))

    if point and comma:
        both = (
            f"{comma} has a decimal comma, but {point} in row {row(point)} has a decimal point. "
            "Use one mark in the whole file."
        )
        sheet.faulting([Fault(row(comma), both)]).checked()
    if point or comma:
        return "." if point else ","
    if either and not origin.decimal:
        doubt = (
            f"{either} could be {read[either].point:g} or {read[either].comma:g}. Say which mark "
            "is the decimal one, with --decimal . or --decimal ,"
        )
        sheet.faulting([Fault(row(either), doubt)]).checked()
    return (origin.decimal or ".") if either or not point_is_plain else "."


def _is_extreme(values: Floats) -> Mask:
    size = np.abs(values)
    extreme: Mask = (size > numbers.LARGEST) | ((size > 0) & (size < numbers.SMALLEST))
    return extreme


def _with_signs(unit: Unit, column: Column, part: _Written) -> tuple[Unit, list[Fault]]:
    """The unit, with the currency that the cells themselves name."""
    named = {numbers.currency_sign(text): text for text in part.samples}
    signs = {CURRENCIES.get(sign.casefold()): text for sign, text in named.items() if sign}
    signs.pop(None, None)
    if len(signs) > 1 and signs.keys() != {"$", "USD"}:
        first, second, *_ = signs.values()
        mixed = (
            f"{column.header} mixes currencies, as in {first} and {second}. Convert them to one."
        )
        return unit, [Fault(0, mixed)]
    return Unit(next(iter(signs), None)).over(unit), []


def _may_be_fractions(column: Column, unit: Unit, bare: Floats) -> list[Fault]:
    if unit.power != -2 or not 0 < np.abs(bare).max(initial=0) <= 1:
        return []
    doubt = (
        f"'{column.header}' says percent, but its numbers could be fractions. Write % after each "
        "number, or take it out of the header."
    )
    return [Fault(0, doubt)]


def _fractions(values: Floats, power: int) -> list[float]:
    """A spreadsheet's percentages carry noise in their last digits, as in 7.000000000000001."""
    return [float(f"{value:.15g}") for value in shifted(values, power)]
