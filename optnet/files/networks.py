"""Reading cells between banks: a network, known exposures, a prior or a probability map."""

import json
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError

import numpy as np
import pandas as pd

from optnet.data.network import Cells, FactoredNetwork, Network, SparseNetwork
from optnet.data.stored import FORMAT
from optnet.errors import InputError
from optnet.files.banks import NEGATIVE
from optnet.files.context import Reading
from optnet.files.sheet import Sheet
from optnet.files.sources import is_path, open_sheet
from optnet.files.words import SYNONYMS, header_key, tidy

Banks = tuple[str, ...]


class Read(NamedTuple):
    source: str
    banks: Banks
    cells: Cells


def read_network(source: Any, reading: Reading, banks: Banks | None = None) -> Network:
    """A network from any form that optnet takes. Given `banks`, it is put in their order."""
    if _suffix(source) == ".json":
        source = _from_json(Path(source), reading)
    if isinstance(source, Network) and banks in (None, source.banks):
        return source
    if isinstance(source, FactoredNetwork) and banks:
        sheet = open_sheet({"bank": source.banks}, "network", reading)
        positions = sheet.match_once(source.banks, banks, "bank")
        sheet.finish()
        x, y = np.zeros((2, len(banks)))
        x[positions], y[positions] = source.x, source.y
        return FactoredNetwork(banks, x, y)
    read = read_cells(source, "network", reading, banks)
    if len(read.banks) < 2:
        raise InputError(f"{read.source}: a network needs at least two banks. Add the others.")
    return SparseNetwork.of(read.banks, read.cells)


def read_cells(source: Any, kind: str, reading: Reading, banks: Banks | None = None) -> Read:
    """The cells off the diagonal. Only for `kind` "known" is a zero kept, and a blank unknown."""
    if _suffix(source) == ".json":
        source = _from_json(Path(source), reading)
    elif _suffix(source) == ".graphml":
        source = _from_graphml(Path(source), reading)
    sheet = open_sheet(_as_table(source, kind, banks), kind, reading)
    is_list = sum(sheet.find(name) is not None for name in ("lender", "borrower", "amount")) > 1
    names, cells, rows = (_edge_list if is_list else _matrix)(sheet, kind, banks)
    on_diagonal = (cells.lender == cells.borrower) & (cells.lender >= 0)
    loops = np.flatnonzero(on_diagonal & (cells.amount > 0) & np.isfinite(cells.amount))
    if kind in ("network", "known"):
        for at in loops.tolist():
            bank = names[cells.lender[at]]
            sheet.fault(int(rows[at]), f"{bank} lends to itself. Set that amount to 0.")
    elif loops.size:
        sheet.notice("the diagonal was ignored, for no bank lends to itself.")
    sheet.finish()
    blank = np.isnan(cells.amount)
    if kind != "known":
        sheet.zero_blanks(cells.amount[~on_diagonal])
    wanted = ~blank if kind == "known" else cells.amount > 0
    return Read(sheet.source, names, cells.take(wanted & ~on_diagonal))


def _edge_list(sheet: Sheet, kind: str, banks: Banks | None) -> tuple[Banks, Cells, np.ndarray]:
    ends = sheet.require("lender"), sheet.require("borrower")
    column = sheet.require("amount")
    lenders, borrowers = sheet.text(ends[0]), sheet.text(ends[1])
    loans = [f"{i} → {j}" for i, j in zip(lenders, borrowers, strict=True)]
    amounts = sheet.numbers([column], loans, shares=[column] * (kind == "probabilities"))
    alone = [(i or j) if not (i and j) else "-" for i, j in zip(lenders, borrowers, strict=True)]
    if (totals := sheet.totals(alone, amounts, "row")).any():
        sheet.keep(~totals)
        return _edge_list(sheet, kind, banks)
    lenders = sheet.labels(ends[0], "lender", unique=False)
    borrowers = sheet.labels(ends[1], "borrower", unique=False)
    sheet.refuse(amounts < 0, [column], loans, NEGATIVE)
    if kind == "known":
        sheet.refuse(np.isnan(amounts), [column], loans, "missing. Type it, or 0 to forbid it.")
    names = banks or _distinct([*lenders, *borrowers])
    lender, borrower = sheet.match(lenders, names, "bank"), sheet.match(borrowers, names, "bank")
    _, first, slot = np.unique(
        lender * len(names) + borrower, return_index=True, return_inverse=True
    )
    repeats = (first[slot] != np.arange(slot.size)) & (lender >= 0) & (borrower >= 0)
    for at in np.flatnonzero(repeats)[:1000].tolist():
        row = sheet.rows[first[slot[at]]]
        sheet.fault(at, f"{loans[at]} is also in row {row}. Add them up, or keep one.")
    return names, Cells(lender, borrower, amounts[:, 0]), np.arange(lender.size)


