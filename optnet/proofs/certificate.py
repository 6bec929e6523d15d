"""Writing the certificates that `optnet.checker` verifies. Every number is a decimal string."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from optnet.contagion.cascade import Equilibrium, Step
from optnet.data.arrays import Decimals, Floats, Mask
from optnet.data.economy import Economy
from optnet.data.network import Cells, FactoredNetwork, Network, SparseNetwork
from optnet.data.stored import FORMAT


def certificate(equilibrium: Equilibrium) -> dict[str, Any]:
    economy = equilibrium.economy
    made = {
        "format": FORMAT,
        "kind": "equilibrium",
        "case": equilibrium.case,
        "rounds": [ids(economy, group) for group in equilibrium.rounds],
        "failed": ids(economy, equilibrium.failed),
        **inputs(economy),
        "steps": [_step(step) for step in equilibrium.steps],
    }
    if equilibrium.case == "worst":
        made["self_fulfilling"] = ids(economy, equilibrium.self_fulfilling)
        made["releases"] = [ids(economy, group) for group in equilibrium.releases]
        made["release_steps"] = [_step(step) for step in equilibrium.release_steps]
    return made


def inputs(economy: Economy) -> dict[str, Any]:
    """What a claim is about: the balance sheets, the rule, and the network or the totals."""
    exact = economy.exact
    stated: dict[str, Any] = {"banks": list(economy.system.totals.banks)}
    for name in ("external", "shocked", "equity", "theta", "beta"):
        stated[name] = texts(getattr(exact, name))
    if economy.network:
        return stated | {"network": stated_network(economy.network)}
    lend, borrow = map(texts, economy.exact_totals)
    return stated | {"lend": lend, "borrow": borrow, "known": _edges(economy.system.totals.known)}


def stated_network(network: Network) -> dict[str, Any]:
    if isinstance(network, FactoredNetwork):
        return {"x": texts(network.x), "y": texts(network.y)}
    return {"edges": _edges(network.cells())}


def network_from(stated: Mapping[str, Any], banks: tuple[str, ...]) -> Network:
    """The network in a certificate that the checker has accepted."""
    if "edges" not in stated:
        return FactoredNetwork(banks, *(np.array(stated[key], dtype=float) for key in "xy"))
    lender, borrower, amount = np.array(stated["edges"], dtype=object).reshape(-1, 3).T
    return SparseNetwork.of(
        banks, Cells(lender.astype(int), borrower.astype(int), amount.astype(float))
    )


def ids(economy: Economy, chosen: Mask) -> list[str]:
    banks = economy.system.totals.banks
    return [banks[bank] for bank in np.flatnonzero(chosen).tolist()]


def texts(values: Floats | Decimals) -> list[str]:
    return list(map(str, values.tolist()))


def _edges(cells: Cells) -> list[list[int | str]]:
    return [[lender, borrower, str(amount)] for lender, borrower, amount in cells.triples()]


def _step(step: Step) -> dict[str, Any]:
    if bracket := step.bracket:
        lower, upper, denominator = bracket.lower, bracket.upper, bracket.denominator
    else:
        lower, upper, denominator = step.values - step.error, step.values + step.error, 1
    return {"lower": texts(lower), "upper": texts(upper), "denominator": str(Decimal(denominator))}
