"""The cheapest rescue: the MILP picks who is saved, and the exact cascade confirms the cash.

The solver's bound is held against every plan in hand. Where the amounts lie too far apart for its
tolerances it counts for nothing. A small problem is also settled by trying every set of failures.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from optnet import models
from optnet.contagion import cash
from optnet.contagion.cascade import equilibrium
from optnet.contagion.cash import Plan
from optnet.contagion.saving import Choices
from optnet.data.arrays import Floats, Mask
from optnet.data.economy import Economy
from optnet.data.network import FactoredNetwork
from optnet.errors import InfeasibleError, SolverError, counted, listing
from optnet.proofs.claim import Ground
from optnet.proofs.crosscheck import TIGHT
from optnet.solvers.outcome import MILP_SOLVERS, Options, whole_bound

# A plan counts as the cheapest if it is within this share of the bound.
COST_GAP = 1e-6
# The widest ratio between two banks' amounts at which a solver's bound is believed: among the
# banks that may get cash, and among all.
MOST_SPREAD = 1e6
_MOST_SPREAD_OF_ALL = 1e7
# A solver may drop a coefficient that is smaller than this.
_UNSEEN = 1e-8
# So many sets of failures are tried to test an answer, and so many to settle one that is open.
_FEW_SETS = 64
_MOST_SETS = 1_024


class Bound(NamedTuple):
    """No plan does better than `least`: a cost, or under a budget a number of failures."""

    least: float
    ground: Ground


@dataclass(frozen=True, eq=False)
class Answer:
    """`least_cost` bounds the plans with at most `allowed` failures. `fewest` is for a budget."""

    plan: Plan
    allowed: int
    least_cost: Bound | None = None
    fewest: Bound | None = None

    @property
    def cheapest(self) -> bool:
        return bool(self.least_cost and self.least_cost.least >= (1 - COST_GAP) * self.plan.cost)


class _Choice(NamedTuple):
    """The banks that may fail, and any cash that a solver proposed."""

    charged: Mask
    proposed: Floats | None = None


class Rescue:
    """Bailout MILPs on one economy, all within one time limit."""

    def __init__(self, economy: Economy, protect: Mask, options: Options):
        if doomed := economy.ids(protect & economy.forced):
            raise InfeasibleError(
                f"No cash can protect {listing(doomed)}: a bank that is made to fail, or has no "
                "equity under cross-holdings, has failed from the start. Leave it out of --protect."
            )
        self.economy, self.protect, self.options = economy, protect, options
        self.deadline = time.monotonic() + options.time_limit
        base = equilibrium(economy)
        self.unaided = Plan(np.zeros(economy.size), base.failed)
        self.choices = Choices(base, protect)
        self.unavoidable = int(economy.forced.sum())
        # Cash only raises the best case.
        self.lowest = base.last.values if economy.rule.debt else None

    def cheapest(self, max_failures: int, budget: float | None = None) -> Answer:
        """The least cash that leaves at most this many failures.

        If that is close to `budget`, more is done to tell on which side it is.
        """
        if max_failures < self.unavoidable:
            raise InfeasibleError(
                f"{counted(self.unavoidable, 'bank has', 'banks have')} failed from the start, "
                f"whatever the cash ({listing(self.economy.ids(self.economy.forced))}). Give "
                f"--max-failures {self.unavoidable} or more."
            )
        if self._allows(self.unaided.failed, max_failures):
            return Answer(self.unaided, max_failures, Bound(0.0, "exact"))

        model = self.builder(max_failures, None)()
        least, choice = self._solve(model)
        greedy = _Choice(self.choices.greedy(max_failures))
        if choice is None or not self._allows(choice.charged, max_failures):
            choice = greedy
        bound = None
        if least is not None:
            bound = Bound(max(least * model.cash_unit.value - self._unseen, 0), "solver")
        answer = self._answer(choice, max_failures, bound, budget)
        most_sets = _FEW_SETS if _decisive(answer, budget) else _MOST_SETS
        if not (tried := self._every_set(max_failures, most_sets)):
            if answer.cheapest or choice is greedy:
                return answer
            other = self._answer(greedy, max_failures, bound, budget)
            return min(answer, other, key=lambda answer: answer.plan.exact_cost)

        choice, own_bound = tried
        other = self._answer(choice, max_failures, own_bound, budget)
        plan = min(answer.plan, other.plan, key=lambda plan: plan.exact_cost)
        answer = Answer(plan, max_failures, _held_against(plan, bound))
        if _decisive(answer, budget):
            return answer
        return Answer(plan, max_failures, _held_against(plan, own_bound))

    def within(self, budget: float) -> Answer:
        """The fewest failures that this budget allows, at the least cost.

        The solver gets a little more than the budget, so that its tolerance hides no plan on the
        edge. The neighbouring problems, the least cash for so many failures, then decide.
        """
        loose = budget * (1 + 10 * COST_GAP) + self._unseen + TIGHT * self._largest_at_risk
        least, choice = self._solve(self.builder(None, loose)())
        fewest = Bound(self.unavoidable, "exact")
        if least is not None and whole_bound(least) > fewest.least:
            fewest = Bound(whole_bound(least), "solver")

        answers = [Answer(self.unaided, self.unaided.failures, Bound(0.0, "exact"))]
        for each in filter(None, (_Choice(self.choices.greedy_within(budget)), choice)):
            answers.append(self._answer(each, int(each.charged.sum()), None, budget))
        allowed = min(answer.allowed for answer in answers)
        for answer in self._neighbours(allowed, budget, int(fewest.least)):
            answers.append(answer)
            if _rules_out(answer, budget) and answer.allowed >= fewest.least:
                assert answer.least_cost
                fewest = Bound(answer.allowed + 1, answer.least_cost.ground)

        usable = [x for x in answers if x.plan.within(budget) and self._allows(x.plan.failed)]
        if not usable:
            needed = self.cheapest(self.economy.size, budget)
            if not needed.plan.within(budget):
                raise InfeasibleError(
                    f"No plan within {budget:,.12g} was found that saves the protected banks. The "
                    f"cheapest found costs {needed.plan.cost:,.15g}. Raise the budget, or protect "
                    "fewer banks."
                )
            usable = [needed]
        best = min(usable, key=lambda x: (x.plan.failures, not x.cheapest, x.plan.exact_cost))
        if best.plan.failures == self.unavoidable:
            fewest = Bound(self.unavoidable, "exact")
        return replace(best, fewest=fewest if fewest.least <= best.plan.failures else None)

    def _neighbours(self, allowed: int, budget: float, fewest: int) -> Iterator[Answer]:
        """The cheapest plans from `allowed` failures on: up until one is within the budget, or
        down while they are, and no bound says that fewer cannot be had."""
        yield (answer := self.cheapest(allowed, budget))
        affordable = answer.plan.within(budget)
        while time.monotonic() < self.deadline and answer.plan.within(budget) == affordable:
            allowed = answer.plan.failures - 1 if affordable else allowed + 1
            if not fewest <= allowed <= self.unaided.failures:
                return
            yield (answer := self.cheapest(allowed, budget))

    def builder(self, max_failures: int | None, budget: float | None) -> Callable[[], Any]:
        return partial(
            models.bailout_model,
            self.economy,
            self.lowest,
            max_failures=max_failures,
            budget=budget,
            protect=np.flatnonzero(self.protect).tolist(),
        )

    @cached_property
    def too_far_apart(self) -> bool:
        """Whether the amounts by which the model divides are too unlike for a solver's bound."""
        economy, banks = self.economy, slice(len(self.economy.system.banks))
        _, slope, scale = (part[banks] for part in economy.terms.failed)
        total = economy.total[banks]
        divides = (slope > 0) & (economy.borrowed[banks] > 0)
        smallest = np.where(divides, np.minimum(scale, total), total)
        helped = self.unaided.failed[banks] | (not cash.failures_fix_cash(economy))
        spread = total[helped].max(initial=0) / smallest[helped].min(initial=np.inf)
        return bool(spread > MOST_SPREAD or total.max() / smallest.min() > _MOST_SPREAD_OF_ALL)

    @cached_property
    def _unseen(self) -> float:
        """The loans that are so small beside their lenders that a solver may take them for lost."""
        network, total = self.economy.exposures, self.economy.total
        if isinstance(network, FactoredNetwork):
            lent, owed = network.lending, network.borrowing
            faint = lent[lent < _UNSEEN * total], owed[owed < _UNSEEN * (owed.sum() - owed.max())]
            return float(np.concatenate(faint).sum())
        lender, _, amount = network.cells()
        return float(amount[amount < _UNSEEN * total[lender]].sum())

    @property
    def _largest_at_risk(self) -> float:
        return float(self.economy.total[self.unaided.failed].max(initial=0))

    def _allows(self, failed: Mask, max_failures: float = np.inf) -> bool:
        return bool(failed.sum() <= max_failures and not (failed & self.protect).any())

    def _solve(self, model: Any) -> tuple[float | None, _Choice | None]:
        """The solver's bound, if it is to be believed, and its answer, if it has one."""
        from optnet.models.bailout import rescue_in
        from optnet.solvers.milp import solve_milp

        for tolerance in (TIGHT, None):
            options = replace(self.options.until(self.deadline), tolerance=tolerance)
            outcome = solve_milp(model, options.among(MILP_SOLVERS))
            if outcome.status == "interrupted":
                raise KeyboardInterrupt
            if usable := outcome.status in ("optimal", "time limit"):
                break
        bound = outcome.bound if usable and not self.too_far_apart else None
        if outcome.objective is None:
            return bound, None
        failed, shares = rescue_in(model)
        # An outside counterparty gets no cash.
        shares[len(self.economy.system.banks) :] = 0
        return bound, _Choice(failed | self.economy.forced, shares * self.economy.total)

    def _answer(
        self, choice: _Choice, allowed: int, bound: Bound | None, budget: float | None
    ) -> Answer:
        """A plan in short decimals, or to the last digit if that could change what may be said."""
        economy, charged = self.economy, choice.charged
        needed = cash.need(economy, charged)
        offers = cash.rounded_up(economy, needed.cash, charged)
        if choice.proposed is not None and not cash.failures_fix_cash(economy):
            offers = chain(cash.rounded_up(economy, choice.proposed, charged), offers)
        if not (plan := cash.first_enough(economy, charged, offers)):
            raise SolverError("No rounding of the cash passed the exact cascade. No plan is given.")

        answer = Answer(plan, allowed, _held_against(plan, bound))
        nearly_affordable = budget is not None and needed.at_least <= budget <= plan.cost
        nearly_cheapest = bound and bound.least >= (1 - COST_GAP) * needed.at_least
        on_edge = nearly_affordable or (nearly_cheapest and not answer.cheapest)
        if on_edge and cash.failures_fix_cash(economy):
            offers = cash.to_the_last_digit(economy, needed, charged)
            finer = cash.first_enough(economy, charged, (x for x in offers if x.sum() <= plan.cost))
            answer = Answer(finer, allowed, _held_against(finer, bound)) if finer else answer
        return answer

    def _every_set(self, max_failures: int, most: int) -> tuple[_Choice, Bound] | None:
        """The best set of failures and a bound, found with no solver, if the sets are few."""
        if not cash.failures_fix_cash(self.economy) or self.choices.count(max_failures) > most:
            return None
        needs: list[tuple[float, float, Mask]] = []
        for charged in self.choices.every(max_failures):
            if needs and time.monotonic() > self.deadline:
                return None
            needed = cash.need(self.economy, charged)
            needs.append((float(needed.cash.sum()), needed.at_least, charged))
        best = min(needs, key=lambda each: each[0])[2]
        return _Choice(best), Bound(min(least for _, least, _ in needs), "floats")


def _held_against(plan: Plan, bound: Bound | None) -> Bound | None:
    """A bound that a plan beats is wrong, and is dropped."""
    if bound is None or bound.least > (1 + COST_GAP) * plan.cost:
        return None
    return bound._replace(least=min(bound.least, plan.cost))


def _rules_out(answer: Answer, budget: float) -> bool:
    """Whether no plan with so few failures is within the budget, by more than the bound's doubt."""
    if answer.least_cost is None:
        return False
    least, ground = answer.least_cost
    return least * (1 - COST_GAP * (ground == "solver")) > budget


def _decisive(answer: Answer, budget: float | None) -> bool:
    """Whether the plan is known to be the cheapest, and its side of any budget is known too."""
    if budget is None or answer.plan.within(budget):
        return answer.cheapest
    return _rules_out(answer, budget)
