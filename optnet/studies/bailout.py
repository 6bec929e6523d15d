"""The least cash for a given number of failures, or the fewest failures for a budget."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from optnet import checker
from optnet.contagion import cash
from optnet.contagion.cascade import equilibrium
from optnet.data.economy import Economy, require_economy
from optnet.errors import InputError, SolverError, require_at_least, whole_number
from optnet.progress import announce
from optnet.proofs.certificate import certificate
from optnet.proofs.rescue import Answer, Rescue
from optnet.results.bailout import Bailout
from optnet.results.banks import by_bank
from optnet.studies.scenarios import Names, Stressed, as_settings, bank_ids, prepare


def bailout(
    system: object = None,
    method: str | None = None,
    *,
    max_failures: int | None = None,
    budget: float | None = None,
    protect: Names = (),
    frontier: int = 0,
    theta: float | str | None = None,
    beta: float | str | None = None,
    **settings: Unpack[Stressed],
) -> Bailout:
    """Give `max_failures` or `budget`. `protect` names banks, by id or name, that must survive.

    `frontier` asks for that many more points of cost against failures, under a second time limit.
    """
    if (max_failures is None) == (budget is None):
        raise InputError("Give either --max-failures or --budget.")
    most = whole_number("The number of failures", max_failures or 0, 0)
    require_at_least("The budget", budget or 0, 0)
    frontier = whole_number("The number of frontier points", frontier, 0)
    job, scenario = prepare(system, settings, theta=theta, beta=beta)
    protected = bank_ids(job.system, protect, "protect")
    name, network, _ = job.one_network(method)
    economy = Economy.of(job.system, network, scenario).sharpened()

    announce("Solving the bailout MILP")
    spared = np.array([bank in protected for bank in job.system.totals.banks])
    rescue = Rescue(economy, spared, job.options)
    answer = rescue.cheapest(most) if budget is None else rescue.within(float(budget))
    after = equilibrium(economy.with_cash(answer.plan.cash))
    if not (verdict := checker.verify(certificate(after))).valid:
        raise SolverError(f"The plan failed its exact check. {verdict.reason}")

    others = {"no rescue": rescue.unaided, "top up round 1": cash.topped_up(economy)}
    points = [answer, *_frontier(rescue, frontier)] if frontier else []
    model = rescue.builder(most if budget is None else None, budget)
    shown = job.settings(method=name, **as_settings(scenario))
    shown |= {"max_failures": max_failures, "budget": budget, "protect": protected}
    parts = after, answer, others, points, rescue.too_far_apart, model
    return Bailout(job.system, *parts, settings=shown)


def _frontier(rescue: Rescue, points: int) -> Iterator[Answer]:
    """The cheapest plans for numbers of failures that are evenly spread."""
    economy, options = rescue.economy, rescue.options
    steps = np.linspace(rescue.unavoidable, rescue.unaided.failures, min(points, economy.size + 1))
    brief = replace(options, time_limit=options.time_limit / max(points - 2, 1))
    for allowed in np.unique(steps.round()).tolist():
        announce(f"Solving the bailout MILP for at most {allowed:,.0f} failures")
        yield Rescue(economy, rescue.protect, brief).cheapest(int(allowed))


def solved_rescue(model: Any, economy: Economy) -> pd.DataFrame:
    """Per bank, the `cash` in a solved `bailout_model`, and whether it has `failed` after that.

    The exact cascade must confirm that every bank which the model saves survives. For that, the
    cash is rounded up, mostly by under 1e-11 of the bank's assets and never by more than 1e-6, so
    it may pass a cap or the budget by that much. Nothing is said of whether the plan is optimal.
    """
    from optnet.models.bailout import rescue_in

    require_economy(economy)
    if len(getattr(model, "cash", ())) != economy.size:
        raise InputError("This is not a bailout model of that economy.")
    if all(variable.value is None for variable in model.cash.values()):
        raise InputError("The model holds no solution. Solve it with optnet.solve, and check that.")
    charged, shares = rescue_in(model)
    offers = cash.rounded_up(economy, shares * economy.total, charged)
    if not (plan := cash.first_enough(economy, charged, offers)):
        raise SolverError(
            "The solver's cash does not save the banks that it should. Solve again with a smaller "
            "tolerance, and check that this is the model's own economy."
        )
    return by_bank(economy.system, cash=plan.cash, failed=plan.failed)
