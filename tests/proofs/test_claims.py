"""Inputs on which a sentence could go further than its proof, each with its right result."""

import copy
from decimal import Decimal

import pandas as pd
import pytest

import optnet
from optnet import checker

GROUNDS = {"certificate", "exact", "solver", "floats", "found"}


def banks(lend, borrow, **more):
    ids = list("ABCDEF"[: len(lend)])
    totals = {"bank": ids, "interbank_assets": lend, "interbank_liabilities": borrow}
    return pd.DataFrame(totals | more)


def edges(**amounts):
    rows = [(*pair, amount) for pair, amount in amounts.items()]
    return pd.DataFrame(rows, columns=["lender", "borrower", "amount"])


def falls(*shares):
    return pd.DataFrame({"bank": list("ABCDEF"[: len(shares)]), "external": shares})


def test_a_networks_sums_stay_exact():
    truth = edges(CB=20.54781886931661, CE=7504.057917550493, DA=461622.91801162035)
    found = optnet.reconstruct(pd.DataFrame({"bank": list("ABCDE")}), "anan", network=truth)
    assert (found.links, found.lower_bound, found.optimal) == (3, 3, True)


def test_scaled_totals_stay_exact():
    found = optnet.reconstruct(banks([4, 0, 0, 4], [2, 5, 3, 4]), "anan", balance="scale")
    assert (found.links, found.lower_bound) == (4, 4)
    assert "scaled" in found.conclusion


@pytest.mark.parametrize("method", ["maxe", "maxe-convex", "hala", "anan"])
def test_rounding_in_a_rebuilt_network_breaks_no_tie(method):
    table = banks([40, 20, 0, 0], [0, 0, 20, 40], total_assets=100, equity=10)
    system = optnet.load(table, shock=falls(0.05, 0, 0, 0))
    (run,) = optnet.stress(system, method, theta=0.97).runs
    assert (run.failed, run.certified) == ((), True)
    assert optnet.check(run.certificate(), system).valid
    assert "A" in optnet.bounds(system, theta=0.97).never_fail


def test_a_small_remainder_of_known_cells_is_kept():
    lend, borrow = [1e10 + 2, 1e10, 2, 0, 0, 0], [0, 0, 0, 1e10 + 2, 1e10, 2]
    sizes = [2e10, 2e10, 10, 2e10, 2e10, 10]
    table = banks(lend, borrow, total_assets=sizes, equity=[x / 10 for x in sizes])
    known = edges(AE=1e10, BD=1e10)
    found = optnet.bounds(table, known=known, shock=falls(0, 0, 0, 0, 0, 0.5))
    assert "C" in found.depends


def test_totals_that_are_moved_to_fit_the_known_cells_get_a_notice():
    table = banks([4e10, 4e10, 2e10 + 4], [2e10, 4, 8e10])
    with pytest.warns(optnet.Notice, match="No network has exactly these totals"):
        found = optnet.reconstruct(table, "anan", known=edges(BC=4e10 - 1, AC=4e10, CA=2e10 - 1))
    assert "adjusted" in found.conclusion


def test_known_cells_are_named_wherever_links_are_counted():
    table = banks([20, 20, 0, 0], [0, 0, 20, 20], total_assets=100, equity=10)
    system = optnet.load(table, known=edges(AC=5), shock="1%")
    stressed = optnet.stress(system, "anan")
    about_links = [x for x in stressed.claims if "links" in x.statement]
    assert about_links
    for claim in [*about_links, *optnet.reconstruct(system, "anan").claims]:
        assert "known cell" in claim.statement
        assert claim.scope["known_cells"] == 1
    assert "known cell" in stressed.conclusion
    for proof in stressed.certificates().values():
        assert "known cell" in optnet.check(proof, system).reason


def test_check_gives_the_certificates_own_parameters_in_full(demo):
    proof = optnet.cascade(demo, theta=0.97300000001, beta=0.30000000002).certificate()
    reason = optnet.check(proof, demo).reason
    assert "0.97300000001" in reason
    assert "0.30000000002" in reason
    assert not optnet.check(proof, demo, theta=0.973).valid


