"""The rows to read: those that --where keeps, which must be of one period."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from optnet.data.arrays import Indices, Mask
from optnet.errors import counted, listing
from optnet.files.options import Condition
from optnet.files.roles import columns_named, give, quoted, resolve
from optnet.files.words import ASSET_WORDS, LIKELY, PERIODS, SYNONYMS
from optnet.sheets.numbers import is_number
from optnet.sheets.sheet import Column, Sheet
from optnet.sheets.words import folded, loose, words_of

FILTER, PERIOD = "filter", "period"

_YEAR = r"(?:19[5-9]\d|20[0-4]\d)"
_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|d[eé][cz])[a-zé]{0,6}\.?"
# No amount is written like this.
DATE = re.compile(
    rf"(?i){_YEAR}[-/.]\d\d?[-/.]\d\d?(?:[ t].*)?|\d\d?[-/.]\d\d?[-/.](?:\d\d)?\d\d(?: .*)?"
    rf"|{_YEAR}[-/]\d\d|\d\d/{_YEAR}|{_YEAR}[-: ]?[qhmst]\d\d?|fy ?(?:\d\d)?\d\d"
    rf"|(?:[qh][1-4]|[1-4][qh])[-/ ]?(?:\d\d)?\d\d"
    rf"|(?:\d\d?[- ]?)?{_MONTH}[- ]?(?:\d\d?, )?(?:\d\d)?\d\d"
)
# An amount could be, but hardly the same one for several banks.
_PACKED_DATE = re.compile(rf"{_YEAR}(?:0[369]|12|(?:0[1-9]|1[0-2])(?:01|28|29|30|31))")
_ANY_PERIOD = re.compile(
    rf"{_YEAR}(?:\d\d){{0,2}}|{_YEAR}[.,]\d\d?|[Qq][1-4]|{DATE.pattern[4:]}", re.I
)
_REPORTING = frozenset({"year", "period", "quarter", "timeperiod", "jahr", "annee", "ano", "anno"})
_AMBIGUOUS = frozenset({"data", "time", "an", "q", "t"})
# A spreadsheet's count of days, and Unix's of seconds.
_SERIAL = re.compile(r"[34]\d{4}|1\d{9}")
_DATE_WORDS = frozenset({"date", "dt", "datum", "fecha", "timestamp"})
_QUALIFIERS = frozenset({"report", "reporting", "reference", "ref", "fiscal", "as", "of", "end"})


def select(sheet: Sheet, where: Sequence[Condition]) -> Sheet:
    """Apply each condition whose column the table has. A role stands for its column."""
    for condition in where:
        if not (columns := _tested(sheet, condition.column)):
            continue
        kept = np.logical_and.reduce([_holds(sheet, column, condition) for column in columns])
        if not kept.any():
            values = listing(sorted(x[:40] or "a blank" for x in columns[0].factorized()[1]), 12)
            raise sheet.error(
                f"no row is left by --where {quoted(str(condition))}. The column has {values}."
            )
        dropped = counted(int((~kept).sum()), "row")
        for column in columns:
            if not column.role:
                sheet = sheet.casting([column], PERIOD if is_period(column) else FILTER)
        sheet = sheet.keep(kept).noting(f"{condition} left out {dropped}.", quiet=True)
    return sheet


def with_periods(sheet: Sheet, chosen: Mapping[str, str]) -> Sheet:
    """Mark the columns of dates and periods. `period=` with no column turns their check off."""
    if chosen.get(PERIOD):
        sheet = give(sheet, resolve(sheet, chosen[PERIOD]), PERIOD, PERIOD)
    periods = [column for column in sheet.playing("") if is_period(column)]
    if not periods:
        return sheet
    names = listing(f"'{column.header}'" for column in periods)
    sheet = sheet.casting(periods, FILTER if chosen.get(PERIOD) == "" else PERIOD)
    return sheet.noting(f"{names} was read as the period, and not as an amount.")


def is_period(column: Column) -> bool:
    """By its header alone, as 'reporting year'; or by its cells, more readily with a hint."""
    words = set(words_of(column.header))
    qualified = len(words) > 1 and words & PERIODS and words <= PERIODS | _QUALIFIERS
    if qualified or column.key in PERIODS - _AMBIGUOUS:
        return True
    sample = next(
        (text for text in map(column.text, range(min(column.cells.size, 50))) if text), ""
    )
    if words & _DATE_WORDS and _SERIAL.fullmatch(sample):
        return all(_SERIAL.fullmatch(text) for text in column.factorized()[1] if text)
    if not _ANY_PERIOD.fullmatch(sample):
        return False
    texts = [text for text in column.factorized()[1] if text]
    if words & PERIODS or column.key.endswith(("year", "date", "jahr", "datum")):
        return all(map(_ANY_PERIOD.fullmatch, texts))
    repeated = len(texts) < column.cells.size
    return all(DATE.fullmatch(x) or (repeated and _PACKED_DATE.fullmatch(x)) for x in texts)


def one_period(sheet: Sheet, keys: Sequence[Column]) -> Sheet:
    """Refuse a table that holds several periods, or scenarios, under the same `keys`."""
    entries = _combined(keys)
    repeats = sheet.size - _count(entries)
    varying = [column for column in sheet.playing(PERIOD) if len(column.factorized()[1]) > 1]
    if varying and _has_several(sheet, keys, varying):
        raise sheet.error(_several(varying, "periods"))
    labelled = all(any(key.factorized()[1]) for key in keys)
    if labelled and repeats >= sheet.size / 4 and (telling := _telling_apart(sheet, entries)):
        raise sheet.error(_if_long(sheet, keys, telling) or _several(telling, "sets of rows"))
    for column in varying:
        dates = listing(sorted(column.factorized()[1]))
        sheet = sheet.noting(f"its rows are not all of one {column.header} ({dates}).")
    return sheet


def period_of(sheet: Sheet) -> str | None:
    """The period that all of a table's rows have, if it states one."""
    texts = [column.factorized()[1] for column in sheet.playing(PERIOD)]
    return " ".join(x[0] for x in texts) if texts and all(len(x) == 1 for x in texts) else None


