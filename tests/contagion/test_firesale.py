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
    assert optnet.firesale(demo).settings["impact"] == 1e-7
    with pytest.raises(optnet.InputError, match="--impact"):
        sell("5%", None)
