"""Saying what a scenario assumes, and showing it in the columns of a table."""

from collections.abc import Iterable

from optnet.data.rule import Rule, Scenario
from optnet.data.system import System
from optnet.errors import listing

# The keys that tell runs apart. Each is null in a run to which it does not apply.
PARAMETERS = ("theta", "beta", "seniority", "recovery", "interbank_recovery", "severity")


def scenario_key(system: System, scenario: Scenario) -> dict[str, object]:
    own = {**scenario.rule.parameters(system), "severity": scenario.severity}
    return {"rule": scenario.rule.name} | dict.fromkeys(PARAMETERS) | own


def assumed(system: System, scenarios: Iterable[Scenario]) -> list[str]:
    """The system's assumptions, the shock, and what each rule takes for granted."""
    lines = list(system.assumptions)
    if system.shock:
        lines.append(f"Shock: {system.shock.description}.")
    first_of_rule: dict[tuple[str, ...], Rule] = {}
    for scenario in scenarios:
        # One value of a number shows what it means, but a word such as "book" needs its own line.
        words = [x for x in scenario.rule.parameters(system).values() if isinstance(x, str)]
        first_of_rule.setdefault((scenario.rule.name, *words), scenario.rule)
        if scenario.severity != 1:
            lines.append("The severity multiplies each decline, up to the loss of the whole asset.")
        if scenario.fail:
            names = listing(map(system.title, scenario.fail), 8)
            lines.append(f"Made to fail at the start, whatever they are worth: {names}.")
    for rule in first_of_rule.values():
        lines += rule.assumptions(system)
    return list(dict.fromkeys(lines))
