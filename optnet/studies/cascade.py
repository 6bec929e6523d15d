"""One default cascade on one network."""

from typing import Any, Unpack

from optnet.contagion.cascade import equilibrium
from optnet.data.economy import Economy
from optnet.results.cascade import Cascade
from optnet.studies.job import Job, Settings
from optnet.studies.rules import one_rule


def cascade(
    system: Any = None,
    method: str | None = None,
    *,
    theta: float | str | None = None,
    beta: float | None = None,
    case: str = "best",
    **settings: Unpack[Settings],
) -> Cascade:
    """One cascade, with ties settled exactly but without the checks and statistics of `stress`."""
    rule, job = one_rule(theta, beta), Job.of(system, settings)
    job.system.balance_sheets()
    name, network, _ = job.one_network(method)
    found = equilibrium(Economy.of(job.system, network, rule), case)
    used = job.settings(method=name, theta=rule.theta, beta=rule.beta, case=case)
    return Cascade(job.system, name, found, settings=used)
