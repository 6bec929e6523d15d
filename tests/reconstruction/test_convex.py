"""maxe-convex on totals and priors that span many decades, against plain RAS."""

import numpy as np
import pytest
from oracles import assert_fits, plain_ras, random_matrix, sums

import optnet
from optnet.reconstruction import convex

TOTALS = sums(random_matrix(3, 6, density=0.8))
PRIOR = np.random.default_rng(3).uniform(0.1, 5, (6, 6)) * (1 - np.eye(6))


@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        (np.ones(6), [1, 1, 1e-9, 1, 1, 1]),
        ([1e-40, 1, 1, 1, 1, 1e30], np.ones(6)),
        (10.0 ** np.arange(-9, 9, 3), 10.0 ** np.arange(12, -12, -4)),
    ],
)
def test_the_scale_of_a_priors_rows_and_columns_changes_nothing(rows, columns):
    result = optnet.reconstruct(TOTALS, "maxe-convex", prior=PRIOR * np.outer(rows, columns))
    np.testing.assert_allclose(result.network.to_numpy(), plain_ras(PRIOR, *TOTALS), rtol=1e-7)
    assert result.details["raw_error"] < 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_every_cell_is_right_when_banks_are_twelve_decades_apart(seed):
    """A matrix x_i·y_j off the diagonal is the maximum-entropy network of its own sums."""
    x, y = 10 ** np.random.default_rng(seed).uniform(0, 12, (2, 8))
    x[:3] = y[:3] = 1e12
    truth = np.outer(x, y) * (1 - np.eye(8))
    result = optnet.reconstruct(sums(truth), "maxe-convex")
    np.testing.assert_allclose(result.network.to_numpy(), truth, rtol=1e-7)
    assert result.details["distance_from_ras"] < 1e-7


@pytest.mark.parametrize("slack", [1e-2, 1e-5, 1e-8, 1e-12])
def test_totals_near_the_limit_are_verified(slack):
    for seed in range(5):
        matrix = random_matrix(seed, 6) * 10 ** np.random.default_rng(seed).uniform(0, 12, (6, 6))
        matrix[1:, 1:] *= slack
        result = optnet.reconstruct(sums(matrix), "maxe-convex")
        assert result.details["verified"]
        assert_fits(result.network, *sums(matrix))


def test_the_solver_takes_nothing_from_ras(monkeypatch):
    """With RAS made to give nonsense, the solver still finds the optimum, and so disagrees."""
    seen, real = [], convex.Problem.distance
    monkeypatch.setattr(convex, "scale_to", lambda prior, *_: prior)
    monkeypatch.setattr(convex.Problem, "distance", lambda *x: seen.append(x[1]) or real(*x))
    with pytest.raises(optnet.SolverError, match="not verified"):
        optnet.reconstruct(TOTALS, "maxe-convex", prior=PRIOR)
    expected = plain_ras(PRIOR, *TOTALS)
    np.testing.assert_allclose(np.sort(seen[0]), np.sort(expected[expected > 0]), rtol=1e-7)


@pytest.mark.parametrize("study", [optnet.reconstruct, optnet.cascade])
def test_an_answer_that_is_not_verified_is_never_used(demo, study):
    with pytest.raises(optnet.SolverError, match=r"not verified.*--time-limit.*--method maxe"):
        study(demo, "maxe-convex", time_limit=0)


def test_more_cells_than_the_cones_can_take_are_verified():
    x, y = 10 ** np.random.default_rng(0).uniform(0, 6, (2, 110))
    truth = np.outer(x, y) * (1 - np.eye(110))
    result = optnet.reconstruct(sums(truth), "maxe-convex")
    np.testing.assert_allclose(result.network.to_numpy(), truth, rtol=1e-7)
