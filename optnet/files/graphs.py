"""Networks that are no tables: graphs, arrays, GraphML and optnet's own JSON, as tables."""

import json
import re
from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np
import pandas as pd

from optnet.data.network import FactoredNetwork, Network
from optnet.data.stored import FORMAT
from optnet.errors import InputError
from optnet.files.labels import label_faults
from optnet.sheets.content import Content
from optnet.sheets.frames import from_frame
from optnet.sheets.sheet import as_text
from optnet.sheets.typed import cell_faults, with_numbers

Edge = tuple[object, object, object]


def as_table(source: Any, kind: str, banks: Sequence[str]) -> object:
    """A network, a networkx graph, an array or a scipy matrix as a table that gets every check."""
    if isinstance(source, Network):
        return source.to_edges()
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, kind, banks)
    if hasattr(source, "is_directed"):
        return _from_graph(source, kind, {node: node for node in source})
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


def from_graphml(content: Content, kind: str, banks: Sequence[str]) -> pd.DataFrame:
    import networkx as nx

    try:
        graph = nx.parse_graphml(content.data)
    except (ParseError, nx.NetworkXError, ValueError, LookupError, TypeError) as error:
        source = content.origin.source
        raise InputError(f"{source} is not valid GraphML ({error}). Export it again.") from None
    return _from_graph(graph, kind, _node_names(graph, banks))


def from_json(content: Content) -> pd.DataFrame | FactoredNetwork:
    try:
        stored = json.loads(content.data)
        if not isinstance(stored, dict) or not ("edges" in stored or "x" in stored):
            raise ValueError("it lists no links. A certificate is for `optnet check`")
        if stored["format"] != FORMAT:
            raise ValueError(f"its format is {stored['format']!r}, so it needs a newer optnet")
        banks = [str(bank) for bank in stored["banks"]]
        if "edges" in stored:
            return _listing(banks, [(i, j, amount) for i, j, amount in stored["edges"]])
        frame = pd.DataFrame({"bank": banks, "x": stored["x"], "y": stored["y"]})
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        why = f"it has no {error}" if isinstance(error, KeyError) else error
        source = content.origin.source
        raise InputError(f"{source} is not a network that optnet wrote: {why}.") from None
    sheet = from_frame(frame, content.origin)
    key = sheet.columns[0]
    sheet = with_numbers(sheet, sheet.columns[1:], key.text).faulting(label_faults(key, "bank"))
    for factor in sheet.columns[1:]:
        why = "not a factor that is 0 or more."
        sheet = sheet.faulting(cell_faults(factor, ~(factor.values >= 0), key.text, why))
    _, x, y = sheet.checked().columns
    return FactoredNetwork(tuple(banks), x.values, y.values)


def _from_frame(frame: pd.DataFrame, kind: str, banks: Sequence[str]) -> object:
    """A pivot names its two axes, and a frame with no labels is an array."""
    counts = list(range(len(frame)))
    unlabelled = frame.index.name is None and all(list(axis) == counts for axis in frame.axes)
    if unlabelled and banks and not set(map(str, counts)) <= set(banks):
        return as_table(frame.to_numpy(), kind, banks)
    if frame.index.name is not None or frame.index.nlevels > 1:
        return frame
    if frame.columns.name is not None:
        return frame.rename_axis(index=f"{frame.columns.name} in columns", columns=None)
    square = len(frame) == frame.shape[1] and set(frame.index) == set(frame.columns)
    return frame.rename_axis(index="lender") if square else frame


def _node_names(graph: Any, banks: Sequence[str]) -> dict[object, object]:
    """igraph numbers its nodes n0, n1 and so on, and keeps their names in an attribute."""
    numbered = all(re.fullmatch(r"n\d+", str(node)) for node in graph)
    for attribute in ("name", "label", "id") if not set(graph) <= set(banks) else ():
        names = {node: as_text(data.get(attribute, "")) for node, data in graph.nodes(data=True)}
        distinct = set(names.values()) - {""}
        if len(distinct) == len(names) and (numbered or distinct <= set(banks)):
            return dict(names)
    return {node: node for node in graph}


def _from_graph(graph: Any, kind: str, names: dict[object, object]) -> pd.DataFrame:
    if not graph.is_directed():
        raise InputError(f"The {kind} graph is undirected. Give a DiGraph, with arcs from lenders.")
    defaults = graph.graph.get("edge_default", {})
    edges: list[Edge] = []
    for lender, borrower, own in graph.edges(data=True):
        data = {str(key).casefold(): value for key, value in (defaults | own).items()}
        if (amount := data.get("weight", data.get("amount"))) is None:
            arc = f"{names[lender]} → {names[borrower]}"
            raise InputError(f"The arc {arc} has no amount. Set its weight.")
        edges.append((names[lender], names[borrower], amount))
    return _listing(list(names.values()), edges)


def _listing(names: Sequence[object], edges: list[Edge]) -> pd.DataFrame:
    """An edge list that starts with the empty diagonal, to keep every bank in order."""
    loops = {lender for lender, borrower, _ in edges if lender == borrower}
    rows: list[Edge] = [(name, name, 0.0) for name in names if name not in loops]
    return pd.DataFrame(rows + edges, columns=["lender", "borrower", "amount"])
