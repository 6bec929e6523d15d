"""Which columns of the holdings are asset classes, when the user has not said."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from optnet.data.account import CLASS, LEFT_OUT
from optnet.data.arrays import Floats
from optnet.errors import listing
from optnet.files.by_bank import Roster
from optnet.files.labels import positions
from optnet.files.roles import leave_out, quoted
from optnet.files.selection import DATE
from optnet.files.sums import named_like, total_columns
from optnet.files.words import AGGREGATE, ASSET_WORDS, DOUBTFUL, IDS, NOT_ASSETS, is_part, is_total
from optnet.sheets.numbers import readings
from optnet.sheets.sheet import Column, Fault, Sheet, as_text
from optnet.sheets.typed import holds_remarks
from optnet.sheets.units import unit_alone, unit_of, without_unit
from optnet.sheets.words import loose, words_of

_OVERRULE = "To keep it, name the classes with --classes"
_RECENT_YEAR = re.compile(r"199\d|20(?!00)[0-3]\d")
_YEAR_IN_HEADER = re.compile(r"(?<!\d)(?:199\d|20[0-2]\d)(?:\d\d){0,2}(?!\d)(?:\W?q[1-4])?")
_FRACTION = re.compile(r"\d+[.,]\d*[1-9]0*")
_QUARTER = re.compile(r"[ _(]q[1-4]\)?$")
_MOST_COMPARED = 100


def likely_classes(sheet: Sheet) -> Sheet:
    """Every column that is left, but for remarks, ids, parts and what is no asset."""
    tests = {
        "it holds no figures": holds_remarks,
        f"an id is no asset class. {_OVERRULE}": lambda x: is_id(x) and _may_be_id(x, sheet),
        f"it is part of another class. {_OVERRULE}": lambda x: (
            is_part(x.header) or is_part(x.below)
        ),
        f"it is no external asset. {_OVERRULE}": lambda column: column.key in NOT_ASSETS,
        f"it is the same year in every row. {_OVERRULE}": _is_one_year,
    }
    for why, test in tests.items():
        found = list(filter(test, sheet.playing("")))
        if test is holds_remarks or len(found) < len(sheet.playing("")):
            sheet = leave_out(sheet, found, why)
    if not sheet.playing(""):
        raise sheet.error("it has no asset classes. Add one column per class.")
    sheet = sheet.casting(sheet.playing(""), CLASS)
    _refuse_periods_side_by_side(sheet)
    if parts := [column for column in sheet.playing(CLASS) if is_part(column.above)]:
        raise sheet.error(
            f"'{parts[0].above}' stands over '{parts[0].header}', and perhaps over the columns "
            f"after it. {name_the_classes(sheet, parts)}"
        )
    return sheet


def is_id(column: Column) -> bool:
    """Whether a header is that of an id or a count: 'LEI', 'bank code' or 'number of loans'."""
    first, *rest = words_of(column.header) or [""]
    counts = first in IDS and rest[:1] == ["of"] and first != "cert"
    if column.key in IDS or column.header in ("#", "N°", "Nº") or first in ("id", "code") or counts:
        return True
    last = rest[-1] if rest else ""
    return last in ("id", "code", "count") or (last in IDS and not ASSET_WORDS.search(column.key))


def name_the_classes(sheet: Sheet, besides: Sequence[Column] = ()) -> str:
    """The remedy for a column that is no class, with the flag that names the others."""
    if not (flag := classes_flag([x for x in sheet.playing(CLASS) if x not in besides], 40)):
        return "Give the amounts of the external assets."
    return f"Name the asset classes, as in {flag}."


def classes_flag(columns: Sequence[Column], most: int) -> str | None:
    """The flag that names the likely classes. It overrules every check, so it must hold no sum."""
    likely = [
        x
        for x in columns
        if not (unit_of(x.header).over(unit_alone(x.below)).ratio or is_part(x.header))
        and x.key not in NOT_ASSETS
    ]
    if not likely:
        return None
    if len(likely) > most:
        return "--classes 'COLUMN,COLUMN'"
    headers = [column.header for column in likely]
    sums = total_columns(headers, np.column_stack(list(map(_first_figures, likely)))).dropped
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(itertools.compress(headers, ~sums))
    return f"--classes {quoted(line.getvalue())}"


def _first_figures(column: Column) -> Floats:
    """Enough to suggest a flag by, before the table's decimal mark is settled."""
    both = (readings(as_text(cell)) for cell in column.cells[:20].tolist())
    return np.array([value.point or value.comma or 0.0 for value in both])


def without_equity(sheet: Sheet, roster: Roster, equity: Floats | None) -> Sheet:
    """'Equity' may be shares held. It is not, if it repeats the banks' own equity."""
    named = [column for column in sheet.playing(CLASS) if column.key == "equity"]
    if equity is None or not named or len(sheet.playing(CLASS)) == 1:
        return sheet
    own = equity[positions(sheet.one("bank").texts(), roster.banks)]
    repeats = [column for column in named if np.array_equal(column.values, own)]
    return leave_out(sheet, repeats, f"it is the banks' own equity. {_OVERRULE}")


