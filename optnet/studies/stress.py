"""The main job: rebuild the network several ways, run the cascade on each, and verify it."""

from collections.abc import Sequence
from typing import Unpack

from optnet.bounds.envelope import envelope
from optnet.contagion.cascade import CASES, equilibrium
from optnet.data.economy import Economy
from optnet.errors import LimitError, require_choice
from optnet.progress import announce
from optnet.proofs.crosscheck import verified
from optnet.reconstruction.measures.statistics import statistics
from optnet.reconstruction.source import GIVEN
from optnet.results.cascade import Cascade
from optnet.results.stress import Stress, Tried
from optnet.studies.job import Job
from optnet.studies.scenarios import Stressed, Values, as_lists, prepare_all

MAX_BANKS = 200_000


def stress(
    system: object = None,
    method: str | Sequence[str] | None = None,
    *,
    theta: Values = None,
    beta: Values = None,
    case: str = "best",
    **settings: Unpack[Stressed],
) -> Stress:
    """Run every combination of method, rule, options and severity; certify each, and hold it
    against the solver's model.

    The methods default to anan, hala and maxe, or to the system's own network if it has one.
    θ and β default to the banks table's values, or else to 0.973 and 0.3.
    """
    require_choice("case", case, CASES)
    planned = prepare_all(system, settings, theta=theta, beta=beta)
    first = planned[0][0]
    if len(first.system.banks) > MAX_BANKS:
        raise LimitError(
            f"The limit for certifying a stress test is {MAX_BANKS:,} banks. Use optnet bounds, "
            "optnet sweep, or optnet.cascade from Python."
        )
    names = first.methods(method, "anan,hala,maxe")
    shown = first.settings(
        method=names, **as_lists(first.system, (x for _, x in planned)), case=case
    )
    tried = {job: _networks(job, names) for job in dict(planned)}

    runs, bounds = [], []
    for job, scenario in planned:
        for source, _, _ in tried[job]:
            found = equilibrium(Economy.of(job.system, source.network, scenario).sharpened(), case)
            checks = verified(found, job.options)
            runs.append(Cascade(job.system, source.name, found, *checks, settings=shown))
        if names != [GIVEN]:
            announce("Bounding the result over all networks")
            bounds.append(envelope(Economy.of(job.system, None, scenario), case))
    networks = [network for group in tried.values() for network in group]
    return Stress(first.system, tuple(runs), tuple(bounds), networks, settings=shown)


def _networks(job: Job, names: list[str]) -> list[Tried]:
    sources = [job.network(name) for name in names]
    return [Tried(source, job.system.totals, statistics(source.network)) for source in sources]