def year_in(period: str) -> str:
    """The year in '2023-Q4' or '31/12/2023', or "" if it has none of four digits."""
    found = re.search(rf"(?<!\d){_YEAR}", period)
    return found[0] if found else ""


def _has_several(sheet: Sheet, keys: Sequence[Column], varying: Sequence[Column]) -> bool:
    """Whether the periods are several views of one system, and not each entry's own date."""
    if len(keys) > 1 and any(column.key in _REPORTING for column in varying):
        return True
    # An id may be new in each period, as in '628_20231231', where the bank's name is not.
    aliases = [x for x in sheet.playing("", "name") if x.role or x.key in LIKELY["bank"][:4]]
    return any(
        _count(_combined([*entry, *varying])) > _count(_combined(entry))
        for entry in (keys, *([alias] for alias in aliases if len(keys) == 1))
    )


def _tested(sheet: Sheet, name: str) -> list[Column]:
    if found := columns_named(sheet, name):
        return found[:1]
    role = folded(name).replace(" ", "_")
    if role == "bank" and not sheet.playing("bank"):
        return sheet.playing("lender", "borrower")
    if role == PERIOD:
        return [column for column in sheet.playing("") if is_period(column)][:1]
    return sheet.playing(role)[:1] if role in SYNONYMS else []


def _holds(sheet: Sheet, column: Column, condition: Condition) -> Mask:
    codes, texts = column.factorized()
    if set(condition.values) <= {"lender", "borrower"} and sheet.playing(*condition.values):
        other = sheet.playing(*condition.values)[0]
        same: Mask = np.array(column.texts()) == np.array(other.texts())
        return same if condition.equal else ~same
    matching = np.array(matches(texts, condition.values), dtype=bool)[codes]
    return matching if condition.equal else ~matching


def matches(texts: Sequence[str], values: Sequence[str]) -> list[bool]:
    """Which texts are among the values: exactly, or failing that loosely.

    Loosely, 2023 is '2023.0' and '2023-12-31', and DE is 'de' and 'DE: Germany'.
    """
    exact = set(values).intersection(texts)
    rest = {loose(value) for value in values if value not in exact and loose(value)}

    def forms(text: str) -> set[str]:
        short = (DATE.fullmatch(text) and year_in(text)) or text.removesuffix(".0")
        return {loose(text), loose(short), loose(text.partition(":")[0])}

    return [text in exact or bool(rest and rest & forms(text)) for text in texts]


def _count(codes: Indices) -> int:
    """How many are distinct. On a million codes, sorting is far quicker than `np.unique`."""
    return 1 + int(np.count_nonzero(np.diff(np.sort(codes))))


def _combined(columns: Sequence[Column]) -> Indices:
    """A number for each row, the same for rows that agree in all the columns."""
    combined = columns[0].factorized()[0]
    for column in columns[1:]:
        codes, texts = column.factorized()
        if combined.max() > 2**31:
            combined = np.unique(combined, return_inverse=True)[1]
        combined = combined * len(texts) + codes
    return combined


def _telling_apart(sheet: Sheet, entries: Indices) -> list[Column]:
    """Columns of a few values each, which together tell the repeated entries apart."""
    _, entries, counts = np.unique(entries, return_inverse=True, return_counts=True)
    telling, distinct = [], counts.size
    for column in sheet.playing("", "unit")[:100]:
        codes, texts = column.factorized()
        if len(texts) <= counts.max():
            found, finer = np.unique(entries * len(texts) + codes, return_inverse=True)
            if found.size > distinct:
                telling.append(column)
                entries, distinct = finer, found.size
    return telling if distinct == sheet.size else []


def _if_long(sheet: Sheet, keys: Sequence[Column], telling: Sequence[Column]) -> str:
    """What tells a bank's rows apart may be the asset class. The likelier remedy comes first."""
    figures = [x for x in sheet.playing("") if x not in telling and is_number(x.text(0))]
    if [key.role for key in keys] != ["bank"] or not figures:
        return ""
    item, figure = telling[-1], figures[-1]
    flag = quoted(f"asset={item.header},amount={figure.header}")
    as_long = (
        f"asset classes or items, with their figures in '{figure.header}', add --columns {flag}."
    )
    items = " ".join(item.factorized()[1][:50]).casefold()
    if ASSET_WORDS.search(items) or item.key in SYNONYMS["asset"]:
        return (
            f"it has a row for each bank and {item.header}. If those are {as_long} Otherwise "
            f"{_several(telling, 'sets of rows')}"
        )
    if len(figures) > 1:
        return ""
    return f"{_several(telling, 'sets of rows')} If instead those are {as_long}"


def _several(columns: Sequence[Column], what: str) -> str:
    found = "; ".join(
        f"{column.header} is {listing(sorted(column.factorized()[1]), 12)}" for column in columns
    )
    sizes = Counter(zip(*(column.texts() for column in columns), strict=True))
    # The latest, or else the largest.
    if what == "periods":
        last = max(sizes, key=lambda texts: [(year_in(text), text) for text in texts])
    else:
        last = max(sizes, key=lambda texts: (sizes[texts], texts))
    flag = quoted(",".join(f"{x.header}={text}" for x, text in zip(columns, last, strict=True)))
    return f"it holds several {what}: {found}. Choose one, as in --where {flag}."
