"""Failing each bank in turn, against exact fractions and against one cascade per bank."""

import numpy as np
import pandas as pd
import pytest
from edge_cases import KINDS, RULES, systems
from text_oracle import Contagion, loans_in

import optnet
from optnet.contagion.importance import damage

COLUMNS = ["contagion_index", "vulnerability_index", "induced_failures"]


def indices(equity, before, after):
    """From (equity lost, failed) without a further failure, and with each bank's."""
    equity, others = np.maximum(np.array(equity, dtype=float), 0), 1 - np.eye(len(equity))
    lost = np.array([np.subtract(x, before[0]) for x, _ in after], dtype=float) * others
    lost *= equity > 0
    failed = np.array([np.array(x) & ~np.array(before[1]) for _, x in after]) * others
    with np.errstate(invalid="ignore"):
        shares = lost.sum(axis=1) / (others @ equity), lost.sum(axis=0) / equity / (len(equity) - 1)
    return np.column_stack([*np.nan_to_num(shares), failed.sum(axis=1)])


def found(result):
    return result.banks.set_index("bank").loc[list(result.system.banks), COLUMNS].to_numpy()


def exact_damage(books, loans, options):
    rule = Contagion(books, loans, **options)
    failed, values = rule.equilibrium()
    lost = []
    for i, equity in enumerate(books.equity):
        if rule.rule == "cross-holdings":
            lost.append(min(equity * (1 - values[i]), equity))
        else:
            lost.append(min(rule.total[i] - rule.kept[i] - rule.claims(i, values), equity))
    return lost, [i in failed for i in rule.banks]


@pytest.mark.parametrize("kind", KINDS)
def test_indices_match_exact_fractions(kind, tmp_path, seeds=range(8)):
    for seed in seeds:
        books, system, stream = systems(kind, seed, tmp_path)
        options, method = dict(stream.choice(RULES)), None if books.loans else "maxe"
        loans = books.loans or loans_in(optnet.cascade(system, method, **options).certificate())
        shock = {"shock": tmp_path / "shock.csv"} if seed % 2 else {}
        result = optnet.importance(system, method, **options, **shock)

        options["severity"] = str(seed % 2)
        before = exact_damage(books, loans, options)
        after = [exact_damage(books, loans, options | {"fail": x}) for x in books.banks]
        wanted = indices(books.equity, before, after)
        assert found(result)[:, 2].tolist() == wanted[:, 2].tolist(), seed
        leverage = max(sum(books.lend) / x for x in [*books.equity, 1] if x > 0)
        np.testing.assert_allclose(found(result), wanted, atol=1e-9 * max(float(leverage), 1))


def fragile(size):
    stream = np.random.default_rng(size)
    total = stream.lognormal(6, 1.5, size)
    lent, owed = total * stream.uniform(0, 0.3, (2, size)) * (stream.random((2, size)) > 0.1)
    banks = {"bank": [f"b{at}" for at in range(size)], "total_assets": total}
    banks |= {"interbank_assets": lent, "interbank_liabilities": owed * 0.9}
    banks["equity"] = total * stream.uniform(0.005, 0.08, size)
    return optnet.load(pd.DataFrame(banks), balance="outside", shock=0.02)


@pytest.mark.parametrize("method", ["maxe", "hala"])
@pytest.mark.parametrize("options", [{"theta": 0.978, "beta": 1}, *RULES[3:6], *RULES[7::2]])
def test_batches_match_single_cascades_and_need_none(method, options, monkeypatch):
    system = fragile(30)

    def run(*fail):
        banks = optnet.cascade(system, method, fail=["b3", *fail], **options).banks
        return banks["equity_loss"].to_numpy(), banks["failed"].to_numpy()

    wanted = indices(system.equity, run(), [run(bank) for bank in system.banks])
    monkeypatch.delattr(damage, "equilibrium")
    result = optnet.importance(system, method, shock=0.02, fail="b3", **options)
    assert wanted[:, 0].any()
    np.testing.assert_allclose(found(result), wanted, atol=1e-9)


CHAIN = {
    "source": {"bank": list("ABC"), "equity": [6, 3, 5], "total_assets": [100] * 3},
    "network": pd.DataFrame({"lender": ["A", "B"], "borrower": ["B", "C"], "amount": [10, 10]}),
}


def test_a_chain_by_hand_with_a_tie():
    result = optnet.importance(optnet.load(**CHAIN), rule="furfine")
    # C's failure costs B 6 of its 3. B's costs A 6 of its 6, which A survives.
    np.testing.assert_allclose(found(result), [[0, 1, 0], [6 / 11, 0.5, 0], [1, 0, 1]])
    assert result.banks["bank"].tolist() == ["C", "B", "A"]
    facts = result.to_dict()
    assert {claim["ground"] for claim in facts["claims"]} == {"floats"}
    assert facts["claims"][0]["scope"]["shock"] is None
    assert (
        "with no shock, the failure of C costs the other banks the largest share"
        in facts["proved"][0]
    )
    assert "proved" not in result.conclusion


def test_the_systems_own_shock_is_not_applied(demo):
    plain = optnet.importance(demo, rule="debtrank")
    assert plain.banks.equals(optnet.importance(demo, rule="debtrank", shock=0).banks)
    assert "shock" not in plain.settings
    with pytest.raises(optnet.InputError, match="Add --shock"):
        optnet.importance(demo, severity=2)


def test_several_methods_are_compared(demo):
    result = optnet.importance(demo, "maxe,hala", rule="furfine", recovery=0)
    alone = [optnet.importance(demo, x, rule="furfine", recovery=0) for x in result.methods]
    values = pd.DataFrame([found(each)[:, 0] for each in alone]).T
    (pair,) = result.agreement.itertuples()
    assert pair.rank_correlation == pytest.approx(values.round(12).corr("spearman").iloc[0, 1])
    assert pair.top_shared == len(set.intersection(*(set(x.banks["bank"][:10]) for x in alone)))
    assert (result.banks["best_rank"] < result.banks["worst_rank"]).any()
    assert f"{pair.top_shared} banks are among the 10" in result.conclusion


def test_tasks_add_up_and_resume(tmp_path, monkeypatch):
    system, options = fragile(320), {"rule": "eisenberg-noe", "method": "hala"}
    result = optnet.importance(system, checkpoint=tmp_path, **options)
    top = result.banks.iloc[0]
    run = optnet.cascade(system, fail=top["bank"], severity=0, **options).banks
    rest = run[run["bank"] != top["bank"]]
    assert top["contagion_index"] == pytest.approx(rest["equity_loss"].sum() / rest["equity"].sum())
    banks = result.banks
    caused = banks["contagion_index"] @ (banks["equity"].sum() - banks["equity"])
    assert caused == pytest.approx(banks["vulnerability_index"] @ banks["equity"] * 319)
    monkeypatch.delattr(damage.Damage, "_further")
    assert optnet.importance(system, checkpoint=tmp_path, **options).banks.equals(banks)


@pytest.mark.parametrize(
    ("rule", "bank", "index", "induced"),
    [
        ("furfine", "MLU0ZO3ML4LN2LL2TL39", 0.111009, 0),
        ("debtrank", "959800DQQUAMV0K08004", 0.923383, 32),
    ],
)
def test_reference_values(cli, data, rule, bank, index, induced):
    top = cli("importance", data / "eba2016", "--rule", rule, "--json").json["banks"][0]
    assert (top["bank"], top["induced_failures"]) == (bank, induced)
    assert top["contagion_index"] == pytest.approx(index, abs=1e-6)
