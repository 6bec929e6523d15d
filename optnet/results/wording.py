"""Saying which rule was used, and what it assumes."""

from optnet.data.economy import Rule
from optnet.data.system import System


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
