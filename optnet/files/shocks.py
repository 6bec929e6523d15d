"""A shock from a table, from '3%' or from 'Corporates=5%'."""

import numbers
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from optnet.data.arrays import Floats
from optnet.data.shock import Shock
from optnet.data.system import Holdings
from optnet.errors import InputError, listing
from optnet.files.banks import read_by_class
from optnet.files.context import Reading
from optnet.files.numbers import readings
from optnet.files.sheet import Sheet
from optnet.files.sources import is_path, open_sheet
from optnet.files.words import without_unit

_ASSIGNMENT = re.compile(r"([^=]+)=\s*([-+−]?[\d.,]*\d(?:[eE][-+]?\d+)?\s*%?)\s*(?:[,;]|$)")
_ABOVE_ONE = "a fall of more than everything. Write 5% or 0.05 for five percent."


def read_shock(source: Any, banks: tuple[str, ...], holdings: Holdings, reading: Reading) -> Shock:
    if (blanket := single_number(source)) is not None:
        if not -1e6 <= blanket <= 1:
            why = _ABOVE_ONE if blanket > 1 else "which is not a usable number."
            raise InputError(f"The shock is {source}, {why}")
        decline = np.full(len(holdings.classes), blanket)
        spared = ""
        if holdings.padded:
            decline[-1], spared = 0, f" but '{holdings.classes[-1]}'"
        verb = "falls" if blanket >= 0 else "rises"
        return Shock(decline, f"every external class{spared} {verb} {abs(blanket) * 100:.12g}%")
    if isinstance(source, np.ndarray) and source.ndim == 2:
        classes = _given_classes(holdings, source.shape[1], "shock")
        source = labelled(source, banks, "shock").set_axis(["bank", *classes], axis=1)
    sheet, description = open_by_class(source, holdings, "shock", "decline", reading)
    if sheet.find("asset") is not None or sheet.find("decline") is not None:
        decline = read_per_class(sheet, holdings, "decline")
    else:
        decline = _per_bank(sheet, banks, holdings)
    return Shock(decline, description)


def read_impact(source: Any, holdings: Holdings, reading: Reading) -> Floats:
    """The fall in each class's price per unit sold."""
    if (blanket := single_number(source)) is None:
        sheet, _ = open_by_class(source, holdings, "impact", "impact", reading)
        return read_per_class(sheet, holdings, "impact")
    if not 0 <= blanket < np.inf:
        raise InputError(f"The price impact is {source}. Give a finite number that is 0 or more.")
    return np.full(len(holdings.classes), blanket)


def single_number(source: Any) -> float | None:
    """The value of 0.03, '0.03', '3%' or '2,5 %'; None for anything else."""
    if isinstance(source, numbers.Real):
        return float(source)
    if not isinstance(source, str):
        return None
    point, comma, _ = readings(source.strip())
    return comma if point is None or "," in source else point


def open_by_class(
    source: Any, holdings: Holdings, kind: str, column: str, reading: Reading
) -> tuple[Sheet, str]:
    """The table behind a path, a mapping, a vector or 'CLASS=5%', and a description of it."""
    description = f"from {Path(source).name}" if is_path(source) else f"from the {kind} table"
    if isinstance(source, str) and "=" in source and not _exists(source):
        if _ASSIGNMENT.sub("", source).strip():
            raise InputError(f"Cannot read the {kind} '{source}'. Write it as CLASS=5%,OTHER=2%.")
        pairs = [(name.strip(), single_number(x)) for name, x in _ASSIGNMENT.findall(source)]
        description, source = source, pd.DataFrame(pairs, columns=["asset", column])
    elif isinstance(source, np.ndarray | list | tuple):
        classes = _given_classes(holdings, len(source), kind)
        source = pd.DataFrame({"asset": classes, column: list(source)})
    elif isinstance(source, Mapping | pd.Series) and all(
        np.ndim(x) == 0 for _, x in source.items()
    ):
        source = pd.DataFrame(list(source.items()), columns=["asset", column])
    return open_sheet(source, kind, reading), description


def read_per_class(sheet: Sheet, holdings: Holdings, name: str) -> Floats:
    column = sheet.require(name)
    key = 0 if column and not sheet.header[0] and len(sheet.header) == 2 else sheet.require("asset")
    labels = sheet.labels(key, "class")
    values = sheet.numbers([column], labels, shares=[column])
    sheet.keep(kept := ~sheet.totals(labels, values, "row"))
    labels, values = sheet.text(key), values[kept, 0]
    sheet.refuse(np.isnan(values), [column], labels, "missing. Type it, or delete the row.")
    if name == "impact":
        sheet.refuse(values < 0, [column], labels, "but sales cannot raise a price. Correct it.")
    else:
        sheet.refuse(np.isfinite(values) & (values > 1), [column], labels, _ABOVE_ONE)
    positions = _match_classes(sheet, labels, holdings, in_rows=True)
    sheet.finish()
    per_class = np.zeros(len(holdings.classes))
    per_class[positions] = values
    return per_class


def labelled(array: np.ndarray, banks: tuple[str, ...], kind: str) -> pd.DataFrame:
    """An array with one row per bank, as a table."""
    if array.ndim not in (1, 2) or len(array) != len(banks):
        raise InputError(f"The {kind} array has shape {array.shape}. Give {len(banks)} rows.")
    frame = pd.DataFrame(array).rename(columns=lambda at: f"class {at + 1}")
    frame.insert(0, "bank", list(banks))
    return frame


def _per_bank(sheet: Sheet, banks: tuple[str, ...], holdings: Holdings) -> Floats:
    labels, columns, values = read_by_class(sheet, shares=True)
    sheet.refuse(np.isfinite(values) & (values > 1), columns, labels, _ABOVE_ONE)
    rows = sheet.match_once(labels, banks, "bank")
    headers = [sheet.header[column] for column in columns]
    classes = _match_classes(sheet, headers, holdings, in_rows=False)
    sheet.finish()
    sheet.zero_blanks(values)
    if absent := [banks[at] for at in np.setdiff1d(np.arange(len(banks)), rows).tolist()]:
        sheet.notice(f"no row for {listing(absent)}, whose assets therefore do not fall.")
    decline = np.zeros(holdings.amounts.shape)
    decline[np.ix_(rows, classes)] = values
    return decline


def _match_classes(sheet: Sheet, labels: list[str], holdings: Holdings, in_rows: bool) -> Any:
    """Match 'Retail (%)' to 'Retail (EUR m)', where the units are all that differs."""
    classes = holdings.classes
    bare = [without_unit(name) for name in classes]
    if len(set(bare)) == len(bare) and not set(labels) <= set(classes):
        labels, classes = [without_unit(label) for label in labels], tuple(bare)
    return sheet.match_once(labels, classes, "asset class", in_rows)


def _given_classes(holdings: Holdings, count: int, kind: str) -> list[str]:
    if count not in (len(holdings.classes), len(holdings.classes) - holdings.padded):
        raise InputError(f"The {kind} needs one value for each of {listing(holdings.classes)}.")
    return list(holdings.classes[:count])


def _exists(text: str) -> bool:
    try:
        return Path(text).exists()
    except OSError:
        return False
