"""The values that a sweep tries for the parameters that the user leaves open."""

from collections.abc import Collection, Sequence

from optnet.contagion.rules.cross_holdings import CrossHoldings, telling_thetas
from optnet.data.economy import Economy
from optnet.data.rule import Parameter

_SHARES = (0, 0.2, 0.4, 0.6, 0.8, 1)
_FOR_DEBT: dict[str, Sequence[Parameter]] = {
    "severity": (0.5, 1, 1.5, 2, 2.5, 3, 4, 5),
    "recovery": _SHARES,
    "seniority": ("equal", "external"),
}


def usual_grid(economy: Economy, listed: Collection[str]) -> dict[str, Sequence[Parameter]]:
    """By keyword. `listed` names those for which the user gave several values.

    Cross-holdings varies θ and β, unless the severity is listed. A debt rule varies the severity
    and its main parameter, unless anything is listed.
    """
    if isinstance(economy.rule, CrossHoldings):
        return {} if "severity" in listed else {"theta": telling_thetas(economy), "beta": _SHARES}
    own = set(economy.rule.parameters(economy.system))
    if economy.system.balance_sheets()[2].decline.any():
        own.add("severity")
    return {} if listed else {name: values for name, values in _FOR_DEBT.items() if name in own}
