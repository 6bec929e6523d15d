"""Exact methods beside heuristic ones, on the same totals."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from optnet.data.network import Network
from optnet.data.rule import Scenario
from optnet.errors import InputError, LimitError, SolverError, whole_number
from optnet.files.context import Reading
from optnet.files.loading import absorb, load
from optnet.files.networks import read_network
from optnet.files.sources import is_path
from optnet.reconstruction.maxe import entropy_cost
from optnet.reconstruction.measures.similarity import similarity
from optnet.reconstruction.measures.statistics import statistics
from optnet.reconstruction.recipe import METHODS, RANDOM_METHODS
from optnet.results.compare import Comparison
from optnet.studies.ensemble import best_case
from optnet.studies.job import Job, Settings
from optnet.studies.parallel import Workers
from optnet.studies.scenarios import as_settings, one_scenario

_SECONDS_PER_DRAW = 10.0
_GROUPS = ("statistics", "similarity", "cascade")


def compare(
    system: Any = None,
    method: str | Sequence[str] | None = None,
    *,
    truth: Any = None,
    seeds: int = 20,
    theta: float | str | None = None,
    beta: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    **settings: Unpack[Settings],
) -> Comparison:
    """Run all five methods, the random ones for `seeds` seeds, each within 10 s by default.

    `truth` is the real network, and defaults to the system's own. Alone, it gives the totals.
    """
    seeds = whole_number("The number of seeds", seeds, 1)
    workers, rule = (
        Workers(jobs, scheduler, checkpoint),
        one_scenario({"theta": theta, "beta": beta}),
    )
    job, true = _with_truth(system, truth, settings)
    names = job.methods(METHODS if method is None else method, "")
    shocked = rule if job.system.shock and job.system.equity is not None else None
    if not shocked and (rule != one_scenario({}) or settings.get("shock") is not None):
        job.system.balance_sheets()
    tasks = {
        f"{name} {seed}": partial(_draw, job, name, seed, true, shocked)
        for name in names
        for seed in range(
            job.recipe.seed, job.recipe.seed + (seeds if name in RANDOM_METHODS else 1)
        )
    }
    shown = job.settings(**as_settings(rule))
    inputs = ["compare", job.system.fingerprint, shown, true and load(true).fingerprint]
    done = list(workers.run(tasks, inputs, "networks").values())
    skipped = {draw["method"]: draw["skipped"] for draw in done if "skipped" in draw}
    if not (done := [draw for draw in done if draw["method"] not in skipped]):
        raise InputError(next(iter(skipped.values())))
    records = {x: [draw for draw in done if draw["method"] == x] for x in names if x not in skipped}
    shown |= {"method": names, "seeds": seeds}
    return Comparison(job.system, _tidy(done, job), skipped, records, shocked, settings=shown)


def _with_truth(system: Any, truth: Any, settings: Settings) -> tuple[Job, Network | None]:
    reading = Reading(settings.get("decimal"), settings.get("encoding"))
    if system is None and truth is not None:
        true = read_network(truth, reading)
        system = replace(load(true), label=str(truth) if is_path(truth) else "the true network")
        truth = true
    job = Job.of(system, settings, _SECONDS_PER_DRAW)
    if truth is None:
        return job, job.system.network
    true = read_network(truth, reading, job.system.totals.banks)
    if (miss := job.system.totals.errors(true)).max() > 1e-6:
        bank = true.banks[int(miss.argmax())]
        reading.notices.append(f"The true network does not meet the totals of bank {bank}.")
    reading.warn()
    return replace(job, system=absorb(job.system, reading)), true


def _draw(job: Job, method: str, seed: int, truth: Network | None, rule: Scenario | None) -> Any:
    try:
        built = job.build(method, seed)
    except (LimitError, SolverError) as refusal:
        return {"method": method, "skipped": str(refusal)}
    network = built.estimate.network
    record = built.facts() | {"seed": seed, "statistics": statistics(network)}
    record["entropy"] = entropy_cost(network, job.system.totals, job.recipe.prior)
    if truth:
        record["similarity"] = similarity(network, truth)
    if rule:
        record["failed"], record["cascade"] = best_case(job.system, network, rule)
    return record


def _tidy(done: list[dict[str, Any]], job: Job) -> pd.DataFrame:
    own = ("method", "seed", "links", "lower_bound", "optimal", "max_error", "seconds", "entropy")
    frame = pd.DataFrame(
        {key: draw[key] for key in own}
        | {key: value for group in _GROUPS for key, value in draw.get(group, {}).items()}
        for draw in done
    ).astype({"lower_bound": float, "entropy": float})
    try:
        optimum = entropy_cost(job.network("maxe").network, job.system.totals, job.recipe.prior)
    except LimitError:
        optimum = np.nan
    frame.insert(4, "links_over_bound", frame["links"] - frame["lower_bound"].max())
    frame.insert(9, "entropy_over_optimum", (frame["entropy"] - optimum).round(12).clip(lower=0))
    return frame
