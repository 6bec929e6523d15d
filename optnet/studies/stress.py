"""The main job: rebuild the network several ways, run the cascade on each, and verify it."""

from collections.abc import Sequence
from typing import Any, Unpack

from optnet import checker
from optnet.bounds.envelope import envelope
from optnet.contagion.cascade import CASES, equilibrium
from optnet.data.economy import Economy
from optnet.errors import LimitError, require_choice
from optnet.progress import announce
from optnet.proofs.certificate import certificate
from optnet.proofs.crosscheck import crosscheck
from optnet.reconstruction.measures.statistics import statistics
from optnet.results.cascade import Cascade
from optnet.results.stress import Stress
from optnet.results.wording import describe
from optnet.studies.job import Job, Settings
from optnet.studies.rules import rules

MAX_BANKS = 200_000


def stress(
    system: Any = None,
    method: str | Sequence[str] | None = None,
    *,
    theta: float | str | Sequence[float | str] | None = None,
    beta: float | str | Sequence[float] | None = None,
    case: str = "best",
    **settings: Unpack[Settings],
) -> Stress:
    """Run every combination of method, θ and β; certify each, and hold it against the MILP.

    The methods default to anan, hala and maxe, or to the system's own network if it has one.
    θ and β default to the banks table's values, or else to 0.973 and 0.3.
    """
    require_choice("case", case, CASES)
    used, job = rules(theta, beta), Job.of(system, settings)
    job.system.balance_sheets()
    if len(job.system.banks) > MAX_BANKS:
        raise LimitError(
            f"The limit for certifying a stress test is {MAX_BANKS:,} banks. Use optnet bounds, "
            "optnet sweep, or optnet.cascade from Python."
        )
    names = job.methods(method, "anan,hala,maxe")
    sources = [job.network(name) for name in names]
    thetas, betas = zip(*(rule.labels(job.system) for rule in used), strict=True)
    shown = job.settings(
        method=names, theta=list(dict.fromkeys(thetas)), beta=list(dict.fromkeys(betas)), case=case
    )
    runs = []
    for rule in used:
        for name, network, _ in sources:
            announce(f"Certifying the cascade on {name} at {describe(job.system, rule)}")
            found = equilibrium(Economy.of(job.system, network, rule), case)
            verdict = checker.verify(certificate(found))
            announce(f"Solving the MILP on {name} at {describe(job.system, rule)}")
            agreement = crosscheck(found, job.options)
            runs.append(Cascade(job.system, name, found, agreement, verdict, settings=shown))
    announce("Bounding the result over all networks")
    bounds = {rule: envelope(Economy.of(job.system, None, rule)) for rule in used}
    measured = {source.name: statistics(source.network) for source in sources}
    return Stress(job.system, tuple(runs), measured, sources, bounds, settings=shown)
