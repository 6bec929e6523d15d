"""Which conclusions hold in every network that fits the totals."""

from typing import Unpack

from optnet.bounds.envelope import envelope
from optnet.bounds.witnesses import Witnesses
from optnet.data.economy import Economy
from optnet.errors import SolverError
from optnet.progress import announce
from optnet.results.bounds import Bounds
from optnet.studies.scenarios import Stressed, as_settings, prepare


def bounds(
    system: object = None,
    *,
    theta: float | str | None = None,
    beta: float | str | None = None,
    case: str = "best",
    witnesses: bool = True,
    **settings: Unpack[Stressed],
) -> Bounds:
    """Sort the banks by whether they fail in every network, in none, or in some.

    The proofs cost one sort per step. The search for witnesses runs until the time limit at most;
    without it, every bank that has no proof is undecided.
    """
    job, scenario = prepare(system, settings, theta=theta, beta=beta)
    job.methods("maxe", "maxe")
    announce("Bounding every bank's value over all networks")
    proved = envelope(Economy.of(job.system, None, scenario), case)
    if proved.verdict and not proved.verdict.valid:
        raise SolverError(f"The bounds failed their exact check. {proved.verdict.reason}")
    found = Witnesses(proved, job.options, job.recipe.seed)
    if witnesses:
        start = "hala" if job.system.totals.known.amount.size else "maxe"
        found.search(job.network(start).network)
    shown = job.settings(**as_settings(scenario), case=case, witnesses=witnesses)
    return Bounds(job.system, proved, found, settings=shown)
