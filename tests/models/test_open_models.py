"""Models built from public objects, extended by a user, solved and read back."""

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
import pytest
from edge_cases import RULES
from oracles import assert_fits, fewest_links, plain_ras, random_matrix, sums
from text_oracle import Books, Contagion

import optnet

TRUTH = random_matrix(2, 5, density=1).astype(float)
TOTALS = sums(TRUTH)


def extended(model, *constraints):
    return cp.Problem(model.objective, [*model.constraints, *constraints])


def fitted_with_a_group_total(group, total):
    """Iterative proportional fitting, with the group's cells as one more margin."""
    matrix = 1 - np.eye(5)
    for _ in range(2000):
        matrix[group] *= total / matrix[group].sum()
        matrix *= (TOTALS[0] / matrix.sum(axis=1))[:, None]
        matrix *= TOTALS[1] / matrix.sum(axis=0)
    return matrix


@pytest.mark.parametrize("unit", [1e-3, 1, 1e6])
def test_entropy_with_a_total_between_two_groups(unit):
    totals = optnet.load(sums(TRUTH * unit)).totals
    model, group = optnet.models.entropy_model(totals), np.s_[:2, 2:4]
    problem = extended(model, cp.sum(model.amount[group]) == TRUTH[group].sum() * unit)
    assert optnet.solve(problem).status == "optimal"
    expected = fitted_with_a_group_total(group, TRUTH[group].sum())
    found = optnet.solved_network(problem, totals).to_numpy()
    np.testing.assert_allclose(found / unit, expected, rtol=1e-4)


def test_entropy_near_a_network_whose_banks_come_in_another_order():
    prior = np.random.default_rng(0).uniform(1, 9, (5, 5)) * (1 - np.eye(5))
    totals = optnet.load(TOTALS).totals
    near = optnet.read_network(optnet.read_network(prior).to_matrix().iloc[::-1, ::-1])
    model = optnet.models.entropy_model(totals, near=near)
    model.solve("CLARABEL")
    found = optnet.solved_network(model, totals).to_numpy()
    np.testing.assert_allclose(found, plain_ras(prior, *TOTALS), rtol=1e-3)


def test_entropy_amounts_include_the_known_cells():
    known = np.full((5, 5), np.nan)
    known[0, 1] = TRUTH[0, 1]
    totals = optnet.load(TOTALS, known=known).totals
    model = optnet.models.entropy_model(totals)
    optnet.solve(model)
    found = optnet.solved_network(model, totals).to_numpy()
    assert found[0, 1] == TRUTH[0, 1]
    np.testing.assert_allclose(model.amount.value, found, rtol=1e-6)


def test_entropy_gives_no_network_that_breaks_a_constraint():
    totals = optnet.load(TOTALS).totals
    model = optnet.models.entropy_model(totals)
    with pytest.raises(optnet.SolverError, match="no solution"):
        optnet.solved_network(model, totals)
    optnet.solve(model)
    with pytest.raises(optnet.SolverError, match=r"breaks constraints\[2\]"):
        optnet.solved_network(extended(model, model.amount[0, 1] == 0), totals)
    impossible = extended(model, model.amount[0, 1] >= 2 * TRUTH.sum())
    assert optnet.solve(impossible).status == "infeasible"
    with pytest.raises(optnet.SolverError, match="no solution"):
        optnet.solved_network(impossible, totals)


def test_a_constraint_added_after_the_solve_is_caught():
    totals = optnet.load(([6, 0, 0, 6], [0, 6, 6, 0])).totals
    model = optnet.models.textbook_model(totals)
    optnet.solve(model)
    model.cap = pyo.Constraint(model.cells, rule=lambda m, i, j: m.amount[i, j] <= 4)
    with pytest.raises(optnet.SolverError, match="breaks cap"):
        optnet.solved_network(model, totals)


