from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from oracles import METHODS, MILP_SOLVERS, Toy, exact, positions, random_matrix

import optnet
from optnet.contagion.rules.cross_holdings import first_failure_thetas
from optnet.data import linear
from optnet.proofs import crosscheck


@pytest.mark.parametrize("ties", [False, True])
def test_iteration_milp_and_certificate_match_brute_force(ties):
    several = 0
    for seed in range(70):
        toy = Toy.random(seed, ties=ties)
        expected, result = toy.equilibria(), optnet.equilibria(toy.system())
        assert sorted(map(sorted, map(positions, result.all))) == sorted(map(sorted, expected)), (
            seed
        )
        assert (positions(result.best), positions(result.worst)) == (expected[0], expected[-1])
        assert positions(result.self_fulfilling) == expected[-1] - expected[0]
        assert list(map(positions, result.cases["best"].rounds)) == toy.rounds()
        assert result.complete and result.passed and result.to_dict()["certified"], seed
        assert ties or result.to_dict()["milp_agrees"], seed
        several += len(expected) > 2
    assert several > 10


def test_the_limit_cuts_the_list_short():
    # Four banks that lend nothing, each of which fails only if it is charged for failing.
    toy = Toy([[0] * 4] * 4, [10] * 4, [0] * 4, [2] * 4, [0.9] * 4, [1] * 4)
    whole, cut = (optnet.equilibria(toy.system(), limit=limit) for limit in (16, 15))
    assert (len(whole.all), whole.complete) == (16, True)
    assert (len(cut.all), cut.complete) == (15, False)
    assert {cut.best, cut.worst} <= set(cut.all)


@pytest.mark.parametrize("solver", MILP_SOLVERS)
@pytest.mark.parametrize("case", ["best", "worst"])
def test_each_solver_agrees_on_the_demo(demo, solver, case):
    for run in optnet.stress(demo, "hala,maxe", case=case, solver=solver).runs:
        assert run.milp_agrees and run.certified


@pytest.mark.parametrize("method", ["anan", "hala", "maxe"])
def test_a_bank_on_its_threshold_survives(demo, method):
    [on, above] = optnet.stress(demo, method, shock="3%", theta=[0.97, 0.9700000000000001]).runs
    assert on.failed == ()
    assert not on.banks["margin"].any()
    assert len(above.rounds[0]) == 48
    assert on.certified and above.certified
    assert above.passed


def test_the_exact_answer_overrules_the_milps_tolerance(cli):
    toy = Toy([[0, 0], [0, 0]], [1, 1], [0.030000000001, 0], [0.1, 0.1], [0.97] * 2, [0.3] * 2)
    result = optnet.stress(toy.system())
    assert result.runs[0].failed == ("0",)
    assert result.runs[0].milp_agrees is False
    assert result.passed
    assert "Bank 0 is -1.0e-12 from its threshold" in " ".join(result.proved)


def test_a_tie_that_depends_on_thirds():
    toy = Toy([[0, 3], [0, 0]], [1, 9], [0, 0], [1, 4], [0.75, 1], [0, 0.5])
    toy.decline[1], toy.equity[1] = 0.1, 4.2
    assert toy.values({1}) == [exact(0.75), exact(2) / 3]
    [run] = optnet.stress(toy.system()).runs
    assert run.failed == ("1",)
    assert run.certified
    assert run.certificate()["steps"][-1]["denominator"] == "12"


def test_a_real_disagreement_is_exit_status_1(cli, monkeypatch):
    solve = crosscheck.solve_for_failures

    def wrong(model, options):
        outcome, failed = solve(model, options)
        return outcome, np.ones_like(failed)

    monkeypatch.setattr(crosscheck, "solve_for_failures", wrong)
    reply = cli("stress", "--method", "maxe", "--json")
    assert reply.status == 1
    assert reply.json["runs"][0]["milp_agrees"] is False
    assert "A CHECK FAILED" in reply.json["conclusion"]


def test_an_unfinished_milp_is_null_and_the_certificate_stands(demo):
    result = optnet.stress(demo, "maxe", time_limit=0)
    assert result.runs[0].milp_agrees is None
    assert result.runs[0].certified
    assert "did not finish" in " ".join(result.proved)


