"""From a user's tables to one checked `System`."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict, Unpack

import numpy as np
import pandas as pd

from optnet.data import demo
from optnet.data.arrays import Floats
from optnet.data.network import Network
from optnet.data.system import Holdings, System, check_balance_sheets, reconcile
from optnet.data.totals import BALANCES, TOLERANCE, Totals
from optnet.errors import InputError, require_choice
from optnet.files import networks
from optnet.files.banks import BanksTable, read_banks, read_holdings
from optnet.files.context import Reading
from optnet.files.shocks import labelled, read_shock
from optnet.files.sources import is_path, open_sheet, system_tables


class Inputs(TypedDict, total=False):
    """The keywords of `load`, which every analysis passes on to it."""

    holdings: Any
    shock: Any
    network: Any
    known: Any
    balance: str | None
    decimal: str | None
    encoding: str | None


def load(source: Any = None, **inputs: Unpack[Inputs]) -> System:
    """Read and check a system.

    `source` is a folder, a workbook or a banks table (a path, a DataFrame or a dict of columns);
    or a pair of arrays, interbank assets and liabilities; or a `Network`, whose sums are the
    totals; or a `System`, to give it another shock, network or known cells. None is the demo.

    `holdings`, `shock` and `network` replace the source's own tables. `shock` may also be 0.03,
    "3%", "Corporates=5%" or a mapping. `known` fixes cells; a zero forbids a link. `balance` is
    "scale" or "outside". `decimal` and `encoding` settle files that are ambiguous.
    """
    if unknown := inputs.keys() - Inputs.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{min(unknown)}'")
    given: dict[str, Any] = {name: value for name, value in inputs.items() if value is not None}
    reading = Reading(given.get("decimal"), given.get("encoding"))
    if isinstance(source, System):
        if not given.keys() - {"decimal", "encoding"}:
            return source
        system = _amend(source, given, reading)
    else:
        label, tables = _tables(source, reading)
        given = tables | given
        system = replace(_build(label, given, reading), synthetic=source is None)
    if "shock" in given and system.holdings:
        shock = read_shock(given["shock"], system.banks, system.holdings, reading)
        system = replace(system, shock=shock)
    if "known" in given:
        known = networks.read_cells(given["known"], "known", reading, system.totals.banks).cells
        system = replace(system, totals=system.totals.knowing(known))
    reading.warn()
    return absorb(system, reading)


def absorb(system: System, reading: Reading) -> System:
    """Keep with a system the notices and hashes of files read for it."""
    assumptions = tuple(dict.fromkeys([*system.assumptions, *reading.notices]))
    return replace(system, assumptions=assumptions, files={**system.files, **reading.files})


def read_network(
    source: Any, *, decimal: str | None = None, encoding: str | None = None
) -> Network:
    """Read and check a network whose rows lend.

    `source` is an edge list or labelled matrix (a path or a DataFrame), a GraphML or JSON file, a
    square array, a scipy.sparse matrix or a networkx DiGraph.
    """
    reading = Reading(decimal, encoding)
    network = networks.read_network(source, reading)
    reading.warn()
    return network


def _tables(source: Any, reading: Reading) -> tuple[str, dict[str, Any]]:
    if source is None:
        return demo.LABEL, dict(demo.demo_tables())
    if is_path(source):
        return str(source), system_tables(Path(source), reading)
    if isinstance(source, Network):
        return "the given network", {"banks": {"bank": source.banks}, "network": source}
    if isinstance(source, tuple) and len(source) == 2 and all(map(np.iterable, source)):
        source = {"interbank_assets": source[0], "interbank_liabilities": source[1]}
    elif isinstance(source, np.ndarray | list | pd.Series):
        source = {"interbank_assets": source}
    sheet = open_sheet(source, "banks", reading)
    if sheet.header[0] and sheet.find("bank") is None and sheet.find("name") is None:
        numbered = isinstance(source, pd.DataFrame)
        sheet.header.insert(0, "bank")
        sheet.columns.insert(0, source.index.to_numpy() if numbered else sheet.rows - 1)
    return "the given system", {"banks": sheet}


def _build(label: str, given: Mapping[str, Any], reading: Reading) -> System:
    table = read_banks(open_sheet(given["banks"], "banks", reading), "network" not in given)
    assumptions = []
    if label == demo.LABEL:
        assumptions.append("The demo's banks and figures are synthetic. Amounts are EUR million.")
    network = None
    if "network" in given:
        totals, network = _from_network(table, given, reading)
    else:
        totals = _from_table(table, given.get("balance"))
    if network is None and "interbank_liabilities" not in table.numbers:
        assumptions.append("Interbank liabilities are not given, and are taken to equal assets.")
    elif len(totals.banks) > len(table.banks):
        assumptions.append(f"The counterparty '{totals.banks[-1]}' never fails, and takes the gap.")
    elif given.get("balance") == "scale":
        assumptions.append("Interbank liabilities are scaled to add up to interbank assets.")

    holdings = _holdings(table, totals, given.get("holdings"), reading)
    equity = table.numbers.get("equity")
    if equity is not None and holdings:
        check_balance_sheets(totals, equity, holdings, table.source, reading.notices)
    return System(
        banks=table.banks,
        totals=totals,
        label=label,
        equity=equity,
        holdings=holdings,
        network=network,
        theta=table.numbers.get("theta"),
        beta=table.numbers.get("beta"),
        names=table.texts.get("name"),
        countries=table.texts.get("country"),
        assumptions=tuple(assumptions),
    )


def _from_table(table: BanksTable, balance: str | None) -> Totals:
    if balance is not None:
        require_choice("balance", balance, BALANCES)
    assets = table.numbers["interbank_assets"]
    if "interbank_liabilities" not in table.numbers:
        return Totals.assuming(table.banks, assets, table.source)
    liabilities = table.numbers["interbank_liabilities"]
    return Totals.of(table.banks, assets, liabilities, balance, table.source)


def _from_network(
    table: BanksTable, given: Mapping[str, Any], reading: Reading
) -> tuple[Totals, Network]:
    assets, liabilities = (table.numbers.get(f"interbank_{x}") for x in ("assets", "liabilities"))
    banks, totals = table.banks, None
    if assets is not None and liabilities is not None and "balance" in given:
        totals = _from_table(table, given["balance"])
        banks, assets, liabilities = totals.banks, totals.assets, totals.liabilities
    network = networks.read_network(given["network"], reading, banks)
    _require_agreement(network, assets, liabilities, given["network"], table.source)
    return totals or Totals.of_network(network), network


def _require_agreement(
    network: Network, assets: Floats | None, liabilities: Floats | None, source: Any, table: str
) -> None:
    faults = []
    sides = ("lends", assets, network.lending), ("borrows", liabilities, network.borrowing)
    for verb, stated, summed in sides:
        if stated is None:
            continue
        allowed = TOLERANCE * stated
        # A rounding gap between the two sides goes to the largest entry.
        allowed[stated.argmax()] += TOLERANCE * stated.sum()
        for bank in np.flatnonzero(np.abs(stated - summed) > allowed)[:20]:
            faults.append(
                f"{source if is_path(source) else 'The network'}: bank {network.banks[bank]} "
                f"{verb} {summed[bank]:.12g}, but {table} says {stated[bank]:.12g}."
            )
    if faults:
        remedy = "Check that the rows lend, or drop the interbank columns from the banks table."
        raise InputError("\n".join([*faults, remedy]))


def _holdings(table: BanksTable, totals: Totals, source: Any, reading: Reading) -> Holdings | None:
    holdings = None
    if isinstance(source, np.ndarray | list):
        source = labelled(np.asarray(source), table.banks, "holdings")
    if source is not None:
        holdings = read_holdings(open_sheet(source, "holdings", reading), table.banks)
    if "total_assets" in table.numbers:
        return reconcile(totals, holdings, table.numbers["total_assets"], reading.notices)
    return holdings


def _amend(system: System, given: Mapping[str, Any], reading: Reading) -> System:
    if fixed := given.keys() & {"holdings", "balance"}:
        raise InputError(f"A loaded system cannot change its {min(fixed)}. Load its tables again.")
    if "network" not in given:
        return system
    totals = system.totals
    network = networks.read_network(given["network"], reading, totals.banks)
    _require_agreement(network, totals.assets, totals.liabilities, given["network"], system.label)
    return replace(system, network=network)
