"""Writing networks, systems and models in the forms that other tools open."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from optnet.data.demo import demo_tables
from optnet.data.network import FactoredNetwork, Network
from optnet.data.stored import FORMAT
from optnet.errors import InputError, LimitError
from optnet.files import writing
from optnet.files.sources import folder_tables

MAX_LISTED_LINKS = 50_000_000
MAX_GRAPH_LINKS = 1_000_000
_NETWORK_SUFFIXES = (".csv", ".tsv", ".txt", "", ".xlsx", ".graphml", ".json")


def write_network(network: Network, path: str | Path, *, matrix: bool = False) -> None:
    """Write a network at full precision, in the form that the suffix names.

    .csv, .tsv and .xlsx hold `lender,borrower,amount`, or with `matrix` a labelled matrix whose
    rows lend. .graphml is for graph tools, and .json keeps a factored network in O(N) space.
    """
    path = writing.expanded(path)
    suffix = require_network_path(path)
    size = len(network.banks) ** 2 if matrix else network.links
    limit = MAX_GRAPH_LINKS if suffix in (".xlsx", ".graphml") else MAX_LISTED_LINKS
    if suffix != ".json" and size > limit:
        raise LimitError(
            f"{path} would hold {size:,} amounts, and the limit for its kind is {limit:,}. "
            "Write the network as .json, which keeps it compact."
        )
    with writing.replacing(path) as scratch:
        if suffix == ".json":
            writing.write_json(scratch, _stored(network), indent=None)
        elif suffix == ".graphml":
            import networkx as nx

            nx.write_graphml(network.to_networkx(), scratch)
        elif suffix == ".xlsx":
            frame = labelled_matrix(network.to_matrix()) if matrix else network.to_edges()
            writing.write_workbook(scratch, {"network": frame})
        elif matrix:
            writing.write_frame(scratch, labelled_matrix(network.to_matrix()))
        else:
            writing.write_rows(scratch, ("lender", "borrower", "amount"), _edges(network))


def labelled_matrix(matrix: pd.DataFrame) -> pd.DataFrame:
    return matrix.reset_index(allow_duplicates=True)


def require_network_path(path: Path) -> str:
    if (suffix := path.suffix.lower()) not in _NETWORK_SUFFIXES:
        raise InputError(f"Cannot write a network as {suffix}. Use .csv, .xlsx, .graphml or .json.")
    return suffix


def init(folder: str | Path) -> list[Path]:
    """Write the synthetic demo as files to edit, and return their paths."""
    tables = demo_tables()
    tables["banks"]["name"] += " (synthetic)"
    return write_system(Path(folder), tables)


def write_system(folder: Path, tables: dict[str, pd.DataFrame]) -> list[Path]:
    """Write a system's tables to a folder that holds none."""
    folder = writing.expanded(folder)
    require_no_system(folder)
    with writing.staged(folder) as stage:
        for name, frame in tables.items():
            writing.write_frame(stage / f"{name}.csv", frame)
    return [folder / f"{name}.csv" for name in tables]


def require_no_system(folder: Path) -> None:
    folder = writing.expanded(folder)
    writing.require_writable(folder, folder=True)
    if folder.is_dir() and (present := folder_tables(folder)):
        raise InputError(
            f"{next(iter(present.values()))} is already there, and is left as it is. Choose a new "
            "folder."
        )


def require_model_path(path: Path, inputs: Collection[Path] = ()) -> None:
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"Cannot write a model as '{path.suffix}'. Use FILE.lp or FILE.mps.")
    writing.require_writable(path, inputs)


def write_model(model: Any, path: Path) -> None:
    """Export a Pyomo model under its own names. Banks appear by position, never by label."""
    with writing.replacing(path) as scratch:
        if scratch.suffix.lower() == ".mps":
            _write_mps(model, scratch)
        else:
            _write_lp(model, scratch)


def _write_lp(model: Any, path: Path) -> None:
    from pyomo.repn.plugins.lp_writer import LPWriter

    with path.open("w", encoding="utf-8", newline="\n") as stream:
        LPWriter().write(model, stream, symbolic_solver_labels=True)


def _write_mps(model: Any, path: Path) -> None:
    from pyomo.core.base.label import TextLabeler

    from optnet.data.program import linear_form
    from optnet.files.mps import Names, write_mps

    form, label = linear_form(model), TextLabeler()
    if form is None:
        raise InputError(f"Only a linear model can be written as {path.name}. Use FILE.lp.")
    rows, columns = list(map(label, form.constraints)), list(map(label, form.variables))
    write_mps(path, form.program, Names(label(form.objective), rows, columns))


def _edges(network: Network) -> Iterator[tuple[str, str, float]]:
    names = network.banks
    for lender in range(len(names)):
        yield from ((names[i], names[j], amount) for i, j, amount in network.row(lender).triples())
    yield from ((names[i], names[j], 0.0) for i, j, _ in network.placeholders().triples())


def _stored(network: Network) -> dict[str, object]:
    stored: dict[str, object] = {"format": FORMAT, "banks": network.banks}
    if isinstance(network, FactoredNetwork):
        return stored | {"x": network.x.tolist(), "y": network.y.tolist()}
    return stored | {"edges": [edge for edge in _edges(network) if edge[2]]}
