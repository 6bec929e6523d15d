"""Failures over a grid of θ and β, on one network."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from optnet.contagion.rules.cross_holdings import CrossHoldings, telling_thetas
from optnet.data.economy import Economy
from optnet.data.network import Network
from optnet.data.rule import Scenario
from optnet.data.system import System
from optnet.results.sweep import Sweep
from optnet.studies.ensemble import best_case
from optnet.studies.job import Job, Settings
from optnet.studies.parallel import Workers
from optnet.studies.scenarios import scenarios

_BETAS = (0, 0.2, 0.4, 0.6, 0.8, 1)


def sweep(
    system: Any = None,
    method: str | None = None,
    *,
    theta: float | str | Sequence[float | str] | None = None,
    beta: float | str | Sequence[float] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    **settings: Unpack[Settings],
) -> Sweep:
    """By default β runs from 0 to 1, and θ over the range in which the shock fails banks."""
    workers, job = Workers(jobs, scheduler, checkpoint), Job.of(system, settings)
    job.system.balance_sheets()
    name, network, _ = job.one_network(method)
    return sweep_on(job.system, name, network, theta, beta, workers, job.settings())


def sweep_on(
    system: System,
    name: str,
    network: Network,
    theta: Any = None,
    beta: Any = None,
    workers: Workers | None = None,
    settings: dict[str, Any] | None = None,
) -> Sweep:
    theta = (
        telling_thetas(Economy.of(system, network, Scenario(CrossHoldings())))
        if theta is None
        else theta
    )
    used = scenarios({"theta": theta, "beta": _BETAS if beta is None else beta})
    thetas = list(dict.fromkeys(rule.rule.theta for rule in used))
    betas = list(dict.fromkeys(rule.rule.beta for rule in used))
    tasks = {
        f"{value} {betas}": partial(
            _row, system, network, [Scenario(CrossHoldings(value, x)) for x in betas]
        )
        for value in thetas
    }
    shown = {"method": name} | (settings or {})
    done = (workers or Workers()).run(tasks, ["sweep", system.fingerprint, shown], "values of θ")
    grid = pd.DataFrame([cell for row in done.values() for cell in row])
    return Sweep(system, grid, used, settings=shown | {"theta": thetas, "beta": betas})


def _row(system: System, network: Network, used: list[Scenario]) -> list[dict[str, Any]]:
    return [
        {"theta": x.rule.theta, "beta": x.rule.beta, **best_case(system, network, x)[1]}
        for x in used
    ]
