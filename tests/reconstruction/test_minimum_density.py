import math
import random
import time
from itertools import combinations

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from oracles import MILP_SOLVERS, assert_fits, fewest_links, random_matrix, sums

import optnet
from optnet import checker
from optnet.data.blocks.listing import Listing, Pool, list_blocks, list_every_block
from optnet.data.blocks.nodes import Nodes
from optnet.reconstruction.blocks import search
from optnet.reconstruction.recipe import Recipe

APART = [700040040, 40000000, 10080800, 80700000], [80000800, 700780000, 40000040, 10040000]


def small_totals(seed):
    """With zeros and ties; by turns with decimals, a star, or lending equal to borrowing."""
    matrix = random_matrix(seed, 2 + seed % 4, largest=1 + seed % 7, density=0.6)
    if seed % 5 == 1:
        matrix[1:, 1:] = 0
    if seed % 5 == 2:
        matrix = matrix + matrix.T
    return tuple(side / (10 if seed % 3 == 0 else 1) for side in sums(matrix))


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_blocks_match_brute_force(first, monkeypatch):
    if first % 100:
        monkeypatch.setattr(search, "_LEAST_FOR_ALL_SIZES", 0)
    for seed in range(first, first + 50):
        totals = small_totals(seed)
        result = optnet.reconstruct(totals, "anan", seed=seed)
        assert_fits(result.network, *totals)
        assert result.links == result.lower_bound == fewest_links(*totals), seed


@pytest.mark.parametrize("formulation", ["blocks", "textbook"])
def test_known_cells_match_brute_force(formulation):
    for seed in range(60):
        truth = random_matrix(seed, 5, largest=3)
        pairs = random.Random(seed).sample(
            [(i, j) for i in range(5) for j in range(5) if i != j], 5
        )
        known = pd.DataFrame([(*x, truth[x]) for x in pairs], columns=["from", "to", "amount"])
        rest = truth.copy()
        rest[tuple(zip(*pairs, strict=True))] = 0
        expected = fewest_links(*sums(rest), pairs) + np.count_nonzero(truth - rest)
        result = optnet.reconstruct(sums(truth), "anan", known=known, formulation=formulation)
        assert result.links == result.lower_bound == expected, seed


@pytest.mark.parametrize("solver", MILP_SOLVERS)
def test_the_formulations_agree(solver):
    for totals in [APART, *map(small_totals, range(100, 112))]:
        blocks, textbook = (
            optnet.reconstruct(totals, "anan", formulation=name, solver=solver)
            for name in ("blocks", "textbook")
        )
        assert blocks.optimal and textbook.optimal
        assert blocks.links == textbook.links == fewest_links(*totals)


@pytest.mark.parametrize("seed", range(6))
def test_listing_finds_every_block(seed):
    # Multiples of a seventeen-digit number, whose sums overflow 64 bits.
    residual = optnet.load(sums(random_matrix(seed, 6, largest=4))).totals.residual.finer()
    nodes = Nodes(residual, random.Random(seed))
    every = list_every_block(nodes, 10**6, time.monotonic() + 600)
    for size in range(2, 8):
        listed = list_blocks(nodes, range(nodes.count), size, 10**6, time.monotonic() + 600)
        assert listed.complete
        expected = [x for x in combinations(range(nodes.count), size) if nodes.is_block(x)]
        assert sorted(listed.blocks) == expected == [x for x in every.blocks if len(x) == size]


@pytest.mark.parametrize("seed", range(3))
def test_listing_finds_every_block_around_known_cells(seed):
    truth = random_matrix(seed, 6, largest=3)
    known = np.where(np.random.default_rng(seed + 9).random((6, 6)) < 0.3, truth, np.nan)
    nodes = Nodes(optnet.load(sums(truth), known=known).totals.residual)
    assert nodes.barred is not None
    for size in range(2, 8):
        listed = list_blocks(nodes, range(nodes.count), size, 10**6, math.inf)
        expected = [x for x in combinations(range(nodes.count), size) if nodes.is_block(x)]
        assert sorted(listed.blocks) == expected


def test_a_cut_short_listing_proves_nothing(monkeypatch):
    totals = [3, 2, 2], [3, 2, 2]
    monkeypatch.setattr(search, "list_blocks", lambda *_: Listing([], False))
    monkeypatch.setattr(checker, "MAX_STEPS", 0)
    result = optnet.reconstruct(totals, "anan", time_limit=0.2)
    assert (result.links, result.lower_bound, result.optimal) == (5, 3, False)


def test_a_listing_says_when_it_is_cut_short():
    nodes = Nodes(optnet.load([1] * 8).totals.residual, random.Random(0))
    assert not list_blocks(nodes, range(16), 2, 5, time.monotonic() + 600).complete
    assert not list_blocks(nodes, range(16), 2, 1000, time.monotonic() - 1).complete
    assert not list_every_block(nodes, 1000, time.monotonic() + 600).complete


