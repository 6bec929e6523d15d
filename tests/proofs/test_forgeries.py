"""Certificates that were altered to claim something false, or to be about another system."""

import copy
import random
from itertools import permutations

import pandas as pd
import pytest
from edge_cases import RULES, named, systems
from text_oracle import Books, Contagion, links, sums

import optnet
from optnet import checker

LEVELS = ("-1", "0", "0.3", "0.5", "0.9", "0.97", "1", "2")
WEIGHTS = ("0", "0.25", "0.34", "0.4999999999999", "0.5", "0.5", "1", "2")


def pair(equity, lend, borrow, fall, **options):
    """Banks A and B, with external assets of 10 each. Only A's fall."""
    ids = {"bank": ["A", "B"]}
    totals = {"equity": equity, "interbank_assets": lend, "interbank_liabilities": borrow}
    return optnet.load(
        pd.DataFrame(ids | totals),
        holdings=pd.DataFrame(ids | {"external": [10, 10]}),
        shock=pd.DataFrame(ids | {"external": [fall, 0]}),
        **options,
    )


def test_the_outside_counterparty_cannot_drag_the_banks_down():
    system = pair([5, 5], [8, 8], [1, 1], 0, balance="outside")
    honest = optnet.bounds(system)
    assert honest.never_fail == ("A", "B")

    forged = honest.certificate()
    del forged["conservation"]
    forged["theta"][-1], forged["beta"][-1] = "2", "100"
    forged["steps"] = [
        {"upper": ["1"] * 3, "levels": ["1"] * 3, "denominator": "1"},
        {"upper": ["0.7", "0.7", "0"], "levels": ["0"] * 3, "denominator": "1"},
    ]
    forged |= {"floor": None, "never_fail": [], "always_fail": ["A", "B"]}
    for verdict in (optnet.check(forged), optnet.check(forged, system)):
        assert not verdict.valid and "outside counterparty" in verdict.reason


def test_the_outside_counterpartys_loss_is_not_the_banks():
    system = pair([1, 5], [2, 2], [8, 5], 0.5, balance="outside")
    honest = optnet.bounds(system, rule="eisenberg-noe")
    assert honest.total_loss["at_most"] < 6

    forged = honest.certificate()
    del forged["outside"]
    forged["conservation"]["total_loss"] = {
        "at_least": {"amount": "7", "multiplier": "1"},
        "at_most": {"amount": "99", "multiplier": "1"},
    }
    assert optnet.check(forged).valid
    assert not optnet.check(forged, system).valid


@pytest.mark.parametrize("further", [{}, {"cash": ["0", "0"]}])
def test_rounding_cannot_break_a_tie(further):
    system = pair([1, 5], [5, 5], [5, 5], 0.1)
    honest = optnet.cascade(system, "hala", rule="furfine")
    assert not honest.failed

    forged = honest.certificate() | further | {"rounds": [["A"]], "failed": ["A"]}
    forged["network"]["adjustments"] = [[0, 1, "1e-30"]]
    forged["shocked"][0] = "8.999999999999999"
    forged["steps"] = [
        {"lower": values, "upper": values, "denominator": "1"}
        for values in (["1", "1"], ["0.4", "1"])
    ]
    assert optnet.check(forged).valid
    assert "rounding decides the fate of A" in optnet.check(forged, system).reason


@pytest.fixture(scope="module")
def honest():
    system = pair([1, 5], [5, 5], [5, 5], 0.2)
    made = optnet.stress(system, "anan", rule="furfine").certificates()
    made["bounds"] = optnet.bounds(system, rule="furfine").certificate()
    return system, {proof["kind"]: proof for proof in made.values()}


def said(verdict):
    return verdict.reason, dict(verdict.inputs, sha256=None)


@pytest.mark.parametrize("kind", checker.KINDS)
def test_a_key_that_the_checker_does_not_read_changes_nothing_that_is_said(honest, kind):
    system, proofs = honest
    proof = proofs[kind]
    plain = optnet.check(proof, system)
    keys = {key for each in proofs.values() for key in each} | {"cash", "severity", "fail"}
    for key in sorted(keys - proof.keys()):
        for junk in (5, None, [[0, 1, "5"]], {"A": 1}):
            found = optnet.check(proof | {key: junk}, system)
            assert not found.valid or said(found) == said(plain)


@pytest.mark.parametrize("amount", [10**400, 10**300, -5], ids=["infinite", "huge", "negative"])
def test_a_loan_that_only_its_adjustment_puts_right_is_refused(honest, amount):
    system, proofs = honest
    network = {
        "edges": [[0, 1, str(amount)], [1, 0, "5"]],
        "adjustments": [[0, 1, str(5 - amount)]],
    }
    forged = proofs["equilibrium"] | {"network": network}
    assert optnet.check(forged).valid
    assert "misses the totals" in optnet.check(forged, system).reason


def altered(proof, stream):
    """The same bounds, with other free choices and with the widest range of the loss."""
    forged = copy.deepcopy(proof)
    conserved = forged["conservation"]
    for key in ("steps", "held_by"):
        for size in (1, 3):
            levels = stream.sample(LEVELS, size)
            conserved[key].append([[level, stream.choice(WEIGHTS)] for level in levels])
    for key, amount in (("at_least", "-1e30"), ("at_most", "1e30")):
        multiplier = stream.choice(["0", "0.5", "1", conserved["total_loss"][key]["multiplier"]])
        conserved["total_loss"][key] = {"amount": amount, "multiplier": multiplier}
    return forged


@pytest.mark.parametrize("seed", range(20))
def test_no_choice_of_levels_or_held_banks_proves_a_false_fate(seed, tmp_path):
    books, system, stream = systems("thirds and sevenths", seed, tmp_path)
    options, case = RULES[seed // 2], ("best", "worst")[seed % 2]
    proof = optnet.bounds(system, witnesses=False, case=case, **options).certificate()
    loans = stream.choice(books.vertices)
    failed = named(books, Contagion(books, loans, **options).equilibrium(case)[0])
    assert checker.verify(altered(proof, stream)).valid
    for bank in books.banks * 6:
        forged = altered(proof, stream)
        forged["never_fail" if bank in failed else "always_fail"].append(bank)
        if stream.random() < 0.5:
            forged["conservation"]["held"] = [bank]
        assert not checker.verify(forged).valid


def test_no_weights_prove_more_links_than_the_fewest():
    stream, accepted = random.Random(0), 0
    for _ in range(60):
        banks = range(stream.choice([3, 4]))
        loans = [[stream.choice([0, 1, 1, 2]) * (i != j) for j in banks] for i in banks]
        known = {(i, j): loans[i][j] for i, j in permutations(banks, 2) if stream.random() < 0.2}
        networks = Books(list(banks), [], [], [], *sums(loans), None, known).vertices
        fewest = min(map(links, networks))
        lend, borrow = sums([[loans[i][j] * ((i, j) not in known) for j in banks] for i in banks])
        proof = {
            "format": 1,
            "kind": "links",
            "banks": list(map(str, banks)),
            "lend": list(map(str, lend)),
            "borrow": list(map(str, borrow)),
            "known": [[i, j, str(amount)] for (i, j), amount in known.items()],
            "network": {"edges": [[i, j, str(loans[i][j])] for i, j in permutations(banks, 2)]},
        }
        for _ in range(10):
            sides = {side: stream.choices(WEIGHTS, k=len(banks)) for side in ("lend", "borrow")}
            accepted += checker.verify(proof | {"weights": sides, "bound": fewest}).valid
            assert not checker.verify(proof | {"weights": sides, "bound": fewest + 1}).valid
    assert accepted
