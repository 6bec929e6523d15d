"""Reading θ and β as users give them, and saying what they assume."""

from itertools import product
from typing import Any

from optnet.data.economy import Rule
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


def _value(given: Any) -> Any:
    if isinstance(given, str) and given.lower() == "book":
        return "book"
    return given if (number := single_number(given)) is None else number
