"""What a certificate is about, and whether that is a given system. Every comparison is exact.

Each certificate here has been accepted by the checker, so its inputs have the right shape.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, cast

import numpy as np

from optnet import checker
from optnet.checker import Json
from optnet.contagion.cascade import equilibrium
from optnet.data.arrays import exactly, rounding_to
from optnet.data.capping import cap_assumed_liabilities
from optnet.data.economy import Economy
from optnet.data.fitting import exact_totals
from optnet.data.network import Cells, FactoredNetwork, Network, SparseNetwork
from optnet.data.rule import Scenario
from optnet.data.system import System
from optnet.data.totals import TOLERANCE, Totals
from optnet.errors import counted, listing
from optnet.proofs.certificate import ids, inputs, stated_network, stated_totals
from optnet.proofs.scope import totals_words

_HASHED = ("banks", "external", "shocked", "equity", "theta", "beta", "network", "lend", "borrow")
_FURTHER = ("over", "outside", "fail", "seniority", "recovery", "interbank_recovery")
_WORDS = {"external": "external assets", "shocked": "external assets after the shock"}


class Mismatch(Exception):
    """How a certificate differs from a system."""


def summary(data: Json) -> dict[str, object]:
    """The inputs in a few lines, with a hash of them all."""
    about: dict[str, object] = {"banks": f"{len(data['banks']):,} ({listing(data['banks'], 3)})"}
    hashed = [data.get(key) for key in (*_HASHED, "known")]
    hashed += [[key, data[key]] for key in _FURTHER if key in data]
    if data["kind"] != "links":
        own = [bank not in data.get("outside", []) for bank in data["banks"]]
        about["banks"] = f"{sum(own):,} ({listing(np.array(data['banks'], object)[own], 3)})"
        rule = data.get("rule", "cross-holdings")
        hashed += [rule] * (rule != "cross-holdings")
        for key in ("equity", *_WORDS):
            total = sum(map(Decimal, np.array(data[key], object)[own]))
            about[_WORDS.get(key, key).replace(" ", "_")] = f"{total:,.12g}"
        about |= {"rule": rule, "case": data.get("case", "best")}
        for key in checker.OPTIONS[rule]:
            about[key] = data[key] if isinstance(data[key], str) else _span(data[key], own)
    if data["kind"] != "equilibrium":
        about["known_cells"] = len(data["known"])
    return about | {"sha256": hashlib.sha256(json.dumps(hashed, default=str).encode()).hexdigest()}


def stated_options(data: Json, asked: Mapping[str, object]) -> dict[str, object]:
    """The certificate's own rule, options and severity, which stand where the user gives none."""
    rule = data.get("rule", "cross-holdings")
    if data["kind"] == "links":
        return {}
    if str(asked.get("rule", rule)).lower() != rule:
        raise Mismatch(f"its rule is {rule}, not {asked['rule']}")
    own = {key: data[key] for key in checker.OPTIONS[rule] if isinstance(data[key], str)}
    return {"rule": rule, "severity": _number(data.get("severity", "1"), "severity"), **own}


def relation(data: Json, system: System, scenario: Scenario, fail: tuple[str, ...] | None) -> str:
    """The sentence that ties a certificate to a system, with all that it adds. Or `Mismatch`."""
    banks = system.totals.banks
    if list(banks) != data["banks"]:
        strangers = sorted(set(banks) ^ set(data["banks"]))
        raise Mismatch(f"only one has {listing(strangers)}" if strangers else "the order differs")
    if data.get("outside", []) not in ([], list(banks[len(system.banks) :])):
        raise Mismatch("its outside counterparty is a bank of the system")
    if data["kind"] == "links":
        return f"Its inputs are those of {system.label}: {totals_words(_totals_of(data, system))}."
    if len(banks) > len(system.banks):
        _require_outside(data)
    if fail is not None and set(fail) != set(data.get("fail", [])):
        raise Mismatch(f"it makes {listing(data.get('fail', []))} fail, not {listing(fail)}")

    system = scenario.rule.admit(system)
    scenario = replace(scenario, fail=tuple(data.get("fail", [])))
    economy, remark = Economy.of(system, system.network, scenario), ""
    if data["kind"] == "bounds":
        economy = Economy.of(system, None, scenario)
        _require_totals(data, system)
    elif not (system.network and _same_network(data["network"], system.network)):
        economy, remark = _rebuilt(data, system, scenario)
    economy = _with_cash(data, economy)
    _require_sheets(data, economy, exact=not remark)
    return f"Its balance sheets and shock are those of {system.label}{_added(economy)}.{remark}"


