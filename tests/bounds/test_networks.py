"""The bounds and witnesses under every rule, against networks that optnet did not choose."""

import itertools
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from edge_cases import KINDS, RULES, named, systems
from text_oracle import Contagion

import optnet
from optnet import checker
from optnet.progress import listening

CASES = ("best", "worst")
# Each with a severity at which the network matters.
SCENARIOS = [
    {"theta": 0.96, "beta": 0.3},
    {"rule": "eisenberg-noe", "severity": 2},
    {"rule": "eisenberg-noe", "seniority": "external", "severity": 1.2},
    {"rule": "rogers-veraart", "recovery": 0.9, "interbank_recovery": 0.8, "severity": 1.2},
    {"rule": "furfine", "recovery": 0.8},
    {"rule": "debtrank", "severity": 0.5},
]


@dataclass
class Tables:
    """A made-up system in whole numbers, with its own plain iteration of each rule."""

    loans: np.ndarray
    external: np.ndarray
    equity: np.ndarray
    decline: np.ndarray
    known: list

    @classmethod
    def random(cls, size, seed, known=0):
        noise = np.random.default_rng(seed)
        scale = noise.lognormal(0, 1, size)
        loans = np.outer(scale, scale) * 100 * (noise.random((size, size)) < 4 / size)
        np.fill_diagonal(loans, 0)
        loans = loans.round()
        turnover = loans.sum(axis=0) + loans.sum(axis=1) + 100
        external = (turnover * noise.uniform(2, 12, size)).round()
        equity = (external * noise.uniform(0.03, 0.12, size)).round()
        cells = {tuple(noise.choice(size, 2, replace=False)) for _ in range(known)}
        cells |= set(map(tuple, noise.permutation(np.argwhere(loans))[:known]))
        return cls(loans, external, equity, noise.uniform(0, 0.06, size).round(3), sorted(cells))

    def system(self):
        banks = {"interbank_assets": self.loans.sum(axis=1), "equity": self.equity}
        banks |= {"interbank_liabilities": self.loans.sum(axis=0)}
        ids = {"bank": [f"b{at}" for at in range(self.equity.size)]}
        known = [(f"b{i}", f"b{j}", self.loans[i, j]) for i, j in self.known]
        return optnet.load(
            pd.DataFrame(ids | banks),
            holdings=pd.DataFrame(ids | {"loans": self.external}),
            shock=pd.DataFrame(ids | {"loans": self.decline}),
            known=pd.DataFrame(known, columns=["lender", "borrower", "amount"]) if known else None,
        )

    def other_networks(self, count):
        """A random walk that empties one cell of a rectangle at each step."""
        noise, loans, closed = np.random.default_rng(0), self.loans.copy(), set(self.known)
        for _ in range(count):
            links = noise.permutation(np.argwhere(loans)).tolist()
            for (i, j), (k, m) in itertools.pairwise(links):
                corners = (i, j), (k, m), (i, m), (k, j)
                if len({i, j, k, m}) == 4 and closed.isdisjoint(corners):
                    moved = min(loans[i, j], loans[k, m])
                    loans[[i, k, i, k], [j, m, m, j]] += np.array([-1, -1, 1, 1]) * moved
            yield loans

    def cascade(self, loans, case, rule="cross-holdings", severity=1, **options):
        """Who fails, each bank's equity after the shock, and the total loss."""
        kept, total = self.external * (1 - severity * self.decline), self.external + loans.sum(1)
        debts, owed = total - self.equity, loans.sum(axis=0)
        theta, share = options.get("theta", 0), options.get("recovery", 1)
        cost = options.get("beta", 0) * theta * self.equity
        values, before = np.full(total.size, 1.0 if case == "best" else -5.0 * bool(theta)), np.inf
        while np.abs(values - before).max() > 1e-13:
            claims, before = loans @ values, values
            failed = values < theta if theta else kept + claims < debts
            worth = kept + claims - cost * failed
            if theta:
                values = worth / total
                continue
            paid = (share * kept + options.get("interbank_recovery", 1) * claims) / debts
            if options.get("seniority"):
                paid = (worth - debts + owed) / np.maximum(owed, 1)
            values = np.where(failed, share if rule == "furfine" else paid, 1).clip(0, 1)
            if rule == "debtrank":
                values = ((worth - debts) / self.equity).clip(0, 1)
        return failed, self.equity * values if theta else worth - debts, (total - worth).sum()

    def assert_within(self, result, loans, case, scenario):
        failed, equity, loss = self.cascade(loans, case, **scenario)
        banks, ends = result.banks, result.total_loss
        assert failed[banks["status"] == "always fail"].all()
        assert not failed[banks["status"] == "never fail"].any()
        assert (banks["at_least"] - 1e-6 <= equity).all()
        assert (equity <= banks["at_most"] + 1e-6).all()
        assert ends["at_least"] <= loss <= ends["at_most"]
        return failed

    def assert_fits(self, network):
        """Exactly, in the decimals that would be written."""
        lent, borrowed = np.full((2, self.equity.size), Fraction(0))
        for i, j, amount in network.cells().triples():
            assert i != j
            lent[i] += Fraction(repr(amount))
            borrowed[j] += Fraction(repr(amount))
        assert (lent == self.loans.sum(axis=1)).all()
        assert (borrowed == self.loans.sum(axis=0)).all()
        assert all(network.to_numpy()[cell] == self.loans[cell] for cell in self.known)


