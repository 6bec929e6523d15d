"""The least cash for a given number of failures, or the fewest failures for a budget."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from optnet import checker
from optnet.contagion.cascade import equilibrium
from optnet.data.arrays import Mask
from optnet.data.economy import Economy
from optnet.data.system import System
from optnet.errors import InputError, SolverError, listing, require_at_least, whole_number
from optnet.progress import announce
from optnet.proofs.certificate import certificate
from optnet.proofs.rescue import Rescue
from optnet.results.bailout import Bailout
from optnet.studies.job import Job, Settings, several
from optnet.studies.scenarios import as_settings, one_scenario


def bailout(
    system: Any = None,
    method: str | None = None,
    *,
    max_failures: int | None = None,
    budget: float | None = None,
    protect: str | Sequence[str] = (),
    frontier: int = 0,
    theta: float | str | None = None,
    beta: float | None = None,
    **settings: Unpack[Settings],
) -> Bailout:
    """Give `max_failures` or `budget`. `protect` names banks, by id or name, that must survive.

    `frontier` asks for that many more points of cost against failures, under a second time limit.
    """
    if (max_failures is None) == (budget is None):
        raise InputError("Give either --max-failures or --budget.")
    most = whole_number("The number of failures", max_failures or 0, 0)
    require_at_least("The budget", budget or 0, 0)
    frontier = whole_number("The number of frontier points", frontier, 0)
    rule, job = one_scenario({"theta": theta, "beta": beta}), Job.of(system, settings)
    job.system.balance_sheets()
    protected = _protected(job.system, protect)
    name, network, _ = job.one_network(method)
    economy = Economy.of(job.system, network, rule)
    announce("Solving the bailout MILP")
    rescue = Rescue(economy, protected, job.options)
    plan = rescue.within(budget or 0) if max_failures is None else rescue.cheapest(most)
    proof = certificate(equilibrium(economy.with_cash(plan.cash)))
    if not (verdict := checker.verify(proof)).valid:
        raise SolverError(f"The plan failed its exact check. {verdict.reason}")
    others = {"no rescue": rescue.unaided, "top up round 1": rescue.naive()}
    steps = np.linspace(0, rescue.unaided.failures, min(frontier, economy.size + 1))
    points = [replace(plan, optimal=plan.optimal and budget is None)] * bool(frontier)
    brief = replace(job.options, time_limit=job.options.time_limit / max(frontier - 2, 1))
    for allowed in np.unique(steps.round()).tolist():
        announce(f"Solving the bailout MILP for at most {allowed:,.0f} failures")
        points.append(Rescue(economy, protected, brief).cheapest(int(allowed)))
    model = rescue.builder(None if max_failures is None else most, budget)
    shown = job.settings(method=name, **as_settings(rule))
    shown |= {"max_failures": max_failures, "budget": budget, "protect": economy.ids(protected)}
    return Bailout(job.system, economy, plan, others, points, proof, model, settings=shown)


def _protected(system: System, names: str | Sequence[str]) -> Mask:
    position = {title: at for at, title in enumerate(system.titles)}
    position |= {bank: at for at, bank in enumerate(system.banks)}
    protected = np.zeros(len(system.totals.banks), dtype=bool)
    for entry in [names] if isinstance(names, str) else map(str, names):
        # A name may hold a comma, so an entry is a list only if it names no bank.
        for name in [entry] if entry in position else several(entry):
            if name not in position:
                raise InputError(
                    f"Cannot protect unknown bank {name}. The banks are {listing(system.banks)}."
                )
            protected[position[name]] = True
    return protected
