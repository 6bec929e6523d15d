"""z3 confirms each exported claim and refutes false ones, in the equations of the user's tables."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest
from edge_cases import KINDS, RULES, systems
from text_oracle import Contagion, loans_in

import optnet
from optnet.proofs.smt import smt_script

z3 = pytest.importorskip("z3")

HOLDS = ["sat", "unsat"]


def answers(script):
    context = z3.Context()
    return z3.Z3_eval_smtlib2_string(context.ref(), script).split()


def admits(script, values):
    """Whether the script's equations hold at exactly these values."""
    equations = script.partition("(push 1)")[0]
    for i, value in enumerate(map(Fraction, values)):
        size = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
        equations += f"(assert (= r_{i} ({'-' if value < 0 else '+'} 0.0 {size})))"
    return answers(equations + "(check-sat)") == ["sat"]


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: " ".join(rule.values()))
@pytest.mark.parametrize("kind", KINDS)
def test_the_script_states_the_exact_equations_and_only_the_true_claim_holds(kind, rule, tmp_path):
    books, system, _ = systems(kind, RULES.index(rule), tmp_path)
    stream = random.Random(f"{kind} {rule}")
    options = dict(rule, severity=stream.choice(["1", "2", "0.5"]))
    if stream.random() < 0.4:
        options["fail"] = stream.choice(books.banks)
    method = None if books.loans else stream.choice(["maxe", "maxe", "hala"])
    for case in ("best", "worst"):
        run = optnet.cascade(system, method, case=case, **options)
        assert answers(run.smt()) == HOLDS

        loans = books.loans or loans_in(run.certificate())
        _, values = Contagion(books, loans, **options).equilibrium(case)
        # A threshold from book equity is rounded to 40 digits, which the oracle's is not.
        assert rule.get("theta") == "book" or admits(run.smt(), values)

        wrong = run.equilibrium.failed.copy()
        wrong[stream.randrange(wrong.size)] ^= True
        false = answers(smt_script(replace(run.equilibrium, failed=wrong)))
        assert false in (["unsat", "unsat"], ["unsat", "sat"], ["sat", "sat"])


@pytest.mark.parametrize("rule", [{"theta": 0.9, "beta": 1}, {"rule": "furfine", "recovery": 0}])
def test_the_worst_case_cannot_pose_as_the_best_nor_the_best_as_the_worst(rule):
    banks = {"bank": ["A", "B"], "equity": [2, 2], "assets": [5, 5], "total_assets": [10, 10]}
    for case, posing, failed in (("worst", "best", 2), ("best", "worst", 0)):
        run = optnet.cascade(banks, "maxe", shock="1%", case=case, **rule)
        assert len(run.failed) == failed
        assert answers(smt_script(replace(run.equilibrium, case=posing))) == ["sat", "sat"]


@pytest.mark.parametrize("rule", [{}, {"rule": "eisenberg-noe", "severity": 3}])
def test_an_outside_counterparty_is_in_the_script(rule):
    banks = {
        "bank": ["A", "B", "C"],
        "equity": [4, 9, 30],
        "interbank_assets": [30, 20, 10],
        "interbank_liabilities": [10, 10, 20],
        "total_assets": [100, 100, 100],
    }
    run = optnet.cascade(banks, "maxe", shock="3%", balance="outside", **rule)
    assert run.failed
    assert answers(run.smt()) == HOLDS


@pytest.mark.parametrize("case", ["best", "worst"])
def test_z3_confirms_the_demo_on_its_sparsest_network(demo, case):
    assert answers(optnet.cascade(demo, "anan", case=case).smt()) == HOLDS
