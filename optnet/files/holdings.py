"""External assets by class: which columns are classes, and their amounts."""

import csv
import io
import re
from collections.abc import Sequence

import numpy as np

from optnet.data.account import CLASS, LEFT_OUT, Unit
from optnet.data.arrays import Floats
from optnet.data.system import Holdings
from optnet.errors import listing
from optnet.files.amounts import NEGATIVE, in_one_unit, summed, with_zeros
from optnet.files.by_bank import LONG, Roster, absent_banks, keyed, one_row_each, only_banks
from optnet.files.labels import label_faults, match, positions
from optnet.files.options import Layout
from optnet.files.roles import give, leave_out, not_found, quoted, require, resolve
from optnet.files.selection import DATE
from optnet.files.sums import aggregate_lines, named_like, total_columns
from optnet.files.words import AGGREGATE, ASSET_WORDS, IDS, NOT_ASSETS, is_part, is_total
from optnet.sheets.sheet import Column, Fault, Sheet
from optnet.sheets.typed import cell_faults, holds_remarks, with_numbers
from optnet.sheets.units import unit_alone, unit_of, without_unit
from optnet.sheets.words import folded, loose, words_of

_INTERBANK = ("interbank", "interbankassets", "interbankliabilities")
_OVERRULE = "To keep it, name the classes with --classes"
_RECENT_YEAR = re.compile(r"199\d|20(?!00)[0-3]\d")
_YEAR_IN_HEADER = re.compile(r"(?<!\d)(?:199\d|20[0-2]\d)(?:\d\d){0,2}(?!\d)(?:\W?q[1-4])?")


def read_holdings(
    sheet: Sheet, layout: Layout, roster: Roster, unit: Unit, equity: Floats | None
) -> tuple[Sheet, Holdings, Unit]:
    """The holdings in the banks' order, with the sheet as it was read and the system's unit."""
    sheet = require(keyed(sheet, layout), "bank")
    sheet = one_row_each(chosen_classes(sheet, layout, insist=False), layout)
    sheet = only_banks(sheet, roster)
    if not layout.classes:
        sheet = _likely_classes(sheet)
    elif not sheet.playing(CLASS):
        sheet = chosen_classes(sheet, layout)
    sheet = leave_out(sheet, sheet.playing(""), "not named in --classes", quiet=True)

    sheet = with_numbers(sheet, sheet.playing(CLASS), sheet.one("bank").text)
    sheet, unit = in_one_unit(sheet, [CLASS], unit, _name_the_classes(sheet))
    sheet = _without_unlabelled_total(summed(sheet))
    if not layout.classes:
        sheet = _without_sums(_without_equity(sheet, roster, equity))
    sheet, holdings = holdings_in(sheet, layout)

    key = sheet.one("bank")
    rows, faults = match(key.texts(), key.rows.tolist(), roster.banks, "bank")
    faults += label_faults(key, "bank", remedy=LONG)
    if absent := absent_banks(roster.banks, rows.tolist()):
        none = f"no row for {listing(absent)}. Add one for each bank, with 0 if need be."
        faults.append(Fault(0, none))
    sheet = sheet.faulting(faults).checked()
    return sheet, Holdings(holdings.classes, holdings.amounts[np.argsort(rows)]), unit


def chosen_classes(sheet: Sheet, layout: Layout, insist: bool = True) -> Sheet:
    """Give their role to the classes that the user names, each as 'A', 'A+B' or 'NAME=A+B'.

    Unless we `insist`, a table that lacks one is left as it is, for it may be long.
    """
    chosen = sheet
    for entry in _entries(sheet, layout):
        name, _, parts = ("", "", entry) if entry in sheet.header else entry.rpartition("=")
        if not (columns := resolve(chosen, parts.strip())):
            if insist:
                raise not_found(sheet, parts, "--classes")
            return sheet
        label = name.strip() or "+".join(column.header for column in columns)
        if any(column.role == CLASS for column in columns):
            raise sheet.error(f"--classes names {parts} twice. Name each column once.")
        if any(column.label == label for column in chosen.playing(CLASS)):
            raise sheet.error(f"--classes has two classes named {label}. Rename one.")
        chosen = give(chosen, columns, CLASS, label)
        # The classes come in the order in which they are named.
        named = [column for column in chosen.playing(CLASS) if column.label == label]
        chosen = chosen.with_columns([*chosen.without(named).columns, *named])
    return chosen


