"""The textbook model's bound is a solver's word, and is held against what is known."""

from dataclasses import replace

import pytest
from oracles import fewest_links

import optnet
from optnet.reconstruction import textbook
from optnet.reconstruction.recipe import Recipe
from optnet.solvers import milp

FAR_APART = [0, 4e8, 140, 50000, 0], [0, 50070, 0, 70, 4e8]


def by_textbook(totals, **options):
    return optnet.reconstruct(totals, "anan", formulation="textbook", **options)


@pytest.fixture
def boastful_solver(monkeypatch):
    """A solver that calls whatever it was started from optimal."""
    real = milp.solve_milp

    def solve(model, options, warm_start=False):
        if not hasattr(model, "link"):
            return real(model, options, warm_start)
        started = sum(link.value for link in model.link.values())
        return replace(real(model, options), bound=started, objective=None)

    monkeypatch.setattr(milp, "solve_milp", solve)


@pytest.mark.parametrize("time_limit", [0, 0.001, 5])
def test_amounts_far_apart_give_no_false_bound(time_limit):
    for seed in range(4):
        result = by_textbook(FAR_APART, time_limit=time_limit, seed=seed)
        assert result.lower_bound <= fewest_links(*FAR_APART) == 4
        assert result.optimal <= (result.links == 4)


def test_a_bound_above_the_block_models_network_is_refuted(boastful_solver):
    totals = [5, 7, 11, 0, 0, 0, 0], [0, 0, 0, 2, 3, 7, 11]
    results = [by_textbook(totals, seed=seed) for seed in range(6)]
    assert {result.lower_bound for result in results} == {4}
    assert any(result.details["solver_bound_refuted"] for result in results)
    assert all(result.optimal == (result.links == 4) for result in results)


@pytest.mark.parametrize(("small", "believed"), [(1000, True), (1, False)])
def test_a_bound_that_nothing_backs_is_believed_only_of_near_amounts(monkeypatch, small, believed):
    def idle_rival(totals, recipe):
        return textbook.anan_heuristic(totals, recipe)

    monkeypatch.setattr(textbook, "_rival", idle_rival)
    totals = [3_000_000, 2_000_000 + small, 0, 0], [0, 0, 4_000_000, 1_000_000 + small]
    result = by_textbook(totals)
    assert (result.links, result.optimal) == (3, believed)


@pytest.mark.parametrize("step", ["_rival", "route_open_links"])
def test_ctrl_c_outside_the_solver_keeps_the_best_network(monkeypatch, step):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(textbook, step, interrupt)
    totals = optnet.load(([5, 4, 0, 0], [0, 0, 6, 3])).totals
    estimate = textbook.anan_textbook(totals, Recipe("anan"))
    assert (estimate.stopped, estimate.network.links) == ("interrupted", 3)
