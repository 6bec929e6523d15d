from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from edge_cases import RULES, named, systems
from text_oracle import Contagion

import optnet

DEBT_RULES = [options for options in RULES if "rule" in options]


def given(equity, external, loans, shock):
    """Banks A, B, ..., with `loans` by lender and borrower, such as {"AB": 5}."""
    banks = [chr(ord("A") + at) for at in range(len(equity))]
    edges = [(*pair, amount) for pair, amount in loans.items()]
    return optnet.load(
        pd.DataFrame({"bank": banks, "equity": equity}),
        holdings=pd.DataFrame({"bank": banks, "external": external}),
        network=pd.DataFrame(edges, columns=["lender", "borrower", "amount"]),
        shock=pd.DataFrame({"bank": banks, "external": shock}),
    )


@pytest.mark.parametrize(
    ("options", "paid"),
    [
        ({"rule": "eisenberg-noe"}, [1.473214, 1.419643, 1.5]),
        (
            {"rule": "rogers-veraart", "recovery": 0.5, "interbank_recovery": 0.7},
            [0.502020, 0.514705, 0.565381],
        ),
    ],
)
def test_three_banks_worked_by_hand(options, paid):
    loans = dict.fromkeys(["AB", "AC", "BA", "BC", "CA", "CB"], 0.5)
    system = given([0.5, 0.75, 1], [2, 1.25, 1.5], loans, [0.75, 0.5, 0.5])
    (run,) = optnet.stress(system, **options).runs
    assert list(run.banks["claim_value"] * [2.5, 1.5, 1.5]) == pytest.approx(paid, abs=1e-6)
    assert run.certified
    assert run.milp_agrees


@pytest.mark.parametrize("options", DEBT_RULES, ids=lambda x: " ".join(x.values()))
@pytest.mark.parametrize("case", ["best", "worst"])
def test_the_model_and_the_losses_match_brute_force(options, case, tmp_path):
    tried = 0
    for seed in range(8):
        books, system, _ = systems("ties", seed, tmp_path)
        if books.loans is None:
            continue
        contagion = Contagion(books, books.loans, **options)
        failed, values = contagion.equilibrium(case)
        (run,) = optnet.stress(system, case=case, **options).runs
        assert set(run.failed) == named(books, failed)
        assert run.certified
        assert run.passed

        lost = 0
        for i, equity in enumerate(books.equity):
            fall = contagion.total[i] - contagion.kept[i] - contagion.claims(i, values)
            lost += min(fall, max(equity, 0))
        assert run.equity_loss == pytest.approx(float(lost), abs=1e-8)
        tried += run.milp_agrees
    assert tried


def test_a_cycle_may_pay_all_or_nothing():
    system = given([0, 0, 1], [0, 0, 1], {"AB": 5, "BA": 5}, [0, 0, 0.1])
    found = optnet.equilibria(system, rule="eisenberg-noe")
    assert (found.best, found.worst, found.complete) == ((), ("A", "B"), False)
    assert list(found.cases["worst"].banks["claim_value"]) == [0, 0, 1]
    assert "need not be finite" in found.conclusion
    assert found.passed


def test_a_cycle_on_which_plain_iteration_crawls():
    """Each turn of the cycle loses a billionth, so the limit is far from where iteration stalls."""
    system = given([0, 0], [1, 1], {"AB": 1e9, "BA": 1e9}, [0.5, 0.5])
    run = optnet.cascade(system, rule="eisenberg-noe")
    assert list(run.banks["claim_value"]) == pytest.approx([0.5, 0.5], abs=1e-3)
    assert run.rounds == (("A", "B"),)
    assert optnet.check(run.certificate(), system).valid


@pytest.mark.parametrize("rule", ["eisenberg-noe", "rogers-veraart", "furfine", "debtrank"])
def test_a_bank_that_loses_exactly_its_equity_survives(rule):
    system = given([0.3, 5], [3, 10], {"BA": 1}, [0.1, 0])
    assert optnet.cascade(system, rule=rule).failed == ()
    assert optnet.cascade(system, rule=rule, severity=1 + 1e-14).failed == ("A",)


def test_a_long_chain_falls_one_bank_a_round():
    size = 150
    banks = [f"b{at}" for at in range(size)]
    edges = pd.DataFrame({"lender": banks[1:], "borrower": banks[:-1], "amount": 10})
    table = pd.DataFrame({"bank": banks, "equity": 1, "total_assets": 30})
    system = optnet.load(table, network=edges)
    (run,) = optnet.stress(system, rule="furfine", fail="b0").runs
    assert run.rounds == tuple((bank,) for bank in banks)
    assert run.unpaid == pytest.approx(6 * (size - 1))
    assert run.certified
    assert run.milp_agrees


