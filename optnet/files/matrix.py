"""A matrix of loans: square or not, with rows that lend or that borrow."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optnet.data.account import AMOUNTS, LEFT_OUT, Unit
from optnet.data.arrays import Floats
from optnet.data.network import Cells
from optnet.errors import listing
from optnet.files.amounts import NEGATIVE, in_one_unit
from optnet.files.bare import are_ids
from optnet.files.edges import ROLES, WEIGHTS, Listed
from optnet.files.labels import label_faults, positions
from optnet.files.options import Layout
from optnet.files.roles import assign, leave_out, missing
from optnet.files.selection import matches, one_period, select, with_periods
from optnet.files.sides import side_of_rows, why_turned
from optnet.files.sums import aggregate_lines, is_sum
from optnet.files.words import ASSET_WORDS, IDS, KNOWN, SYNONYMS
from optnet.sheets.numbers import is_number
from optnet.sheets.sheet import Column, Fault, Sheet
from optnet.sheets.typed import cell_faults, holds_remarks, with_numbers
from optnet.sheets.units import unit_alone, unit_of
from optnet.sheets.words import header_key, loose

_OR_A_MATRIX = " Or give a matrix with the banks' names on its first row and first column."
_AMOUNT = "amount"
_ITEMS = frozenset(word for role in AMOUNTS for word in SYNONYMS[role])


def read_matrix(
    sheet: Sheet, layout: Layout, kind: str, banks: Sequence[str], unit: Unit
) -> Listed:
    sheet = _with_rows(sheet, layout, banks)
    corner = sheet.one("bank").header
    turned = why_turned(sheet, layout)
    sheet = _without_crosses(sheet)
    columns = sheet.playing(_AMOUNT)
    sheet = with_numbers(sheet, columns, sheet.one("bank").text, columns if kind in WEIGHTS else ())
    # The headers are names, so only the corner or the title can state a unit.
    stated = unit_of(corner).over(unit_alone(corner))
    sheet = sheet.swapping({x: replace(x, unit=stated) for x in sheet.playing(_AMOUNT)})
    if kind not in WEIGHTS:
        sheet, unit = in_one_unit(sheet, [_AMOUNT], unit)
    sheet = _without_margins(sheet, banks)

    key, columns = sheet.one("bank"), sheet.playing(_AMOUNT)
    faults = label_faults(key, "bank")
    for column in columns:
        faults += cell_faults(column, column.values < 0, key.text, NEGATIVE)
    side = key.texts()
    top = _as_in_rows([column.header for column in columns], side)
    faults += [Fault(0, f"bank {x} is given twice.") for x in _repeated(top)]
    labels = list(dict.fromkeys([*side, *top]))
    if not banks and (odd := [x for x in labels if x not in set(side) & set(top)][:1000]):
        sheet = sheet.noting(f"it is not square: only a row or only a column names {listing(odd)}.")

    values = np.column_stack([column.values for column in columns])
    at, slot = np.nonzero((values != 0) | (kind == "known"))
    ends = positions(side, labels)[at], positions(top, labels)[slot]
    if turned:
        ends = ends[::-1]
        sheet = sheet.noting(f"{turned}, so its columns were read as lending.")
    return Listed(
        sheet.faulting(faults), labels, Cells(*ends, values[at, slot]), key.rows[at], unit
    )


def _with_rows(sheet: Sheet, layout: Layout, banks: Sequence[str]) -> Sheet:
    """The column of labels as `bank`, the banks' columns as `amount`, and the rows wanted."""
    as_list = assign(sheet, ROLES, layout.columns)
    no_list = missing(as_list, [x for x in ROLES if not as_list.playing(x)], more=_OR_A_MATRIX)
    chosen = [x.header for x in as_list.playing("lender", "borrower") if x.label]
    corners = [x for x in sheet.playing("") if x.header in (*chosen, "", "lender", "borrower")]
    sheet = sheet.casting((corners or _likely_corner(sheet))[:1], "bank")
    key = sheet.one("bank")
    names = [*key.texts(), *banks]
    is_bank = positions(_as_in_rows([x.header for x in sheet.playing("")], names), names) >= 0
    sheet = sheet.casting(
        [x for x, y in zip(sheet.playing(""), is_bank, strict=True) if y], _AMOUNT
    )
    sheet = with_periods(select(sheet, layout.where), layout.columns)
    remarks = list(filter(holds_remarks, sheet.playing("")))
    sheet = leave_out(sheet, remarks, "it holds no figures")

    figures = [x for x in sheet.playing("") if x.key in KNOWN or x.key in IDS]
    if any(map(holds_remarks, sheet.playing(_AMOUNT))):
        raise no_list
    is_corner = chosen or _may_be_corner(key, sheet.playing(""))
    if not is_bank.any() and (figures or remarks or not is_corner):
        raise no_list
    headers = [column.header for column in sheet.playing("", _AMOUNT)]
    if all(map(is_number, [key.header, *headers[:9]])) and not are_ids(headers, key.texts(), banks):
        raise sheet.error(
            "its header is a row of numbers. Add the header lender,borrower,amount to a list of "
            "loans, and read a matrix with no labels into pandas with header=None."
        )
    sheet = leave_out(sheet, figures, "it is no bank")
    sheet = sheet.casting(sheet.playing(""), _AMOUNT)
    for condition in (x for x in layout.where if x.column.casefold() == "bank"):
        columns = sheet.playing(_AMOUNT)
        found = matches([column.header for column in columns], condition.values)
        unwanted = [x for x, y in zip(columns, found, strict=True) if y != condition.equal]
        sheet = leave_out(sheet, unwanted, f"--where {condition}", quiet=True)
    if not sheet.playing(_AMOUNT):
        raise no_list
    return _without_items(one_period(sheet, sheet.playing("bank")), banks)


