"""What compare and sensitivity assert, under each rule, and on what ground."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import optnet
from optnet.solvers.outcome import Outcome
from optnet.studies import job
from optnet.studies.sensitivity import judge

BANKS = {
    "bank": list("ABCD"),
    "equity": [8, 6, 3, 9],
    "interbank_assets": [10, 30, 10, 5],
    "interbank_liabilities": [20, 15, 15, 5],
    "total_assets": [100, 100, 100, 100],
}
SHOCK = {"bank": list("ABCD"), "external": [0.12, 0.024, 0.01, 0.01]}
SCENARIOS = [
    {"rule": "eisenberg-noe", "severity": 3},
    {"rule": "rogers-veraart", "recovery": 0.5, "interbank_recovery": 0.7},
    {"rule": "furfine", "recovery": 0.2, "fail": "D"},
    {"rule": "debtrank", "severity": 0.25},
    {"theta": 0.9, "fail": "D"},
]


def edges(*rows):
    return pd.DataFrame(rows, columns=["lender", "borrower", "amount"])


def test_the_truth_is_never_below_the_bound():
    truth = edges(
        ("C", "B", 20.54781886931661), ("C", "E", 7504.057917550493), ("D", "A", 461622.91801162035)
    )
    result = optnet.compare(truth=truth, method="anan", seeds=2)
    assert result.lower_bound == result.certified_bound == 3
    assert result.to_dict()["certified_bound"] == 3
    assert result.claims[0].ground == "certificate"
    assert any("2 separate groups" in line for line in result.warnings)


def test_a_solvers_bound_above_a_network_in_hand_is_dropped(monkeypatch):
    def boastful(totals, recipe, build=job.build):
        built = build(totals, recipe)
        worse = build(totals, replace(recipe, method="maxe")).estimate.network
        return replace(built, estimate=replace(built.estimate, network=worse, lower_bound=4))

    monkeypatch.setattr(job, "build", boastful)
    result = optnet.compare(truth=edges(("A", "B", 1), ("C", "D", 2)), method="anan", seeds=1)
    assert result.lower_bound == 2
    assert not result.draws["optimal"].any()


def test_the_fates_that_differ_are_a_lower_limit(demo):
    result = optnet.compare(demo, "hala,maxe", seeds=3, theta=0.97300000001)
    (claim,) = [claim for claim in result.claims if "fate" in claim.fact]
    assert f"at least {len(result.disagree)} banks" in claim.fact
    assert (claim.ground, claim.scope["case"]) == ("found", "best")
    assert claim.scope["theta"] == 0.97300000001
    assert claim.statement in result.conclusion
    assert "proved" not in " ".join(result.proved)


def test_known_cells_are_named_in_the_bound():
    totals = [20, 20, 0, 0], [0, 0, 20, 20]
    result = optnet.compare(totals, "anan", seeds=1, known=edges((0, 2, 5)))
    assert "1 known cell has fewer than 4 links" in result.conclusion


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_compare_runs_each_rule(scenario):
    result = optnet.compare(BANKS, "hala", seeds=4, shock=SHOCK, **scenario)
    runs = [optnet.cascade(BANKS, "hala", seed=x, shock=SHOCK, **scenario) for x in range(4)]
    shares = np.mean([np.isin(BANKS["bank"], run.failed) for run in runs], axis=0)
    np.testing.assert_allclose(result.banks["hala"], shares)
    assert result.settings["rule"] == scenario.get("rule", "cross-holdings")


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_sensitivity_runs_each_rule(scenario):
    grid = {"model": "equilibrium", "solver": "highs", "scale": [True, False]}
    result = optnet.sensitivity(BANKS, shock=SHOCK, grid=grid, **scenario)
    assert result.trials["holds"].tolist() == [True, True]
    failed = optnet.cascade(BANKS, shock=SHOCK, **scenario).failed
    assert f"{len(failed)} of 4 banks fail" in result.claims[0].fact
    assert result.thresholds.empty == ("rule" in scenario)


@pytest.mark.parametrize("study", [optnet.compare, optnet.sensitivity])
@pytest.mark.parametrize(
    ("system", "options", "message"),
    [
        (BANKS, {"recovery": 0.5, "shock": SHOCK}, "--recovery is for"),
        (BANKS, {"fail": "Z"}, "unknown bank Z"),
        ([3, 2, 2], {"rule": "furfine"}, "equity"),
    ],
)
def test_a_scenario_that_cannot_be_run_is_refused(study, system, options, message):
    with pytest.raises(optnet.InputError, match=message):
        study(system, **options)


def outcome(status, objective, bound):
    return Outcome("highs", "", status, objective, bound, 0, 0, status)


@pytest.mark.parametrize(
    ("claimed", "kind"),
    [
        (("optimal", 80, 80), None),
        (("time limit", 90, 79.2), None),
        (("optimal", 81, 81), "unconfirmed"),
        (("time limit", 90, 80.5), "unconfirmed"),
        (("optimal", 79, 79), "wrong count"),
        (("optimal", 83, 83), "wrong count"),
        (("time limit", 90, 82.5), "bound too high"),
    ],
)
def test_only_the_certified_bound_confirms_a_claim(claimed, kind):
    """80 links are certified and 82 are possible, whatever the search's own solver said."""
    doubt = judge._count(outcome(*claimed), 80, 82).doubt
    assert (doubt and doubt.kind) == kind


def test_a_wrong_payment_is_caught():
    best = optnet.cascade(BANKS, shock=SHOCK, rule="eisenberg-noe", severity=3).equilibrium
    lower = best.last.values - [0.01, 0, 0, 0]
    assert judge._payments(outcome("optimal", 3, 3), lower, best).doubt
    assert not judge._payments(outcome("time limit", 3, 4), lower, best).doubt
    assert judge._payments(outcome("time limit", 3, 4), lower + 0.02, best).doubt


def test_a_truth_that_misses_the_totals_in_a_last_digit_is_explained():
    totals = {"bank": list("ABCDE"), "assets": [0.3, 0.7, 0, 0, 0]}
    totals["liabilities"] = [0, 0, 0.1, 0.20000001, 0.69999999]
    truth = edges(("A", "C", 0.1), ("A", "D", 0.2), ("B", "E", 0.7))
    result = optnet.compare(totals, "anan", truth=truth, seeds=1)
    assert result.certified_bound == 4
    assert any("3 links, which is below the bound" in line for line in result.warnings)


def test_a_bank_on_its_threshold_in_every_network_has_one_fate():
    banks = BANKS | {"interbank_assets": [40, 20, 0, 0], "interbank_liabilities": [0, 0, 20, 40]}
    shock = SHOCK | {"external": [0.05, 0, 0, 0]}
    result = optnet.compare(banks, shock=shock, theta=0.97, seeds=3)
    assert result.disagree == ()
    assert result.draws["failures"].max() == 0


@pytest.mark.parametrize("scenario", [{}, {"fail": "D", "severity": 0.5}])
def test_each_bank_fails_just_above_its_threshold_and_not_below(scenario):
    options = {"shock": SHOCK, **scenario}
    found = optnet.sensitivity(BANKS, grid={"model": "equilibrium", "solver": "highs"}, **options)
    for row in found.thresholds.query("theta > 0").itertuples():
        assert row.bank in optnet.cascade(BANKS, theta=row.theta + 1e-9, **options).failed
        assert row.bank not in optnet.cascade(BANKS, theta=row.theta - 1e-9, **options).failed
