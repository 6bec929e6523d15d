"""Failures over a grid of θ and β, on one network."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from optnet.contagion.valuation import Valuation
from optnet.data.economy import Economy, Rule
from optnet.data.network import Network
from optnet.data.system import System
from optnet.results.sweep import Sweep
from optnet.studies.ensemble import best_case
from optnet.studies.job import Job, Settings
from optnet.studies.parallel import Workers
from optnet.studies.rules import rules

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
    theta = _telling_thetas(system, network) if theta is None else theta
    used = rules(theta, _BETAS if beta is None else beta)
    thetas = list(dict.fromkeys(rule.theta for rule in used))
    betas = list(dict.fromkeys(rule.beta for rule in used))
    tasks = {
        f"{value} {betas}": partial(_row, system, network, [Rule(value, x) for x in betas])
        for value in thetas
    }
    shown = {"method": name} | (settings or {})
    done = (workers or Workers()).run(tasks, ["sweep", system.fingerprint, shown], "values of θ")
    grid = pd.DataFrame([cell for row in done.values() for cell in row])
    return Sweep(system, grid, used, settings=shown | {"theta": thetas, "beta": betas})


def _telling_thetas(system: System, network: Network) -> list[float]:
    economy = Economy.of(system, network, Rule())
    values = Valuation(economy).solve(economy.shocked)[: len(system.banks)]
    low, high = np.quantile(values, [0.01, 0.99]).clip(0, 1)
    step = next((x for x in (0.001, 0.002, 0.005, 0.01, 0.02, 0.05) if high - low <= 9 * x), 0.1)
    steps = np.arange(np.floor(low / step) - 1, np.ceil(high / step) + 1)
    return [round(float(theta), 3) for theta in np.unique((steps * step).clip(0, 0.999))]


def _row(system: System, network: Network, used: list[Rule]) -> list[dict[str, Any]]:
    return [{"theta": x.theta, "beta": x.beta, **best_case(system, network, x)[1]} for x in used]
