import numpy as np
import pytest
from oracles import MILP_SOLVERS, Toy, positions
from scipy.optimize import linprog

import optnet


def costs_by_failure_set(toy):
    """For each set of banks allowed to fail, the least cash that saves the rest, by scipy's LP."""
    size = len(toy.loans)
    inverse = np.linalg.inv(np.diag(np.add(toy.external, np.sum(toy.loans, axis=1))) - toy.loans)
    for failed in toy.subsets():
        saved = [i for i in range(size) if i not in failed]
        spare = np.array(toy.values(failed), dtype=float) - toy.theta
        yield failed, linprog(np.ones(size), A_ub=-inverse[saved], b_ub=spare[saved]).fun


def assert_replays(toy, result):
    cash = [result.injections.get(str(i), 0) for i in range(len(toy.loans))]
    assert set().union(*toy.rounds(cash)) == positions(result.failed)
    assert result.cost == pytest.approx(sum(cash))


@pytest.mark.parametrize("seed", range(24))
def test_bailouts_match_brute_force(seed):
    toy = Toy.random(seed, 5)
    toy.decline = [x + 0.05 for x in toy.decline]
    system, costs = toy.system(), list(costs_by_failure_set(toy))
    protect = {seed % 5} if seed % 3 == 0 else set()
    allowed = [(failed, cost) for failed, cost in costs if not failed & protect]
    for most in (0, 1, 3):
        result = optnet.bailout(system, max_failures=most, protect=list(map(str, protect)))
        least = min(cost for failed, cost in allowed if len(failed) <= most)
        assert result.cost == pytest.approx(least, abs=1e-7)
        assert result.optimal and len(result.failed) <= most
        assert_replays(toy, result)
    budget = 0.4137 * costs[0][1]
    result = optnet.bailout(system, budget=budget)
    assert len(result.failed) == min(
        len(failed) for failed, cost in costs if cost <= budget + 1e-12
    )
    assert result.optimal and result.cost <= budget
    assert_replays(toy, result)


PAIR = Toy([[0, 0], [0, 0]], [100, 100], [0.05, 0.1], [5, 5], [0.97, 0.97], [0.3, 0.3])


@pytest.mark.parametrize("solver", MILP_SOLVERS)
@pytest.mark.parametrize(("budget", "failures"), [(0, 2), (1.9999999999, 2), (2, 1), (9, 0)])
def test_a_budget_is_never_exceeded_and_an_exact_one_is_enough(solver, budget, failures):
    result = optnet.bailout(PAIR.system(), budget=budget, solver=solver)
    assert len(result.failed) == failures
    assert result.cost <= budget


def test_the_naive_plan_and_the_frontier():
    result = optnet.bailout(PAIR.system(), max_failures=1, protect="1", frontier=3)
    assert result.injections == {"1": 7}
    assert result.plans["cost"].tolist() == pytest.approx([7, 0, 9])
    assert result.frontier[["failures", "cost"]].to_numpy().tolist() == [[0, 9], [1, 7]]


def test_without_time_a_plan_is_valid_but_not_called_optimal(demo):
    result = optnet.bailout(demo, max_failures=10, time_limit=0)
    assert len(result.failed) <= 10
    assert not result.optimal


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either"),
        ({"budget": 1, "max_failures": 1}, "either"),
        ({"budget": -1}, "0 or more"),
        ({"budget": 1, "protect": "1"}, "cheapest found costs 7"),
        ({"budget": 1, "protect": "x"}, "unknown bank x"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(optnet.InputError, match=message):
        optnet.bailout(PAIR.system(), **options)