def _without_items(sheet: Sheet, banks: Sequence[str]) -> Sheet:
    """Rows such as 'equity' may follow the loans, as such columns may."""
    labels, known = sheet.one("bank").texts(), {*sheet.header, *banks}
    items = np.array([x not in known and header_key(x) in _ITEMS for x in labels])
    if not items.any() or items.all():
        return sheet
    names = listing(f"'{labels[at]}'" for at in np.flatnonzero(items))
    return sheet.keep(~items).noting(f"left out the row {names}: it is no bank.")


def _without_crosses(sheet: Sheet) -> Sheet:
    """A diagonal may be crossed out."""
    row = {label: at for at, label in enumerate(sheet.one("bank").texts())}
    changed = {}
    for column in (x for x in sheet.playing(_AMOUNT) if x.header in row):
        if column.text(row[column.header]) in ("x", "X", "×", "\\"):
            changed[column] = replace(column, cells=column.cells.copy())
            changed[column].cells[row[column.header]] = "0"
    return sheet.swapping(changed)


def _may_be_corner(key: Column, columns: Sequence[Column]) -> bool:
    """Whether a table whose rows and columns share no name is a matrix, and not of holdings."""
    if not key.header or side_of_rows(key.header):
        return True
    of_banks = key.key in (*SYNONYMS["bank"], "country")
    return of_banks and not any(ASSET_WORDS.search(column.key) for column in columns)


def _likely_corner(sheet: Sheet) -> list[Column]:
    """The first column, or one after it that holds the headers, as it does after a period."""
    spare = sheet.playing("")
    return [
        x
        for x in spare[:4]
        if not set(x.texts()).isdisjoint(sheet.header) and not is_number(x.text(0))
    ] or spare


def _as_in_rows(headers: list[str], labels: Sequence[str]) -> list[str]:
    """Each header as the rows spell it. R writes 'Bank A' as Bank.A, and 7 as X7."""
    exact = set(labels)
    if exact.issuperset(headers):
        return headers
    spelling = {loose(label): label for label in labels}
    spelling |= {f"x{key}": label for key, label in spelling.items() if key[:1].isdecimal()}
    taken = exact.intersection(headers)
    respelt = [x if x in exact else spelling.get(loose(x), x) for x in headers]
    return [old if new in taken else new for old, new in zip(headers, respelt, strict=True)]


def _repeated(labels: list[str]) -> list[str]:
    return (
        [] if len(set(labels)) == len(labels) else [x for x in set(labels) if labels.count(x) > 1]
    )


def _without_margins(sheet: Sheet, banks: Sequence[str]) -> Sheet:
    """Leave out the rows and then the columns of totals."""
    side, top = sheet.one("bank").texts(), [column.header for column in sheet.playing(_AMOUNT)]
    values = np.column_stack([column.values for column in sheet.playing(_AMOUNT)])
    rows, row_notices = _margins(side, top, values, "row", banks)
    columns, column_notices = _margins(top, side, values[~rows].T, "column", banks)
    dropped = [x for x, out in zip(sheet.playing(_AMOUNT), columns, strict=True) if out]
    return sheet.casting(dropped, LEFT_OUT).keep(~rows).noting(*row_notices, *column_notices)


def _margins(
    labels: list[str], across: list[str], lines: Floats, what: str, banks: Sequence[str]
) -> tuple[np.ndarray, list[str]]:
    """In a matrix otherwise square, a last line that sums the rest needs no telling name."""
    dropped, notices, doubts = aggregate_lines(labels, lines, what, set(banks))
    last = labels[-1]
    otherwise_square = set(labels[:-1]) <= set(across) and last not in (*across, *banks)
    if otherwise_square and len(labels) > 3 and not dropped.any() and is_sum(lines[-1], lines[:-1]):
        dropped[-1] = True
        return dropped, [f"left out the {what} '{last}': it is the sum of the others."]
    return dropped, notices + doubts