def searched(system, attempts, **keywords):
    """Bounds whose search is ended by Ctrl-C after so many reports of its progress."""
    reports = itertools.count()

    def press_in_time(message):
        if "witnesses" in message and next(reports) == attempts:
            raise KeyboardInterrupt

    with listening(press_in_time):
        return optnet.bounds(system, time_limit=1000, **keywords)


@pytest.fixture(autouse=True)
def _build_no_row_unasked(monkeypatch):
    monkeypatch.setattr("optnet.results.bounds._MOST_BUILT_LINKS", 0)


def kept_as_rows(result):
    built = set(result.networks())
    return [bank for bank, names in result.witnesses.items() if not {*names.values()} <= built]


@pytest.mark.parametrize("seed", range(30))
def test_no_vertex_network_breaks_the_lists(seed, tmp_path):
    books, system, stream = systems(KINDS[1 + seed % 4], seed, tmp_path)
    options, case = dict(RULES[seed % len(RULES)]), stream.choice(CASES)
    if seed % 7 == 0:
        options["fail"] = stream.choice(books.banks)
    result = searched(system, 60, case=case, **options)
    assert optnet.check(result.certificate(), system).valid
    for loans in books.vertices:
        failed = named(books, Contagion(books, loans, **options).equilibrium(case)[0])
        assert set(result.always_fail) <= failed
        assert not set(result.never_fail) & failed
    if len(books.vertices) == 1:
        assert not result.depends


@pytest.mark.parametrize(("number", "scenario"), list(enumerate(SCENARIOS)))
@pytest.mark.parametrize("size", [25, 320])
def test_no_random_network_breaks_a_bound_and_witnesses_hold(size, number, scenario):
    tables = Tables.random(size, number, known=number % 3 * 4)
    case = CASES[(number + size) % 2]
    result = searched(tables.system(), 45, case=case, **scenario)
    assert result.certified
    for loans in tables.other_networks(4):
        tables.assert_within(result, loans, case, scenario)

    assert result.depends
    networks = result.networks()
    for bank in (kept_as_rows(result) + list(result.depends))[:3]:
        for role, name in result.witnesses[bank].items():
            failed = tables.assert_within(result, networks[name].to_numpy(), case, scenario)
            assert failed[int(bank[1:])] == (role == "fails_in")
            tables.assert_fits(networks[name])


def two_lenders_and_a_weak_borrower():
    """A and B each lend 10, and W and S each borrow 10. A claim on W is worth nothing."""
    banks = {"bank": list("ABWS"), "equity": [6, 6, 1, 50], "total_assets": 100}
    banks |= {"interbank_assets": [10, 10, 0, 0], "interbank_liabilities": [0, 0, 10, 10]}
    return pd.DataFrame(banks)


def test_conservation_gives_the_total_loss_where_the_envelope_doubles_it():
    result = optnet.bounds(two_lenders_and_a_weak_borrower(), rule="furfine", recovery=0, fail="W")
    assert result.depends == ("A", "B")
    assert list(result.total_loss.values()) == pytest.approx([10] * 4)


