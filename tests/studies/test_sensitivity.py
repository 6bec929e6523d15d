import os
import re
import time
from functools import partial
from types import SimpleNamespace

import pyomo.environ as pyo
import pytest
from oracles import MILP_SOLVERS, installed

import optnet
from optnet.reconstruction.convex import Problem, solve_once
from optnet.solvers.milp import solve_milp
from optnet.solvers.outcome import Options, missing
from optnet.studies.sensitivity import sandbox, study

APART = [700040040, 40000000, 10080800, 80700000], [80000800, 700780000, 40000040, 10040000]


def test_a_wrong_optimum_is_caught():
    grid = {"model": "textbook", "solver": "highs", "tolerance": [1e-4, 1e-10]}
    loose, tight = optnet.sensitivity(APART, grid=grid).trials.itertuples()
    assert (loose.claimed, loose.holds) == ("optimal", False)
    assert loose.objective < 7
    assert "cannot carry" in loose.note
    assert (tight.claimed, tight.holds, round(tight.objective)) == ("optimal", True, 7)


def test_loose_tolerances_are_caught_in_entropy_and_equilibrium(demo):
    grid = {
        "model": ["entropy", "equilibrium"],
        "solver": ["scs", "highs"],
        "tolerance": [1e-9, 1e-2],
    }
    trials = optnet.sensitivity(demo, grid=grid).trials
    assert set(trials["claimed"]) == {"optimal"}
    assert trials["holds"].tolist() == [True, False, True, False]


def test_the_default_grid_runs_every_installed_solver():
    banks = {
        "bank": list("abc"),
        "assets": [31, 22, 24],
        "equity": [9] * 3,
        "total_assets": [99] * 3,
    }
    result = optnet.sensitivity(banks, shock="3%", jobs=2)
    defaults = result.trials[result.trials["settings"] == {}]
    assert len(defaults) == 14
    for row in defaults.itertuples():
        assert row.claimed == ("skipped" if missing(row.solver) else "optimal")
        assert missing(row.solver) or (row.version and (row.holds or row.solver == "scs"))
    assert result.rounding["links"].tolist() == [5] * 6
    assert result.thresholds["theta"].tolist() == pytest.approx([0.97] * 3)


def test_what_cannot_be_run_is_listed_as_skipped(monkeypatch):
    monkeypatch.setenv("PATH", "")
    grid = [
        {"model": "blocks", "solver": "cbc"},
        {"model": "entropy", "seed": 1},
        {"model": "equilibrium", "solver": "highs"},
    ]
    trials = optnet.sensitivity(APART, grid=grid).trials
    assert set(trials["claimed"]) == {"skipped"}
    assert "apt install" in trials["note"][0]


@pytest.mark.parametrize(
    "grid", [{"tolerence": 1e-3}, {"seed": "x"}, {"tolerance": 5.0}, [1], {"model": "x"}]
)
def test_a_bad_grid_is_refused(grid):
    with pytest.raises(optnet.InputError):
        optnet.sensitivity(APART, grid=grid)


def test_a_crash_or_a_hang_is_a_row(demo, monkeypatch):
    call, faults = sandbox.call, iter([(os.abort, 60), (partial(time.sleep, 600), 0.5)])
    monkeypatch.setattr(study.sandbox, "call", lambda *real: call(*next(faults, real)))
    trials = optnet.sensitivity(
        demo, model="equilibrium", solver="highs", grid={"seed": [1, 2, 3]}
    ).trials
    assert trials["claimed"].tolist() == ["crashed", "hung", "optimal"]


@pytest.mark.parametrize("solver", MILP_SOLVERS)
def test_each_setting_reaches_each_milp_solver(solver):
    """HiGHS and SCIP are asked for their settings afterwards; CBC and GLPK log them."""
    model = optnet.models.textbook_model(optnet.load([3, 2, 2]).totals)
    outcome = solve_milp(model, Options(solver, 17, tolerance=1e-4, seed=5, presolve=False))
    assert outcome.objective == pytest.approx(5)
    if solver in ("highs", "scip"):
        values = list(outcome.applied.values())
        assert {1e-4, 5, "off" if solver == "highs" else 0} == set(values)
    elif solver == "cbc":
        changed = dict(re.findall(r"(\w+) (?:was )?changed from \S+ to (\S+)", outcome.log))
        assert changed["integerTolerance"] == changed["primalTolerance"] == "0.0001"
        assert (changed["seconds"], changed["randomCbcSeed"]) == ("17", "6")
        assert changed["presolve"] == changed["preprocess"] == "off"
    else:
        assert "--tmlim 17" in " ".join(outcome.log.split())
        assert "Preprocessing" not in outcome.log
        assert "Preprocessing" in solve_milp(model, Options(solver)).log


@pytest.mark.parametrize("solver", MILP_SOLVERS)
def test_a_time_limit_never_reads_as_success(demo, solver):
    outcome = solve_milp(optnet.models.textbook_model(demo.totals), Options(solver, 0.01))
    assert outcome.status == "time limit"


@pytest.mark.parametrize("solver", MILP_SOLVERS)
def test_an_infeasible_model_says_so(solver):
    model = optnet.models.textbook_model(optnet.load([3, 2, 2]).totals)
    model.too_few = pyo.Constraint(expr=model.links.expr <= 4)
    outcome = optnet.solve(model, solver)
    assert (outcome.status, outcome.objective) == ("infeasible", None)


@pytest.mark.parametrize("solver", installed("clarabel", "scs"))
def test_each_setting_reaches_each_convex_solver(demo, solver):
    problem = Problem.of(demo.totals, None)

    def solved(**settings):
        unit = problem.openings.proportional()
        outcome, amount = solve_once(problem.openings, unit, Options(solver, **settings))
        return SimpleNamespace(outcome=outcome, distance=problem.distance(amount))

    loose = solved(tolerance=1e-2)
    assert solved(tolerance=1e-9).distance < 1e-5 < loose.distance
    assert solved(tolerance=1e-2, presolve=False).distance != loose.distance
    assert solved(time_limit=0).outcome.status != "optimal"


def test_big_m_and_scaling_change_the_model():
    totals = optnet.load([30, 20, 20]).totals
    limits = [
        str(optnet.models.textbook_model(totals, **shape).flow_needs_a_link[0, 1].expr)
        .split("<=")[1]
        .strip()
        for shape in ({}, {"big_m": "loose"}, {"scale": False})
    ]
    assert limits == ["link[0,1]", "3.5*link[0,1]", "20.0*link[0,1]"]