def _require_outside(data: Json) -> None:
    """The last bank must be the outside counterparty, which never fails and whose loss is not
    counted. Stored certificates may leave it unnamed, if they say nothing of the loss."""
    unnamed = not data.get("outside") and ("conservation" in data or "rule" in data)
    own = (data[key][-1] for key in checker.OPTIONS["cross-holdings"] if key in data)
    if unnamed or any(map(Decimal, own)) or data["banks"][-1] in data.get("fail", []):
        raise Mismatch("it takes the outside counterparty for a bank")


def _with_cash(data: Json, economy: Economy) -> Economy:
    if "cash" not in data:
        return economy
    if not isinstance(data["cash"], list) or len(data["cash"]) != economy.size:
        raise Mismatch("its cash is not a list by bank")
    return economy.with_cash(np.array([_number(x, "cash") for x in data["cash"]]))


def _added(economy: Economy) -> str:
    further = []
    if economy.scenario.severity != 1:
        further.append(f"the shock times {economy.scenario.severity}".removesuffix(".0"))
    if economy.cash.any():
        helped = counted(int(np.count_nonzero(economy.cash)), "bank")
        further.append(f"cash of {economy.cash.sum():,.15g} given to {helped}")
    given = economy.network is not None and economy.network is economy.system.network
    totals = totals_words(economy.system.totals)
    loans = "its network is the given one" if given else f"its loans meet {totals}"
    return f", with {listing(further)}" * bool(further) + f"; {loans}"


def _rebuilt(data: Json, system: System, scenario: Scenario) -> tuple[Economy, str]:
    """A network that is not the system's own must meet its totals and known cells."""
    banks, totals = system.totals.banks, system.totals
    network = _network_from(data["network"], banks)
    if not (errors := totals.errors(network)).max() <= TOLERANCE:
        raise Mismatch(f"its network misses the totals of bank {banks[int(errors.argmax())]}")
    if system.network:
        raise Mismatch("its network has the same totals, but is not the given one")

    economy, wanted = Economy.of(system, network, scenario), exact_totals(totals)
    with exactly():
        reader = checker.Banks(data)
        stated = checker.Network(reader, data["network"])
        for i, j, amount in totals.known.triples():
            loan = stated.x[i] * stated.y[j] + stated.edges.get((i, j), 0)
            if loan != Decimal(repr(amount)) * reader.over:
                raise Mismatch(f"its loan from {banks[i]} to {banks[j]} is not the known one")
        sides = zip([*stated.lent, *stated.borrowed], [*wanted.lent, *wanted.borrowed], strict=True)
        pairs = [(theirs * wanted.over, ours * reader.over) for theirs, ours in sides]
    if all(theirs == ours for theirs, ours in pairs):
        return economy, ""
    with rounding_to(20):
        miss = max(
            abs(theirs - ours) / (ours or theirs) for theirs, ours in pairs if theirs != ours
        )
    if miss > TOLERANCE:
        raise Mismatch("its adjusted network misses the totals")
    _require_same_failures(data, economy)
    return economy, f" That is to {miss:.0e} of each total, not exactly."


def _require_same_failures(data: Json, economy: Economy) -> None:
    """A network that misses the totals by its rounding must not owe its result to that."""
    rule = economy.rule
    per_bank = [key for key in checker.OPTIONS[rule.name] if isinstance(data[key], list)]
    own = {key: np.array(data[key][: len(economy.system.banks)], dtype=float) for key in per_bank}
    system = replace(economy.system, **cast(Any, own))
    economy = _with_cash(data, Economy.of(system, economy.network, economy.scenario))
    found = equilibrium(economy, data["case"])
    if changed := set(ids(economy, found.failed)) ^ set(data["failed"]):
        raise Mismatch(
            f"only its network's rounding decides the fate of {listing(sorted(changed))}"
        )


