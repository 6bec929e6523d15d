"""Figures that independent scripts gave on the outside data. Skipped where that is absent."""

import numpy as np
import pytest

import optnet


def test_the_cascade_on_eba2016(data):
    runs = optnet.stress(data / "eba2016", theta=[0.973, 0.99], beta=[0.3, 0.8]).runs
    assert all(run.certified and run.milp_agrees for run in runs)
    mild, harsh = runs[2], runs[-1]
    assert list(map(len, mild.rounds)) == [8]
    assert list(map(len, harsh.rounds)) == [28, 11, 2]
    assert mild.indirect_loss_by_round == pytest.approx([52466.54], abs=0.01)
    assert harsh.indirect_loss_by_round == pytest.approx([578053.01, 261815.02, 76333.02], abs=0.01)
    assert (mild.direct_loss, mild.passed_on_loss) == pytest.approx((328888.91, 26609.77), abs=0.01)
    ends = optnet.equilibria(data / "eba2016", theta=0.99, beta=0.8, limit=2)
    assert (len(ends.best), len(ends.worst), ends.passed) == (41, 51, True)


@pytest.mark.parametrize(("name", "fewest"), [("eba2016", 85), ("eba2020", 202)])
def test_reconstruction_of_the_eba_samples(data, name, fewest):
    system = optnet.load(data / name)
    sparsest = optnet.reconstruct(system, "anan")
    assert sparsest.links == sparsest.lower_bound == fewest
    ras, convex = (
        optnet.reconstruct(system, x).network.to_numpy() for x in ("maxe", "maxe-convex")
    )
    visible = ras > 1e-6 * ras.sum()
    np.testing.assert_allclose(convex[visible], ras[visible], rtol=1e-4)


@pytest.mark.parametrize(
    ("theta", "beta", "counts"), [(0.973, 0.3, [8, 42, 1, 0]), (0.99, 0.8, [26, 5, 20, 0])]
)
def test_bounds_on_eba2016(data, theta, beta, counts):
    found = optnet.bounds(data / "eba2016", theta=theta, beta=beta)
    assert (
        list(map(len, (found.always_fail, found.never_fail, found.depends, found.undecided)))
        == counts
    )


@pytest.mark.parametrize(("most", "cost"), [(0, 112_270), (25, 6_728)])
def test_bailouts_on_eba2016(data, most, cost):
    plan = optnet.bailout(data / "eba2016", max_failures=most, theta=0.99, beta=0.8)
    assert plan.cost == pytest.approx(cost, abs=1)
    assert plan.optimal


def test_us2007_is_certified(data):
    run = optnet.cascade(data / "us2007", shock="ln_re_dom=4%")
    assert run.failed
    assert optnet.check(run.certificate()).valid


def test_entropy_is_nearest_the_true_bis_network(data):
    result = optnet.compare(truth=data / "bis2022" / "network.csv", method="hala,maxe", seeds=5)
    assert "maxe is nearest" in result.conclusion


@pytest.mark.parametrize(
    ("options", "defaults", "losses"),
    [
        ({"rule": "eisenberg-noe"}, [0, 5, 18], [328888.909, 639713.711, 865548.240]),
        (
            {"rule": "eisenberg-noe", "seniority": "external"},
            [0, 5, 19],
            [328888.909, 657560.466, 981420.751],
        ),
        ({"rule": "rogers-veraart"}, [0, 5, 18], [328888.909, 650318.872, 903000.797]),
        (
            {"rule": "rogers-veraart", "recovery": 0.5, "interbank_recovery": 0.7},
            [0, 5, 37],
            [328888.909, 691294.773, 1204023.065],
        ),
        ({"rule": "furfine"}, [0, 5, 44], [328888.909, 702802.675, 1220156.701]),
        ({"rule": "debtrank"}, [39, 46, 47], [1202300.467, 1224943.393, 1231952.212]),
    ],
)
def test_the_debt_rules_on_eba2016(data, options, defaults, losses):
    runs = optnet.stress(data / "eba2016", "maxe", severity=[1, 2, 3], **options).runs
    assert [len(run.failed) for run in runs] == defaults
    assert [run.equity_loss for run in runs] == pytest.approx(losses, abs=0.001)
    assert all(run.certified and run.milp_agrees for run in runs)
