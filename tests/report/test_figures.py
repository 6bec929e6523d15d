"""What the figures draw, against the results' own numbers or a case worked by hand."""

import numpy as np
import pytest

import optnet
from optnet.report.figures.names import ems, fitted
from optnet.report.margins import margins_of
from optnet.report.page.prose import sentences

RULES = ("cross-holdings", "eisenberg-noe", "rogers-veraart", "furfine", "debtrank")


@pytest.fixture(scope="module")
def three():
    """At severity s the shock costs A 10s of its 5, B 10s of its 20, and C 10s of its 40."""
    banks = {"bank": list("ABC"), "equity": [5, 20, 40], "interbank_assets": [10, 8, 6]}
    holdings = {"bank": list("ABC"), "loans": [100, 100, 100]}
    return optnet.load(banks, holdings=holdings, shock="loans=10%")


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("study", [optnet.stress, optnet.bounds])
def test_every_mark_lies_in_its_bar(three, study, rule):
    options = {"method": "maxe"} if study is optnet.stress else {"time_limit": 1}
    (margins,) = margins_of(study(three, rule=rule, **options))
    assert margins.fate[0] == "always fails"
    assert margins.at_most[0] < 0
    assert np.isfinite([margins.at_least, margins.at_most]).all()
    for seen in margins.seen.values():
        assert (margins.at_least - 1e-9 <= seen).all() and (seen <= margins.at_most + 1e-9).all()


def test_a_bank_that_is_made_to_fail_is_marked(three):
    ax = optnet.figures.distances(optnet.stress(three, "maxe", rule="furfine", fail="C"))
    assert {tick.get_text() for tick in ax.get_yticklabels()} == {"A", "B", "† C"}


def test_the_band_holds_the_failures_between_its_samples(three):
    result = optnet.reverse(three, rule="furfine", failures=3)
    ax = optnet.figures.failures_by_severity(result)
    band = ax.collections[0].get_paths()[0]
    samples = result.curve["severity"].to_numpy()
    for severity in ((samples[1:] + samples[:-1]) / 2)[np.diff(samples) > 1e-3][::3]:
        run = optnet.cascade(three, "hala", rule="furfine", severity=round(severity, 6))
        assert any(
            band.contains_point((severity, len(run.failed)), radius=x) for x in (1e-6, -1e-6)
        )
    assert not band.contains_point((0.2, 0.5))
    assert ax.lines[-1].get_xdata()[0] == result.severity


def test_a_sweep_is_drawn_over_one_parameter_or_two(three):
    bars = optnet.figures.failure_grid(
        optnet.sweep(three, rule="furfine", recovery=1, severity="0.1,1,3,5")
    )
    assert [bar.get_height() for bar in bars.patches] == [0, 1, 2, 3]
    grid = optnet.figures.failure_grid(
        optnet.sweep(three, rule="furfine", recovery="0,1", severity="0.1,1,5")
    )
    across, up = (
        [tick.get_text() for tick in ticks]
        for ticks in (grid.get_xticklabels(), grid.get_yticklabels())
    )
    cells = {
        frozenset({("x", across[int(x)]), ("y", up[int(y)])}): text.get_text()
        for text in grid.texts
        for x, y in [text.get_position()]
    }
    severity, recovery = "xy" if "severity" in grid.get_xlabel() else "yx"
    counts = [cells[frozenset({(severity, x), (recovery, "1")})] for x in ("0.1", "1", "5")]
    assert counts == ["0", "1", "3"]


def test_importance_plots_one_index_against_the_other(demo):
    result = optnet.importance(demo, rule="furfine")
    ax = optnet.figures.importance_indices(result)
    drawn = sorted(tuple(x) for marks in ax.collections for x in marks.get_offsets().tolist())
    banks = result.banks
    assert drawn == sorted(zip(banks["vulnerability_index"], banks["contagion_index"], strict=True))
    assert ax.texts[0].get_text() == banks["name"][0]


def test_long_names_fit_and_stay_apart():
    names = ["Savings Bank of the Northern Valleys " + end for end in ("East", "West")]
    names += ["Landesbank of Somewhere Else Entirely", "銀行" * 20, "Short"]
    labels = fitted(names, 12)
    assert len(set(labels)) == 5 and all(ems(label) <= 12 for label in labels)
    assert labels[0].endswith("East") and labels[2].endswith("…") and labels[4] == "Short"


def test_typesetting_a_conclusion_changes_no_letter():
    text = (
        "With the shock times 3, of 1,051 banks at least 18 fail (A (UK) and B) at θ = 0.9 "
        "(proved by a certificate). Bank :) loses 4.5% (seen in a search). 3 are undecided."
    )
    found = sentences(text)
    assert "".join(piece.text for sentence in found for piece in sentence) == text
    assert len(found) == 3
    stressed = [piece.text for sentence in found for piece in sentence if piece.kind == "figure"]
    assert stressed == ["at least 18 fail", "4.5%"]
