from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from oracles import Toy, assert_fits, positions, sums
from scipy.optimize import linprog

import optnet
from optnet import checker


def vertices(matrix, known, count, seed):
    """Extreme networks with the same totals and known cells, from scipy's LP solver."""
    size, noise = len(matrix), np.random.default_rng(seed)
    equations = np.vstack(
        [np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))]
    )
    limits = [
        (matrix[i, j],) * 2 if i == j or (i, j) in known else (0, None)
        for i in range(size)
        for j in range(size)
    ]
    totals = np.concatenate(sums(matrix))
    for _ in range(count):
        solved = linprog(noise.random(size * size), A_eq=equations, b_eq=totals, bounds=limits)
        yield solved.x.round().reshape(size, size)


def best_case(toy, loans):
    external, theta = np.array(toy.external), np.array(toy.theta)
    equations = np.diag(external + loans.sum(axis=1)) - loans
    failed = np.zeros(len(loans), dtype=bool)
    while True:
        outside = external * (1 - np.array(toy.decline)) - theta * toy.beta * toy.equity * failed
        values = np.linalg.solve(equations, outside)
        if ((values < theta - 1e-12) == failed).all():
            return failed, values
        failed = values < theta - 1e-12


@pytest.mark.parametrize("seed", range(40))
def test_no_network_breaks_the_bounds_and_witnesses_replay(seed):
    toy = Toy.random(seed, 6)
    matrix = np.array(toy.loans)
    pairs = [(0, 1), (2, 1), (3, 5), (3, 4)] * (seed % 2)
    known = pd.DataFrame([(*x, matrix[x]) for x in pairs], columns=["from", "to", "amount"])
    result = optnet.bounds(toy.system(False, known=known if pairs else None), time_limit=0.3)
    assert result.certified
    lists = result.always_fail, result.never_fail, result.depends, result.undecided
    assert sorted(bank for banks in lists for bank in banks) == list("012345")

    corners, banks = np.array(list(vertices(matrix, pairs, 25, seed))), result.banks
    mixes = np.random.default_rng(seed).dirichlet([0.1] * 25, 75)
    least, most = banks["at_least"].to_numpy(), banks["at_most"].to_numpy()
    for loans in [*corners, *np.tensordot(mixes, corners, 1)]:
        failed, values = best_case(toy, loans)
        assert failed[list(positions(result.always_fail))].all()
        assert not failed[list(positions(result.never_fail))].any()
        assert (least - 1e-12 <= values * toy.equity).all()
        assert (values * toy.equity <= most + 1e-12).all()

    for bank, names in result.witnesses.items():
        for role, name in names.items():
            network = result.networks()[name]
            assert_fits(network, *sums(matrix))
            assert all(network.to_numpy()[cell] == matrix[cell] for cell in pairs)
            rounds = replace(toy, loans=network.to_numpy().tolist()).rounds()
            assert any(int(bank) in group for group in rounds) == (role == "fails_in")


def test_knowing_more_settles_more(demo):
    truth = optnet.cascade(demo, "hala")
    matrix = truth.network.to_matrix()
    none, some, every = (
        optnet.bounds(demo, known=known, witnesses=False) for known in (None, matrix[:30], matrix)
    )
    assert len(none.undecided) > len(some.undecided) > len(every.undecided) == 0
    assert every.always_fail == truth.failed
    assert none.depends == ()


def test_banks_on_their_thresholds_never_fail(demo):
    result = optnet.bounds(demo, shock="3%", theta=0.97)
    assert len(result.never_fail) == 48
    assert result.certified


def test_banks_that_hold_only_each_other():
    banks = {"bank": list("abcd"), "interbank_assets": [10, 10, 10, 0], "equity": [1] * 4}
    banks |= {"interbank_liabilities": [6, 6, 6, 12], "total_assets": [10, 10, 10, 100]}
    result = optnet.bounds(banks, shock="10%")
    assert "d" in result.always_fail
    assert result.never_fail == ()
    assert result.certified


def test_a_bounds_certificate_that_claims_more_is_refused(demo):
    result = optnet.bounds(demo, time_limit=1)
    proof = result.certificate()
    assert len(result.depends) > 5
    for bank in result.depends:
        for key in ("always_fail", "never_fail"):
            assert not checker.verify(proof | {key: [*proof[key], bank]}).valid


def test_saved_witnesses_replay_from_the_command_line(cli):
    reply = cli("bounds", "--time-limit", 1, "--out", "out", "--json")
    bank, names = next(iter(reply.json["witnesses"].items()))
    for role, name in names.items():
        [run] = cli("stress", "--network", f"out/networks/{name}.csv", "--json").json["runs"]
        assert (bank in run["failed"]) == (role == "fails_in")
    assert cli("check", "out/certificates/bounds.json").status == 0
