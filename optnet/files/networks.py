"""Reading cells between banks: a network, known exposures, a prior or a probability map."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from optnet.data.arrays import Indices, Mask
from optnet.data.network import Cells, FactoredNetwork, Network, SparseNetwork
from optnet.errors import InputError, counted, listing
from optnet.files.bare import with_labels
from optnet.files.context import Reading
from optnet.files.edges import ROLES, WEIGHTS, Listed, read_edges
from optnet.files.graphs import as_table, from_graphml, from_json
from optnet.files.labels import alike, match, positions, unknown_faults
from optnet.files.matrix import read_matrix
from optnet.files.roles import assign, quoted
from optnet.sheets.content import Content
from optnet.sheets.frames import from_frame
from optnet.sheets.sheet import Fault, Origin, Sheet
from optnet.sheets.words import tidy

Banks = tuple[str, ...]


class Read(NamedTuple):
    """Cells by the positions of `banks`. `named` marks the banks that the table mentions."""

    source: str
    banks: Banks
    cells: Cells
    named: Mask


def read_network(source: object, reading: Reading, banks: Banks | None = None) -> Network:
    """A network from any form that optnet takes. Given `banks`, it is put in their order."""
    source = _opened(source, "network", reading, banks or ())
    if isinstance(source, Network) and banks in (None, source.banks):
        return source
    if isinstance(source, FactoredNetwork) and banks:
        return _reordered(source, banks)
    read = read_cells(source, "network", reading, banks)
    if len(read.banks) < 2:
        raise InputError(f"{read.source}: a network needs at least two banks. Add the others.")
    return SparseNetwork.of(read.banks, read.cells)


def read_cells(source: object, kind: str, reading: Reading, banks: Banks | None = None) -> Read:
    """The cells off the diagonal. Only for `kind` "known" is a zero kept, and a blank unknown."""
    given = banks or ()
    source = as_table(_opened(source, kind, reading, given), kind, given)
    table, layout = reading.table(source, kind)
    sheet = reading.headed(with_labels(table, given), layout)
    as_list = assign(sheet, ROLES, layout.columns)
    if sum(bool(as_list.playing(role)) for role in ROLES) > 1:
        listed = read_edges(as_list, layout, kind, set(given), reading.unit)
    else:
        listed = read_matrix(sheet, layout, kind, given, reading.unit)

    names = banks or _distinct(listed.labels)
    sheet, found = _among(listed, names, kind, list(reading.left_out))
    if not banks:
        sheet = sheet.noting(*alike(names, "banks"))
    lender, borrower = found[listed.cells.lender], found[listed.cells.borrower]
    inside = (lender >= 0) & (borrower >= 0)
    cells, rows = Cells(lender, borrower, listed.cells.amount).take(inside), listed.rows[inside]
    sheet = _without_loops(sheet.faulting(_repeats(cells, rows, names)), cells, rows, names, kind)

    cells = cells.take(cells.lender != cells.borrower)
    blank = np.isnan(cells.amount)
    if blank.any() and kind != "known":
        sheet = sheet.noting(f"{counted(int(blank.sum()), 'blank cell')} read as zero.")
    reading.record(kind, sheet.checked())
    reading.unit = listed.unit
    wanted = ~blank if kind == "known" else cells.amount > 0
    return Read(sheet.source, names, cells.take(wanted), np.isin(np.arange(len(names)), found))


def _opened(source: object, kind: str, reading: Reading, banks: Sequence[str]) -> object:
    """What a path holds. GraphML and JSON are read here, for they are no grids."""
    if not isinstance(source, str | os.PathLike):
        return source
    content = reading.content(Path(source), kind)
    suffix = Path(source).suffix.lower()
    if content.origin.form == "GraphML" or suffix == ".graphml":
        return from_frame(from_graphml(content, kind, banks), content.origin)
    if content.origin.form == "JSON" or suffix == ".json":
        return _from_json(content, kind, reading)
    return content


def _from_json(content: Content, kind: str, reading: Reading) -> Sheet | Network:
    stored = from_json(content)
    if not isinstance(stored, Network):
        return from_frame(stored, content.origin)
    reading.record(kind, from_frame({"bank": stored.banks}, content.origin))
    return stored


def _reordered(network: FactoredNetwork, banks: Banks) -> FactoredNetwork:
    found, faults = match(network.banks, [0] * len(network.banks), banks, "bank")
    Sheet(Origin("The network", "The network"), ()).faulting(faults).checked()
    x, y = np.zeros((2, len(banks)))
    x[found], y[found] = network.x, network.y
    return FactoredNetwork(banks, x, y)


def _distinct(labels: list[str]) -> Banks:
    first: dict[str, str] = {}
    for label in labels:
        first.setdefault(tidy(label), label)
    return tuple(label for label in first.values() if label)


def _among(listed: Listed, banks: Banks, kind: str, left_out: list[str]) -> tuple[Sheet, Indices]:
    """Each label's position among the banks, or -1. Only weights may name banks that have left."""
    sheet, labels = listed.sheet, listed.labels
    found = positions(labels, banks)
    if set(labels) <= set(banks):
        return sheet, found
    # Without a banks table, labels that differ only in what cannot be seen are the same bank.
    visible = {tidy(bank): at for at, bank in enumerate(banks)}
    found = np.array([visible.get(tidy(x), at) for x, at in zip(labels, found, strict=True)])
    gone = (found < 0) & (positions(labels, left_out) >= 0)
    if gone.any():
        names = listing(labels[at] for at in np.flatnonzero(gone))
        sheet = sheet.noting(f"left out the cells of {names}, as in the banks table.")
    strangers = [labels[at] for at in np.flatnonzero((found < 0) & ~gone) if labels[at]]
    if not strangers:
        return sheet, found
    if kind in WEIGHTS and (found >= 0).any():
        left = f"left out {listing(strangers)}: no such bank is in the system."
        return sheet.noting(left), found
    rows = np.zeros(len(labels), dtype=np.intp)
    for end in (listed.cells.borrower, listed.cells.lender):
        rows[end[::-1]] = listed.rows[::-1]
    faults = unknown_faults(labels, rows.tolist(), np.where(gone, 0, found), banks, "bank")
    if len(strangers) <= 10 and (found >= 0).any():
        flag = quoted(f"bank!={'|'.join(strangers)}")
        last = max(fault.row for fault in faults)
        faults.append(Fault(last, f"to leave out those cells, add --where {flag}."))
    return sheet.faulting(faults), found


def _repeats(cells: Cells, rows: Indices, banks: Banks) -> list[Fault]:
    keys = cells.lender * len(banks) + cells.borrower
    _, first, slot = np.unique(keys, return_index=True, return_inverse=True)
    return [
        Fault(
            int(rows[at]),
            f"{banks[cells.lender[at]]} → {banks[cells.borrower[at]]} is also in row "
            f"{rows[first[slot[at]]]}. Add them up, or keep one.",
        )
        for at in np.flatnonzero(first[slot] != np.arange(slot.size))[:1000]
    ]


def _without_loops(sheet: Sheet, cells: Cells, rows: Indices, banks: Banks, kind: str) -> Sheet:
    positive = (cells.amount > 0) & np.isfinite(cells.amount)
    loops = np.flatnonzero((cells.lender == cells.borrower) & positive)[:1000]
    if loops.size and kind in WEIGHTS:
        return sheet.noting("the diagonal was ignored, for no bank lends to itself.")
    remedy = "Set that amount to 0"
    if sheet.playing("lender"):
        remedy += ", or leave such rows out with --where 'lender!=borrower'"
    return sheet.faulting(
        Fault(int(rows[at]), f"{banks[cells.lender[at]]} lends to itself. {remedy}.")
        for at in loops
    )
