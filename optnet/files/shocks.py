"""A shock or a price impact, from a table, from '3%' or from 'Corporates=5%'."""

import numbers
import os
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from optnet.data.account import LEFT_OUT
from optnet.data.arrays import Floats
from optnet.data.shock import Shock
from optnet.data.system import Holdings
from optnet.errors import InputError, counted, listing
from optnet.files.by_bank import Roster
from optnet.files.context import Reading, in_full
from optnet.files.shock_table import ABOVE_ONE, Classes, read_declines, read_impacts
from optnet.files.words import SYNONYMS
from optnet.sheets.numbers import readings
from optnet.sheets.words import header_key

_ASSIGNMENT = re.compile(r"([^=]+)=\s*([-+−]?[\d.,]*\d(?:[eE][-+]?\d+)?\s*%?)\s*(?:[,;]|$)")


def read_shock(
    source: object, banks: tuple[str, ...], holdings: Holdings, reading: Reading
) -> Shock:
    if (blanket := single_number(source)) is not None:
        shock = _blanket(blanket, source, holdings)
    else:
        if isinstance(source, np.ndarray) and source.ndim == 2:
            classes = _given_classes(holdings, source.shape[1], "shock")
            source = labelled(source, banks, "shock").set_axis(["bank", *classes], axis=1)
        table, description = _as_table(source, holdings, "shock", "decline")
        sheet, layout = reading.open(table, "shock")
        roster = Roster(banks, reading.left_out)
        sheet, decline = read_declines(sheet, layout, roster, _classes(holdings, reading))
        reading.record("shock", sheet)
        shock = Shock(decline, description)
    losses = (holdings.amounts * shock.decline).sum(axis=1)
    if gainers := [banks[at] for at in np.flatnonzero(losses < 0)]:
        reading.notices.append(
            f"The shock is a gain: it raises the total assets of {counted(len(gainers), 'bank')} "
            f"({listing(gainers, 3)}). A positive decline is a fall, and a negative one a rise."
        )
    return shock


def read_impact(source: object, holdings: Holdings, reading: Reading) -> Floats:
    """The fall in each class's price per unit sold."""
    if (blanket := single_number(source)) is None:
        sheet, layout = reading.open(_as_table(source, holdings, "impact", "impact")[0], "impact")
        sheet, impacts = read_impacts(sheet, layout, _classes(holdings, reading))
        reading.record("impact", sheet)
        return impacts
    if not 0 <= blanket < np.inf:
        raise InputError(f"The price impact is {source}. Give a finite number that is 0 or more.")
    return np.full(len(holdings.classes), blanket)


def single_number(source: object) -> float | None:
    """The value of 0.03, '0.03', '3%' or '2,5 %'; None for anything else."""
    if isinstance(source, numbers.Real):
        return float(source)
    if not isinstance(source, str):
        return None
    point, comma, _ = readings(source.strip())
    return comma if point is None or "," in source else point


def labelled(array: np.ndarray, banks: tuple[str, ...], kind: str) -> pd.DataFrame:
    """An array with one row per bank, as a table."""
    if array.ndim not in (1, 2) or len(array) != len(banks):
        raise InputError(f"The {kind} array has shape {array.shape}. Give {len(banks)} rows.")
    frame = pd.DataFrame(array).rename(columns=lambda at: f"class {at + 1}")
    frame.insert(0, "bank", list(banks))
    return frame


def _blanket(fall: float, source: object, holdings: Holdings) -> Shock:
    if not -1e6 <= fall <= 1:
        why = ABOVE_ONE if fall > 1 else "which is not a usable number."
        raise InputError(f"The shock is {source}, {why}")
    decline = np.full(len(holdings.classes), fall)
    spared = ""
    if holdings.padded:
        decline[-1], spared = 0, f" but '{holdings.classes[-1]}'"
    verb = "falls" if fall >= 0 else "rises"
    return Shock(decline, f"every external class{spared} {verb} {abs(fall) * 100:.12g}%")


def _as_table(source: object, holdings: Holdings, kind: str, column: str) -> tuple[object, str]:
    """The table behind a mapping, a vector or 'CLASS=5%', and a description of it."""
    if isinstance(source, str) and "=" in source and not os.path.exists(source):  # noqa: PTH110
        if _ASSIGNMENT.sub("", source).strip():
            raise InputError(f"Cannot read the {kind} '{source}'. Write it as CLASS=5%,OTHER=2%.")
        pairs = [(name.strip(), single_number(x)) for name, x in _ASSIGNMENT.findall(source)]
        return pd.DataFrame(pairs, columns=["asset", column]), source
    if isinstance(source, str) and not os.path.exists(in_full(Path(source)) if source else ""):  # noqa: PTH110
        raise InputError(
            f"Cannot read the {kind} '{source}': it is no number, and no such file exists. Give "
            "one such as 0.03 or 3%, or CLASS=3%, or a table's path."
        )
    if isinstance(source, str | os.PathLike):
        return source, f"from {Path(source).name}"
    if isinstance(source, np.ndarray | list | tuple):
        classes = _given_classes(holdings, len(source), kind)
        source = pd.DataFrame({"asset": classes, column: list(source)})
    elif isinstance(source, Mapping | pd.Series):
        items = list(source.items())
        if kind == "shock" and header_key(str(getattr(source, "name", ""))) in SYNONYMS["change"]:
            column = "change"
        if all(np.ndim(figure) == 0 for _, figure in items):
            source = pd.DataFrame(items, columns=["asset", column])
    return source, f"from the {kind} table"


def _classes(holdings: Holdings, reading: Reading) -> Classes:
    """The classes are in the holdings table, or else in the banks table."""
    tables = [table for table in reading.account if table.table in ("banks", "holdings")][-1:]
    left_out = [use.header for table in tables for use in table.columns if use.role == LEFT_OUT]
    chosen = any(reading.layout(table.table, table.file).classes for table in tables)
    return Classes(holdings, left_out, chosen)


def _given_classes(holdings: Holdings, count: int, kind: str) -> list[str]:
    if count not in (len(holdings.classes), len(holdings.classes) - holdings.padded):
        raise InputError(f"The {kind} needs one value for each of {listing(holdings.classes)}.")
    return list(holdings.classes[:count])
