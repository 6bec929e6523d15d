"""Exact methods beside heuristic ones, on the same totals."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Unpack, cast

import numpy as np

from optnet.contagion.cascade import equilibrium
from optnet.data.economy import Economy
from optnet.data.network import Network
from optnet.data.rule import Scenario
from optnet.errors import InputError, LimitError, SolverError, whole_number
from optnet.files.context import Reading
from optnet.files.loading import finish, load
from optnet.files.networks import read_network
from optnet.reconstruction.maxe import entropy_cost
from optnet.reconstruction.measures.similarity import similarity
from optnet.reconstruction.measures.statistics import statistics
from optnet.reconstruction.recipe import METHODS, RANDOM_METHODS
from optnet.results.compare import Comparison
from optnet.results.draws import Draw, Skipped, draws_table
from optnet.studies.job import Job, Settings
from optnet.studies.parallel import Workers
from optnet.studies.scenarios import Stressed, as_settings, one_scenario, split
from optnet.studies.shocked import with_scenario

_SECONDS_PER_DRAW = 10.0
_TRUTH_TOLERANCE = 1e-6


def compare(
    system: object = None,
    method: str | Sequence[str] | None = None,
    *,
    truth: object = None,
    seeds: int = 20,
    theta: float | str | None = None,
    beta: float | str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    **settings: Unpack[Stressed],
) -> Comparison:
    """Run all five methods, the random ones for `seeds` seeds, each within 10 s by default.

    `truth` is the real network, and defaults to the system's own. Alone, it gives the totals.
    With a shock, each network is stressed under the rule.
    """
    seeds = whole_number("The number of seeds", seeds, 1)
    workers = Workers(jobs, scheduler, checkpoint)
    options, inputs = split(settings)
    options |= {"theta": theta, "beta": beta}
    job, true = _with_truth(system, truth, inputs)
    asked = any(value is not None for value in (*options.values(), inputs.get("shock")))
    job, scenario = with_scenario(job, options, needed=asked)
    names = job.methods(METHODS if method is None else method, "")

    tasks = {
        f"{name} {seed}": partial(_draw, job, name, seed, true, scenario)
        for name in names
        for seed in _seeds(name, job.recipe.seed, seeds)
    }
    shown = job.settings(**as_settings(scenario or one_scenario(options)))
    identity = ["compare", job.system.fingerprint, shown, true and load(true).fingerprint]
    draws, skipped = _sorted_out(workers.run(tasks, identity, "networks").values())
    draws = _without_refuted_bounds(draws, job, true)

    table = draws_table(draws, _least_entropy(job))
    shown |= {"method": names, "seeds": seeds}
    return Comparison(job.system, table, skipped, draws, scenario, true, settings=shown)


def _with_truth(system: object, truth: object, settings: Settings) -> tuple[Job, Network | None]:
    """The job, and the true network with its banks in the system's order."""
    reading = Reading.of(settings)
    if system is None and truth is not None:
        label = str(truth) if isinstance(truth, str | Path) else "the true network"
        truth = read_network(truth, reading)
        system = replace(load(truth), label=label)
    job = Job.of(system, settings, _SECONDS_PER_DRAW, reading=reading)
    true = job.system.network
    if truth is not None:
        true = read_network(truth, reading, job.system.totals.banks)
        misses = job.system.totals.errors(true)
        if misses.max() > _TRUTH_TOLERANCE:
            bank = true.banks[int(misses.argmax())]
            reading.notices.append(f"The true network does not meet the totals of bank {bank}.")
    return replace(job, system=finish(job.system, reading)), true


def _seeds(method: str, first: int, count: int) -> range:
    return range(first, first + (count if method in RANDOM_METHODS else 1))


def _draw(
    job: Job, method: str, seed: int, truth: Network | None, scenario: Scenario | None
) -> Draw | Skipped:
    try:
        built = job.build(method, seed)
    except (LimitError, SolverError) as refusal:
        return Skipped(method=method, skipped=str(refusal))
    network = built.estimate.network
    draw = cast(Draw, built.facts() | {"seed": seed, "statistics": statistics(network)})
    draw["entropy"] = entropy_cost(network, job.system.totals, job.recipe.prior)
    if truth:
        draw["similarity"] = similarity(network, truth)
    if scenario:
        found, size = equilibrium(Economy.of(job.system, network, scenario)), len(job.system.banks)
        draw["failed"] = np.flatnonzero(found.failed[:size]).tolist()
        draw["below_zero"] = np.flatnonzero(found.below_zero[:size]).tolist()
        draw["cascade"] = {
            "failures": len(draw["failed"]),
            "rounds": len(found.rounds),
            "total_loss": found.total_loss,
        }
    return draw


def _sorted_out(done: Iterable[Draw | Skipped]) -> tuple[list[Draw], dict[str, str]]:
    """The draws of the methods that always gave a network, and why each other one did not."""
    done = list(done)
    skipped = {x["method"]: cast(Skipped, x)["skipped"] for x in done if "skipped" in x}
    draws = [cast(Draw, x) for x in done if x["method"] not in skipped]
    if not draws:
        raise InputError(next(iter(skipped.values())))
    return draws, skipped


def _without_refuted_bounds(draws: list[Draw], job: Job, truth: Network | None) -> list[Draw]:
    """A solver's bound above any network in hand is wrong, and gives way to the certified one."""
    fewest = min(draw["links"] for draw in draws)
    if truth and job.system.totals.errors(truth).max() <= _TRUTH_TOLERANCE:
        fewest = min(fewest, truth.links)

    def corrected(draw: Draw) -> Draw:
        bound, links = draw["certified_bound"] or 0, draw["links"]
        return {**draw, "lower_bound": bound, "gap": links - bound, "optimal": links == bound}

    return [corrected(draw) if (draw["lower_bound"] or 0) > fewest else draw for draw in draws]


def _least_entropy(job: Job) -> float | None:
    """None where the problem is too large for `maxe`."""
    try:
        return entropy_cost(job.network("maxe").network, job.system.totals, job.recipe.prior)
    except LimitError:
        return None
