"""The best equilibrium, the worst, and those between."""

from typing import Unpack

from optnet.contagion.cascade import CASES, equilibrium
from optnet.contagion.lattice import list_equilibria
from optnet.data.economy import Economy
from optnet.errors import whole_number
from optnet.proofs.completeness import confirm_no_others
from optnet.proofs.crosscheck import verified
from optnet.results.cascade import Cascade
from optnet.results.equilibria import Equilibria
from optnet.studies.scenarios import Stressed, as_settings, prepare


def equilibria(
    system: object = None,
    method: str | None = None,
    *,
    theta: float | str | None = None,
    beta: float | str | None = None,
    limit: int = 1000,
    **settings: Unpack[Stressed],
) -> Equilibria:
    """List up to `limit` equilibria on one network, and certify the best and the worst.

    Under a rule whose equilibria may form a continuum, only those two are given.
    """
    limit = whole_number("The limit", limit, 1)
    job, scenario = prepare(system, settings, theta=theta, beta=beta)
    name, network, _ = job.one_network(method)
    economy = Economy.of(job.system, network, scenario).sharpened()
    shown = job.settings(method=name, **as_settings(scenario), limit=limit)

    best, worst = ends = [equilibrium(economy, case) for case in CASES]
    cases = {
        found.case: Cascade(job.system, name, found, *verified(found, job.options), settings=shown)
        for found in ends
    }
    listed, complete = list_equilibria(best, worst, limit, job.options.time_limit)
    no_others = None
    if complete and scenario.rule.finite:
        no_others = confirm_no_others(best.engine, listed, job.options)
    every = tuple(map(economy.ids, listed))
    return Equilibria(job.system, cases, every, complete, no_others, settings=shown)
