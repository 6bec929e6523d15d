"""A table of falls, by class, by bank or by both; and one of price impacts."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optnet.data.account import CLASS, LEFT_OUT, Unit
from optnet.data.arrays import Floats, Indices, Mask
from optnet.data.system import Holdings
from optnet.errors import listing
from optnet.files.amounts import with_zeros
from optnet.files.by_bank import Roster, absent_banks, banks_across, keyed, only_banks, widened
from optnet.files.classes import is_id
from optnet.files.labels import label_faults, match, positions
from optnet.files.options import Layout
from optnet.files.roles import (
    assign,
    leave_out,
    leave_out_spare,
    missing,
    quoted,
    require,
    with_key,
)
from optnet.files.selection import one_period, select, with_periods
from optnet.files.sums import aggregate_lines
from optnet.files.words import SYNONYMS, UNSIGNED, is_total
from optnet.sheets.pivot import turned
from optnet.sheets.sheet import Column, Fault, Sheet
from optnet.sheets.typed import cell_faults, holds_remarks, with_numbers
from optnet.sheets.units import unit_alone, unit_of, units_in_title, without_unit

ABOVE_ONE = "a fall of more than everything. Write 5% or 0.05 for five percent."
# Under these roles a positive figure is a fall, is a rise, and is unsaid.
_FIGURES = ("decline", "change", "amount")


class Classes(NamedTuple):
    """The system's holdings, and the headers that their table has but the reading left out.

    If the user has `chosen` the classes, those were left out on purpose.
    """

    holdings: Holdings
    left_out: Collection[str] = ()
    chosen: bool = False


def read_declines(
    sheet: Sheet, layout: Layout, roster: Roster, classes: Classes
) -> tuple[Sheet, Floats]:
    """The falls as fractions: one per class, or a row of them per bank."""
    if banks_across(sheet, roster):
        sheet = turned(sheet)
    if not _headed_by_classes(sheet, classes.holdings):
        sheet = _with_figure(assign(sheet, ["asset"], layout.columns), layout)
    by_bank = keyed(sheet, layout)
    figure = next(iter(sheet.playing(*_FIGURES)), None)
    if figure is None and sheet.playing("asset"):
        raise missing(sheet, ["decline"])
    if figure is not None and not _names_banks(by_bank, roster):
        return _per_class(with_key(sheet, "asset"), layout, classes, figure.role)
    sheet = with_periods(select(require(by_bank, "bank"), layout.where), layout.columns)
    if figure is not None and sheet.playing("asset"):
        sheet = widened(sheet, figure.role)
    elif figure is not None:
        sheet = _for_every_class(one_period(sheet, sheet.playing("bank")), classes.holdings)
    else:
        sheet = one_period(sheet, sheet.playing("bank"))
    return _per_bank(only_banks(sheet, roster), roster, classes, figure)


def read_impacts(sheet: Sheet, layout: Layout, classes: Classes) -> tuple[Sheet, Floats]:
    sheet = with_key(assign(sheet, ("asset", "impact"), layout.columns), "asset")
    return _per_class(require(sheet, "impact"), layout, classes, "impact")


def _headed_by_classes(sheet: Sheet, holdings: Holdings) -> bool:
    """A class may have a name such as 'growth' or 'sector', which would else give it a role."""
    first, *rest = sheet.columns
    by_bank = first.key in ("", *SYNONYMS["bank"])
    return by_bank and {column.header for column in rest} <= set(holdings.classes)


def _with_figure(sheet: Sheet, layout: Layout) -> Sheet:
    """One column of figures: that which the user names, or else the first that has a header."""
    for role in sorted(_FIGURES, key=lambda role: role not in layout.columns):
        found = assign(sheet, [role], layout.columns)
        if any(column.label for column in found.playing(role)):
            return found
    for role in _FIGURES if sheet.playing("asset") else _FIGURES[:2]:
        if (found := assign(sheet, [role], layout.columns)).playing(role):
            return found
    return sheet


def _names_banks(sheet: Sheet, roster: Roster) -> bool:
    """A list of classes may have ids or names of its own."""
    if not sheet.playing("bank"):
        return False
    bank = sheet.one("bank")
    if bank.key not in ("id", "name", ""):
        return True
    if sheet.playing("asset") and len(sheet.one("asset").factorized()[1]) == sheet.size:
        return False
    return bool((positions(bank.factorized()[1], roster.banks) >= 0).any())


def _per_class(sheet: Sheet, layout: Layout, classes: Classes, role: str) -> tuple[Sheet, Floats]:
    sheet = with_periods(select(require(sheet, "asset"), layout.where), layout.columns)
    sheet = one_period(assign(sheet, ["unit"], layout.columns), sheet.playing("asset"))
    sheet = _as_fractions(leave_out_spare(sheet), role, "asset")
    labels, values = sheet.one("asset").texts(), sheet.one(role).values
    sums = aggregate_lines(labels, values[:, None], "row", classes.holdings.classes)
    sheet = sheet.keep(~sums.dropped).noting(*sums.notices)
    sheet, used = _without_unused(sheet, sheet.one("asset").texts(), classes)
    sheet = sheet.keep(used)

    key, column = sheet.one("asset"), sheet.one(role)
    faults = label_faults(key, "class")
    blank = np.isnan(column.values)
    faults += cell_faults(column, blank, key.text, "missing. Type it, or delete the row.")
    values = column.values
    if role == "impact":
        why = "but sales cannot raise a price. Correct it."
        faults += cell_faults(column, values < 0, key.text, why)
    else:
        sheet, falls = _as_falls(sheet, column, [column], values[:, None], key)
        values = falls[:, 0]
    slots, unknown = _match_classes(key.texts(), key.rows.tolist(), classes.holdings)
    sheet = sheet.faulting(faults + unknown).checked()
    per_class = np.zeros(len(classes.holdings.classes))
    per_class[slots] = values
    return sheet, per_class


def _for_every_class(sheet: Sheet, holdings: Holdings) -> Sheet:
    """One figure per bank is for all its classes, as a single number is."""
    figure = sheet.playing(*_FIGURES)[0]
    below = figure.below or f"({unit_of(figure.header)})"
    names = holdings.classes[: len(holdings.classes) - holdings.padded]
    sheet = leave_out_spare(sheet).noting(f"'{figure.header}' is for every class.", quiet=True)
    columns = [Column(name, figure.cells, figure.rows, below, CLASS) for name in names]
    return sheet.with_columns([*sheet.without([figure]).columns, *columns])


def _per_bank(
    sheet: Sheet, roster: Roster, classes: Classes, figure: Column | None
) -> tuple[Sheet, Floats]:
    spare = sheet.playing("")
    strangers = _match_classes([x.header for x in spare], [0] * len(spare), classes.holdings)[0] < 0
    others = [x for x, odd in zip(spare, strangers, strict=True) if odd]
    remarks = [column for column in others if holds_remarks(column) or is_id(column)]
    sheet = leave_out(sheet, remarks, "it holds no falls")
    sheet = sheet.casting(sheet.playing(""), CLASS)
    sheet, used = _without_unused(sheet, [x.header for x in sheet.playing(CLASS)], classes)
    sheet = sheet.casting(
        [x for x, y in zip(sheet.playing(CLASS), used, strict=True) if not y], LEFT_OUT
    )
    if not sheet.playing(CLASS):
        raise sheet.error("it has no asset classes. Add one column per class.")
    sheet = _as_fractions(sheet, CLASS, "bank")

    key, columns = sheet.one("bank"), sheet.playing(CLASS)
    sheet, values = with_zeros(sheet, columns)
    sheet, falls = _as_falls(sheet, figure, columns, values, key)
    rows, faults = match(key.texts(), key.rows.tolist(), roster.banks, "bank")
    slots, unknown = _match_classes(
        [x.header for x in columns], [0] * len(columns), classes.holdings
    )
    sheet = sheet.faulting(faults + unknown + label_faults(key, "bank")).checked()
    if absent := absent_banks(roster.banks, rows.tolist()):
        sheet = sheet.noting(f"no row for {listing(absent)}, whose assets therefore do not fall.")
    decline = np.zeros(classes.holdings.amounts.shape)
    decline[np.ix_(rows, slots)] = falls
    return sheet, decline


def _as_fractions(sheet: Sheet, role: str, key: str) -> Sheet:
    """Read the figures, in the unit of their header, of a column of units, or of the title."""
    units = {unit_alone(text) for x in sheet.playing("unit") for text in x.factorized()[1] if text}
    if len(units) > 1:
        raise sheet.error("its rows are in several units. Write each as a fraction, or with %.")
    default = next(iter([*units, *units_in_title(sheet.title, ratio=True)]), Unit())
    if default.ratio:
        unstated = (x for x in sheet.playing(role) if not unit_alone(x.below).ratio)
        sheet = sheet.swapping({x: replace(x, below=str(default)) for x in unstated})
    columns = sheet.playing(role)
    sheet = with_numbers(sheet, columns, sheet.one(key).text, shares=columns)
    # A class's own name may state its unit, but 'loss (EUR m)' is an amount.
    amounts = [
        x for x in sheet.playing(role) if x.unit.power and not x.unit.ratio and role in _FIGURES
    ]
    why = "is an amount, where a share of the asset's value belongs. Give it as 5% or 0.05."
    return sheet.faulting(Fault(0, f"'{column.header}' {why}") for column in amounts)


def _as_falls(
    sheet: Sheet, figure: Column | None, columns: Sequence[Column], values: Floats, key: Column
) -> tuple[Sheet, Floats]:
    """The figures with falls positive, by the sign that their header implies."""
    if figure is not None and figure.role == "change":
        values = 0.0 - values
        sheet = sheet.noting(f"under '{figure.header}', a negative figure is a fall.", quiet=True)
    elif figure is not None and _is_unsigned(figure) and (values < 0).any():
        if not (values > 0).any():
            raise sheet.error(_both_readings(figure))
        sheet = sheet.noting(
            f"under '{figure.header}', positive figures were read as falls, and negative ones as "
            f"rises. For the opposite, add --columns {quoted(f'change={figure.header}')}."
        )
    elif figure is not None and figure.role == "amount" and not figure.label:
        sheet = sheet.noting(f"'{figure.header}' was read as the share by which a value falls.")
    for column, falls in zip(columns, values.T, strict=True):
        above = np.isfinite(falls) & (falls > 1)
        sheet = sheet.faulting(cell_faults(column, above, key.text, ABOVE_ONE))
    return sheet, values


def _is_unsigned(figure: Column) -> bool:
    return figure.role == "amount" or (figure.key in UNSIGNED and not figure.label)


def _both_readings(figure: Column) -> str:
    fall, rise = (quoted(f"{role}={figure.header}") for role in ("change", "decline"))
    return (
        f"no figure under '{figure.header}' is positive, and a negative one could mean a fall or "
        f"a rise. For a fall, add --columns {fall}, or head the column `change`. For a rise, add "
        f"--columns {rise}, or head it `decline`."
    )


def _without_unused(sheet: Sheet, labels: list[str], classes: Classes) -> tuple[Sheet, Mask]:
    """Which labels are not those of columns that were left out of the holdings."""
    unused = positions(labels, list(classes.left_out)) >= 0
    unused &= positions(labels, classes.holdings.classes) < 0
    names = [labels[at] for at in np.flatnonzero(unused)]
    if not names:
        return sheet, ~unused
    shown = listing(f"'{name}'" for name in names)
    if unused.all() or not (classes.chosen or all(map(is_total, names))):
        raise sheet.error(
            f"it has a figure for {shown}, which was left out of the holdings. Name the asset "
            "classes with --classes."
        )
    return sheet.noting(f"left out {shown}: it is not among the asset classes read."), ~unused


def _match_classes(
    labels: list[str], rows: list[int], holdings: Holdings
) -> tuple[Indices, list[Fault]]:
    """Match 'Retail (%)' to 'Retail (EUR m)', where the units are all that differs."""
    classes = holdings.classes
    bare = tuple(without_unit(name) for name in classes)
    if len(set(bare)) == len(bare) and not set(labels) <= set(classes):
        labels, classes = [without_unit(label) for label in labels], bare
    return match(labels, rows, classes, "asset class")
