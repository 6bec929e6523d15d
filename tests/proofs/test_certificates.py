import ast
import copy
import json
import shutil
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest
import z3
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import Toy, positions

import optnet
from optnet import checker


@pytest.fixture(scope="module", params=["hala best", "maxe best", "maxe worst"])
def proof(request, demo):
    method, case = request.param.split()
    return optnet.cascade(demo, method, case=case).certificate()


def with_rounds(proof, rounds):
    altered = proof | {"rounds": rounds, "failed": [bank for group in rounds for bank in group]}
    return altered | ({"self_fulfilling": rounds[-1]} if "self_fulfilling" in proof else {})


def test_every_added_dropped_or_moved_bank_is_refused(proof):
    assert checker.verify(with_rounds(proof, proof["rounds"])).valid
    for bank in proof["banks"]:
        without = [[x for x in group if x != bank] for group in proof["rounds"]]
        for target in range(len(without) + 1):
            rounds = [group + [bank] * (at == target) for at, group in enumerate(without)]
            if list(map(set, rounds)) != list(map(set, proof["rounds"])):
                assert not checker.verify(with_rounds(proof, rounds)).valid, (bank, target)
    assert not checker.verify(proof | {"failed": proof["failed"][1:]}).valid
    assert not checker.verify(
        proof | {"case": {"best": "worst", "worst": "best"}[proof["case"]]}
    ).valid


@pytest.mark.parametrize("key", ["theta", "beta", "equity", "external", "shocked"])
@pytest.mark.parametrize("factor", ["0.9", "1.1"])
def test_a_changed_input_is_refused(proof, key, factor):
    altered, at = copy.deepcopy(proof), proof["banks"].index(proof["rounds"][0][0])
    altered[key][at] = str(Decimal(altered[key][at]) * Decimal(factor))
    assert not checker.verify(altered).valid


def test_a_changed_loan_is_refused(proof):
    altered = copy.deepcopy(proof)
    row = altered["network"].get("x") or max(altered["network"]["edges"], key=lambda x: float(x[2]))
    row[2] = str(Decimal(row[2]) * 2)
    assert not checker.verify(altered).valid


def test_bounds_prove_nothing_unless_the_inverse_is_non_negative():
    # Two banks that hold only each other: any constant passes the inequalities.
    data = {"format": 1, "kind": "equilibrium", "case": "best", "banks": ["a", "b"]}
    data |= dict.fromkeys(["external", "shocked", "beta"], ["0"] * 2)
    data |= dict.fromkeys(["equity", "theta"], ["1"] * 2)
    data |= {"network": {"edges": [[0, 1, "1"], [1, 0, "1"]]}, "rounds": [], "failed": []}
    data["steps"] = [{"lower": ["1", "1"], "upper": ["1", "1"], "denominator": "1"}]
    assert "owes other banks" in checker.verify(data).reason


TOY = Toy.random(11, 4)
SMALL = [
    optnet.cascade(TOY.system(), case="worst").certificate(),
    optnet.bounds(TOY.system()).certificate(),
]
JUNK = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-2, 5)
    | st.floats()
    | st.text(max_size=3)
    | st.sampled_from(["0", "1", "2", "-1", "0.5", "1e999", "1e-999", "NaN", "1e99999999", "٣"]),
    lambda inner: (
        st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=2), inner, max_size=2)
    ),
    max_leaves=5,
)


@settings(max_examples=600)
@given(st.data())
def test_a_mangled_certificate_gets_a_verdict_and_never_proves_a_falsehood(data):
    original = data.draw(st.sampled_from(SMALL))
    mangled = node = copy.deepcopy(original)
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not (isinstance(node[key], dict | list) and node[key] and data.draw(st.booleans())):
            break
        node = node[key]
    if data.draw(st.booleans()):
        del node[key]
    else:
        node[key] = data.draw(JUNK)
    result = optnet.check(mangled)
    assert result.reason
    same_inputs = result.valid and result.inputs == optnet.check(original).inputs
    if same_inputs and mangled["kind"] == "equilibrium":
        assert positions(mangled["failed"]) == TOY.equilibria()[-1]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (json.dumps(SMALL[0])[:-40], "cut off"),
        ("", "cut off"),
        ("[" * 100_000, "not JSON"),
        ("[]", "wrong shape"),
        ('{"format": 2}', "format is not 1"),
        ('{"format": 1}', "'kind' is missing"),
        ('{"failed": [], "failed": []}', "twice"),
        (json.dumps(SMALL[0] | {"theta": ["1e999999999"] * 4}), "not a decimal"),
        (json.dumps(SMALL[0] | {"theta": ["9" * 10**6] * 4}), "too long"),
    ],
    ids=range(9),
)
def test_a_bad_file_gets_a_reason(cli, content, reason):
    Path("bad.json").write_text(content)
    reply = cli("check", "bad.json", "--json")
    assert (reply.status, reply.json["valid"]) == (1, False)
    assert reason in reply.json["reason"]


def test_an_oversized_file_is_not_read(tmp_path):
    with (tmp_path / "big.json").open("wb") as stream:
        stream.truncate(checker.MAX_BYTES + 1)
    assert "over 400 MB" in optnet.check(tmp_path / "big.json").reason


def test_the_checker_runs_alone_on_the_standard_library(tmp_path):
    tree = ast.parse(Path(checker.__file__).read_text())
    imported = {x.module for x in ast.walk(tree) if isinstance(x, ast.ImportFrom)}
    imported |= {x.names[0].name for x in ast.walk(tree) if isinstance(x, ast.Import)}
    assert imported <= sys.stdlib_module_names
    shutil.copy(checker.__file__, tmp_path)
    for content, status in ((SMALL[0], 0), (SMALL[1], 0), (SMALL[0] | {"failed": ["x"]}, 1)):
        (tmp_path / "c.json").write_text(json.dumps(content))
        done = subprocess.run([sys.executable, "-IS", "checker.py", "c.json"], cwd=tmp_path)
        assert done.returncode == status


def test_comparing_with_a_system(proof, demo):
    assert optnet.check(proof, demo, theta=0.973).valid
    assert "after the shock" in optnet.check(proof, demo, shock="3%").reason
    assert "theta of 0.973, not 0.98" in optnet.check(proof, demo, theta=0.98).reason
    other = optnet.reconstruct(demo, "hala", seed=5).network
    assert "not the given one" in optnet.check(proof, demo, network=other).reason
    assert not optnet.check(proof, TOY.system()).valid
    assert optnet.check(SMALL[1], TOY.system()).valid


def answers(script):
    context = z3.Context()
    return z3.Z3_eval_smtlib2_string(context.ref(), script).split()


@pytest.mark.parametrize("case", ["best", "worst"])
def test_z3_confirms_the_claim(case):
    for seed in range(24):
        system = Toy.random(seed, ties=seed % 2 == 0).system()
        run = optnet.cascade(system, "maxe" if seed % 3 == 0 else None, case=case)
        assert answers(run.smt()) == ["sat", "unsat"]


def test_z3_refutes_a_false_claim():
    toy = Toy([[0, 0], [0, 0]], [10] * 2, [0] * 2, [2] * 2, [0.9] * 2, [1] * 2)
    worst = optnet.cascade(toy.system(), case="worst")
    posing = replace(worst, equilibrium=replace(worst.equilibrium, case="best"))
    assert answers(posing.smt()) == ["sat", "sat"]
