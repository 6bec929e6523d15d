import pandas as pd
import pytest
from edge_cases import RULES, systems
from text_oracle import Contagion

import optnet


def pair(**columns):
    """A lends B 10. Each holds 90 or 100 outside, and so has 100 in all."""
    table = {"bank": ["A", "B"], "interbank_assets": [10, 0], "interbank_liabilities": [0, 10]}
    return pd.DataFrame(table | {"total_assets": 100, "equity": [15, 5]} | columns)


def test_the_severity_is_the_one_found_by_hand():
    first = optnet.reverse(pair(), shock="2%", rule="furfine")
    assert (first.earliest, first.severity, first.latest) == (2.5, 2.5000001, 2.5000001)
    assert first.failed == ("B",)
    # A loses 6 on B, and 1.8 for each multiple of the shock.
    for target in ({"failures": 2}, {"bank": "A"}):
        second = optnet.reverse(pair(), shock="2%", rule="furfine", **target)
        assert (second.severity, second.failed) == (5.0000001, ("A", "B"))
        assert second.certified


def test_a_goal_may_be_met_at_once_or_never():
    at_once = optnet.reverse(pair(), shock="2%", rule="furfine", fail="B")
    assert (at_once.earliest, at_once.severity, at_once.latest) == (0, 0, 0)
    assert "no shock at all" in at_once.conclusion
    only_a = pd.DataFrame({"bank": ["A", "B"], "external": [0.5, 0]})
    never = optnet.reverse(pair(), shock=only_a, rule="furfine", bank="B").to_dict()
    assert [never[key] for key in ("earliest", "severity", "latest", "failed")] == [None] * 4
    assert never["certified"]


@pytest.mark.parametrize("seed", range(10))
def test_every_vertex_network_crosses_within_the_range(seed, tmp_path):
    books, system, stream = systems("ties", seed + 20, tmp_path)
    options, case = RULES[seed], stream.choice(["best", "worst"])
    count = stream.randint(1, len(books.banks))
    found = optnet.reverse(system, failures=count, case=case, **options)

    def failures(loans, severity):
        return len(Contagion(books, loans, severity=str(severity), **options).equilibrium(case)[0])

    assert all(optnet.check(proof, system).valid for proof in found.certificates().values())
    point = found.curve.iloc[stream.randrange(len(found.curve))]
    for loans in books.vertices:
        assert point.at_least <= failures(loans, point.severity) <= point.at_most
        if found.earliest != 0:
            assert failures(loans, found.earliest or 1000) < count
        if found.latest is not None:
            assert failures(loans, found.latest) >= count


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"shock": pd.DataFrame({"bank": ["A", "B"], "external": [0.1, -0.01]})}, "raises"),
        ({"shock": "0%"}, "Nothing that the banks hold falls"),
        ({"failures": 3}, "only 2 banks"),
        ({"failures": 0}, "whole number"),
        ({"failures": 1, "bank": "A"}, "not both"),
        ({"bank": "Z"}, "unknown bank Z"),
        ({"bank": "A,B"}, "one bank"),
        ({"severity": 2}, "finds the severity"),
    ],
)
def test_what_cannot_be_bisected_is_refused(keywords, words):
    with pytest.raises(optnet.InputError, match=words):
        optnet.reverse(pair(), **{"shock": "2%"} | keywords)


@pytest.mark.parametrize(("count", "severity"), [(1, 1.346629), (5, 1.844386), (10, 2.114554)])
def test_eba2016_agrees_with_plain_iteration(data, count, severity):
    found = optnet.reverse(data / "eba2016", rule="furfine", failures=count)
    assert found.severity == pytest.approx(severity, abs=1e-6)
    assert found.earliest < found.severity <= found.latest
    assert found.certified
