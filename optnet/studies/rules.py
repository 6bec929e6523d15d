"""Reading θ and β as users give them, and saying what they assume."""

from itertools import product
from typing import Any

from optnet.data.economy import Rule
from optnet.data.system import System
from optnet.errors import InputError
from optnet.files.shocks import single_number
from optnet.studies.job import several


def rules(theta: Any, beta: Any) -> list[Rule]:
    """Every combination. Each may be one value, a sequence or a comma list."""
    thetas, betas = (dict.fromkeys(map(_value, several(x))) for x in (theta, beta))
    return [Rule(*pair) for pair in product(thetas, betas)]


def one_rule(theta: Any, beta: Any) -> Rule:
    if len(found := rules(theta, beta)) > 1:
        raise InputError("This job takes one theta and one beta. For lists, use stress or sweep.")
    return found[0]


def describe(system: System, rule: Rule) -> str:
    theta, beta = rule.labels(system)
    return f"θ = {theta}, β = {beta}"


def assumed(system: System, used: list[Rule]) -> list[str]:
    lines = list(system.assumptions)
    if system.shock:
        lines.append(f"Shock: {system.shock.description}.")
    thetas = dict.fromkeys(rule.labels(system)[0] for rule in used)
    if numbers := [theta for theta in thetas if not isinstance(theta, str)]:
        lines.append(
            f"Equity falls in proportion to total assets, so θ = {numbers[0]} means that a bank "
            f"fails when its assets lose more than {100 * (1 - numbers[0]):.10g}%. "
            "--theta book fails it when the loss exceeds its book equity."
        )
    if "per bank" in thetas:
        lines.append("A bank fails when its assets fall below the share θ in the banks table.")
    if "book" in thetas:
        lines.append("With θ = book, a bank fails when its loss exceeds its book equity.")
    return [*lines, "A bank that fails loses a further β·θ times its equity."]


def _value(given: Any) -> Any:
    if isinstance(given, str) and given.lower() == "book":
        return "book"
    return given if (number := single_number(given)) is None else number
