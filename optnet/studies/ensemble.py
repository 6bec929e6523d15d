"""The cascade on many random networks."""

from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from optnet.contagion.cascade import equilibrium
from optnet.data.economy import Economy
from optnet.data.network import Network
from optnet.data.rule import Scenario
from optnet.data.system import System
from optnet.errors import require_choice, whole_number
from optnet.reconstruction.recipe import RANDOM_METHODS
from optnet.results.banks import by_bank
from optnet.results.ensemble import Ensemble
from optnet.studies.job import Job, Settings
from optnet.studies.parallel import Workers
from optnet.studies.scenarios import as_settings, one_scenario

_BANKS_PER_TASK = 5_000


def ensemble(
    system: Any = None,
    method: str = "hala",
    *,
    seeds: int = 1000,
    theta: float | str | None = None,
    beta: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    **settings: Unpack[Settings],
) -> Ensemble:
    """The best case on `seeds` networks, drawn with the seeds from `seed` upwards."""
    require_choice("random method", method, RANDOM_METHODS)
    seeds = whole_number("The number of seeds", seeds, 1)
    workers, rule = (
        Workers(jobs, scheduler, checkpoint),
        one_scenario({"theta": theta, "beta": beta}),
    )
    job = Job.of(system, settings)
    job.system.balance_sheets()
    job.methods(method, method)
    every = range(job.recipe.seed, job.recipe.seed + seeds)
    size = max(_BANKS_PER_TASK // len(job.system.banks), 1) if method == "hala" else 1
    batches = [every[start : start + size] for start in range(0, seeds, size)]
    tasks = {f"{x[0]}-{x[-1]}": partial(_batch, job, method, x, rule) for x in batches}
    shown = job.settings(method=method, **as_settings(rule))
    done = workers.run(tasks, ["ensemble", job.system.fingerprint, shown], "batches of draws")
    draws = pd.DataFrame([draw for batch in done.values() for draw in batch["draws"]])
    share = np.sum([batch["failed"] for batch in done.values()], axis=0) / seeds
    banks = by_bank(job.system, failure_share=share)
    return Ensemble(job.system, draws, banks, rule, settings=shown | {"seeds": seeds})


def best_case(
    system: System, network: Network, rule: Scenario
) -> tuple[list[int], dict[str, float]]:
    """The positions of the banks that fail, and the size of the damage."""
    found, size = equilibrium(Economy.of(system, network, rule)), len(system.banks)
    failed = np.flatnonzero(found.failed[:size]).tolist()
    loss = found.total_loss
    return failed, {"failures": len(failed), "rounds": len(found.rounds), "total_loss": loss}


def _batch(job: Job, method: str, seeds: range, rule: Scenario) -> dict[str, Any]:
    draws, times = [], np.zeros(len(job.system.banks), dtype=int)
    for seed in seeds:
        network = job.build(method, seed).estimate.network
        failed, damage = best_case(job.system, network, rule)
        times[failed] += 1
        draws.append({"seed": seed, "links": network.links, **damage})
    return {"draws": draws, "failed": times.tolist()}
