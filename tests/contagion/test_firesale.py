from itertools import pairwise

import numpy as np
import pytest

import optnet

BANKS = {"bank": ["a", "b"], "interbank_assets": [0, 0], "equity": [1, 1]}
HOLDINGS = {"bank": ["a", "b"], "bonds": [10, 0], "loans": [0, 10]}


def sell(shock, impact):
    return optnet.firesale(BANKS, holdings=HOLDINGS, shock=shock, impact=impact)


def test_the_case_worked_by_hand():
    """Equity 1, debt 9 and a loss of 0.5: the bank sells 4.5."""
    result = sell("bonds=5%", 0.001)
    assert result.tables()["rounds"].frame["sales"][0] == pytest.approx(4.5)
    # The price then falls 0.45%, on holdings of 9.5.
    assert result.loss_by_round[:2] == pytest.approx([0.5, 9.5 * 0.0045])
    assert result.banks["below_threshold"].tolist() == [True, False]
    assert result.loss_by_round[-1] < 1e-9


def test_a_bank_cannot_sell_more_than_it_has():
    result = sell("bonds=50%", 0.01)
    assert result.banks["sold"].tolist() == pytest.approx([5, 0])
    assert result.loss_by_round == pytest.approx([5, 0.25])
    assert result.prices["price_fall"].tolist() == pytest.approx([0.05, 0])
    assert sell("bonds=50%", 100).banks["value"].tolist() == pytest.approx([0, 1])


def test_no_impact_or_no_loss_means_no_spillover():
    assert sell("5%", {"loans": 0}).loss_by_round == pytest.approx([1])
    assert sell("-5%", 0.1).aggregate_vulnerability == 0
    assert not optnet.firesale(shock="3%", theta=0.97, impact=0).banks["below_threshold"].any()


def test_round_two_and_equity_match_their_closed_forms(demo):
    impact, amounts = np.linspace(1e-9, 5e-9, 20), demo.holdings.amounts
    result = optnet.firesale(demo, "hala", impact=impact)
    external, direct = amounts.sum(axis=1), amounts @ demo.shock.decline
    weights, leverage = (
        amounts / external[:, None],
        (external + demo.totals.assets) / demo.equity - 1,
    )
    sales = np.minimum(leverage * direct, external - direct)
    expected = (external - direct) @ weights @ np.diag(impact) @ weights.T @ sales
    assert result.loss_by_round[1] == pytest.approx(expected)
    left = external - direct - result.banks["fire_sale_loss"].to_numpy()
    assert (external - left).sum() == pytest.approx(sum(result.loss_by_round))
    matrix = optnet.cascade(demo, "hala").interdependency().to_numpy()
    np.testing.assert_allclose(result.banks["value"], matrix @ left)


def test_only_the_demo_has_a_default_impact(demo):
    assert optnet.firesale(demo).settings["impact"] == 1e-9
    with pytest.raises(optnet.InputError, match="--impact"):
        sell("5%", None)


def test_the_demo_shows_a_spillover_that_dies_out_and_changes_some_fates(demo):
    result = optnet.firesale(demo)
    losses, banks = result.loss_by_round, result.banks
    assert all(later < earlier / 2 for earlier, later in pairwise(losses))
    assert 0 < banks["below_without_sales"].sum() < banks["below_threshold"].sum() < len(banks)
    without = optnet.cascade(demo, beta=0).failed
    assert tuple(banks["bank"][banks["below_without_sales"]]) == tuple(without)
    assert not result.warnings
    assert [claim.ground for claim in result.claims] == ["floats", "floats"]
    assert "feeds on itself" in optnet.firesale(demo, impact=1e-7).warnings[0]


@pytest.mark.parametrize("equity", [0, -2])
def test_a_bank_with_no_equity_sells_all_it_has(equity):
    """It sells 9.5 of bonds, whose price falls by 0.95%, and the other bank holds 10 of them."""
    result = optnet.firesale(
        BANKS | {"equity": [equity, 1]},
        holdings={"bank": ["a", "b"], "bonds": [10, 10]},
        shock={"bank": ["a", "b"], "bonds": [0.05, 0]},
        impact=0.001,
    )
    assert result.tables()["rounds"].frame["sales"][0] == pytest.approx(9.5)
    assert result.loss_by_round[1] == pytest.approx((9.5 + 10) * 0.0095)
    assert result.aggregate_vulnerability == pytest.approx(sum(result.loss_by_round[1:]))
    first = result.banks.iloc[0]
    assert first["below_threshold"]
    assert first["value"] == pytest.approx(equity - 0.5 - first["fire_sale_loss"])
    assert not result.banks.isna().any(axis=None)


def test_severity_multiplies_the_shock():
    doubled = optnet.firesale(BANKS, holdings=HOLDINGS, shock="2%", severity=2, impact=0.001)
    assert doubled.loss_by_round == pytest.approx(sell("4%", 0.001).loss_by_round)
