"""Who is dangerous and who is exposed: fail each bank in turn."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Unpack

from optnet.contagion.cascade import equilibrium
from optnet.contagion.importance.damage import Damage, Tally
from optnet.data.economy import Economy
from optnet.errors import InputError, LimitError
from optnet.reconstruction.measures.components import components
from optnet.results.importance import Importance, Ranking
from optnet.studies.parallel import Workers
from optnet.studies.scenarios import Stressed, as_settings, prepare

MAX_BANKS = 100_000
_LEAST_PER_TASK = 250
_MOST_TASKS = 40


def importance(
    system: object = None,
    method: str | Sequence[str] | None = None,
    *,
    theta: float | str | None = None,
    beta: float | str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    **settings: Unpack[Stressed],
) -> Importance:
    """The best case after each bank's failure, on each method's network.

    The system's own shock is not applied. With `shock` or `fail`, only what each failure adds to
    them is counted. The method is the system's own network by default, or else maxe.
    """
    workers, shocked = Workers(jobs, scheduler, checkpoint), settings.get("shock") is not None
    if not shocked:
        settings["shock"] = 0
    job, scenario = prepare(system, settings, theta=theta, beta=beta)
    if scenario.severity != 1 and not shocked:
        raise InputError(
            "--severity multiplies a shock, and importance applies none unless it is given. Add "
            "--shock with a table or a fall such as 3%, or leave --severity out."
        )
    if (size := len(job.system.banks)) > MAX_BANKS:
        raise LimitError(
            f"The limit for failing each bank in turn is {MAX_BANKS:,} banks. To fail chosen "
            "banks, use optnet stress --fail."
        )
    names = job.methods(method, "maxe")
    stated = job if shocked else replace(job, system=replace(job.system, shock=None))
    shown = stated.settings(method=names, **as_settings(scenario))

    networks = {name: job.network(name).network for name in names}
    step = max(_LEAST_PER_TASK, size // _MOST_TASKS)
    groups = [range(size)[start : start + step] for start in range(0, size, step)]
    tasks: dict[str, partial[Tally]] = {}
    for name, network in networks.items():
        damage = Damage(equilibrium(Economy.of(job.system, network, scenario)))
        tasks |= {f"{name} {banks.start}": partial(damage.tally, banks) for banks in groups}
    done = workers.run(tasks, ["importance", job.system.fingerprint, shown], "batches of failures")

    rankings = [
        Ranking.of(
            job.system, name, [done[f"{name} {x.start}"] for x in groups], components(network)
        )
        for name, network in networks.items()
    ]
    return Importance(stated.system, scenario, tuple(rankings), settings=shown)
