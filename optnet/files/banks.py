"""The banks table. With --classes it holds the external assets too."""

import difflib
from dataclasses import dataclass, replace

import numpy as np

from optnet.data.account import AMOUNTS, CLASS, Unit
from optnet.data.arrays import Floats
from optnet.data.system import Holdings
from optnet.errors import InputError, listing
from optnet.files.amounts import NEGATIVE, in_one_unit, summed
from optnet.files.by_bank import LONG, Roster, keyed, one_row_each
from optnet.files.classes import classes_flag, is_id
from optnet.files.holdings import chosen_classes, holdings_in
from optnet.files.labels import label_faults
from optnet.files.options import Layout
from optnet.files.roles import assign, guesses, leave_out_spare, missing, not_found, quoted
from optnet.files.sums import aggregate_lines, named_like
from optnet.files.words import KNOWN, OF_WHICH, SYNONYMS
from optnet.sheets.numbers import is_number
from optnet.sheets.pivot import turned
from optnet.sheets.sheet import CellArray, Column, Fault, Sheet
from optnet.sheets.typed import cell_faults, with_numbers
from optnet.sheets.words import header_key

_SHARES = ("theta", "beta")
_FIGURES = (*AMOUNTS, *_SHARES)
_MOST_ITEMS = 1000


@dataclass(frozen=True)
class BanksTable:
    """`numbers` and `texts` hold the columns by role. `sheet` has the account of the reading."""

    sheet: Sheet
    roster: Roster
    numbers: dict[str, Floats]
    texts: dict[str, tuple[str, ...]]
    holdings: Holdings | None
    unit: Unit


def read_banks(
    sheet: Sheet, layout: Layout, need_totals: bool, default_ids: CellArray | None = None
) -> BanksTable:
    """`default_ids` name the rows of a frame or an array that has no column of banks."""
    if _items_down(sheet, layout):
        sheet = turned(sheet)
    sheet = _with_ids(keyed(sheet, layout), layout, need_totals, default_ids)
    listed = sheet.one("bank").factorized()[1]
    sheet = _with_roles(sheet, layout, need_totals)

    figures = [column for column in sheet.columns if column.role in (*_FIGURES, CLASS)]
    sheet = with_numbers(sheet, figures, sheet.one("bank").text, sheet.playing(*_SHARES))
    sheet, unit = in_one_unit(sheet, (*AMOUNTS, CLASS), Unit())
    sheet = _without_aggregates(_without_parts(summed(sheet)))
    sheet = sheet.faulting(_faults(sheet))
    holdings = None
    if layout.classes:
        sheet, holdings = holdings_in(sheet, layout)
    sheet = sheet.checked()

    banks = tuple(sheet.one("bank").texts())
    left_out = set(listed).difference(banks) if len(listed) > len(banks) else set()
    numbers = {column.role: column.values for column in sheet.playing(*_FIGURES)}
    texts = {column.role: tuple(column.texts()) for column in sheet.playing("name", "country")}
    return BanksTable(sheet, Roster(banks, left_out), numbers, texts, holdings, unit)


def _items_down(sheet: Sheet, layout: Layout) -> bool:
    """Whether the table is set out as a balance sheet is, with a row for each item."""
    if sheet.size > _MOST_ITEMS or len(sheet.columns) < 3 or "bank" in layout.columns:
        return False
    roles = {word for role in AMOUNTS for word in SYNONYMS[role]} | layout.headers()
    items = [header_key(text) for text in sheet.columns[0].texts()]
    headers = {column.key for column in sheet.columns[1:]}
    is_long = len(set(items)) < len(items) or not headers.isdisjoint(KNOWN)
    return not roles.isdisjoint(items) and roles.isdisjoint(headers) and not is_long


def _with_ids(
    sheet: Sheet, layout: Layout, need_totals: bool, default_ids: CellArray | None
) -> Sheet:
    if sheet.playing("bank"):
        return sheet
    if layout.columns.get("bank"):
        raise not_found(sheet, layout.columns["bank"], "--columns")
    if default_ids is None:
        found = assign(sheet, _FIGURES, layout.columns)
        raise _missing(found, layout, ["bank"] + ["interbank_assets"] * need_totals)
    ids = Column("bank", default_ids, sheet.columns[0].rows, role="bank")
    return sheet.with_columns([ids, *sheet.columns])


