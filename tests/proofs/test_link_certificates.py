import json
import random
import subprocess
import sys
from decimal import Decimal
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from link_cases import hold_certificate
from oracles import fewest_links, random_matrix, sums

import optnet
from optnet import checker

BANKS = pd.DataFrame(
    {
        "bank": list("ABCD"),
        "interbank_assets": [20, 20, 0, 0],
        "interbank_liabilities": [0, 0, 20, 20],
    }
)
KNOWN = pd.DataFrame([("A", "C", 5)], columns=["lender", "borrower", "amount"])


def certificate(lend, borrow, edges, weights, bound, known=()):
    """Written without optnet. `weights` is one text for every node, or the two lists."""
    size = len(lend)
    lenders, borrowers = ([weights] * size,) * 2 if isinstance(weights, str) else weights
    return {
        "format": 1,
        "kind": "links",
        "bound": bound,
        "banks": [f"b{at}" for at in range(size)],
        "lend": list(map(str, lend)),
        "borrow": list(map(str, borrow)),
        "known": [[i, j, str(x)] for i, j, x in known],
        "network": {"edges": [[i, j, str(x)] for i, j, x in edges]},
        "weights": {"lend": lenders, "borrow": borrowers},
    }


def of_matrix(matrix, weights, bound):
    edges = [(i, j, int(x)) for (i, j), x in np.ndenumerate(matrix) if x]
    return certificate(*sums(matrix), edges, weights, bound)


def crossed(weights, bound):
    """Four links where two would do."""
    edges = [(0, 2, 5), (0, 3, 15), (1, 2, 15), (1, 3, 5)]
    return certificate([20, 20, 0, 0], [0, 0, 20, 20], edges, weights, bound)


def test_brute_force_never_beats_a_certified_bound():
    tight = [hold_certificate(seed) for seed in range(90)]
    assert sum(tight) >= 0.85 * len(tight)


def test_no_weights_show_more_links_than_the_fewest():
    """Each network has links to spare, so only the weights stand in the way of a false bound."""
    stream, accepted = random.Random(0), 0
    for seed in range(16):
        truth = random_matrix(seed, 4, largest=3, density=0.9)
        closed = stream.sample([(0, 1), (0, 2), (1, 0), (2, 3), (3, 1)], seed % 4)
        for cell in closed:
            truth[cell] = 0
        fewest, known = fewest_links(*sums(truth), closed), [[i, j, "0"] for i, j in closed]
        for _ in range(40):
            choices = stream.sample(["0", "0.1", "0.2", "0.25", "0.34", "0.5", "1"], 2)
            stated = of_matrix(truth, [stream.choices(choices, k=4) for _ in "lb"], fewest)
            stated["known"] = known
            accepted += checker.verify(stated).valid
            assert not checker.verify(stated | {"bound": fewest + 1}).valid, seed
    assert accepted > 16


@pytest.mark.parametrize(("banks", "least", "largest"), [(6, 0, 12), (21, 0.25, 3), (21, 0.2, 4)])
def test_the_search_finds_exactly_the_light_sets(banks, least, largest):
    """Up to 20 banks it matches lenders with borrowers, and beyond that lighter with heavier."""
    stream, stated = random.Random(banks), of_matrix(random_matrix(1, banks, 5), "1", 0)
    blocks = checker.Blocks(checker.Totals(checker.Banks(stated), stated))
    balanced = [
        members
        for size in range(2, largest + 1)
        for members in combinations(blocks.amount, size)
        if not sum(blocks.amount[node] for node in members) and blocks.could_be(set(members))
    ]
    for _ in range(5):
        weight = {
            node: round(checker.UNIT * (least + stream.choice([0, 0, 0.05, 0.05, 0.1, 0.3])))
            for node in blocks.amount
        }
        light = [x for x in balanced if sum(weight[node] for node in x) < checker.UNIT]
        found = checker.LightSets(blocks, weight).find(most=10**6)
        assert light and set(map(frozenset, found)) == set(map(frozenset, light))


def test_a_certificate_written_without_optnet():
    verdict = checker.verify(crossed("0.5", 2))
    assert verdict.valid
    assert "fewer than 2 links" in verdict.reason and "has 4" in verdict.reason


@pytest.mark.parametrize(
    ("weights", "bound", "reason"),
    [
        ("0.5", 3, "show only 2"),
        ("0.499999999999", 3, "weighs less than 1"),
        ("0.4999999999999999999", 3, "weighs less than 1"),
        ("0", 4, "weighs less than 1"),
        ((["2", "-1", "0", "0"], ["0"] * 4), 3, "negative"),
        ((["1"], ["1"]), 2, "wrong length"),
        ("NaN", 2, "not a decimal"),
        ("0.5", 5, "not from 0 to its own links"),
        ("0.5", 2.0, "not from 0 to its own links"),
        ("0.5", True, "not from 0 to its own links"),
    ],
)
def test_a_forged_weight_or_bound_is_refused(weights, bound, reason):
    verdict = checker.verify(crossed(weights, bound))
    assert not verdict.valid and reason in verdict.reason


