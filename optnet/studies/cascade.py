"""One default cascade on one network."""

from typing import Unpack

from optnet.contagion.cascade import equilibrium
from optnet.data.economy import Economy
from optnet.results.cascade import Cascade
from optnet.studies.scenarios import Stressed, as_settings, prepare


def cascade(
    system: object = None,
    method: str | None = None,
    *,
    theta: float | str | None = None,
    beta: float | str | None = None,
    case: str = "best",
    **settings: Unpack[Stressed],
) -> Cascade:
    """One cascade, with ties settled exactly but without the checks and statistics of `stress`."""
    job, scenario = prepare(system, settings, theta=theta, beta=beta)
    name, network, _ = job.one_network(method)
    found = equilibrium(Economy.of(job.system, network, scenario), case)
    used = job.settings(method=name, **as_settings(scenario), case=case)
    return Cascade(job.system, name, found, settings=used)