def _require_sheets(data: Json, economy: Economy, exact: bool) -> None:
    """The balance sheets, and each option that the user or the system's own table gives."""
    expected, system = inputs(economy), economy.system
    for key, value in asdict(cast(Any, economy.rule)).items():
        if isinstance(data[key], str):
            if not _same_text(data[key], expected[key]):
                raise Mismatch(f"its {key.replace('_', ' ')} is {data[key]}, not {expected[key]}")
        elif value is not None or getattr(system, key) is not None:
            _require_equal(key, data, expected, exact)
    for key in ("external", "shocked", "equity"):
        _require_equal(key, data, expected, exact)


def _require_equal(key: str, data: Json, expected: Json, exact: bool) -> None:
    for bank, theirs, ours in zip(data["banks"], data[key], expected[key], strict=True):
        # What is derived from a rounded network's sums is as rounded as they are.
        allowed = 0 if exact or key == "equity" else abs(Fraction(ours)) / 10**15
        if abs(Fraction(theirs) - Fraction(ours)) > allowed:
            raise Mismatch(f"bank {bank} has {_WORDS.get(key, key)} of {theirs}, not {ours}")


def _totals_of(data: Json, system: System) -> Totals:
    """The system's totals, or those that a debt rule makes of them, whichever are stated."""
    try:
        _require_totals(data, system)
    except Mismatch:
        system = cap_assumed_liabilities(system)
        _require_totals(data, system)
    return system.totals


def _require_totals(data: Json, system: System) -> None:
    expected = stated_totals(system.totals)
    if _cells(data["known"]) != _cells(expected["known"]):
        raise Mismatch("the known cells differ")
    for key, verb in (("lend", "lends"), ("borrow", "borrows")):
        theirs, ours = (
            [Fraction(x) / Fraction(y.get("over", 1)) for x in y[key]] for y in (data, expected)
        )
        for bank, stated, own in zip(data["banks"], theirs, ours, strict=True):
            if stated != own:
                raise Mismatch(f"bank {bank} {verb} {_shown(stated)}, not {_shown(own)}")


def _same_network(stated: Json, network: Network) -> bool:
    ours = stated_network(network)
    if _cells(stated.get("adjustments", []), zeros=False) or ("edges" in stated) != (
        "edges" in ours
    ):
        return False
    if "edges" in ours:
        return _cells(stated["edges"], zeros=False) == _cells(ours["edges"])
    return all(list(map(Decimal, stated[key])) == list(map(Decimal, ours[key])) for key in "xy")


def _network_from(stated: Json, banks: tuple[str, ...]) -> Network:
    if "edges" not in stated:
        return FactoredNetwork(banks, *(np.array(stated[key], dtype=float) for key in "xy"))
    lender, borrower, amount = np.array(stated["edges"], dtype=object).reshape(-1, 3).T
    cells = Cells(lender.astype(int), borrower.astype(int), amount.astype(float))
    return SparseNetwork.of(banks, cells)


def _cells(triples: Json, zeros: bool = True) -> dict[tuple[int, int], Decimal]:
    return {(i, j): Decimal(amount) for i, j, amount in triples if zeros or Decimal(amount)}


def _same_text(theirs: str, ours: str) -> bool:
    return theirs == ours or (ours[0].isdigit() and Decimal(theirs) == Decimal(ours))


def _number(text: Json, what: str) -> float:
    """A number that the checker does not read, since the balance sheets already include it."""
    try:
        value = float(checker.number(text))
    except checker.Refusal:
        value = -1
    if not 0 <= value < float("inf"):
        raise Mismatch(f"its {what} is not a number of zero or more")
    return value


def _span(texts: list[str], own: list[bool]) -> str:
    values = sorted({Decimal(text) for text, kept in zip(texts, own, strict=True) if kept})
    return " to ".join(dict.fromkeys(map(str, values[:1] + values[-1:])))


def _shown(amount: Fraction) -> str:
    with rounding_to(40):
        return str(Decimal(amount.numerator) / amount.denominator)
