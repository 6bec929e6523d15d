"""compare, ensemble and sweep, against the single runs that they are made of."""

import pickle

import numpy as np
import pytest
from oracles import METHODS, random_matrix

import optnet
from optnet.reconstruction import convex


def test_compare_reports_each_draw(demo):
    result = optnet.compare(demo, "anan,hala,maxe", seeds=3, seed=4)
    for method in ("anan", "hala"):
        runs = [optnet.cascade(demo, method, seed=seed) for seed in (4, 5, 6)]
        draws = result.draws[result.draws["method"] == method]
        assert draws["links"].tolist() == [run.network.links for run in runs]
        shares = np.mean([np.isin(demo.banks, run.failed) for run in runs], axis=0)
        np.testing.assert_allclose(result.banks[method], shares)
        assert set(np.array(demo.banks)[(shares > 0) & (shares < 1)]) <= set(result.disagree)
    assert result.lower_bound == 80


def test_compare_with_only_a_truth():
    truth = random_matrix(2, 5)
    result = optnet.compare(truth=truth, seeds=1)
    assert [x["method"] for x in result.to_dict()["methods"]] == list(METHODS)
    a, b = truth.sum(axis=1), truth.sum(axis=0)
    prior = np.outer(a, b) * (1 - np.eye(5))
    for row in result.draws.itertuples():
        matrix = optnet.reconstruct((a, b), row.method).network.to_numpy()
        p, q = (x[matrix > 0] / x.sum() for x in (matrix, prior))
        assert row.entropy == pytest.approx(p @ np.log(p / q))
        assert row.hamming == ((matrix > 0) != (truth > 0)).sum()
        assert (row.entropy_over_optimum < 1e-9) == row.method.startswith("maxe")


def test_compare_skips_a_method_past_its_limit(demo, monkeypatch):
    monkeypatch.setattr(convex, "MAX_CELLS", 10)
    result = optnet.compare(demo, "maxe,maxe-convex")
    assert list(result.skipped) == ["maxe-convex"]
    assert result.draws["method"].tolist() == ["maxe"]


def test_ensemble_and_sweep_repeat_single_cascades(demo):
    drawn = optnet.ensemble(demo, seeds=4, seed=7).draws
    assert drawn["failures"].tolist() == [
        len(optnet.cascade(demo, "hala", seed=x).failed) for x in range(7, 11)
    ]
    for row in optnet.sweep(demo, theta=[0.97, 0.975], beta=[0, 1]).grid.itertuples():
        run = optnet.cascade(demo, theta=row.theta, beta=row.beta)
        assert row.failures == len(run.failed)
        parts = run.direct_loss, run.passed_on_loss, *run.indirect_loss_by_round
        assert row.total_loss == pytest.approx(sum(parts))


def test_results_can_be_sent_between_processes(demo):
    textbook = optnet.reconstruct([3, 2, 2], "anan", formulation="textbook")
    for result in (optnet.stress(demo), optnet.bailout(demo, budget=1), textbook):
        assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_counts_may_come_as_numpy_numbers(demo):
    given = optnet.ensemble(demo, seeds=np.int64(2), seed=np.int64(3), draws=2.0)
    assert given.draws.equals(optnet.ensemble(demo, seeds=2, seed=3, draws=2).draws)
    for wrong in ({"seeds": 2.5}, {"seed": "a"}, {"time_limit": "x"}, {"beta": object()}):
        with pytest.raises(optnet.InputError):
            optnet.ensemble(demo, **wrong)
