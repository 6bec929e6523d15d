"""No altered certificate may prove what the oracle knows to be false."""

import copy
import random
from decimal import Decimal

import pytest
from edge_cases import RULES, named, systems
from text_oracle import Contagion

import optnet
from optnet import checker

DEBT_RULES = [options for options in RULES if "rule" in options]
SETTINGS = {
    "eisenberg-noe": {"severity": 3},
    "rogers-veraart": {"severity": 3, "recovery": 0.5},
    "furfine": {"severity": 2},
    "debtrank": {},
}


@pytest.fixture(scope="module", params=SETTINGS)
def proof(request, demo):
    run = optnet.cascade(demo, "maxe", rule=request.param, **SETTINGS[request.param])
    assert run.failed
    return run.certificate()


def test_an_added_or_dropped_failure_is_refused(proof):
    assert checker.verify(proof).valid
    for bank in proof["banks"]:
        rounds = [[x for x in group if x != bank] for group in proof["rounds"]]
        if bank not in proof["failed"]:
            rounds[-1].append(bank)
        failed = [x for group in rounds for x in group]
        assert not checker.verify(proof | {"rounds": rounds, "failed": failed}).valid


def test_another_rule_or_recovery_is_refused(proof):
    bare = {key: x for key, x in proof.items() if key not in checker.OPTIONS[proof["rule"]]}
    others = [
        {"rule": "eisenberg-noe", "seniority": "external"},
        {"rule": "rogers-veraart", "recovery": "0.6", "interbank_recovery": "0.6"},
        {"rule": "furfine", "recovery": "0.41"},
        {"rule": "furfine", "recovery": "1.4"},
        {"rule": "furfine"},
        {"rule": "another"},
    ]
    assert not any(checker.verify(bare | other).valid for other in others)


def test_a_worse_equilibrium_cannot_pass_for_the_best(tmp_path):
    """Its values are a true fixed point, so only the path down from full payment can expose it."""
    tried = 0
    for seed in range(60):
        books, system, stream = systems("ties", seed, tmp_path)
        options = stream.choice(DEBT_RULES)
        if books.loans is None:
            continue
        best, worst = (optnet.cascade(system, case=x, **options) for x in ("best", "worst"))
        if best.failed == worst.failed:
            continue
        honest = worst.certificate()
        last = honest["release_steps"][-1]
        for path in ([], [last], [{"upper": last["lower"], "denominator": last["denominator"]}]):
            step = last | {"path": path}
            forged = best.certificate() | {"failed": honest["failed"], "rounds": [honest["failed"]]}
            assert not checker.verify(forged | {"steps": [step, step]}).valid
        tried += 1
    assert tried


@pytest.mark.parametrize("options", DEBT_RULES, ids=lambda x: " ".join(x.values()))
def test_no_values_prove_a_false_set_of_failures(options, tmp_path):
    stream, accepted = random.Random(0), 0
    for seed in range(6):
        books, system, _ = systems("ties", seed, tmp_path)
        if books.loans is None:
            continue
        honest = optnet.cascade(system, **options).certificate()
        true = named(books, Contagion(books, books.loans, **options).equilibrium()[0])
        for _ in range(150):
            forged = copy.deepcopy(honest)
            forged["failed"] = [x for x in books.banks if (x in true) != (stream.random() < 0.3)]
            if set(forged["failed"]) != true:
                forged["rounds"] = [forged["failed"]] * bool(forged["failed"])
                forged["steps"] = [
                    *forged["steps"][:1] * len(forged["rounds"]),
                    forged["steps"][-1],
                ]
            for step in stream.sample(forged["steps"], stream.choice([0, 1])):
                shares = [Decimal(stream.choice([0, 2, 4, 4])) / 4 for _ in books.banks]
                values = list(map(str, shares))
                step |= {"lower": values, "upper": values, "denominator": "1", "path": []}
            if checker.verify(forged).valid:
                assert set(forged["failed"]) == true
                accepted += 1
    assert accepted


def test_the_scenario_is_held_against_what_the_user_gives(demo):
    proof = optnet.cascade(demo, rule="furfine", severity=2, fail=demo.banks[0]).certificate()
    checked = optnet.check(proof, demo)
    assert checked.valid
    assert "recovery 0.4" in checked.reason
    assert "times 2" in checked.reason
    for other in (
        {"rule": "debtrank"},
        {"recovery": 0.5},
        {"severity": 1},
        {"fail": demo.banks[1]},
    ):
        assert not optnet.check(proof, demo, **other).valid
    assert not optnet.check(proof | {"severity": "1"}, demo).valid
