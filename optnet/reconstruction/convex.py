"""Maximum entropy by a convex solver, whose answer is then measured and repaired."""

import time
from dataclasses import dataclass, replace

import numpy as np

from optnet import models
from optnet.data.arrays import Floats, Indices
from optnet.data.network import Cells, SparseNetwork
from optnet.data.totals import Totals
from optnet.errors import SolverError
from optnet.reconstruction.recipe import Estimate, Recipe
from optnet.reconstruction.scaling import open_problem, scale_to
from optnet.solvers.outcome import CONVEX_SOLVERS, Options, Outcome

MAX_CELLS = 160_000
# The largest relative distance from RAS that counts as the same answer, over the cells that hold
# more than `_VISIBLE` of the total.
AGREEMENT = 1e-4
_VISIBLE = 1e-6
_TOLERANCES = {"clarabel": 1e-12, "scs": 1e-8}


@dataclass(frozen=True, eq=False)
class Problem:
    """The open cells, and RAS's answer, which the solver never sees."""

    prior: Cells
    lend: Floats
    borrow: Floats
    reference: Floats

    @classmethod
    def of(cls, totals: Totals, prior: Cells | None) -> "Problem":
        instead = "Use --method maxe, which gives the same network for any number of banks."
        cells, lend, borrow = open_problem(totals, prior, MAX_CELLS, instead)
        return cls(cells, lend, borrow, scale_to(cells, lend, borrow).amount)

    def units(self) -> list[Floats]:
        """Units for the cells, in the order worth trying. None suits every set of totals."""
        room = np.minimum(self.lend[self.prior.lender], self.borrow[self.prior.borrower])
        mean = np.full(room.size, self.prior.amount.mean())
        return [np.minimum(self.prior.amount, room), mean, np.sqrt(room) * np.sqrt(mean)]


@dataclass(frozen=True, eq=False)
class Attempt:
    """A solver's own answer. The measures are infinite where it gave none."""

    outcome: Outcome
    amount: Floats | None = None
    raw_error: float = np.inf
    distance: float = np.inf
    dual_value: float = -np.inf


def maxe_convex(totals: Totals, recipe: Recipe) -> Estimate:
    solver = recipe.options.choose(CONVEX_SOLVERS)
    problem = Problem.of(totals, recipe.prior)
    if not problem.prior.amount.size:
        return Estimate(SparseNetwork.of(totals.banks, totals.known), details={"verified": True})
    tolerance = recipe.options.tolerance or _TOLERANCES[solver]
    options = replace(recipe.options, solver=solver, tolerance=tolerance)
    deadline, attempts = time.monotonic() + options.time_limit, []
    for unit in problem.units():
        attempts.append(attempt(problem, unit, options.until(deadline)))
        if attempts[-1].distance <= AGREEMENT or time.monotonic() > deadline:
            break
    best = min(attempts, key=lambda tried: tried.distance)
    if best.amount is None:
        raise SolverError(f"{solver} gave no answer ({best.outcome.message}). Use --method maxe.")
    # A cell that the solver left at or below zero is positive at the optimum.
    start = problem.prior._replace(amount=np.maximum(best.amount, 1e-9 * problem.units()[0]))
    fitted = scale_to(start, problem.lend, problem.borrow)
    value = fitted.amount @ np.log(fitted.amount / problem.prior.amount)
    details = {
        "solver": solver,
        "solver_version": best.outcome.version,
        "solver_status": best.outcome.status,
        "raw_error": best.raw_error,
        "distance_from_ras": best.distance,
        "duality_gap": max(float((value - best.dual_value) / problem.lend.sum()), 0.0),
        "verified": best.distance <= AGREEMENT,
    }
    return Estimate(
        SparseNetwork.of(totals.banks, Cells.join(totals.known, fitted)),
        stopped="time limit" if best.outcome.status == "time limit" else None,
        details=details,
    )


def attempt(problem: Problem, unit: Floats, options: Options) -> Attempt:
    """Solve once in the given units, and measure what comes back."""
    from optnet.solvers.convex import solve_convex

    prior, lend, borrow = problem.prior, problem.lend, problem.borrow
    model = models.entropy_model(prior, lend, borrow, unit)
    outcome = solve_convex(model, options)
    if outcome.violation is None:
        return Attempt(outcome)
    amount = model.variables()[0].value * unit
    raw_error = max(
        np.abs(np.bincount(owner, amount, total.size)[owner] / total[owner] - 1).max()
        for owner, total in ((prior.lender, lend), (prior.borrower, borrow))
    )
    visible = problem.reference > _VISIBLE * lend.sum()
    distance = np.abs(amount[visible] / problem.reference[visible] - 1).max(initial=0)

    def prices(owner: Indices, duals: Floats) -> Floats:
        """The multipliers of the unscaled equations, by bank."""
        banks, row, count = np.unique(owner, return_inverse=True, return_counts=True)
        per_bank = np.zeros(lend.size)
        per_bank[banks] = duals * unit.mean() * count / np.bincount(row, unit)
        return per_bank

    # Any multipliers give a lower bound on the optimum, whatever the solver thinks of them.
    u = prices(prior.lender, model.constraints[0].dual_value)
    v = prices(prior.borrower, model.constraints[1].dual_value)
    exponent = np.minimum(-1 - u[prior.lender] - v[prior.borrower], 300)
    dual_value = -(prior.amount @ np.exp(exponent)) - u @ lend - v @ borrow
    return Attempt(outcome, amount, float(raw_error), float(distance), float(dual_value))
