"""Columns of money: in one currency and one scale, converted and added up without rounding."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optnet.data.account import Unit
from optnet.data.arrays import Floats, decimals, exactly
from optnet.errors import counted, listing
from optnet.files.roles import quoted
from optnet.sheets.sheet import Column, Fault, Sheet
from optnet.sheets.typed import shifted
from optnet.sheets.units import same_currency, unit_alone, units_in_title

NEGATIVE = "but it cannot be negative. Correct it."
_MILLION = 6


def in_one_unit(
    sheet: Sheet, roles: Sequence[str], system: Unit, remedy: str = ""
) -> tuple[Sheet, Unit]:
    """Convert the columns in these roles to the system's unit, and return that unit too.

    The first table to state a scale sets it: the one that most of its columns have, or in a tie
    the one nearest to millions. `remedy` is one more way to be rid of a ratio.
    """
    columns = sheet.playing(*roles)
    default = _stated_for_all(sheet, columns)
    units = [_own_or(default, column.unit) for column in columns]
    faults = [
        Fault(0, f"'{x.header}' is a ratio, where an amount belongs. {remedy or _other_column(x)}")
        for x, unit in zip(columns, units, strict=True)
        if unit.ratio
    ]
    sheet = sheet.faulting(faults)
    stated = {x: unit for x, unit in zip(columns, units, strict=True) if not unit.ratio}
    votes = Counter(unit.power for unit in stated.values() if unit.power is not None)
    power = max(votes, key=lambda x: (votes[x], -abs(x - _MILLION), -x), default=None)
    system = system.over(Unit(_currency(sheet, stated, system), power))

    changed = {column: _converted(column, unit, system) for column, unit in stated.items()}
    sheet = sheet.swapping(changed)
    for unit in dict.fromkeys(x.unit for x in changed.values() if x.converted):
        names = listing(f"'{x.header}'" for x in changed.values() if x.converted and x.unit == unit)
        sheet = sheet.noting(f"converted {names} from {str(unit) or 'ones'} to {system}.")
    return sheet, system


def summed(sheet: Sheet) -> Sheet:
    """Add a column for each sum that the user asked for. It is blank only if all its parts are."""
    groups: dict[tuple[str, str], list[Column]] = {}
    for column in sheet.columns:
        if column.label and column.values.size:
            groups.setdefault((column.role, column.label), []).append(column)
    for (role, label), parts in groups.items():
        if len(parts) > 1:
            values = np.column_stack([part.values for part in parts])
            blank = np.isnan(values)
            total = np.where(blank.all(axis=1), np.nan, _exact_sums(values))
            header = "+".join(part.header for part in parts)
            first = parts[0]
            unit = first.converted or first.unit
            whole = Column(header, total, first.rows, "", role, label, total, unit)
            after = sheet.columns.index(parts[-1]) + 1
            columns = sheet.casting(parts, f"part of {label}").columns
            sheet = sheet.with_columns([*columns[:after], whole, *columns[after:]])
            if blanks := int(blank[~blank.all(axis=1)].sum()):
                sheet = sheet.noting(f"{counted(blanks, 'blank cell')} in {header} read as zero.")
    return sheet


def with_zeros(sheet: Sheet, columns: Sequence[Column]) -> tuple[Sheet, Floats]:
    """The columns side by side, with blanks as zero. A long table need not list its zeros."""
    values = np.column_stack([column.values for column in columns])
    blanks = sum(int((np.isnan(column.values) & (column.rows > 0)).sum()) for column in columns)
    if blanks:
        sheet = sheet.noting(f"{counted(blanks, 'blank cell')} read as zero.")
    return sheet, np.where(np.isnan(values), 0.0, values)


def _exact_sums(values: Floats) -> Floats:
    """Each row's sum of the decimals typed; infinite where one of them has a fault."""
    with exactly():
        sums = decimals(np.where(np.isfinite(values), values, 0)).sum(axis=1).astype(float)
    return np.where(np.isinf(values).any(axis=1), np.inf, sums)


def _own_or(default: Unit, own: Unit) -> Unit:
    """A bare currency in a header gives way to a scale stated for the whole table."""
    if default.power and own.power == 0 and not own.ratio:
        own = Unit(own.currency)
    return own.over(default)


def _converted(column: Column, unit: Unit, system: Unit) -> Column:
    if unit.power is None or system.power is None or unit.power == system.power:
        return replace(column, unit=unit)
    values = shifted(column.values, unit.power - system.power)
    return replace(column, values=values, unit=unit, converted=system)


def _other_column(column: Column) -> str:
    return f"Give the amount, or name its column with --columns '{column.role}=COLUMN'."


def _currency(sheet: Sheet, stated: dict[Column, Unit], system: Unit) -> str | None:
    users = {unit.currency: f"'{x.header}'" for x, unit in stated.items() if unit.currency}
    if system.currency:
        users = {system.currency: "the tables read before"} | users
    first = next(iter(users), None)
    if first and (other := next((x for x in users if not same_currency(first, x)), None)):
        raise sheet.error(
            f"currencies are mixed: {first} in {users[first]}, and {other} in {users[other]}. "
            "Convert the amounts to one currency, and correct the headers."
        )
    return first


def _stated_for_all(sheet: Sheet, amounts: Sequence[Column]) -> Unit:
    """The unit in the table's corner or title, or in a column of units."""
    corners = [unit_alone(column.header) for column in sheet.playing("bank")]
    in_corner = [unit for unit in corners if unit.power and not unit.ratio]
    unit, *others = in_corner or units_in_title(sheet.title) or [Unit()]
    if others and any(column.unit.power is None for column in amounts):
        raise sheet.error(
            f"its title or notes name several units: {listing([unit, *others])}. Put each amount's "
            "unit in its header, as in 'equity (EUR bn)'."
        )
    # Beside amounts that state their currency, a column of currencies is about something else.
    settled = unit.currency or all(column.unit.currency for column in amounts)
    for column in sheet.playing("scale", "unit"):
        units = {text: cell_unit(text, column.role) for text in column.factorized()[1]}
        if settled:
            units = {text: x._replace(currency=None) for text, x in units.items()}
        found = {x: text for text, x in units.items() if x != Unit()}
        if len(found) > 1:
            keep = quoted(f"{column.header}={next(iter(found.values()))}")
            raise sheet.error(
                f"its rows are in several currencies or units: {column.header} is "
                f"{listing(found.values())}. Convert them to one, or keep one with --where {keep}. "
                f"If that column is not the amounts' unit, say so with --columns '{column.role}='."
            )
        unit = next(iter(found), Unit()).over(unit)
    return unit


def cell_unit(text: str, role: str) -> Unit:
    """The unit in a cell of a column of units, or of scales, where 6 stands for millions."""
    code = text.partition(":")[0].strip()
    if role == "scale" and re.fullmatch(r"[0369]|12|1(000)*", code):
        return Unit(power=len(code) - 1 if code.endswith("000") or code == "1" else int(code))
    unit = unit_alone(code)
    if unit == Unit() and re.fullmatch("[A-Z]{3}", code) and role == "unit":
        return Unit(code)
    return unit if unit.power else unit._replace(power=None)
