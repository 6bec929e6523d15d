"""One trial: solve a model as it stands, and hold the solver's claim against the known answer."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optnet import models
from optnet.contagion.valuation import Valuation
from optnet.errors import LimitError, counted
from optnet.proofs.crosscheck import model_of, solve_for_failures
from optnet.reconstruction.textbook import route_open_links
from optnet.results.answers import Answers
from optnet.solvers.outcome import Options, Outcome
from optnet.studies.sensitivity.grid import Trial

# A loose big-M is the tight one plus a thousand times the bank's whole value.
_LOOSE = 1000.0


class Finding(NamedTuple):
    """`fault` is empty if the claim holds. `error` is the distance from the known answer."""

    outcome: Outcome
    error: float | None = None
    fault: str = ""


def judge(trial: Trial, answers: Answers, time_limit: float) -> dict[str, Any]:
    passed = {key: x for key, x in trial.settings.items() if key not in ("big_m", "scale")}
    options = replace(Options(trial.solver, time_limit), **passed)
    try:
        outcome, error, fault = _JUDGES[trial.model](trial, answers, options)
    except LimitError as refusal:
        return {"claimed": "skipped", "note": str(refusal)}
    if outcome.status == "infeasible":
        fault = "The model has a solution."
    answered = outcome.objective is not None and (
        trial.model != "entropy" or outcome.status == "optimal"
    )
    return {
        "claimed": outcome.status,
        "holds": not fault if answered or fault else None,
        "objective": outcome.objective,
        "bound": outcome.bound,
        "error": error,
        "seconds": outcome.seconds,
        "version": outcome.version,
        "note": fault or (outcome.message if outcome.status == "failed" else ""),
    }


def _blocks(trial: Trial, answers: Answers, options: Options) -> Finding:
    from optnet.solvers.milp import solve_milp

    assert answers.block_model
    outcome = solve_milp(answers.block_model(), options)
    if outcome.objective is not None and (outcome.violation or 0) > 1e-4:
        return Finding(outcome, outcome.violation, "Its blocks overlap, or are not whole.")
    return _count(outcome, 0 if answers.totals.hub is not None else answers.fewest, answers.links)


def _textbook(trial: Trial, answers: Answers, options: Options) -> Finding:
    from optnet.solvers.milp import solve_milp

    shape = {key: x for key, x in trial.settings.items() if key in ("big_m", "scale")}
    model = models.textbook_model(answers.totals, **shape)
    outcome = solve_milp(model, options)
    found = _count(outcome, answers.fewest, answers.links)
    if outcome.objective is not None and (left := route_open_links(model, answers.totals).lend):
        amount = answers.totals.residual.amount(sum(left.values()))
        fault = (
            f"Its {round(outcome.objective)} open links cannot carry {amount:.6g} of the totals."
        )
        return found._replace(fault=fault)
    return found


def _count(outcome: Outcome, least: int, most: int) -> Finding:
    """Judge a minimum that is known to lie between `least` and `most`."""
    bound = -math.inf if outcome.bound is None else outcome.bound
    fault = f"Its bound is {bound:.6g}, but {most} is possible." if bound > most + 1e-4 else ""
    if outcome.objective is None:
        return Finding(outcome, None, fault)
    count = round(outcome.objective)
    if count < least or (outcome.status == "optimal" and count > most):
        known = least if least == most else f"{least} to {most}"
        fault = f"It gives {count}, but the optimum is {known}."
    return Finding(outcome, count - min(max(count, least), most), fault)


def _entropy(trial: Trial, answers: Answers, options: Options) -> Finding:
    from optnet.reconstruction.convex import AGREEMENT, Problem, attempt

    problem = Problem.of(answers.totals, answers.prior)
    if not (cells := problem.prior.amount.size):
        raise LimitError("No cell is left to fill.")
    unit = problem.units()[0] if trial.settings.get("scale", True) else np.ones(cells)
    tried = attempt(problem, unit, options)
    wrong = tried.outcome.status == "optimal" and not tried.distance <= AGREEMENT
    return Finding(
        tried.outcome, tried.distance, f"A cell is {tried.distance:.3%} from RAS." * wrong
    )


def _equilibrium(trial: Trial, answers: Answers, options: Options) -> Finding:
    if answers.economy is None or answers.failed is None:
        raise LimitError(
            "The system has no certified cascade: it needs balance sheets and a shock."
        )
    valuation, loose = Valuation(answers.economy), trial.settings.get("big_m") == "loose"
    model = model_of(answers.economy, "best", trial.settings.get("scale", True), _LOOSE * loose)
    outcome, failed = solve_for_failures(model, options)
    count = int(answers.failed.sum())
    found = _count(outcome, count, count)
    if outcome.objective is None:
        return found
    missed = int((valuation.step(failed).below & ~failed).sum())
    fault = f"It spares {counted(missed, 'bank')} below the threshold." if missed else found.fault
    return Finding(outcome, int((failed ^ answers.failed).sum()), fault)


_JUDGES = {
    "blocks": _blocks,
    "textbook": _textbook,
    "entropy": _entropy,
    "equilibrium": _equilibrium,
}