@pytest.mark.parametrize("method", ["hala", "maxe"])
def test_losses_match_the_dense_formulas(demo, method):
    run = optnet.cascade(demo, method)
    loans, equity = run.network.to_numpy(), demo.equity
    before = demo.holdings.amounts.sum(axis=1)
    direct = demo.holdings.amounts @ demo.shock.decline
    total = before + loans.sum(axis=1)
    inverse = np.linalg.inv(np.eye(48) - loans / total)
    costs = [0.3 * 0.973 * equity * np.isin(demo.banks, banks) for banks in run.rounds]
    matrix, indirect = (equity / total)[:, None] * inverse, inverse @ sum(costs)

    np.testing.assert_allclose(run.interdependency(), matrix, rtol=1e-9, atol=1e-15)
    np.testing.assert_allclose(matrix @ before, equity)
    np.testing.assert_allclose(run.banks["value"], matrix @ (before - direct - sum(costs)))
    assert run.direct_loss == pytest.approx(direct.sum())
    assert run.passed_on_loss == pytest.approx((inverse @ direct - direct).sum())
    assert run.indirect_loss_by_round == pytest.approx([(inverse @ x).sum() for x in costs])
    assert run.aggregate_vulnerability == pytest.approx(indirect.sum() / equity.sum())
    expected = np.minimum((direct + indirect) / equity, 1)
    np.testing.assert_allclose(run.banks["vulnerability"], expected)
    assert run.banks["rank"].tolist() == [1 + (expected > x).sum() for x in expected]


@pytest.mark.parametrize("sweeps", [400, 1])
def test_the_solvers_for_large_networks_agree_with_the_dense_one(demo, monkeypatch, sweeps):
    expected = optnet.cascade(demo, "hala")
    monkeypatch.setattr(linear, "_DENSE_BANKS", 0)
    monkeypatch.setattr(linear, "_MOST_SWEEPS", sweeps)
    run = optnet.cascade(demo, "hala")
    assert run.rounds == expected.rounds
    np.testing.assert_allclose(run.banks["value"], expected.banks["value"], rtol=1e-12)
    assert optnet.check(run.certificate()).valid


def test_theta_book_fails_a_bank_that_loses_more_than_its_equity():
    banks = {"bank": list("abc"), "interbank_assets": [0] * 3, "total_assets": [30] * 3}
    [run] = optnet.stress(banks | {"equity": [2.9, 3, 3.1]}, "maxe", shock=0.1, theta="book").runs
    assert run.failed == ("a",)
    assert run.certified


def test_first_failure_thetas_are_where_the_cascade_changes(demo):
    run = optnet.cascade(demo)
    crossings = first_failure_thetas(run.economy)
    for theta in np.concatenate([crossings - 1e-9, crossings + 1e-9]):
        failed = optnet.cascade(demo, theta=theta).failed
        assert np.isin(demo.banks, failed).tolist() == (crossings < theta).tolist()


@pytest.mark.parametrize("liabilities", [[20, 20, 25], [20, 20, 15]])
@pytest.mark.parametrize("case", ["best", "worst"])
def test_an_outside_counterparty_never_fails(liabilities, case):
    banks = {"bank": list("abc"), "interbank_assets": [10, 20, 30], "equity": [5] * 3}
    banks |= {"interbank_liabilities": liabilities, "total_assets": [100] * 3}
    system = optnet.load(banks, balance="outside", shock=0.5)
    for run in optnet.stress(system, case=case).runs:
        assert run.rounds == (("a", "b", "c"),)
        assert run.certified and run.milp_agrees
        assert len(run.banks) == 3
    assert optnet.bounds(system).always_fail == ("a", "b", "c")
    assert optnet.bailout(system, max_failures=1).optimal
    assert len(optnet.firesale(system, impact=1e-4).banks) == 3


def test_amounts_twelve_decades_apart_are_certified():
    for seed in range(25):
        noise = np.random.default_rng(seed)
        size = 10 ** noise.uniform(0, 12, 6)
        loans = random_matrix(seed, 6) * np.minimum.outer(size, size) / 100
        toy = replace(Toy.random(seed, 6), loans=loans.tolist(), external=size.tolist())
        toy.equity = (size / 10).tolist()
        result = optnet.stress(toy.system(), ["given", "maxe", "hala"])
        assert list(map(positions, result.runs[0].rounds)) == toy.rounds()
        # Some of these banks are within 1e-9 of a threshold, which the MILP cannot see.
        assert result.passed and all(run.certified for run in result.runs), seed


def test_values_are_accurate_where_banks_hold_almost_only_each_other():
    banks = pd.DataFrame({"equity": 0.3, "interbank_assets": [4e10, 4e10]})
    system = optnet.load(banks, holdings=[[0.3], [0.3]], shock="3%")
    run = optnet.cascade(system, theta=0.97, beta=0.5, case="worst")
    assert list(run.banks["claim_value"]) == pytest.approx([0.485, 0.485], abs=1e-12)


def test_the_demo_is_sized_like_the_paper_and_cascades(demo):
    runs = optnet.stress(demo, METHODS).runs
    leverage = demo.equity / (demo.holdings.amounts.sum(axis=1) + demo.totals.assets)
    assert demo.holdings.amounts.shape == (48, 20)
    assert demo.equity.sum() == pytest.approx(1_350_000, rel=0.03)
    assert np.percentile(leverage, [0, 50, 100]) == pytest.approx([0.034, 0.053, 0.119], rel=0.05)
    assert runs[0].direct_loss == pytest.approx(680_000, rel=0.03)
    assert all(len(run.rounds) >= 2 for run in runs)
    assert len({run.failed for run in runs}) > 2