def test_twenty_banks_with_many_digits_are_proved():
    """Two groups that lend only among themselves, and whose amounts share no other sum."""
    matrix = np.zeros((20, 20), dtype=np.int64)
    matrix[:10, :10], matrix[10:, 10:] = (random_matrix(x, 10, 10**13, 1) for x in (1, 2))
    result = optnet.reconstruct(sums(matrix), "anan")
    assert result.links == result.lower_bound == 40 - 2


def small_amounts(banks):
    assets, liabilities = np.ceil(np.random.default_rng(0).lognormal(4, 1, (2, banks)))
    gap = assets.sum() - liabilities.sum()
    return np.append(assets, max(-gap, 0)), np.append(liabilities, max(gap, 0))


def test_a_dive_on_the_lp_gives_disjoint_blocks():
    found = search.Search(optnet.load(small_amounts(40)).totals, Recipe("anan"))
    packed = found.diver.dive(Pool().grown(found.nodes, found.everyone, 2, 1e6, math.inf), [])
    covered = [node for block in packed for node in block]
    assert len(covered) == len(set(covered)) >= found.nodes.count - 30
    assert all(sum(found.nodes.value[node] for node in block) == 0 for block in packed)
    assert max(map(len, packed)) > 2, "no column was generated"


def test_a_search_with_a_gap_goes_on_to_its_limit():
    totals = sums(random_matrix(0, 150, 10**7, density=0.1))
    result = optnet.reconstruct(totals, "anan", time_limit=1)
    assert result.links > result.lower_bound >= result.certified_bound
    assert result.to_dict()["stopped"] == "time limit" and result.seconds > 0.9
    assert optnet.check(result.certificate(), totals).valid


def test_no_time_still_gives_a_network_and_an_honest_gap(demo):
    result = optnet.reconstruct(demo, "anan", time_limit=0)
    assert_fits(result.network, demo.totals.assets, demo.totals.liabilities)
    assert result.lower_bound <= 80 < result.links
    assert not result.optimal
    assert "not proved" in result.conclusion


def test_ctrl_c_returns_the_best_so_far(demo, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(search, "list_blocks", interrupt)
    result = optnet.reconstruct(demo, "anan")
    assert result.to_dict()["stopped"] == "interrupted"
    assert not result.optimal
    assert_fits(result.network, demo.totals.assets, demo.totals.liabilities)


def test_seeds_pick_among_optimal_networks(demo):
    first, again, other = (optnet.reconstruct(demo, "anan", seed=seed) for seed in (1, 1, 2))
    assert first.optimal and other.optimal
    assert first.links == other.links == 2 * 48 - 48 // 3
    assert first.network.to_edges().equals(again.network.to_edges())
    assert not first.network.to_edges().equals(other.network.to_edges())


def test_flow_through_a_closed_link_is_caught():
    totals = optnet.load(APART).totals
    model = optnet.models.textbook_model(totals)
    outcome = optnet.solve(model, tolerance=1e-4)
    assert outcome.status == "optimal"
    assert outcome.objective < 7
    with pytest.raises(optnet.SolverError, match="counts as closed"):
        optnet.solved_network(model, totals)


def test_users_can_add_a_cap():
    totals = optnet.load(([6, 0, 0, 6], [0, 6, 6, 0])).totals
    model = optnet.models.textbook_model(totals)
    for cell in model.cells:
        model.add_component(f"cap{cell}", pyo.Constraint(expr=model.amount[cell] <= 4))
    assert optnet.solve(model).objective == pytest.approx(4)
    network = optnet.solved_network(model, totals)
    assert_fits(network, totals.assets, totals.liabilities)
    assert network.to_numpy().max() <= 4 + 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_users_can_solve_the_block_model(seed):
    totals = sums(random_matrix(seed, 4, largest=4))
    loaded = optnet.load(totals).totals
    model = optnet.models.block_model(loaded)
    assert optnet.solve(model).objective <= fewest_links(*totals) + 1e-6
    assert_fits(optnet.solved_network(model, loaded), *totals)


def test_users_can_build_the_transport_model_by_id():
    totals = optnet.load(([6, 0, 0, 6], [0, 6, 6, 0])).totals
    influence = dict(zip(totals.banks, [1, 0, 0, 0], strict=True))
    model = optnet.models.transport_model(totals, influence, [0, 1, 0.5, 0])
    model.cap = pyo.Constraint(expr=model.amount[0, 2] <= 4)
    optnet.solve(model)
    np.testing.assert_allclose(optnet.solved_network(model, totals).to_numpy()[0], [0, 2, 4, 0])
    with pytest.raises(optnet.InputError, match="value needs a finite number for each of the 4"):
        optnet.models.transport_model(totals, influence, [1, 2])


def test_a_missing_solver_says_how_to_install_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(optnet.InputError, match="apt install coinor-cbc"):
        optnet.reconstruct(APART, "anan", solver="cbc")
