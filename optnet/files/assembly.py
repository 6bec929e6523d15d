"""Putting the banks table, the holdings and the network together as one system."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from optnet.data import demo
from optnet.data.account import FRAME
from optnet.data.arrays import Floats
from optnet.data.network import Network
from optnet.data.system import Holdings, System, check_balance_sheets, reconcile
from optnet.data.totals import BALANCES, TOLERANCE, Totals
from optnet.errors import InputError, require_choice
from optnet.files.banks import BanksTable, read_banks
from optnet.files.context import Reading
from optnet.files.holdings import read_holdings
from optnet.files.networks import read_network
from optnet.files.shocks import labelled
from optnet.files.sources import is_path


def assemble(
    label: str, given: Mapping[str, object], reading: Reading, needs_equity: bool
) -> System:
    """A system from the sources of its tables, as yet with no shock and no known cells."""
    table = _banks(given, reading, needs_equity)
    balance = reading.layout("banks").balance
    if balance is not None:
        require_choice("balance", balance, BALANCES)
    network = None
    if "network" in given:
        totals, network = _from_network(table, given["network"], balance, reading)
    else:
        totals = _from_table(table, balance)

    holdings = _holdings(table, given.get("holdings"), reading)
    if "total_assets" in table.numbers:
        holdings, notices = reconcile(totals, holdings, table.numbers["total_assets"])
        reading.notices += notices
    equity = table.numbers.get("equity")
    if equity is not None and holdings and needs_equity:
        reading.notices += check_balance_sheets(totals, equity, holdings, table.sheet.source)
    return System(
        banks=table.roster.banks,
        totals=totals,
        label=label,
        equity=equity,
        holdings=holdings,
        network=network,
        theta=table.numbers.get("theta"),
        beta=table.numbers.get("beta"),
        names=table.texts.get("name"),
        countries=table.texts.get("country"),
        synthetic=label == demo.LABEL,
        assumptions=_assumptions(label, table, totals, balance),
    )


def require_agreement(
    network: Network, assets: Floats | None, liabilities: Floats | None, source: object, table: str
) -> None:
    """Refuse a network whose sums are not those that the banks table states."""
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
        remedy = (
            "Check that the rows lend, or pass over the banks table's interbank columns with "
            "--columns 'interbank_assets=,interbank_liabilities='."
        )
        raise InputError("\n".join([*faults, remedy]))


def _banks(given: Mapping[str, object], reading: Reading, needs_equity: bool) -> BanksTable:
    source = given["banks"]
    sheet, layout = reading.open(source, "banks")
    if "holdings" in given:
        layout = replace(layout, classes=())
    ids = None
    if sheet.origin.form == FRAME:
        rows = sheet.columns[0].rows - 1
        ids = source.index.to_numpy()[rows] if isinstance(source, pd.DataFrame) else rows
    need_totals = "network" not in given
    try:
        table = read_banks(sheet, layout, need_totals, ids)
    except InputError:
        if needs_equity:
            raise
        layout = replace(layout, columns={**layout.columns, "equity": ""})
        sheet = sheet.noting("its equity cannot be read, but is not needed for this.")
        table = read_banks(sheet, layout, need_totals, ids)
    reading.record("banks", table.sheet)
    reading.unit, reading.left_out = table.unit, table.roster.left_out
    return table


def _from_table(table: BanksTable, balance: str | None) -> Totals:
    banks, assets = table.roster.banks, table.numbers["interbank_assets"]
    if "interbank_liabilities" not in table.numbers:
        return Totals.assuming(banks, assets, table.sheet.source)
    liabilities = table.numbers["interbank_liabilities"]
    return Totals.of(banks, assets, liabilities, balance, table.sheet.source)


def _from_network(
    table: BanksTable, source: object, balance: str | None, reading: Reading
) -> tuple[Totals, Network]:
    assets, liabilities = (table.numbers.get(f"interbank_{x}") for x in ("assets", "liabilities"))
    banks, totals = table.roster.banks, None
    if assets is not None and liabilities is not None and balance:
        totals = _from_table(table, balance)
        banks, assets, liabilities = totals.banks, totals.assets, totals.liabilities
    network = read_network(source, reading, banks)
    require_agreement(network, assets, liabilities, source, table.sheet.source)
    return totals or Totals.of_network(network), network


def _holdings(table: BanksTable, source: object, reading: Reading) -> Holdings | None:
    if source is None:
        return table.holdings
    if isinstance(source, np.ndarray | list):
        # Every column of an array is a class, whatever it adds up to.
        frame = labelled(np.asarray(source), table.roster.banks, "holdings")
        sheet, layout = reading.open(frame, "holdings")
        layout = replace(layout, classes=tuple(sheet.header[1:]))
    else:
        sheet, layout = reading.open(source, "holdings")
    equity = table.numbers.get("equity")
    sheet, holdings, reading.unit = read_holdings(sheet, layout, table.roster, reading.unit, equity)
    reading.record("holdings", sheet)
    return holdings


def _assumptions(
    label: str, table: BanksTable, totals: Totals, balance: str | None
) -> tuple[str, ...]:
    assumptions = []
    if label == demo.LABEL:
        assumptions.append("The demo's banks and figures are synthetic. Amounts are EUR million.")
    if totals.assumed:
        assumptions.append("Interbank liabilities are not given, and are taken to equal assets.")
    elif len(totals.banks) > len(table.roster.banks):
        assumptions.append(f"The counterparty '{totals.banks[-1]}' never fails, and takes the gap.")
    elif balance == "scale":
        assumptions.append("Interbank liabilities are scaled to add up to interbank assets.")
    return tuple(assumptions)