def holdings_in(sheet: Sheet, layout: Layout) -> tuple[Sheet, Holdings]:
    """The classes of a typed sheet, in its own order of rows."""
    columns = sheet.playing(CLASS)
    classes = [_class_name(column) for column in columns]
    faults, seen = [], set()
    for name, column in zip(classes, columns, strict=True):
        faults += cell_faults(column, column.values < 0, sheet.one("bank").text, NEGATIVE)
        if folded(name) in seen:
            faults.append(Fault(0, f"class {name} heads two columns. Add them up, or rename one."))
        seen.add(folded(name))
        if column.key in _INTERBANK and not layout.classes:
            remedy = _name_the_classes(sheet, [column])
            faults.append(Fault(0, f"{name} is not an external asset. {remedy}"))
    sheet, amounts = with_zeros(sheet.faulting(faults), columns)
    return sheet, Holdings(tuple(classes), amounts)


def is_id(column: Column) -> bool:
    """Whether a header is that of an id or a count: 'LEI', 'bank code' or 'number of loans'."""
    first, *rest = words_of(column.header) or [""]
    if (
        column.key in IDS
        or first in ("id", "code")
        or (first in IDS and rest[:1] == ["of"] and first != "cert")
    ):
        return True
    last = rest[-1] if rest else ""
    return last in ("id", "code", "count") or (last in IDS and not ASSET_WORDS.search(column.key))


def _entries(sheet: Sheet, layout: Layout) -> list[str]:
    """A flag that is repeated gives lists within the list."""
    entries: list[str] = []
    for entry in layout.classes:
        whole = entry in sheet.header or "," not in entry
        entries += [entry] if whole else Layout.of({"classes": entry}).classes
    return entries


def _class_name(column: Column) -> str:
    name = column.label or column.header
    return without_unit(name) if column.converted and name == column.header else name


def _likely_classes(sheet: Sheet) -> Sheet:
    """Every column that is left, but for remarks, ids, parts and what is no asset."""
    tests = {
        "it holds no figures": holds_remarks,
        f"an id is no asset class. {_OVERRULE}": is_id,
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
    return sheet


def _is_one_year(column: Column) -> bool:
    if ASSET_WORDS.search(column.key) or not _RECENT_YEAR.fullmatch(column.text(0)):
        return False
    return len(column.factorized()[1]) == 1


def _refuse_periods_side_by_side(sheet: Sheet) -> None:
    """'loans 2022' and 'loans 2023' are one class at two dates."""
    by_stem: dict[str, list[Column]] = {}
    for column in sheet.playing(CLASS):
        header = column.header.casefold()
        stem = _YEAR_IN_HEADER.sub("", DATE.sub("", header))
        if stem != header:
            by_stem.setdefault(loose(stem), []).append(column)
    if earlier := [column for group in by_stem.values() for column in group[:-1]]:
        alike = next(group for group in by_stem.values() if len(group) > 1)
        names = listing(f"'{column.header}'" for column in alike)
        raise sheet.error(f"{names} look like several periods. {_name_the_classes(sheet, earlier)}")


def _name_the_classes(sheet: Sheet, besides: Sequence[Column] = ()) -> str:
    """The remedy for a column that is no class, with the flag that names the others."""
    others = [
        x.header
        for x in sheet.playing(CLASS)
        if x not in besides and not unit_of(x.header).over(unit_alone(x.below)).ratio
    ]
    if not others:
        return "Give the amounts of the external assets."
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(others if len(others) <= 40 else ["COLUMN"] * 2)
    return f"Name the asset classes, as in --classes {quoted(line.getvalue())}."


def _without_unlabelled_total(sheet: Sheet) -> Sheet:
    labels = sheet.one("bank").texts()
    if "" not in labels:
        return sheet
    values = np.column_stack([column.values for column in sheet.playing(CLASS)])
    dropped, notices, _ = aggregate_lines(labels, values, "row", real=set(labels) - {""})
    return sheet.keep(~dropped).noting(*notices)


def _without_equity(sheet: Sheet, roster: Roster, equity: Floats | None) -> Sheet:
    """'Equity' may be shares held. It is not, if it repeats the banks' own equity."""
    named = [column for column in sheet.playing(CLASS) if column.key == "equity"]
    if equity is None or not named or len(sheet.playing(CLASS)) == 1:
        return sheet
    own = equity[positions(sheet.one("bank").texts(), roster.banks)]
    repeats = [column for column in named if np.array_equal(column.values, own)]
    return leave_out(sheet, repeats, f"it is the banks' own equity. {_OVERRULE}")


def _without_sums(sheet: Sheet) -> Sheet:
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
            sheet = sheet.faulting([Fault(0, f"{doubt}. {_name_the_classes(sheet, [column])}")])
        else:
            sheet = sheet.noting(f"{doubt}, so it was kept. {_name_the_classes(sheet, [column])}")
    return sheet