@pytest.mark.parametrize("rule", ["eisenberg-noe", "rogers-veraart", "furfine", "debtrank"])
def test_a_large_system_matches_plain_iteration(rule):
    noise = np.random.default_rng(0)
    lend = noise.integers(10, 1000, 300)
    borrow = noise.permutation(lend)
    external = 4 * (lend + borrow)
    equity = (external * noise.uniform(0.02, 0.2, 300)).round()
    table = {"equity": equity, "interbank_assets": lend, "interbank_liabilities": borrow}
    system = optnet.load(pd.DataFrame(table), holdings=external[:, None], shock="4%")
    run = optnet.cascade(system, "maxe", rule=rule)

    loans, kept, debts = run.network.to_numpy(), 0.96 * external, external + lend - equity
    values = np.ones(300)
    for _ in range(2000):
        assets = kept + loans @ values
        in_default = {"rogers-veraart": 0.9 * assets / debts, "furfine": 0.4}
        values = np.where(assets < debts, in_default.get(rule, assets / debts), 1)
        if rule == "debtrank":
            values = np.clip((assets - debts) / equity, 0, 1)
    assert list(run.banks["failed"]) == list(assets < debts)
    np.testing.assert_allclose(run.banks["claim_value"], values, atol=1e-9)
    assert optnet.check(run.certificate(), system).valid


def test_severity_caps_each_decline_at_all():
    system = given([1, 1], [10, 10], {"AB": 1}, [0.6, 0.01])
    assert optnet.cascade(system, rule="furfine", severity=3).direct_loss == pytest.approx(10.3)


@pytest.mark.parametrize(
    ("rule", "worth"), [("eisenberg-noe", 0), ("debtrank", 0), ("furfine", Fraction(2, 5))]
)
def test_claims_on_a_bank_that_is_made_to_fail(rule, worth):
    system = given([3, 20], [10, 40], {"BA": 5}, [0, 0])
    run = optnet.cascade(system, rule=rule, fail="A")
    assert run.failed == ("A",)
    assert run.unpaid == pytest.approx(float(5 * (1 - worth)))


def test_stress_says_where_the_rules_disagree():
    system = given([1, 2], [20, 20], {"BA": 5}, [0.1, 0])
    found = optnet.stress(system, rule="eisenberg-noe,furfine")
    assert [run.failed for run in found.runs] == [("A",), ("A", "B")]
    assert found.rules_disagree_on == ("B",)
    assert "disagree on 1 bank (B)" in found.conclusion


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--rule", "furfine", "--recovery", "1.5"], ["recovery", "1.5"]),
        (["--rule", "rogers-veraart", "--interbank-recovery", "-0.1"], ["recovery", "-0.1"]),
        (["--rule", "furfine", "--recovery", "nan"], ["recovery", "nan"]),
        (["--rule", "furfine", "--theta", "0.9"], ["--theta", "cross-holdings"]),
        (["--recovery", "0.5"], ["--recovery", "furfine"]),
        (["--rule", "eisenberg-noe", "--seniority", "junior"], ["junior", "external"]),
        (["--rule", "clearing"], ["clearing", "eisenberg-noe"]),
        (["--fail", "Nowhere"], ["Nowhere"]),
        (["--severity", "-1"], ["severity", "-1"]),
    ],
)
def test_a_bad_option_is_named(cli, arguments, words):
    reply = cli("stress", *arguments)
    assert reply.status == 2
    assert all(word in reply.err for word in words)


def test_given_liabilities_above_a_banks_debts_are_refused():
    system = given([9, 1], [10, 10], {"BA": 5}, [0, 0])
    with pytest.raises(optnet.InputError, match="A"):
        optnet.cascade(system, rule="eisenberg-noe")


def test_assumed_liabilities_are_capped_at_a_banks_debts():
    table = {"bank": list("ABCD"), "equity": [8, 1, 1, 1], "interbank_assets": [5, 3, 3, 3]}
    banks = pd.DataFrame(table | {"total_assets": [10, 50, 50, 50]})
    with pytest.warns(optnet.Notice, match="capped"):
        run = optnet.cascade(banks, "maxe", rule="eisenberg-noe", shock="10%")
    assert list(run.network.borrowing) == pytest.approx([2, 4, 4, 4])
    assert "capped" in run.claims[0].scope["rebalanced"]
    stressed = optnet.stress(banks, "anan", rule="cross-holdings,furfine", shock="10%")
    for proof in (run.certificate(), *stressed.certificates().values()):
        assert optnet.check(proof, banks, shock="10%").valid


@pytest.mark.parametrize(
    "options",
    [{"rule": "furfine", "recovery": "0"}, {"rule": "rogers-veraart", "recovery": "0.5"}],
    ids=lambda x: x["rule"],
)
def test_every_equilibrium_is_listed(options, tmp_path):
    several = 0
    for seed in range(20):
        books, system, _ = systems("ties", seed, tmp_path)
        if books.loans is None:
            continue
        contagion = Contagion(books, books.loans, **options)
        true = {frozenset(named(books, contagion.failures(x))) for x in contagion.fixed_points()}
        found = optnet.equilibria(system, **options)
        assert found.complete
        assert found.passed
        assert set(map(frozenset, found.all)) == true
        several += len(true) > 1
    assert several
