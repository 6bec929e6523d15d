"""Checking a certificate, and whether it is about a given system."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, Unpack

from optnet import checker
from optnet.data.economy import Economy, Rule
from optnet.data.system import System
from optnet.data.totals import TOLERANCE
from optnet.errors import InputError, listing
from optnet.files.loading import Inputs, load
from optnet.files.sources import is_path
from optnet.proofs.certificate import inputs, network_from, stated_network
from optnet.results.check import Check
from optnet.studies.rules import one_rule

_STATED = ("banks", "external", "shocked", "equity", "theta", "beta", "network", "lend", "borrow")
_WORDS = {"external": "external assets", "shocked": "external assets after the shock"}


def check(
    certificate: Any,
    system: Any = None,
    *,
    theta: float | str | None = None,
    beta: float | None = None,
    **given: Unpack[Inputs],
) -> Check:
    """Check a certificate, given as a path or as parsed JSON, in exact arithmetic.

    With `system`, it must also be about that system's banks, balance sheets, shock and network or
    totals; and about `theta` and `beta` where those are given.
    """
    if system is None and any(x is not None for x in (theta, beta, *given.values())):
        raise InputError("Those options describe a system to compare with. Add --system.")
    try:
        data = checker.read(certificate) if is_path(certificate) else certificate
    except checker.Refusal as refusal:
        return Check(False, f"Not checked: {refusal}.")
    except OSError as error:
        raise InputError(f"Cannot read {certificate}: {error.strerror}. Check the path.") from None
    valid, reason = checker.verify(data)
    if not valid:
        return Check(False, reason)
    if system is not None:
        loaded = load(system, **given)
        if difference := next(_differences(data, loaded, one_rule(theta, beta)), None):
            reason = f"The proof holds, but it is not about {loaded.label}: {difference}."
            return Check(False, reason, _summary(data))
        reason += f" Its inputs are those of {loaded.label}."
    return Check(True, reason, _summary(data))


def _summary(data: Mapping[str, Any]) -> dict[str, Any]:
    def span(key: str) -> str:
        values = sorted({float(text) for text in data[key]})
        return f"{values[0]:.10g}" + f" to {values[-1]:.10g}" * (len(values) > 1)

    stated = json.dumps([data.get(key) for key in (*_STATED, "known")], default=str)
    sums = {key: f"{sum(map(Decimal, data[key])):,.12g}" for key in ("equity", *_WORDS)}
    return {
        "banks": f"{len(data['banks']):,} ({listing(data['banks'], 3)})",
        **{_WORDS.get(key, key).replace(" ", "_"): total for key, total in sums.items()},
        "theta": span("theta"),
        "beta": span("beta"),
        "sha256": hashlib.sha256(stated.encode()).hexdigest(),
    }


def _differences(data: Mapping[str, Any], system: System, rule: Rule) -> Iterator[str]:
    banks = system.totals.banks
    if list(banks) != data["banks"]:
        strangers = sorted(set(banks) ^ set(data["banks"]))
        yield f"only one has {listing(strangers)}" if strangers else "the banks' order differs"
        return
    network = network_from(data["network"], banks) if data["kind"] == "equilibrium" else None
    expected = inputs(Economy.of(system, network, rule))
    compared = ["external", "shocked", "equity"]
    compared += ["theta"] * (rule.theta is not None or system.theta is not None)
    compared += ["beta"] * (rule.beta is not None or system.beta is not None)
    for key in compared + ([] if network else ["lend", "borrow"]):
        for bank, ours, theirs in zip(banks, expected[key], data[key], strict=True):
            if Decimal(ours) != Decimal(theirs):
                yield f"bank {bank} has {_WORDS.get(key, key)} of {theirs}, not {ours}"
    if network is None:
        if sorted(map(list, data["known"])) != sorted(expected["known"]):
            yield "the known cells differ"
        return
    errors = system.totals.errors(network)
    if not errors.max() <= TOLERANCE:
        yield f"its network misses the totals of bank {banks[int(errors.argmax())]}"
    if system.network and stated_network(system.network) != stated_network(network):
        yield "its network is not the given one"
    for lender, borrower, amount in system.totals.known.triples():
        row = network.row(lender)
        if row.amount[row.borrower == borrower].sum() != amount:
            yield f"its loan from {banks[lender]} to {banks[borrower]} is not the known one"
