"""One trial: solve a model as it stands, and hold the solver's claim against the known answer."""

from typing import NamedTuple

import numpy as np

from optnet import models
from optnet.contagion.cascade import Equilibrium
from optnet.data.arrays import Floats, Mask
from optnet.errors import LimitError
from optnet.proofs.crosscheck import model_of, solve_for_failures
from optnet.reconstruction.recipe import Estimate
from optnet.reconstruction.textbook import route_open_links
from optnet.results.answers import Answers
from optnet.results.trials import Doubt, Judged
from optnet.solvers.outcome import Options, Outcome, whole_bound
from optnet.studies.sensitivity.grid import Trial

# A loose big-M is the tight one plus a thousand times the bank's whole value.
_LOOSE = 1000.0
_WHOLE = 1e-4
_SAME_VALUE = 1e-5


class Finding(NamedTuple):
    """`error` is the distance from the known answer. With no `doubt`, the claim holds."""

    outcome: Outcome
    error: float | None = None
    doubt: Doubt | None = None


def judge(trial: Trial, answers: Answers, time_limit: float) -> Judged:
    try:
        outcome, error, doubt = _JUDGES[trial.model](trial, answers, trial.options(time_limit))
    except LimitError as refusal:
        return {"claimed": "skipped", "note": str(refusal)}
    if outcome.status in ("infeasible", "unbounded"):
        doubt = Doubt("feasible")
    # A convex solver that stops early does not even claim that its last point is feasible.
    answered = outcome.objective is not None and (
        trial.model != "entropy" or outcome.status == "optimal"
    )
    decided = doubt.kind != "unconfirmed" if doubt else answered
    return {
        "claimed": outcome.status,
        "holds": doubt is None if decided else None,
        "objective": outcome.objective,
        "bound": outcome.bound,
        "error": error,
        "seconds": outcome.seconds,
        "version": outcome.version,
        "doubt": doubt,
        "note": outcome.message if outcome.status == "failed" else "",
    }


def _blocks(trial: Trial, answers: Answers, options: Options) -> Finding:
    from optnet.solvers.milp import solve_milp

    assert answers.sparsest and answers.sparsest.model
    outcome = solve_milp(answers.sparsest.model(), options)
    if outcome.objective is not None and (outcome.violation or 0) > _WHOLE:
        return Finding(outcome, outcome.violation, Doubt("broken blocks"))
    return _links(outcome, answers.sparsest)


def _textbook(trial: Trial, answers: Answers, options: Options) -> Finding:
    from optnet.solvers.milp import solve_milp

    assert answers.sparsest
    model = models.textbook_model(answers.totals, big_m=trial.big_m, scale=trial.scale)
    outcome = solve_milp(model, options)
    finding = _links(outcome, answers.sparsest)
    if outcome.objective is not None and (left := route_open_links(model, answers.totals).lend):
        amount = answers.totals.residual.amount(sum(left.values()))
        return finding._replace(doubt=Doubt("leak", (round(outcome.objective), amount)))
    return finding


def _links(outcome: Outcome, sparsest: Estimate) -> Finding:
    """Only the certified bound is used: the search's `lower_bound` may be this very claim."""
    return _count(outcome, sparsest.certified_bound or 0, sparsest.network.links)


def _count(outcome: Outcome, least: int, most: int) -> Finding:
    """Judge a minimum that is known to lie between `least` and `most`."""
    count = None if outcome.objective is None else round(outcome.objective)
    error = None if count is None else count - min(max(count, least), most)
    bound = 0 if outcome.bound is None else whole_bound(outcome.bound)
    if count is not None and outcome.status == "optimal":
        bound = max(bound, count)
    doubt = None
    if count is not None and (count < least or (outcome.status == "optimal" and count > most)):
        doubt = Doubt("wrong count", (count, least, most))
    elif bound > most:
        doubt = Doubt("bound too high", (bound, most))
    elif bound > least:
        doubt = Doubt("unconfirmed", (bound, least, most))
    return Finding(outcome, error, doubt)


def _entropy(trial: Trial, answers: Answers, options: Options) -> Finding:
    from optnet.reconstruction.convex import AGREEMENT, Problem, solve_once

    problem = Problem.of(answers.totals, answers.prior)
    if not problem.reference.size:
        raise LimitError("No cell is left to fill.")
    unit = problem.openings.proportional() if trial.scale else np.ones(problem.reference.size)
    outcome, amount = solve_once(problem.openings, unit, options)
    distance = problem.distance(amount)
    wrong = outcome.status == "optimal" and AGREEMENT < distance < np.inf
    return Finding(outcome, distance, Doubt("far from RAS", (distance,)) if wrong else None)


def _equilibrium(trial: Trial, answers: Answers, options: Options) -> Finding:
    from optnet.models.equilibrium import values_in

    if (best := answers.cascade) is None:
        raise LimitError(
            "The system has no certified cascade: it needs balance sheets and a shock."
        )
    model = model_of(best.economy, "best", trial.scale, _LOOSE if trial.big_m == "loose" else 0)
    outcome, failed = solve_for_failures(model, options)
    if best.economy.rule.debt:
        return _payments(outcome, values_in(model), best)
    return _failures(outcome, failed, best)


def _failures(outcome: Outcome, failed: Mask, best: Equilibrium) -> Finding:
    """Judge a model that minimises the failures. The error is in banks."""
    count = int(best.failed.sum())
    doubt = _count(outcome, count, count).doubt
    if outcome.objective is None:
        return Finding(outcome, None, doubt)
    if spared := int((best.engine.step(failed).below & ~failed).sum()):
        doubt = Doubt("spared", (spared,))
    return Finding(outcome, int((failed ^ best.failed).sum()), doubt)


def _payments(outcome: Outcome, values: Floats, best: Equilibrium) -> Finding:
    """Judge a model that maximises the worth of claims. The error is in that of a unit claim.

    No solution is worth more than the best case at any bank, and the optimum is worth no less.
    """
    if outcome.objective is None:
        return Finding(outcome)
    excess = values - best.last.values
    distance = float(np.abs(excess).max())
    wrong = (distance if outcome.status == "optimal" else excess.max()) > _SAME_VALUE
    return Finding(outcome, distance, Doubt("wrong values", (distance,)) if wrong else None)


_JUDGES = {
    "blocks": _blocks,
    "textbook": _textbook,
    "entropy": _entropy,
    "equilibrium": _equilibrium,
}
