"""Totals that trip other tools, for all five methods."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import METHODS, assert_fits, plain_ras, random_matrix, sums

import optnet

ZEROS = np.array([7, 5, 3, 1, 3, 0, 1]), np.array([4, 5, 5, 0, 0, 2, 4])
every_method = pytest.mark.parametrize("method", METHODS)


def cells(*rows):
    return pd.DataFrame(rows, columns=["lender", "borrower", "amount"])


@every_method
@pytest.mark.parametrize(
    ("totals", "message"),
    [
        (([10, 20, 30], [20, 20, 21]), "60 .* 61.*--balance scale.*--balance outside"),
        (([10, 1, 1], [10, 1, 1]), "Bank 0 lends 10 and borrows 10"),
        (([3, None, 2], [2, 1, 3]), "interbank_assets of 1 is missing"),
        (([3, -1, 4], [2, 1, 3]), "cannot be negative"),
    ],
)
def test_refusals(method, totals, message):
    with pytest.raises(optnet.InputError, match=message):
        optnet.reconstruct(totals, method)


@every_method
@pytest.mark.parametrize(
    ("assets", "liabilities", "fewest"),
    [
        (*ZEROS, 7),
        ([3, 0, 2, 1], [1, 0, 2, 3], 4),
        ([700040040, 40000000, 10080800, 80700000], [80000800, 700780000, 40000040, 10040000], 7),
        ([3, 2, 2], [3, 2, 2], 5),
        ([0.1, 0.2, 0.3, 0, 0, 0], [0, 0, 0, 0.3, 0.15, 0.15], 4),
        ([0, 0], [0, 0], 0),
    ],
)
def test_totals_are_met(method, assets, liabilities, fewest):
    for seed in range(1 if method.startswith("maxe") else 10):
        result = optnet.reconstruct((assets, liabilities), method, seed=seed)
        assert_fits(result.network, assets, liabilities)
        assert result.links >= fewest
        assert result.optimal == (method == "anan")
        if method == "anan":
            assert result.links == result.lower_bound == fewest


@every_method
def test_only_the_star_fits(method):
    network = optnet.reconstruct(([2, 1, 1], [2, 1, 1]), method).network
    np.testing.assert_allclose(network.to_numpy(), [[0, 1, 1], [1, 0, 0], [1, 0, 0]], rtol=1e-12)


@every_method
def test_rows_lend(method):
    network = optnet.reconstruct(([3, 0], [0, 3]), method).network
    np.testing.assert_allclose(network.to_numpy(), [[0, 3], [0, 0]])


@every_method
@pytest.mark.parametrize("unit", [1e-5, 1e9])
def test_the_unit_changes_nothing(method, unit):
    plain = optnet.reconstruct(ZEROS, method).network.to_numpy()
    scaled = optnet.reconstruct((ZEROS[0] * unit, ZEROS[1] * unit), method).network.to_numpy()
    np.testing.assert_allclose(scaled / unit, plain, rtol=1e-6)


@pytest.mark.parametrize("method", METHODS[3:])
def test_entropy_ignores_the_order_of_banks(method):
    order = np.array([4, 2, 6, 0, 1, 5, 3])
    plain = optnet.reconstruct(ZEROS, method).network.to_numpy()
    shuffled = optnet.reconstruct((ZEROS[0][order], ZEROS[1][order]), method).network.to_numpy()
    np.testing.assert_allclose(shuffled, plain[np.ix_(order, order)], rtol=1e-6)


@every_method
@settings(max_examples=40)
@given(
    seed=st.integers(0, 10**6),
    size=st.integers(2, 7),
    decades=st.sampled_from([0, 6, 12]),
    slack=st.sampled_from([1, 1e-2, 1e-5, 1e-8, 1e-12, 0]),
)
def test_any_spread_and_any_slack(method, seed, size, decades, slack):
    noise = np.random.default_rng(seed)
    matrix = random_matrix(seed, size, density=0.7) * 10 ** noise.uniform(0, decades, (size, size))
    matrix[1:, 1:] *= slack
    result = optnet.reconstruct(sums(matrix), method, seed=seed, time_limit=2)
    assert_fits(result.network, *sums(matrix))


@pytest.mark.parametrize("seed", range(10))
def test_entropy_matches_plain_ras(seed):
    assets, liabilities = sums(random_matrix(seed, 7, density=0.6))
    prior = np.random.default_rng(seed).uniform(0.1, 5, (7, 7)) * (1 - np.eye(7))
    for given_prior, start in ((None, np.outer(assets, liabilities)), (prior, prior)):
        expected = plain_ras(start, assets, liabilities)
        for method, tolerance in (("maxe", 1e-7), ("maxe-convex", 1e-4)):
            result = optnet.reconstruct((assets, liabilities), method, prior=given_prior)
            np.testing.assert_allclose(result.network.to_numpy(), expected, rtol=tolerance)
        assert result.details["verified"]
        assert result.details["duality_gap"] < 1e-7


@pytest.mark.parametrize(
    ("method", "banks"), [("maxe-convex", 5000), ("anan-heuristic", 20_001), ("anan", 50_001)]
)
def test_a_system_too_big_for_a_method_points_to_maxe(method, banks):
    with pytest.raises(optnet.LimitError, match="--method maxe"):
        optnet.reconstruct(np.ones(banks), method)


@every_method
@pytest.mark.parametrize("seed", range(8))
def test_known_cells_are_kept(method, seed):
    truth = random_matrix(seed, 6)
    pairs = [(i, j) for i in range(6) for j in range(6) if i != j and (i + 2 * j + seed) % 4 == 0]
    known = cells(*((i, j, truth[i, j]) for i, j in pairs))
    network = optnet.reconstruct(sums(truth), method, known=known, seed=seed).network
    assert_fits(network, *sums(truth))
    assert [network.to_numpy()[cell] for cell in pairs] == [truth[cell] for cell in pairs]


def test_knowledge_that_fits_to_rounding_is_never_refused():
    """Float totals miss their cells in the last digit, which a tiny counterparty cannot absorb."""
    for seed in range(400):
        noise = np.random.default_rng(seed)
        truth = random_matrix(seed, 4) * 10 ** noise.uniform(0, 12, (4, 4))
        truth[1:, 1:] *= 1e-8
        known = np.where(noise.random((4, 4)) < 0.4, truth, np.nan)
        network = optnet.reconstruct(sums(truth), "hala", known=known, probabilities=truth).network
        assert_fits(network, *sums(truth))


@pytest.mark.parametrize(
    ("known", "message"),
    [
        (cells((0, 1, 5)), "Bank 0 lends 2 in all, but its known exposures add up to 5"),
        (cells((0, 1, 0), (0, 2, 0)), "0 must still lend 2"),
        (cells((0, 9, 1)), "unknown bank 9"),
    ],
)
def test_conflicting_knowledge_names_the_banks(known, message):
    with pytest.raises(optnet.InputError, match=message):
        optnet.load(([2, 2, 2], [2, 2, 2]), known=known)


def test_hala_options():
    truth = random_matrix(1, 8)
    mapped = optnet.reconstruct(sums(truth), "hala", probabilities=truth / 10).network
    assert not mapped.to_numpy()[truth == 0].any()
    one, printed, mean = (
        optnet.reconstruct(sums(truth), "hala", **options).network
        for options in ({}, {"hala_rule": "printed"}, {"draws": 30})
    )
    for network in (mapped, one, printed, mean):
        assert_fits(network, *sums(truth))
    assert one.links < printed.links <= mean.links == 56


def test_a_probability_map_steers_the_draws():
    weights = cells((0, 2, 0.99), (1, 3, 0.99), (0, 3, 0.01), (1, 2, 0.01))
    network = optnet.reconstruct(
        ([1, 1, 0, 0], [0, 0, 1, 1]), "hala", probabilities=weights, draws=50
    ).network
    assert network.to_numpy()[0, 2] > 0.9


def test_the_heuristic_gives_about_two_links_per_bank():
    totals = np.random.default_rng(0).lognormal(0, 1, (2, 200))
    totals[1] *= totals[0].sum() / totals[1].sum()
    assert 399 <= optnet.reconstruct(tuple(totals), "anan-heuristic").links <= 420
    assert optnet.reconstruct(tuple(totals), "anan-heuristic", load_share=0.5).links > 420


def test_a_setting_for_another_method_is_refused():
    with pytest.raises(optnet.InputError, match="--draws is for hala"):
        optnet.reconstruct(ZEROS, "maxe", draws=3)


@every_method
def test_balancing(method):
    totals = [10, 20, 30], [20, 20, 21]
    scaled = optnet.reconstruct(totals, method, balance="scale").network
    assert_fits(scaled, totals[0], np.array(totals[1]) * 60 / 61)
    outside = optnet.reconstruct(totals, method, balance="outside").network
    assert_fits(outside, [10, 20, 30, 1], [20, 20, 21, 0])
