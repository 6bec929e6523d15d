"""Which conclusions hold in every network that fits the totals."""

import time
from typing import Unpack

from optnet.bounds.envelope import envelope
from optnet.bounds.search import search
from optnet.bounds.witnesses import Witnesses
from optnet.data.economy import Economy
from optnet.progress import announce
from optnet.results.bounds import Bounds
from optnet.studies.scenarios import Names, Stressed, as_settings, bank_ids, prepare


def bounds(
    system: object = None,
    *,
    theta: float | str | None = None,
    beta: float | str | None = None,
    case: str = "best",
    witnesses: bool = True,
    witness: Names = None,
    **settings: Unpack[Stressed],
) -> Bounds:
    """Sort the banks by whether they fail in every network, in none, or in some.

    The proofs cost one sort per step. The search for witnesses runs until the time limit at most,
    or until Ctrl-C; without it, every bank that has no proof is undecided. `witness` names banks
    whose two networks are to be saved however large the system is.
    """
    job, scenario = prepare(system, settings, theta=theta, beta=beta)
    job.methods("maxe", "maxe")  # Refuses the options of methods that are not run.
    asked = bank_ids(job.system, witness, "give the witnesses of")
    deadline = time.monotonic() + job.options.time_limit

    announce("Bounding every bank's value over all networks")
    proved = envelope(Economy.of(job.system, None, scenario), case).conserving()
    announce("Checking the bounds in exact arithmetic")
    found, stopped = Witnesses(proved.checked()), None
    if witnesses:
        stopped = search(found, job.options, job.recipe.seed, deadline)
    shown = job.settings(**as_settings(scenario), case=case, witnesses=witnesses)
    return Bounds(job.system, found.bounds, found, stopped, asked, settings=shown)