def test_a_certificate_that_claims_more_by_conservation_is_refused():
    result = optnet.bounds(Tables.random(25, 1).system(), rule="debtrank")
    proof, loss = result.certificate(), result.total_loss

    def accepted(lists=None, **changes):
        altered = proof | {"conservation": proof["conservation"] | changes} | (lists or {})
        return checker.verify(altered).valid

    def with_end(key, **stated):
        ends = proof["conservation"]["total_loss"]
        return ends | {key: ends[key] | stated}

    assert accepted()
    assert not accepted(steps=[])
    assert not accepted(steps=[*proof["conservation"]["steps"], [["0.5", "-1"]]])
    assert not accepted(total_loss=with_end("at_most", amount=str(loss["highest_found"] - 1)))
    assert not accepted(total_loss=with_end("at_least", amount=str(loss["lowest_found"] + 1)))
    assert not accepted(total_loss=with_end("at_most", amount="1e30", multiplier="-1"))
    for bank in result.depends[:4]:
        assert not accepted({"always_fail": [*proof["always_fail"], bank]})
        held = [*proof["conservation"]["held"], bank]
        assert not accepted({"never_fail": [*proof["never_fail"], bank]}, held=held)


def test_a_search_that_ends_early_only_leaves_banks_undecided(demo):
    whole, interrupted = optnet.bounds(demo), searched(demo, 0)
    out_of_time = optnet.bounds(demo, time_limit=1e-9)
    assert (whole.stopped, whole.undecided) == (None, ())
    assert (interrupted.stopped, out_of_time.stopped) == ("interrupted", "time limit")
    for early in (interrupted, out_of_time):
        assert early.undecided
        assert early.stopped in early.conclusion
        assert set(early.depends + early.undecided) == set(whole.depends)
        assert (early.always_fail, early.never_fail) == (whole.always_fail, whole.never_fail)


def test_any_banks_witnesses_can_be_asked_for():
    system = Tables.random(320, 0).system()
    first = searched(system, 30, **SCENARIOS[5])
    bank = kept_as_rows(first)[0]
    asked = searched(system, 30, witness=[bank, first.never_fail[0]], **SCENARIOS[5])
    assert {*asked.witnesses[bank].values()} <= {*asked.networks()}
    assert asked.warnings == [f"No pair of witnesses was found for {first.never_fail[0]}."]


def test_the_outside_counterparty_is_no_bank():
    table = two_lenders_and_a_weak_borrower().assign(interbank_liabilities=[0, 0, 5, 5])
    result = optnet.bounds(table, shock="60%", balance="outside", rule="eisenberg-noe")
    assert "all 4 banks fail" in result.conclusion
    assert len(result.banks) == 4
    assert result.never_fail == ()


@pytest.mark.parametrize(
    ("rule", "counts"), [("eisenberg-noe", (5, 46, 0)), ("furfine", (5, 13, 33))]
)
def test_eba2016_at_twice_its_shock(data, rule, counts):
    result = optnet.bounds(data / "eba2016", rule=rule, severity=2)
    assert tuple(map(len, (result.always_fail, result.never_fail, result.depends))) == counts


def test_a_mixture_of_levels_settles_what_no_single_level_does(data):
    keywords = {"rule": "debtrank", "severity": 2}
    single = optnet.bounds(data / "eba2016", witnesses=False, **keywords)
    mixed = optnet.bounds(data / "eba2016", **keywords)
    assert set(single.always_fail) < set(mixed.always_fail)
    assert mixed.certified
    assert not mixed.undecided


def test_a_witness_with_a_tie_replays_from_its_rounded_loans():
    banks = {"bank": list("ABCDE"), "equity": [1, 6, 4, 6, 1], "interbank_assets": [7, 5, 7, 5, 3]}
    banks = pd.DataFrame(banks | {"interbank_liabilities": [2, 9, 6, 5, 9]})
    holdings = pd.DataFrame({"bank": list("ABCDE"), "external": 20})
    keywords = {"holdings": holdings, "shock": holdings.assign(external=[0, 0.05, 0, 0.1, 0.5])}
    keywords |= {"rule": "furfine", "recovery": 0, "case": "worst"}
    result = optnet.bounds(banks, balance="scale", **keywords)
    assert result.depends == ("A", "C", "D")
    for bank, names in result.witnesses.items():
        for role, name in names.items():
            edges = result.networks()[name].to_edges()
            failed = optnet.cascade(banks[["bank", "equity"]], network=edges, **keywords).failed
            assert (bank in failed) == (role == "fails_in")
            assert not set(failed) & set(result.never_fail)
