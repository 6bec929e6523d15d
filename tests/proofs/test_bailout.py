from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from edge_cases import KINDS, systems
from oracles import MILP_SOLVERS, Toy, positions
from rescue_cases import hold_rescue
from scipy.optimize import linprog

import optnet
from optnet.proofs import rescue
from optnet.solvers import milp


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
def test_bailouts_match_brute_force(seed, monkeypatch):
    # Small problems are also solved without the MILP, which would hide a fault in it.
    monkeypatch.setattr(rescue, "_FEW_SETS", 0)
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
    hurried = optnet.bailout(demo, budget=result.cost * 1.01, time_limit=0)
    assert len(hurried.failed) <= 10
    assert not hurried.optimal


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either"),
        ({"budget": 1, "max_failures": 1}, "either"),
        ({"budget": -1}, "0 or more"),
        ({"budget": 1, "protect": "1"}, "cheapest found costs 7"),
        ({"budget": 1, "protect": "x"}, "unknown bank x"),
        ({"budget": 1, "protect": "1", "fail": "1"}, "No cash can protect 1"),
        ({"max_failures": 0, "fail": "1"}, "Give --max-failures 1 or more"),
        ({"budget": 1, "rule": "furfine,debtrank"}, "one rule"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(optnet.InputError, match=message):
        optnet.bailout(PAIR.system(), **options)


@pytest.mark.parametrize("kind", KINDS)
def test_budgets_at_the_exact_cost_under_every_rule(kind, tmp_path, monkeypatch):
    monkeypatch.setattr(rescue, "_FEW_SETS", 0)
    results = [hold_rescue(*systems(kind, seed, tmp_path))[0] for seed in range(8)]
    assert sum(result.optimal for result in results) >= 4


def giant_and_dwarf(scale, loan, falls):
    return optnet.load(
        {"bank": ["A", "B"], "equity": [0.05 * scale, 8], "total_assets": [scale, 100]},
        network={"lender": ["A"], "borrower": ["B"], "amount": [loan]},
        shock={"bank": ["A", "B"], "external": falls},
    )


@pytest.mark.parametrize("solver", MILP_SOLVERS)
@pytest.mark.parametrize("scale", [1e8, 1e10, 1e12])
def test_the_edge_of_a_budget(solver, scale):
    system = giant_and_dwarf(scale, 6, [0.04, 0.01])
    result = optnet.bailout(system, theta=0.97, budget=scale / 100, solver=solver)
    assert (result.failed, result.optimal) == ((), True)
    assert result.cost == pytest.approx(scale / 100 - 0.18, abs=1e-3)


def test_no_bound_is_believed_where_amounts_lie_far_apart():
    system = giant_and_dwarf(1e10, 6, [0.06, 0.1])
    backed = optnet.bailout(system, rule="furfine", max_failures=1)
    assert (backed.injections, backed.optimal) == ({"B": 2}, True)
    assert [claim.ground for claim in backed.claims] == ["certificate", "floats", "floats"]
    unbacked = optnet.bailout(system, rule="debtrank", max_failures=1)
    assert (unbacked.optimal, unbacked.lower_bound) == (False, None)
    assert "its bound is not used" in unbacked.warnings[0]


def test_an_optimum_is_marked_as_a_solvers_word(demo):
    result = optnet.bailout(demo, max_failures=5, rule="rogers-veraart", severity=2)
    assert result.optimal
    assert result.conclusion.endswith("(on a solver's word).")
    assert result.claims[1].scope["recovery"] == 0.9
    assert optnet.check(result.certificates()["after-bailout"], demo).valid


@pytest.mark.parametrize("goal", [{"max_failures": 5}, {"budget": 3000}])
def test_a_bound_that_a_plan_beats_is_dropped(demo, goal, monkeypatch):
    def boasting(model, options, solve=milp.solve_milp):
        outcome = solve(model, options)
        return replace(outcome, bound=outcome.bound * 1.1 + 1)

    honest = optnet.bailout(demo, **goal)
    monkeypatch.setattr(milp, "solve_milp", boasting)
    result = optnet.bailout(demo, **goal)
    assert (honest.optimal, result.optimal, result.failed) == (True, False, honest.failed)
    assert "solver" not in [claim.ground for claim in result.claims]


def test_a_wrong_optimum_of_a_small_problem_is_caught(monkeypatch):
    def misled(model, options, solve=milp.solve_milp):
        model.fails[1].fix(0)
        return solve(model, options)

    monkeypatch.setattr(milp, "solve_milp", misled)
    result = optnet.bailout(PAIR.system(), max_failures=1)
    assert (result.injections, result.optimal) == ({"0": 2}, True)
    assert "solver" not in [claim.ground for claim in result.claims]


def test_under_debtrank_the_cheapest_cash_may_go_to_a_bank_that_survives():
    system = optnet.load(
        {"bank": ["A", "B"], "equity": [10, 5], "total_assets": [100, 100]},
        network={"lender": ["A"], "borrower": ["B"], "amount": [50]},
        shock={"bank": ["A", "B"], "external": [0, 0.03]},
    )
    # B has lost 3 of its 5, so A has lost 30. Each unit given to B is worth 10 to A.
    result = optnet.bailout(system, rule="debtrank", max_failures=0)
    assert (result.injections, result.optimal) == ({"B": 2}, True)


@pytest.mark.parametrize("options", [{"theta": 0.97}, {"rule": "furfine"}, {"rule": "debtrank"}])
def test_a_users_own_constraint_and_the_way_back(options):
    system = optnet.load(
        {"bank": ["A", "B"], "equity": [3, 3], "total_assets": [100, 100]},
        network={"lender": ["A"], "borrower": ["B"], "amount": [0]},
        shock={"bank": ["A", "B"], "external": [0.05, 0.1]},
    )
    economy = optnet.economy(system, **options)
    model = optnet.models.bailout_model(economy, max_failures=1)
    with pytest.raises(optnet.InputError, match="holds no solution"):
        optnet.solved_rescue(model, economy)
    model.cap = pyo.Constraint(expr=model.injection[0] <= 1)
    optnet.solve(model)
    plan = optnet.solved_rescue(model, economy)
    assert (plan["cash"].tolist(), plan["failed"].tolist()) == ([0, 7], [True, False])

    model.cash[1].value *= 0.99
    with pytest.raises(optnet.SolverError, match="does not save"):
        optnet.solved_rescue(model, economy)
    with pytest.raises(optnet.InputError, match="needs an economy"):
        optnet.models.bailout_model(system, max_failures=1)
    with pytest.raises(optnet.InputError, match="needs an economy"):
        optnet.solved_rescue(model, system)