def without_sums(sheet: Sheet) -> Sheet:
    columns = sheet.playing(CLASS)
    values = np.column_stack([column.values for column in columns])
    dropped, notices, doubts = total_columns([column.header for column in columns], values)
    sheet = sheet.casting([x for x, out in zip(columns, dropped, strict=True) if out], LEFT_OUT)
    sheet = sheet.noting(*notices, *doubts)
    kept = sheet.playing(CLASS)
    listed = np.nansum(values[:, ~dropped], axis=1)
    bare = named_like(AGGREGATE, [" ".join(words_of(without_unit(x.header))) for x in kept])
    for column in (x for x, is_bare in zip(kept, bare, strict=True) if is_bare):
        if len(kept) == 1 or not is_total(column.header):
            continue
        doubt = f"'{column.header}' is named as a total, but is not the sum of the other columns"
        if np.all(2 * column.values >= listed):
            sheet = sheet.faulting([Fault(0, f"{doubt}. {name_the_classes(sheet, [column])}")])
        else:
            sheet = sheet.noting(f"{doubt}, so it was kept. {name_the_classes(sheet, [column])}")
    return sheet


def _may_be_id(column: Column, sheet: Sheet) -> bool:
    """Not if it has fractions, or if it is Norway or Indonesia among other countries."""
    if any(_FRACTION.fullmatch(as_text(cell)) for cell in column.cells[:200].tolist()):
        return False
    if not column.header.endswith(("NO", "ID")):
        return True
    country = re.compile(rf"{re.escape(column.header[:-2])}(?!NO|ID)[A-Z]{{2}}")
    return not any(country.fullmatch(other.header) for other in sheet.playing(""))


def _is_one_year(column: Column) -> bool:
    if ASSET_WORDS.search(column.key) or not _RECENT_YEAR.fullmatch(column.text(0)):
        return False
    return len(column.factorized()[1]) == 1


def _refuse_periods_side_by_side(sheet: Sheet) -> None:
    """'loans 2022' and 'loans 2023' are one class at two dates."""
    by_stem: dict[str, list[Column]] = {}
    for column in sheet.playing(CLASS):
        header = column.header.casefold()
        stem = _QUARTER.sub("", _YEAR_IN_HEADER.sub("", DATE.sub("", header)))
        if stem != header:
            by_stem.setdefault(loose(stem), []).append(column)
    for column in sheet.playing(CLASS):
        by_stem.get(loose(column.header), []).append(column)
    if earlier := [column for group in by_stem.values() for column in group[:-1]]:
        alike = next(group for group in by_stem.values() if len(group) > 1)
        names = listing(f"'{column.header}'" for column in alike)
        raise sheet.error(f"{names} look like several periods. {name_the_classes(sheet, earlier)}")


def with_doubts(sheet: Sheet) -> Sheet:
    """A notice for each column that was kept, though its header or its figures are suspect."""
    words = {x: words_of(without_unit(x.header)) for x in sheet.playing(CLASS)[:_MOST_COMPARED]}
    for column in words if len(words) > 1 else ():
        others = [other for other in words if other is not column]
        doubts = itertools.chain(_own_doubts(column, others), _overlaps(column, others, words))
        if doubt := next(doubts, None):
            remedy = name_the_classes(sheet, [column]).replace("Name", "If it is none, name", 1)
            sheet = sheet.noting(f"'{column.header}' was read as a class, but {doubt}. {remedy}")
    return sheet


def _own_doubts(column: Column, others: Sequence[Column]) -> Iterator[str]:
    values = column.values
    if DOUBTFUL.search(" ".join(words_of(column.header))) or column.header.startswith(("-", "–")):
        yield "its header suggests that it is no external asset, or is part of another"
    if values.size < 3 or not values.any() or ASSET_WORDS.search(column.key):
        return
    if values[0] <= 1 and np.array_equal(values, values[0] + np.arange(values.size)):
        yield "it counts the rows"
    if (values == values[0]).all() and any((x.values != x.values[0]).any() for x in others):
        yield "it is the same for every bank, as a date or a code would be"
    if np.isin(values, (0, 1)).all() and any(x.values.max() > 100 for x in others):
        yield "it holds only 0 and 1, as a flag would"


def _overlaps(
    column: Column, others: Sequence[Column], words: dict[Column, list[str]]
) -> Iterator[str]:
    values, own, named_total = column.values, words[column], is_total(column.header)
    gross = [word.replace("net", "gross") for word in own] if "net" in own else None
    for other in others if values.size > 2 and values.any() else ():
        stem = words[other]
        if values[0] == other.values[0] and np.array_equal(values, other.values):
            yield f"it repeats '{other.header}'"
        extends = len(stem) < len(own) and own[: len(stem)] == stem
        if (extends or stem == gross) and (values <= other.values).all():
            yield f"it may be part of '{other.header}'"
        if named_total and not is_total(other.header) and (values > other.values).all():
            yield f"it is named as a total, and may include '{other.header}'"
