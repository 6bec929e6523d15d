"""Maximum entropy by a convex solver, whose answer is then held against RAS."""

from __future__ import annotations

import time
from dataclasses import dataclass

import numpy as np

from optnet import models
from optnet.data.arrays import Floats
from optnet.data.network import Cells, SparseNetwork
from optnet.data.openings import Openings
from optnet.data.totals import Totals
from optnet.errors import SolverError
from optnet.reconstruction.recipe import Estimate, Recipe
from optnet.reconstruction.scaling import scale_to
from optnet.solvers.outcome import CONVEX_SOLVERS, Options, Outcome

MAX_CELLS = 160_000
# The largest relative distance from RAS that counts as the same answer, over the cells that hold
# more than `_VISIBLE` of the total.
AGREEMENT = 1e-4
_VISIBLE = 1e-6
# Solvers stall on many exponential cones, so these are asked only for a start, and only if few.
_ROUGH = 1e-2
_MOST_CONES = 10_000
_TOLERANCES = {"clarabel": 1e-12, "scs": 1e-9}
_MOST_CORRECTIONS = 100
_SETTLED = 1e-10


@dataclass(frozen=True, eq=False)
class Problem:
    """The open cells, and RAS's answer, which the solver never sees."""

    openings: Openings
    reference: Floats

    @classmethod
    def of(cls, totals: Totals, prior: Cells | None) -> Problem:
        instead = "Use --method maxe, which gives the same network for any number of banks."
        openings = Openings.of(totals, prior, MAX_CELLS, instead)
        return cls(openings, scale_to(*openings).amount)

    def distance(self, amount: Floats | None) -> float:
        """The largest relative difference from RAS in a visible cell; infinite for no answer."""
        if amount is None:
            return np.inf
        visible = self.reference > _VISIBLE * self.openings.lend.sum()
        return float(np.abs(amount[visible] / self.reference[visible] - 1).max(initial=0))


def maxe_convex(totals: Totals, recipe: Recipe) -> Estimate:
    """An answer that cannot be verified is a `SolverError`, so that it is never used."""
    solver = recipe.options.choose(CONVEX_SOLVERS)
    deadline = time.monotonic() + recipe.options.time_limit
    problem = Problem.of(totals, recipe.prior)
    openings = problem.openings
    if not openings.prior.amount.size:
        return Estimate(SparseNetwork.of(totals.banks, totals.known), details={"verified": True})

    first, start = _start(openings, Options(solver, recipe.options.time_limit / 3, _ROUGH))
    precise = Options(solver, tolerance=recipe.options.tolerance or _TOLERANCES[solver])
    prices, corrections = _correct(openings, start, precise, deadline)
    amount = _amounts_at(openings, prices)

    raw_error, distance = openings.miss(amount), problem.distance(amount)
    if not (corrections and max(raw_error, distance) <= AGREEMENT):
        remedy = "Raise --time-limit, or use" if time.monotonic() > deadline else "Use"
        fault = f"is off by {max(raw_error, distance):.1e} in a cell or a total"
        raise SolverError(
            f"maxe-convex is not verified, so it gives no network: {solver}'s answer "
            f"{fault if corrections else 'is unfinished'}. {remedy} --method maxe."
        )
    fitted = scale_to(openings.prior._replace(amount=amount), openings.lend, openings.borrow)
    outcome = first or corrections[0]
    details = {
        "solver": solver,
        "solver_version": outcome.version,
        "solver_status": outcome.status,
        "corrections": len(corrections),
        "raw_error": raw_error,
        "distance_from_ras": distance,
        "duality_gap": _duality_gap(openings, fitted.amount, prices),
        "verified": True,
    }
    network = SparseNetwork.of(totals.banks, Cells.join(totals.known, fitted))
    return Estimate(network, details=details)


def solve_once(openings: Openings, unit: Floats, options: Options) -> tuple[Outcome, Floats | None]:
    """Solve the entropy model in the given units. The amounts are the solver's own, if any."""
    from optnet.solvers.convex import solve_convex

    model = models.entropy_model(*openings, unit)
    outcome = solve_convex(model, options)
    return outcome, None if outcome.violation is None else model.variables()[0].value * unit


def _start(openings: Openings, options: Options) -> tuple[Outcome | None, Floats]:
    """The entropy model's answer, made positive; or the first guess, if there is none."""
    guess = openings.proportional()
    if guess.size > _MOST_CONES:
        return None, guess
    # The objective is near 0, where a relative gap means nothing. Q/e adds the total lent to it.
    shifted = openings._replace(prior=openings.prior._replace(amount=openings.prior.amount / np.e))
    outcome, amount = solve_once(shifted, guess, options)
    return outcome, guess if amount is None else np.clip(amount, 1e-6 * guess, openings.room())


def _correct(
    openings: Openings, amount: Floats, options: Options, deadline: float
) -> tuple[Floats, list[Outcome]]:
    """Solve the dual again around each answer, until it settles. Gives the prices and solves."""
    from optnet.models.correction import correction_model
    from optnet.solvers.convex import solve_convex

    room, prices = openings.room(), np.zeros(2 * openings.lend.size)
    solves: list[Outcome] = []
    while len(solves) < _MOST_CORRECTIONS and time.monotonic() < deadline:
        slope = np.log(amount) - _logarithms_at(openings, prices)
        problem, unit = correction_model(openings, amount, slope)
        outcome = solve_convex(problem, options.until(deadline))
        if outcome.objective is None:
            break
        solves.append(outcome)
        prices = prices + unit * problem.variables()[0].value
        change = _logarithms_at(openings, prices) - np.log(amount)
        length = _step_length(change, amount / room)
        moved = np.maximum(amount * np.exp(length * change), 1e-290)
        if length == 1 and (np.abs(moved - amount) < _SETTLED * room).all():
            break
        amount = moved
    return prices, solves


def _step_length(change: Floats, fullness: Floats) -> float:
    """The share of a change in log X_ij that the quadratic model can be trusted for.

    No cell falls by more than e^20, and none grows by more than e^1.5 unless it stays under 1 %
    of its room. `fullness` is each cell over its room.
    """
    most_up = np.maximum(1.5, np.log(0.01) - np.log(fullness))
    return float(1 / max(1, (change / most_up).max(), -change.min() / 20))


def _logarithms_at(openings: Openings, prices: Floats) -> Floats:
    """log Q_ij + u_i + v_j, given the lenders' prices u and then the borrowers' v."""
    lender, borrower, prior = openings.prior
    u, v = np.split(prices, 2)
    logarithms: Floats = np.log(prior) + u[lender] + v[borrower]
    return logarithms


def _amounts_at(openings: Openings, prices: Floats) -> Floats:
    """X_ij = Q_ij·exp(u_i + v_j), which is the optimum if it meets the totals."""
    amount: Floats = np.exp(np.clip(_logarithms_at(openings, prices), -660, 660))
    return amount


def _duality_gap(openings: Openings, fitted: Floats, prices: Floats) -> float:
    """The objective at amounts that meet the totals, less the dual function, per unit lent.

    Any prices give a lower bound on the optimum, whatever the solver thinks of them.
    """
    priced = _amounts_at(openings, prices)
    gap = fitted @ np.log(fitted / priced) - fitted.sum() + priced.sum()
    return max(float(gap / openings.lend.sum()), 0.0)
