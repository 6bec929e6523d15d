"""sweep and ensemble under every rule, against the single cascades that they are made of."""

import pytest

import optnet

SWEEPS = [
    ({"theta": "0.97,0.98", "severity": "1,2"}, ("theta", "severity")),
    ({"beta": [0, 1], "severity": [0.5, 1], "theta": "book"}, ("beta", "severity")),
    ({"severity": [1, 2, 3]}, ("severity",)),
    ({"rule": "eisenberg-noe"}, ("severity", "seniority")),
    ({"rule": "furfine", "severity": 3}, ("recovery",)),
    (
        {"rule": "rogers-veraart", "recovery": "0.5,90%", "severity": "2,3"},
        ("recovery", "severity"),
    ),
    (
        {"rule": "rogers-veraart", "recovery": [0, 1], "interbank_recovery": [0, 1], "severity": 3},
        ("recovery", "interbank_recovery"),
    ),
    ({"rule": "debtrank"}, ("severity",)),
]
PARAMETERS = ["theta", "beta", "seniority", "recovery", "interbank_recovery", "severity"]


@pytest.mark.parametrize(("options", "axes"), SWEEPS)
def test_each_setting_is_one_cascade(demo, options, axes):
    fixed = {"rule": options.get("rule"), "fail": demo.banks[0]}
    result = optnet.sweep(demo, **options | fixed)
    assert set(result.axes) == set(axes)
    assert result.failures.size == len(result.grid)
    assert result.grid["failures"].nunique() > 1
    for row in result.grid.to_dict("records"):
        run = optnet.cascade(demo, **fixed, **{x: row[x] for x in PARAMETERS if x in row})
        assert (row["failures"], row["equity_loss"]) == (len(run.failed), run.equity_loss)
        at = [row[axis] for axis in result.axes]
        assert result.failures.loc[at[0], [*at, "failures"][1]] == row["failures"]
    again = {x: result.settings[x] for x in ["rule", "fail", *PARAMETERS] if x in result.settings}
    assert len(optnet.sweep(demo, **again).grid) == len(result.grid)
    (claim,) = result.claims
    assert claim.scope["fail"] == [demo.banks[0]]
    assert claim.scope[axes[0]] == result.grid[axes[0]].unique().tolist()


def test_reference_values(data):
    grid = optnet.sweep(data / "eba2016", rule="furfine", severity="1,2,3").grid
    assert grid["failures"].tolist() == [0, 5, 44]
    assert grid["equity_loss"].tolist() == pytest.approx([328_888.909, 702_802.675, 1_220_156.701])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rule": "furfine,debtrank"}, "one rule"),
        ({"theta": [0.9, 1], "beta": [0, 1], "severity": [1, 2]}, "at most two"),
        ({"rule": "furfine", "theta": [0.9, 1]}, "--theta is for --rule cross-holdings"),
        ({"rule": "furfine", "recovery": [0.5, 2]}, "from 0 to 1"),
    ],
)
def test_refusals(demo, options, message):
    with pytest.raises(optnet.InputError, match=message):
        optnet.sweep(demo, **options)


def test_a_sweep_says_when_it_could_mislead(demo):
    assert not optnet.sweep(demo, severity=[1, 2]).warnings
    (warning,) = optnet.sweep(demo, severity=[1, 1000], beta=1).warnings
    assert "In 1 of the 2 settings, a bank's value falls below zero" in warning


@pytest.mark.parametrize("rule", ["eisenberg-noe", "rogers-veraart", "furfine", "debtrank"])
def test_each_draw_is_one_cascade(demo, rule):
    options = {"rule": rule, "severity": 2, "fail": demo.banks[1]}
    result = optnet.ensemble(demo, seeds=3, seed=5, **options)
    runs = [optnet.cascade(demo, "hala", seed=seed, **options) for seed in (5, 6, 7)]
    assert result.draws["equity_loss"].tolist() == [run.equity_loss for run in runs]
    shares = [sum(bank in run.failed for run in runs) / 3 for bank in demo.banks]
    assert result.banks["failure_share"].tolist() == shares
    assert f"under {rule}" in result.conclusion
    assert (result.claims[0].scope["seed"], result.claims[0].scope["severity"]) == (5, 2)
