"""From a user's tables to one checked `System`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypedDict, Unpack

import numpy as np
import pandas as pd

from optnet.data import demo
from optnet.data.network import Network
from optnet.data.system import System
from optnet.errors import InputError
from optnet.files import networks
from optnet.files.assembly import assemble, require_agreement
from optnet.files.context import Reading, in_full
from optnet.files.options import CONFIG, Config
from optnet.files.shocks import read_shock
from optnet.files.sources import system_tables
from optnet.sheets.content import read_bytes

# As in the flag: 'a=1,b=2'; or a list of such; or a mapping.
Entries = str | Sequence[str] | Mapping[str, object] | None


class Inputs(TypedDict, total=False):
    """The keywords of `load`, which every analysis passes on to it."""

    holdings: object
    shock: object
    network: object
    known: object
    balance: str | None
    decimal: str | None
    encoding: str | None
    columns: Entries
    classes: Entries
    where: Entries


def load(source: object = None, **inputs: Unpack[Inputs]) -> System:
    """Read and check a system.

    `source` is a folder, a workbook or a banks table (a path, a DataFrame or a dict of columns);
    or a pair of arrays, interbank assets and liabilities; or a `Network`, whose sums are the
    totals; or a `System`, to give it another shock, network or known cells. None is the demo.

    `holdings`, `shock` and `network` replace the source's own tables. `shock` may also be 0.03,
    "3%", "Corporates=5%" or a mapping. `known` fixes cells; a zero forbids a link. `balance` is
    "scale" or "outside". `decimal` and `encoding` settle files that are ambiguous.

    For a publisher's own layout, `columns` says which column plays each role, as in
    "bank=CERT,interbank_assets=FREPO+CHBALI"; `classes` names the asset classes; and `where`
    keeps some rows, as in "year=2023,bank!=EU". A folder's optnet.toml may say the same.
    """
    if unknown := inputs.keys() - Inputs.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{min(unknown)}'")
    reading = Reading.of(inputs)
    return finish(read_system(source, inputs, reading), reading)


def read_network(
    source: object,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Entries = None,
    where: Entries = None,
) -> Network:
    """Read and check a network whose rows lend.

    `source` is an edge list or a matrix (a path or a DataFrame), a GraphML or JSON file, a square
    array, a scipy.sparse matrix or a networkx DiGraph. The keywords are those of `load`.
    """
    keywords = {"decimal": decimal, "encoding": encoding, "columns": columns, "where": where}
    reading = Reading.of(keywords)
    network = networks.read_network(source, reading)
    reading.warn()
    return network


def read_system(
    source: object, inputs: Mapping[str, object], reading: Reading, needs_equity: bool = True
) -> System:
    """The steps of `load`, for a study that has more tables to read before it calls `finish`."""
    given = {name: value for name, value in inputs.items() if value is not None}
    if isinstance(source, System):
        system = _amend(source, given, reading)
    else:
        label, tables = _tables(source, reading)
        given = tables | given
        reading.passed_over = {
            x: kind for x, kind in reading.passed_over.items() if kind not in given
        }
        system = assemble(label, given, reading, needs_equity)
    if "shock" in given and system.holdings:
        shock = read_shock(given["shock"], system.banks, system.holdings, reading)
        system = replace(system, shock=shock)
    if "known" in given:
        known = networks.read_cells(given["known"], "known", reading, system.totals.banks).cells
        system = replace(system, totals=system.totals.knowing(known))
    return system


def finish(system: System, reading: Reading) -> System:
    """End a reading, give its notices, and keep its account with the system."""
    reading.warn()
    return absorb(system, reading)


def absorb(system: System, reading: Reading) -> System:
    """Keep with a system the notices, hashes and accounts of the files read for it."""
    assumptions = tuple(dict.fromkeys([*system.assumptions, *reading.notices]))
    files = {**system.files, **reading.files}
    account = tuple({table.table: table for table in (*system.account, *reading.account)}.values())
    if (assumptions, files, account) == (system.assumptions, system.files, system.account):
        return system
    unit = system.unit.over(reading.unit)
    return replace(system, assumptions=assumptions, files=files, account=account, unit=unit)


def _tables(source: object, reading: Reading) -> tuple[str, dict[str, object]]:
    """A label for the system, and the source of each of its tables."""
    if source is None:
        return demo.LABEL, dict(demo.demo_tables())
    if isinstance(source, str | os.PathLike):
        return str(source), system_tables(in_full(Path(source)), reading)
    if isinstance(source, Network):
        return "the given network", {"banks": {"bank": source.banks}, "network": source}
    if isinstance(source, tuple) and len(source) == 2 and all(map(np.iterable, source)):
        source = {"interbank_assets": source[0], "interbank_liabilities": source[1]}
    elif isinstance(source, np.ndarray | list | pd.Series):
        source = {"interbank_assets": source}
    return "the given system", {"banks": source}


def _amend(system: System, given: Mapping[str, object], reading: Reading) -> System:
    """A loaded system, with any other network. Further tables are read as its own were."""
    if fixed := given.keys() & {"holdings", "balance", "classes"}:
        raise InputError(f"A loaded system cannot change its {min(fixed)}. Load its tables again.")
    reading.unit = system.unit
    for path in system.files:
        if path.name == CONFIG and path.is_file():
            reading.config = Config.parse(read_bytes(path), str(path))
    if "network" not in given:
        return system
    totals = system.totals
    network = networks.read_network(given["network"], reading, totals.banks)
    require_agreement(network, totals.assets, totals.liabilities, given["network"], system.label)
    return replace(system, network=network)
