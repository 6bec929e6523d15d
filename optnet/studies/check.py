"""Checking a certificate, and whether it is about a given system."""

from typing import Unpack, cast

from optnet import checker
from optnet.checker import Json
from optnet.errors import InputError
from optnet.files.loading import Inputs, load
from optnet.files.sources import is_path
from optnet.proofs.subject import Mismatch, relation, stated_options, summary
from optnet.results.check import Check
from optnet.studies.scenarios import (
    ScenarioOptions,
    bank_ids,
    one_scenario,
    split,
    with_some_shock,
)


class Checked(Inputs, ScenarioOptions, total=False):
    """The keywords that describe the system and the scenario."""


def check(
    certificate: object,
    system: object = None,
    *,
    theta: float | str | None = None,
    beta: float | str | None = None,
    **given: Unpack[Checked],
) -> Check:
    """Check a certificate, given as a path or as parsed JSON, in exact arithmetic.

    With `system`, it must also be about exactly that system's banks, balance sheets, shock and
    network or totals; and about the rule, its options, `severity` and `fail` where those are given.
    """
    if system is None and any(x is not None for x in (theta, beta, *given.values())):
        raise InputError("Those options describe a system to compare with. Add --system.")
    try:
        data: Json = checker.read(str(certificate)) if is_path(certificate) else certificate
    except checker.Refusal as refusal:
        return Check(False, f"Not checked: {refusal}.")
    except OSError as error:
        raise InputError(f"Cannot read {certificate}: {error.strerror}. Check the path.") from None
    valid, reason = checker.verify(data)
    if not valid:
        return Check(False, reason)
    if system is None:
        return Check(True, reason, summary(data))

    chosen, inputs = split(given)
    loaded = load(system, **cast(Inputs, inputs))
    asked = {
        name: x for name, x in (chosen | {"theta": theta, "beta": beta}).items() if x is not None
    }
    try:
        scenario = one_scenario(stated_options(data, asked) | asked)
        fail = None if "fail" not in asked else bank_ids(loaded, asked["fail"], "fail")
        if data.get("fail"):
            loaded = with_some_shock(loaded)
        reason += f" {relation(data, loaded, scenario, fail)}"
    except Mismatch as mismatch:
        reason = f"The proof holds, but it is not about {loaded.label}: {mismatch}."
        return Check(False, reason, summary(data))
    return Check(True, reason, summary(data))
