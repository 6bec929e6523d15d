"""The best equilibrium, the worst, and those between."""

from typing import Any, Unpack

from optnet import checker
from optnet.contagion.cascade import CASES, equilibrium
from optnet.contagion.lattice import list_equilibria
from optnet.data.economy import Economy
from optnet.errors import whole_number
from optnet.proofs.certificate import certificate
from optnet.proofs.completeness import confirm_no_others
from optnet.proofs.crosscheck import crosscheck
from optnet.results.cascade import Cascade
from optnet.results.equilibria import Equilibria
from optnet.studies.job import Job, Settings
from optnet.studies.rules import one_rule


def equilibria(
    system: Any = None,
    method: str | None = None,
    *,
    theta: float | str | None = None,
    beta: float | None = None,
    limit: int = 1000,
    **settings: Unpack[Settings],
) -> Equilibria:
    """List up to `limit` equilibria on one network, and certify the best and the worst."""
    limit = whole_number("The limit", limit, 1)
    rule, job = one_rule(theta, beta), Job.of(system, settings)
    job.system.balance_sheets()
    name, network, _ = job.one_network(method)
    economy = Economy.of(job.system, network, rule)
    shown = job.settings(method=name, theta=rule.theta, beta=rule.beta, limit=limit)
    best, worst = ends = [equilibrium(economy, case) for case in CASES]
    cases = {}
    for found in ends:
        checks = crosscheck(found, job.options), checker.verify(certificate(found))
        cases[found.case] = Cascade(job.system, name, found, *checks, settings=shown)
    seconds = job.options.time_limit
    listed, complete = list_equilibria(best.valuation, best.failed, worst.failed, limit, seconds)
    no_others = confirm_no_others(best.valuation, listed, job.options) if complete else None
    every = tuple(map(economy.ids, listed))
    return Equilibria(job.system, cases, every, complete, no_others, settings=shown)
