"""External assets by class."""

import numpy as np

from optnet.data.account import CLASS, Unit
from optnet.data.arrays import Floats
from optnet.data.system import Holdings
from optnet.errors import listing
from optnet.files.amounts import NEGATIVE, in_one_unit, summed, with_zeros
from optnet.files.by_bank import (
    LONG,
    Roster,
    absent_banks,
    banks_across,
    keyed,
    one_row_each,
    only_banks,
)
from optnet.files.classes import (
    likely_classes,
    name_the_classes,
    with_doubts,
    without_equity,
    without_sums,
)
from optnet.files.labels import label_faults, match
from optnet.files.options import Layout
from optnet.files.roles import give, leave_out, not_found, require, resolve
from optnet.files.sums import aggregate_lines, total_columns
from optnet.sheets.pivot import turned
from optnet.sheets.sheet import Column, Fault, Sheet
from optnet.sheets.typed import cell_faults, with_numbers
from optnet.sheets.units import without_unit
from optnet.sheets.words import folded

_INTERBANK = ("interbank", "interbankassets", "interbankliabilities")


def read_holdings(
    sheet: Sheet, layout: Layout, roster: Roster, unit: Unit, equity: Floats | None
) -> tuple[Sheet, Holdings, Unit]:
    """The holdings in the banks' order, with the sheet as it was read and the system's unit."""
    if banks_across(sheet, roster):
        sheet = turned(sheet)
    sheet = require(keyed(sheet, layout), "bank")
    sheet = one_row_each(chosen_classes(sheet, layout, insist=False), layout)
    sheet = only_banks(sheet, roster)
    if not layout.classes:
        sheet = likely_classes(sheet)
    elif not sheet.playing(CLASS):
        sheet = chosen_classes(sheet, layout)
    sheet = leave_out(sheet, sheet.playing(""), "not named in --classes", quiet=True)

    sheet = with_numbers(sheet, sheet.playing(CLASS), sheet.one("bank").text)
    sheet, unit = in_one_unit(sheet, [CLASS], unit, name_the_classes(sheet))
    sheet = _without_unlabelled_total(summed(sheet))
    if not layout.classes:
        sheet = with_doubts(without_sums(without_equity(sheet, roster, equity)))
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
            remedy = name_the_classes(sheet, [column])
            faults.append(Fault(0, f"{name} is not an external asset. {remedy}"))
    sheet, amounts = with_zeros(sheet.faulting(faults), columns)
    if layout.classes and np.isfinite(amounts).all():
        for at in np.flatnonzero(total_columns(classes, amounts).dropped):
            sheet = sheet.noting(
                f"'{classes[at]}' is the sum of other classes, but --classes names it."
            )
    return sheet, Holdings(tuple(classes), amounts)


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


def _without_unlabelled_total(sheet: Sheet) -> Sheet:
    labels = sheet.one("bank").texts()
    if "" not in labels:
        return sheet
    values = np.column_stack([column.values for column in sheet.playing(CLASS)])
    dropped, notices, _ = aggregate_lines(labels, values, "row", real=set(labels) - {""})
    return sheet.keep(~dropped).noting(*notices)
