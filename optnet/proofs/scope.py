"""What a claim depends on, as data and in words: the totals, and the scenario."""

from optnet.data.rule import Scenario
from optnet.data.system import System
from optnet.data.totals import Totals
from optnet.errors import counted, listing


def totals_scope(totals: Totals) -> dict[str, object]:
    return {
        "known_cells": int(totals.known.amount.size),
        "rebalanced": totals.rebalanced,
        "assumed_liabilities": totals.assumed,
    }


def totals_words(totals: Totals) -> str:
    """What follows "every network that fits", such as "the totals and the 2 known cells"."""
    words = "the totals"
    if totals.known.amount.size:
        words += f" and the {counted(totals.known.amount.size, 'known cell')}"
    changes = ["liabilities assumed"] if totals.assumed else []
    if totals.rebalanced:
        changes.append(totals.rebalanced)
    return f"{words} (with {listing(changes)})" if changes else words


def rebuilt_words(totals: Totals) -> str:
    """What follows "the maxe network", where that does not just meet the totals as typed."""
    words = f" for {totals_words(totals)}"
    return words if totals.known.amount.size else words.removeprefix(" for the totals")


def scenario_scope(system: System, scenario: Scenario) -> dict[str, object]:
    """The rule with its parameters in full, the shock, and the banks that are made to fail."""
    return {
        "rule": scenario.rule.name,
        **scenario.rule.parameters(system),
        "shock": system.shock.description if system.shock else None,
        "severity": scenario.severity,
        "fail": list(scenario.fail),
    }


def scenario_words(system: System, scenario: Scenario) -> str:
    """Such as "under furfine with recovery 0.4, with the shock times 2"."""
    return f"under {scenario.rule.words(system)}{shock_words(system, scenario)}"


def shock_words(system: System, scenario: Scenario) -> str:
    """Such as ", with the shock times 2", or nothing if the shock is the system's own."""
    further = []
    if scenario.severity != 1:
        further.append(f"the shock times {scenario.severity}".removesuffix(".0"))
    if scenario.fail:
        further.append(f"{listing(map(system.title, scenario.fail), 3)} made to fail")
    return f", with {' and '.join(further)}" if further else ""


def network_scope(system: System, name: str, given: bool) -> dict[str, object]:
    """For a claim about one network. A rebuilt one also depends on the totals that it meets."""
    return {"network": name} | ({} if given else totals_scope(system.totals))