@pytest.mark.parametrize("name", ["textbook_model", "entropy_model"])
def test_other_totals_are_refused(name):
    model = getattr(optnet.models, name)(optnet.load(([3, 2, 2], [3, 2, 2])).totals)
    optnet.solve(model)
    for other in ([2, 3, 2], [1, 1], [1, 1, 1, 1]):
        with pytest.raises(optnet.OptnetError):
            optnet.solved_network(model, optnet.load(other).totals)


@pytest.mark.parametrize("name", ["textbook_model", "block_model"])
def test_the_fewest_links_come_back_as_a_network(name):
    given = [7, 5, 3, 1], [4, 5, 5, 2]
    totals = optnet.load(given).totals
    model = getattr(optnet.models, name)(totals)
    optnet.solve(model)
    network = optnet.solved_network(model, totals)
    assert_fits(network, *given)
    assert network.links == fewest_links(*given)


@pytest.mark.parametrize("name", ["textbook_model", "block_model", "entropy_model"])
def test_a_builder_says_what_it_takes(name):
    with pytest.raises(optnet.InputError, match=r"\.totals"):
        getattr(optnet.models, name)(TOTALS)


def test_a_block_model_keeps_an_added_constraint():
    totals = optnet.load(([1, 2, 0, 0], [0, 0, 1, 2])).totals
    model = optnet.models.block_model(totals)
    optnet.solve(model)
    assert optnet.solved_network(model, totals).links == 2
    model.none = pyo.Constraint(expr=sum(model.use.values()) + model.unlisted == 0)
    with pytest.raises(optnet.SolverError, match="breaks none"):
        optnet.solved_network(model, totals)


def test_the_transport_model_comes_back_as_a_network():
    """Bank 0 lends as little as it can to bank 2, which is 1 once bank 1 may lend it only 3."""
    totals = optnet.load(([5, 5, 0, 0], [0, 0, 4, 6])).totals
    model = optnet.models.transport_model(totals, [1, 0, 0, 0], [0, 0, 1, 0])
    model.cap = pyo.Constraint(expr=model.amount[1, 2] <= 3)
    optnet.solve(model)
    found = optnet.solved_network(model, totals).to_numpy()
    np.testing.assert_allclose(found[:2, 2:], [[1, 4], [3, 2]])


@pytest.mark.parametrize("options", RULES, ids=lambda x: " ".join(x.values()))
def test_an_equilibrium_is_read_back_from_its_model(options, tmp_path):
    files = {
        "banks": "bank,equity,total_assets\nA,5,100\nB,6,100\nC,4,100\nD,9,100\n",
        "network": "lender,borrower,amount\nB,A,20\nC,B,10\nD,C,10\nA,D,5\n",
        "shock": "bank,external\nA,0.2\nB,0\nC,0\nD,0\n",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)
    books = Books.read(files)
    failed, values = Contagion(books, books.loans, **options).equilibrium()

    economy = optnet.economy(tmp_path, **options)
    model = optnet.models.equilibrium_model(economy)
    with pytest.raises(optnet.InputError, match="no solution"):
        optnet.solved_equilibrium(model, economy)
    optnet.solve(model)
    found = optnet.solved_equilibrium(model, economy)
    assert set(np.flatnonzero(found["failed"])) == failed
    assert list(found["claim_value"]) == pytest.approx(list(map(float, values)), abs=1e-6)
    with pytest.raises(optnet.InputError, match="needs an economy"):
        optnet.solved_equilibrium(model, economy.system)


@pytest.mark.parametrize("rule", ["furfine", "eisenberg-noe"])
def test_an_answer_that_is_no_equilibrium_is_refused(demo, rule):
    economy = optnet.economy(demo, "maxe", rule=rule)
    model = optnet.models.equilibrium_model(economy)
    model.value[:].fix(0.9)
    with pytest.raises(optnet.SolverError, match="no equilibrium"):
        optnet.solved_equilibrium(model, economy)