def test_bounds_name_their_case():
    table = banks([50, 50], [50, 50], total_assets=100, equity=10)
    system = optnet.load(table, shock="1%")
    assert len(optnet.cascade(system, case="worst", beta=1).failed) == 2
    found = optnet.bounds(system, beta=1)
    assert len(found.never_fail) == 2
    assert "best case" in found.conclusion
    assert all(claim.scope["case"] == "best" for claim in found.claims)


def test_values_below_zero_are_listed_and_explained():
    table = banks([95, 95, 1], [95, 95, 1], total_assets=100, equity=[90, 90, 5])
    found = optnet.stress(table, "maxe", shock="50%")
    assert found.to_dict()["runs"][0]["below_zero"] == ["A", "B"]
    assert any("lose more than they lent" in line for line in found.warnings)


def test_check_compares_a_network_beyond_the_digits_of_a_float():
    table = pd.DataFrame({"bank": ["A", "B"], "equity": 10, "total_assets": 100})
    system = optnet.load(table, network=edges(AB=5, BA=7), shock="1%")
    proof = optnet.cascade(system, rule="furfine").certificate()
    altered = copy.deepcopy(proof)
    altered["network"]["edges"][0][2] = "5.00000000000000000001"
    assert checker.verify(altered).valid
    assert optnet.check(proof, system).valid
    assert not optnet.check(altered, system).valid


def test_bounds_are_tied_to_their_totals_and_need_a_network():
    table = banks([5, 5, 5], [5, 5, 5], total_assets=100, equity=10)
    system = optnet.load(table, shock="1%")
    (proof,) = optnet.bounds(system).certificates().values()
    assert optnet.check(proof, system).valid
    other = optnet.load(table.assign(interbank_liabilities=[4, 5, 6]), shock="1%")
    assert not optnet.check(proof, other).valid
    impossible = proof | {"lend": ["9", "3", "3"], "borrow": ["9", "3", "3"]}
    assert "no network fits" in checker.verify(impossible).reason


def test_a_bailouts_certificate_is_tied_to_its_system(demo):
    (proof,) = optnet.bailout(demo, max_failures=0).certificates().values()
    checked = optnet.check(proof, demo)
    assert checked.valid
    assert "cash" in checked.reason
    cheaper = [str(Decimal(x) / 2) for x in proof["cash"]]
    assert not optnet.check(proof | {"cash": cheaper}, demo).valid


def test_the_outside_counterparty_is_not_counted_as_a_bank():
    table = banks([5, 5, 5], [1, 2, 3], total_assets=100, equity=10)
    found = optnet.stress(table, "maxe", shock="50%", balance="outside")
    assert "3 of 3 banks" in found.conclusion
    assert "3 of 3 banks" in optnet.check(found.runs[0].certificate()).reason


STUDIES = {
    "stress": {"method": "maxe", "rule": "furfine,debtrank"},
    "cascade": {},
    "equilibria": {"limit": 2},
    "bounds": {"witnesses": False},
    "reverse": {},
    "importance": {"rule": "furfine"},
    "reconstruct": {"method": "anan"},
    "compare": {"method": "maxe,hala", "seeds": 2},
    "ensemble": {"draws": 2},
    "sweep": {"method": "maxe", "theta": [0.97, 0.98], "beta": [0.3]},
    "bailout": {"max_failures": 0},
    "firesale": {},
}


@pytest.mark.parametrize("study", STUDIES)
def test_every_claim_has_a_scope_and_only_proofs_are_called_proved(demo, study):
    facts = getattr(optnet, study)(demo, **STUDIES[study]).to_dict()
    assert facts["proved"] == [claim["statement"] for claim in facts["claims"]]
    assert any(claim["statement"] in facts["conclusion"] for claim in facts["claims"])
    for claim in facts["claims"]:
        assert claim["scope"]
        assert claim["ground"] in GROUNDS
        if claim["ground"] not in ("certificate", "exact"):
            assert "proved" not in claim["statement"]
