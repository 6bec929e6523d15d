"""The cascade on many random networks."""

from functools import partial
from pathlib import Path
from typing import TypedDict, Unpack

import numpy as np
import pandas as pd

from optnet.contagion.cascade import equilibrium
from optnet.contagion.outline import outline
from optnet.data.economy import Economy
from optnet.data.rule import Scenario
from optnet.errors import require_choice, whole_number
from optnet.reconstruction.measures.components import components
from optnet.reconstruction.recipe import RANDOM_METHODS
from optnet.results.banks import by_bank
from optnet.results.ensemble import Ensemble
from optnet.studies.job import Job
from optnet.studies.parallel import Workers
from optnet.studies.scenarios import Stressed, as_settings, prepare

_BANKS_PER_TASK = 5_000


class _Batch(TypedDict):
    """A record of each draw, and the number of them in which each bank fails."""

    draws: list[dict[str, object]]
    failed: list[int]


def ensemble(
    system: object = None,
    method: str = "hala",
    *,
    seeds: int = 1000,
    theta: float | str | None = None,
    beta: float | str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    **settings: Unpack[Stressed],
) -> Ensemble:
    """The best case on `seeds` networks, drawn with the seeds from `seed` upwards."""
    require_choice("random method", method, RANDOM_METHODS)
    seeds = whole_number("The number of seeds", seeds, 1)
    workers = Workers(jobs, scheduler, checkpoint)
    job, scenario = prepare(system, settings, theta=theta, beta=beta)
    job.methods(method, method)
    shown = job.settings(method=method, **as_settings(scenario))

    every = range(job.recipe.seed, job.recipe.seed + seeds)
    size = max(_BANKS_PER_TASK // len(job.system.banks), 1) if method == "hala" else 1
    batches = [every[start : start + size] for start in range(0, seeds, size)]
    tasks = {f"{x[0]}-{x[-1]}": partial(_batch, job, method, x, scenario) for x in batches}
    done = workers.run(tasks, ["ensemble", job.system.fingerprint, shown], "batches of draws")

    draws = pd.DataFrame([draw for batch in done.values() for draw in batch["draws"]])
    share = np.sum([batch["failed"] for batch in done.values()], axis=0) / seeds
    banks = by_bank(job.system, failure_share=share)
    return Ensemble(job.system, draws, banks, scenario, settings=shown | {"seeds": seeds})


def _batch(job: Job, method: str, seeds: range, scenario: Scenario) -> _Batch:
    draws, times = [], np.zeros(len(job.system.banks), dtype=int)
    for seed in seeds:
        network = job.build(method, seed).estimate.network
        found = equilibrium(Economy.of(job.system, network, scenario))
        times += found.failed[: times.size]
        shape = {"seed": seed, "links": network.links, "components": components(network)}
        draws.append({**shape, **outline(found)})
    return _Batch(draws=draws, failed=times.tolist())