def _with_roles(sheet: Sheet, layout: Layout, need_totals: bool) -> Sheet:
    """A wide table's figures get their roles before rows are chosen, and a long one's after."""
    wide = assign(chosen_classes(sheet, layout, insist=False), _FIGURES, layout.columns)
    sheet = one_row_each(wide if wide.playing(*AMOUNTS) else sheet, layout)
    if not sheet.playing(CLASS):
        sheet = chosen_classes(sheet, layout)
    sheet = assign(sheet, _FIGURES, layout.columns)
    for role in _FIGURES:
        if layout.columns.get(role) and not any(column.label for column in sheet.playing(role)):
            raise not_found(sheet, layout.columns[role], "--columns")
    if need_totals and not sheet.playing("interbank_assets"):
        raise _missing(sheet, layout, ["interbank_assets"])
    return leave_out_spare(_with_doubts(sheet, layout))


def _missing(sheet: Sheet, layout: Layout, roles: list[str]) -> InputError:
    """The refusal shows a whole layout, with an id rather than a name for each bank."""
    absent = [role for role in roles if not sheet.playing(role)]
    names = [column.header for column in sheet.playing("name")]
    by_name = [column for column in sheet.playing("bank") if column.header in names]
    also = [role for role in ("bank", *AMOUNTS) if not sheet.without(by_name).playing(role)]
    if layout.classes:
        return missing(sheet, absent, also)
    taken = "+".join(guesses(sheet, absent, also).values()).split("+")
    rest = [x for x in sheet.playing("") if x.header not in taken and is_number(x.text(0))]
    flag = classes_flag([column for column in rest if not is_id(column)], most=6)
    more = f" If it holds the asset classes too, name them, as in {flag}." if flag else ""
    return missing(sheet, absent, also, more)


def _with_doubts(sheet: Sheet, layout: Layout) -> Sheet:
    """A header that is nearly a role's, or that has a loose name, must not go unmentioned."""
    unfilled = (role for role in _FIGURES if not sheet.playing(role) and role not in layout.columns)
    wanted = {SYNONYMS[role][0]: role for role in unfilled}
    for column in sheet.playing(""):
        near = difflib.get_close_matches(column.key, wanted, 1, cutoff=0.88)
        if near and "ratio" not in column.key:
            role = wanted[near[0]]
            doubt = (
                f"is the column '{column.header}' meant to be {role}? If so, add --columns "
                f"{quoted(f'{role}={column.header}')}; if not, --columns '{role}='."
            )
            sheet = sheet.faulting([Fault(0, doubt)])
    for role, guess in guesses(sheet, [], [x for x in wanted.values() if x in AMOUNTS]).items():
        flag = quoted(f"{role}={guess}")
        sheet = sheet.noting(f"if '{guess}' is the {role.replace('_', ' ')}, add --columns {flag}.")
    for column in sheet.playing(*AMOUNTS) if sheet.playing("equity") else ():
        if column.key in ("assets", "liabilities") and not column.label:
            sheet = sheet.noting(f"the column '{column.header}' was read as {column.role}.")
    return sheet


def _without_parts(sheet: Sheet) -> Sheet:
    labels = sheet.one("bank").texts()
    parts = named_like(OF_WHICH, labels)
    if not parts.any() or parts.all():
        return sheet
    names = listing(f"'{labels[at]}'" for at in np.flatnonzero(parts))
    return sheet.keep(~parts).noting(f"left out the rows of {names}: they are parts of others.")


def _without_aggregates(sheet: Sheet) -> Sheet:
    """A row may be named as an aggregate by its id, or by its name."""
    for role in ("name", "bank"):
        amounts = [column.values for column in sheet.playing(*AMOUNTS, CLASS)]
        if amounts and sheet.playing(role):
            ids, labels = sheet.one("bank").texts(), sheet.one(role).texts()
            labels = [label or bank for label, bank in zip(labels, ids, strict=True)]
            sums = aggregate_lines(labels, np.column_stack(amounts), "row")
            sheet = sheet.keep(~sums.dropped).noting(*sums.notices, *sums.doubts * (role == "bank"))
    return sheet


def _faults(sheet: Sheet) -> list[Fault]:
    key = sheet.one("bank")
    faults = label_faults(key, "bank", remedy="" if sheet.playing(*AMOUNTS) else LONG)
    for column in sheet.playing(*_FIGURES):
        values = column.values
        if column.role != "equity":
            faults += cell_faults(column, values < 0, key.text, NEGATIVE)
        if column.role in _SHARES:
            above = np.isfinite(values) & (values > 1)
            faults += cell_faults(column, above, key.text, "above 1. Give a fraction, or add %.")
            continue
        unnamed = replace(column, cells=np.full(values.size, np.nan))
        skip = quoted(f"bank!={'|'.join(map(key.text, np.flatnonzero(np.isnan(values))[:10]))}")
        why = f"missing. Type the amount, or 0 if none; or leave the bank out with --where {skip}."
        faults += cell_faults(unnamed, np.isnan(values), key.text, why)
    if sheet.size < 2:
        faults.append(Fault(0, "a system needs at least two banks. Add the others."))
    return faults
