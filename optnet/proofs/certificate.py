"""Writing the certificates that `optnet.checker` verifies. Every number is a decimal string."""

from decimal import Decimal

import numpy as np

from optnet.checker import Json
from optnet.contagion.cascade import Equilibrium, equilibrium
from optnet.contagion.step import Step
from optnet.data.arrays import Decimals, Mask, Numbers, rounding_to
from optnet.data.economy import Economy
from optnet.data.fitting import exact_rest
from optnet.data.loans import Loans
from optnet.data.network import Cells, FactoredNetwork, Network
from optnet.data.stored import FORMAT
from optnet.data.totals import Totals

Certificate = dict[str, Json]

# More digits than any amount in a certificate may have, so that a division that ends is exact.
_DIGITS = 2_000


def certificate(found: Equilibrium) -> Certificate:
    if (economy := found.economy.sharpened()) is not found.economy:
        found = equilibrium(economy, found.case)
    made: Certificate = {
        "format": FORMAT,
        "kind": "equilibrium",
        "case": found.case,
        "rounds": [ids(economy, group) for group in found.rounds],
        "failed": ids(economy, found.failed),
        **inputs(economy),
        "steps": [_step(step, "upper") for step in found.steps],
    }
    if found.case == "worst":
        made["self_fulfilling"] = ids(economy, found.self_fulfilling)
        made["releases"] = [ids(economy, group) for group in found.releases]
        made["release_steps"] = [_step(step, "lower") for step in found.release_steps]
    return made


def inputs(economy: Economy) -> Certificate:
    """What a claim is about: the balance sheets, the scenario, and the network or the totals.

    `shocked` includes the severity and any cash. Those two are stated so that `check` can hold the
    certificate against its system.
    """
    system, scenario, exact = economy.system, economy.scenario, economy.exact
    stated: Certificate = {"banks": list(system.totals.banks)}
    if outside := system.totals.banks[len(system.banks) :]:
        stated["outside"] = list(outside)
    for name in ("external", "shocked", "equity"):
        stated[name] = texts(_divided(getattr(exact, name), economy.loans.over))
    stated |= {"rule": economy.rule.name, **economy.rule.stated(system, exact)}
    if scenario.fail:
        stated["fail"] = list(scenario.fail)
    if scenario.severity != 1:
        stated["severity"] = repr(scenario.severity)
    if economy.cash.any():
        stated["cash"] = texts(economy.cash)
    if economy.network is None:
        return stated | stated_totals(system.totals)
    return stated | _over(economy.loans.over) | {"network": stated_loans(economy.loans)}


def stated_totals(totals: Totals) -> Certificate:
    """What each bank lends and borrows besides the known cells, times `over`; and those cells."""
    lend, borrow, over = exact_rest(totals)
    return _over(over) | {
        "lend": texts(lend),
        "borrow": texts(borrow),
        "known": _edges(totals.known),
    }


def stated_loans(loans: Loans) -> Certificate:
    """The network's floats, and the adjustments, times `over`, that make it meet its totals."""
    assert loans.network is not None
    changes = [[i, j, str(change)] for (i, j), change in sorted(loans.fit.adjustments.items())]
    return stated_network(loans.network) | ({"adjustments": changes} if changes else {})


def stated_network(network: Network) -> Certificate:
    if isinstance(network, FactoredNetwork):
        return {"x": texts(network.x), "y": texts(network.y)}
    return {"edges": _edges(network.cells())}


def ids(economy: Economy, chosen: Mask) -> list[str]:
    banks = economy.system.totals.banks
    return [banks[bank] for bank in np.flatnonzero(chosen).tolist()]


def texts(values: Numbers) -> list[str]:
    return list(map(str, values.tolist()))


def _over(over: int) -> Certificate:
    return {} if over == 1 else {"over": str(Decimal(over))}


def _divided(amounts: Decimals, over: int) -> Decimals:
    with rounding_to(_DIGITS):
        return amounts if over == 1 else amounts / Decimal(over)


def _edges(cells: Cells) -> list[list[int | str]]:
    return [[lender, borrower, str(amount)] for lender, borrower, amount in cells.triples()]


def _step(step: Step, approached: str) -> Certificate:
    def fraction(denominator: int, **sides: Decimals) -> Certificate:
        listed = {side: texts(values) for side, values in sides.items()}
        return {**listed, "denominator": str(Decimal(denominator))}

    bracket = step.bracket()
    stated = fraction(bracket.denominator, lower=bracket.lower, upper=bracket.upper)
    if bracket.path:
        stated["path"] = [fraction(x.denominator, **{approached: x.values}) for x in bracket.path]
    return stated