@pytest.mark.parametrize(
    ("edges", "known", "reason"),
    [
        ([(0, 2, 20)], [], "does not meet the totals"),
        ([(0, 2, 20), (1, 3, "20.000000000000000001")], [], "does not meet the totals"),
        ([(0, 2, 25), (0, 3, -5), (1, 2, -5), (1, 3, 25)], [], "negative"),
        ([(0, 2, 10), (0, 2, 10), (1, 3, 20)], [], "listed twice"),
        ([(0, 2, 20), (1, 3, 20), (1, 1, 0)], [], "not between two"),
        ([(0, 2, 20), (1, 3, 20)], [(0, 2, 0)], "does not keep the known cells"),
    ],
)
def test_a_forged_network_is_refused(edges, known, reason):
    verdict = checker.verify(certificate([20, 20, 0, 0], [0, 0, 20, 20], edges, "0.5", 2, known))
    assert not verdict.valid and reason in verdict.reason


def test_a_lowered_weight_in_a_real_certificate_is_refused(demo):
    honest = optnet.reconstruct(demo, "anan").certificate()
    assert honest["bound"] == 80 and checker.verify(honest).valid
    assert not checker.verify(honest | {"bound": 81}).valid
    honest["weights"]["borrow"][47] = "0.1"
    assert "weighs less than 1" in checker.verify(honest).reason


def test_a_check_that_would_be_long_is_refused_before_any_set_is_tried(monkeypatch):
    monkeypatch.setattr(checker.Blocks, "could_be", lambda *_: pytest.fail("it searched"))
    matrix = random_matrix(0, 200, 10**12, density=0.05)
    assert "too long to check" in checker.verify(of_matrix(matrix, "0.001", 400)).reason


def test_the_file_is_checked_alone_and_against_its_system(tmp_path):
    found = optnet.reconstruct(BANKS, "anan", known=KNOWN)
    assert (found.links, found.certified_bound) == (4, 4)
    path = tmp_path / "links.json"
    path.write_text(json.dumps(found.certificate()))
    alone = subprocess.run(
        [sys.executable, "-I", "-S", checker.__file__, path], capture_output=True, text=True
    )
    assert alone.returncode == 0
    assert "and 1 known cell has fewer than 4 links" in alone.stdout
    assert "known cell" in found.conclusion
    assert optnet.check(path, BANKS, known=KNOWN).valid
    assert "known cells differ" in optnet.check(path, BANKS).reason
    other = BANKS.assign(interbank_assets=[21, 19, 0, 0])
    assert "bank A lends 15, not 16" in optnet.check(path, other, known=KNOWN).reason


def test_scaled_totals_are_certified_in_fractions():
    totals = [4, 0, 0, 4], [2, 5, 3, 4]
    found = optnet.reconstruct(totals, "anan", balance="scale")
    stated = found.certificate()
    assert found.links == found.certified_bound == 4
    assert [7 * Decimal(x) / Decimal(stated["over"]) for x in stated["borrow"]] == [8, 20, 12, 16]
    assert optnet.check(stated, totals, balance="scale").valid


def test_seventeen_digit_networks_bound_their_own_links():
    for seed in range(25):
        truth = random_matrix(seed, 5, 1, 0.25) * np.random.default_rng(seed).lognormal(
            8, 4, (5, 5)
        )
        edges = [(f"b{i}", f"b{j}", x) for (i, j), x in np.ndenumerate(truth) if x]
        network = pd.DataFrame(edges, columns=["lender", "borrower", "amount"])
        banks = pd.DataFrame({"bank": [f"b{at}" for at in range(5)]})
        found = optnet.reconstruct(banks, "anan", network=network)
        assert found.certified_bound <= found.links <= len(edges), seed
        assert optnet.check(found.certificate(), banks, network=network).valid, seed


def test_a_bound_that_cannot_be_checked_is_not_called_proved(monkeypatch):
    monkeypatch.setattr(checker, "MAX_STEPS", 0)
    found = optnet.reconstruct(([3, 2, 2], [3, 2, 2]), "anan")
    assert (found.links, found.lower_bound, found.certified_bound) == (5, 5, 3)
    grounds = {claim.scope.get("links_at_least"): claim.ground for claim in found.claims}
    assert (grounds[3], grounds[5]) == ("certificate", "solver")
    assert "proved" not in found.conclusion.lower()


def test_other_methods_have_no_certificate():
    found = optnet.reconstruct(BANKS, "maxe")
    assert found.certified_bound is None
    with pytest.raises(optnet.InputError, match="Use --method anan"):
        found.certificate()


def test_the_search_for_a_network_that_fits_is_capped(monkeypatch):
    """Bank 0 takes the only borrower that bank 1 may lend to, and has to be moved."""
    closed = [(0, 4, 0), (1, 3, 0)]
    stated = certificate([1, 1, 0, 0, 0], [0, 0, 1, 1, 0], [], "1", 0, closed)
    totals = checker.Totals(checker.Banks(stated), stated)
    totals.require_a_network()
    monkeypatch.setattr(checker, "MAX_STEPS", 0)
    with pytest.raises(checker.Refusal, match="too long"):
        totals.require_a_network()