def _matrix(sheet: Sheet, kind: str, banks: Banks | None) -> tuple[Banks, Cells, np.ndarray]:
    corners = (at for at, x in enumerate(sheet.header) if x in ("", "lender", "borrower"))
    key = next(corners, 0)
    labels, columns = sheet.labels(key, "bank"), sheet.amount_columns({key})
    headers = [sheet.header[at] for at in columns]
    if set(map(_key, headers)).isdisjoint(map(_key, [*labels, *(banks or ())])):
        raise InputError(
            f"{sheet.missing('lender, borrower and amount')} Or give a square matrix with the "
            "banks' names on its first row and first column."
        )
    values = sheet.numbers(columns, labels, shares=columns * (kind == "probabilities"))
    kept = ~sheet.totals(labels, values, "row")
    sheet.keep(kept)
    labels, values = sheet.text(key), values[kept]
    kept = ~sheet.totals(headers, values.T, "column")
    columns, values = np.array(columns)[kept].tolist(), values[:, kept]
    sheet.refuse(values < 0, columns, labels, NEGATIVE)
    names = banks or _distinct(labels)
    row = sheet.match_once(labels, names, "bank")
    column = sheet.match_once([sheet.header[at] for at in columns], names, "bank", in_rows=False)
    if kind == "network" and not sheet.faults and set(row.tolist()) != set(column.tolist()):
        odd = names[min(set(row.tolist()) ^ set(column.tolist()))]
        sheet.fault(None, f"{odd} has a row or a column, but not both. Make the matrix square.")
    at, slot = np.nonzero((values != 0) | (kind == "known"))
    if header_key(sheet.header[key]) in SYNONYMS["borrower"].split()[:2]:
        sheet.notice(
            f"its rows are headed '{sheet.header[key]}', so its columns were read as lending."
        )
        return names, Cells(column[slot], row[at], values[at, slot]), at
    return names, Cells(row[at], column[slot], values[at, slot]), at


def _key(label: str) -> str:
    return tidy(label).casefold()


def _distinct(labels: list[str]) -> Banks:
    first: dict[str, str] = {}
    for label in dict.fromkeys(labels):
        first.setdefault(tidy(label), label)
    return tuple(label for label in first.values() if label)


def _suffix(source: Any) -> str:
    return Path(source).suffix.lower() if is_path(source) else ""


def _as_table(source: Any, kind: str, banks: Banks | None) -> Any:
    """Graphs and arrays as the tables that get every check."""
    if isinstance(source, Network):
        return source.to_edges()
    if hasattr(source, "is_directed"):
        return _from_graph(source, kind)
    if isinstance(source, pd.DataFrame) and source.index.name is None:
        square = set(source.index) == set(source.columns)
        return source.rename_axis(index="lender", columns=None) if square else source
    if not (isinstance(source, np.ndarray | list) or hasattr(source, "tocoo")):
        return source
    array = np.array(source, dtype=object) if isinstance(source, list) else source
    size = len(banks) if banks else array.shape[0] if array.shape else 0
    if array.shape != (size, size):
        raise InputError(f"The {kind} array has shape {array.shape}. Give {size} rows and columns.")
    names = list(banks or map(str, range(size)))
    if isinstance(array, np.ndarray):
        return pd.DataFrame(array, index=pd.Index(names, name="lender"), columns=names)
    entries = array.tocoo(copy=True)
    entries.sum_duplicates()
    edges = zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True)
    return _listing(names, [(names[i], names[j], amount) for i, j, amount in edges])


def _from_graph(graph: Any, kind: str) -> pd.DataFrame:
    if not graph.is_directed():
        raise InputError(f"The {kind} graph is undirected. Give a DiGraph, with arcs from lenders.")
    edges = []
    for lender, borrower, data in graph.edges(data=True):
        if (amount := data.get("weight", data.get("amount"))) is None:
            raise InputError(f"The arc {lender} → {borrower} has no amount. Set its weight.")
        edges.append((lender, borrower, amount))
    return _listing(list(graph), edges)


def _listing(names: list[Any], edges: list[tuple[Any, Any, Any]]) -> pd.DataFrame:
    """An edge list that starts with the empty diagonal, to keep every bank in order."""
    loops = {lender for lender, borrower, _ in edges if lender == borrower}
    rows = [(name, name, 0.0) for name in names if name not in loops] + edges
    return pd.DataFrame(rows, columns=["lender", "borrower", "amount"])


def _from_graphml(path: Path, reading: Reading) -> Any:
    import networkx as nx

    content = reading.read(path)
    try:
        return nx.parse_graphml(content)
    except (ParseError, nx.NetworkXError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path} is not valid GraphML ({error}). Export it again.") from None


def _from_json(path: Path, reading: Reading) -> Any:
    content = reading.read(path)
    try:
        stored = json.loads(content)
        if stored["format"] != FORMAT:
            raise ValueError(f"its format is {stored['format']!r}, so it needs a newer optnet")
        banks = [str(bank) for bank in stored["banks"]]
        if "edges" in stored:
            return _listing(banks, [(i, j, amount) for i, j, amount in stored["edges"]])
        factors = pd.DataFrame({"bank": banks, "x": stored["x"], "y": stored["y"]})
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise InputError(f"{path} is not a network that optnet wrote: {error}.") from None
    sheet = open_sheet(factors, "network", reading)
    sheet.source = str(path)
    values = sheet.numbers([1, 2], sheet.labels(0, "bank"))
    sheet.refuse(~(values >= 0), [1, 2], banks, "not a factor that is 0 or more.")
    sheet.finish()
    return FactoredNetwork(tuple(banks), values[:, 0].copy(), values[:, 1].copy())
