"""Each solver says what happened, and leaves in the model only what it found."""

import itertools
import re
import subprocess

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
import pytest
from oracles import MILP_SOLVERS, installed
from scipy.sparse import csr_array

import optnet
from optnet.data.program import Program
from optnet.files.exports import write_model
from optnet.solvers import highs
from optnet.solvers.convex import solve_convex
from optnet.solvers.milp import solve_milp
from optnet.solvers.outcome import Options, missing
from optnet.solvers.program import solve_program

CONVEX_SOLVERS = installed("clarabel", "scs")


def awkward(sense, whole=True):
    """Every kind of bound and row, a constant, a fixed variable and one that nothing uses."""
    model, kind = pyo.ConcreteModel(), pyo.Integers if whole else pyo.Reals
    model.free = pyo.Var(domain=kind)
    model.above = pyo.Var(domain=kind, bounds=(2, None))
    model.below = pyo.Var(domain=kind, bounds=(None, -1))
    model.boxed = pyo.Var(domain=kind, bounds=(-3, 4))
    model.held = pyo.Var()
    model.held.fix(2)
    model.unused = pyo.Var(bounds=(1, 5))
    model.ranged = pyo.Constraint(expr=pyo.inequality(-4, model.free + model.held, 7))
    model.most = pyo.Constraint(expr=model.above + model.boxed <= 6)
    model.least = pyo.Constraint(expr=model.below - model.boxed >= -5)
    model.gain = pyo.Objective(
        expr=gain(model.free, model.above, model.below, model.boxed), sense=sense
    )
    return model


def gain(free, above, below, boxed):
    return free / 3 + 2 * above + below - boxed + 10.5


def by_brute_force(sense):
    grid = itertools.product(range(-6, 6), range(2, 12), range(-12, 0), range(-3, 5))
    gains = [gain(*x) for x in grid if x[1] + x[3] <= 6 and x[2] - x[3] >= -5]
    return max(gains) if sense == pyo.maximize else min(gains)


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize("solver", MILP_SOLVERS)
def test_each_solver_finds_the_optimum_of_an_awkward_model(solver, sense, whole):
    model = awkward(sense, whole)
    outcome = optnet.solve(model, solver, time_limit=1e300)
    assert outcome.status == "optimal"
    assert outcome.objective == pytest.approx(by_brute_force(sense), abs=1e-12)
    assert outcome.objective == pytest.approx(pyo.value(model.gain)) == outcome.bound
    assert outcome.violation < 1e-9
    assert (model.held.value, model.unused.value) == (2, 1)
    assert outcome.version and outcome.log


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("solver", MILP_SOLVERS)
def test_a_failed_solve_says_why_and_leaves_no_earlier_values(solver, whole):
    def fresh_status():
        model.free.value = model.unused.value = 3
        outcome = optnet.solve(model, solver)
        assert (outcome.objective, outcome.bound, outcome.violation) == (None, None, None)
        assert (model.free.value, model.unused.value, model.held.value) == (None, None, 2)
        return outcome.status

    model = awkward(pyo.maximize, whole)
    model.most.deactivate()
    assert fresh_status() == "unbounded"
    model.never = pyo.Constraint(expr=model.below + model.boxed >= 4)
    assert fresh_status() == "infeasible"
    model.most.activate()
    assert fresh_status() == "infeasible"


@pytest.mark.parametrize("size", [1e15, 1e21])
@pytest.mark.parametrize("solver", installed("highs", "scip"))
def test_a_row_with_a_huge_coefficient_is_never_dropped(solver, size):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 10))
    model.cap = pyo.Constraint(expr=size * model.x <= 2 * size)
    model.most = pyo.Objective(expr=model.x, sense=pyo.maximize)
    outcome = optnet.solve(model, solver)
    if (solver, size) == ("scip", 1e15):
        assert outcome.objective == pytest.approx(2)
    else:
        assert (outcome.status, outcome.objective) == ("failed", None)
        assert "too large" in outcome.message


@pytest.mark.parametrize("solver", installed("scip"))
def test_a_tolerance_that_scip_cannot_take_is_refused(solver):
    with pytest.raises(optnet.InputError, match=r"0\.001 or less"):
        optnet.solve(awkward(pyo.minimize), solver, tolerance=0.01)


def test_a_misspelt_setting_is_an_error(monkeypatch):
    monkeypatch.setattr(highs, "_settings", lambda _: {"presolv": "off"})
    with pytest.raises(optnet.SolverError, match="presolv"):
        optnet.solve(awkward(pyo.minimize))


@pytest.mark.parametrize("solver", installed("highs", "scip"))
def test_a_start_is_used(demo, solver):
    """Without one, neither solver comes near the demo's sparsest network."""
    model = optnet.models.textbook_model(demo.totals)
    network = optnet.reconstruct(demo, "anan").network.to_numpy()
    fewest = pytest.approx(np.count_nonzero(network))

    def from_the_start(seconds):
        for cell in model.cells:
            model.link[cell].set_value(int(network[cell] > 0))
        return solve_milp(model, Options(solver, seconds), warm_start=True).objective

    # A busy machine may spend a short limit on preparing the model.
    assert any(from_the_start(seconds) == fewest for seconds in (1, 4, 16))


def test_an_lp_gives_its_duals():
    """Minimise 2x + 3y with x + y ≥ 4 and x ≤ 1: a further unit costs 3, and room for x saves 1."""
    program = Program(
        cost=np.array([2.0, 3.0]),
        matrix=csr_array([[1.0, 1.0], [1.0, 0.0]]),
        row_lower=np.array([4, -np.inf]),
        row_upper=np.array([np.inf, 1]),
        lower=np.zeros(2),
        upper=np.full(2, np.inf),
        integer=np.zeros(2, dtype=bool),
    )
    outcome, values, duals = solve_program(program, Options())
    assert (outcome.objective, values.tolist(), duals.tolist()) == (11, [1, 3], [3, -1])


@pytest.mark.parametrize("solver", installed("highs", "scip"))
def test_a_users_quadratic_model_is_solved(solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var([0, 1], bounds=(0, 9))
    model.total = pyo.Constraint(expr=model.x[0] + model.x[1] == 6)
    model.spread = pyo.Objective(expr=model.x[0] ** 2 + 2 * model.x[1] ** 2)
    outcome = optnet.solve(model, solver)
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(24, rel=1e-4))
    model.never = pyo.Constraint(expr=model.x[0] >= 7)
    assert optnet.solve(model, solver).status == "infeasible"
    assert model.x[0].value is None


@pytest.mark.parametrize("solver", CONVEX_SOLVERS)
def test_each_way_in_which_a_convex_solve_ends(solver):
    x = cp.Variable(2)

    def status(objective, *constraints, **options):
        x.value = np.ones(2)
        problem = cp.Problem(cp.Maximize(objective), list(constraints))
        return solve_convex(problem, Options(solver, **options)).status

    assert status(cp.sum(cp.entr(x)), cp.sum(x) == 1, time_limit=1e300) == "optimal"
    assert x.value == pytest.approx([0.5, 0.5], abs=1e-3)
    assert status(cp.sum(x), x >= 0) == "unbounded"
    assert x.value is None
    assert status(cp.sum(cp.entr(x)), cp.sum(x) == -1) == "infeasible"
    assert x.value is None
    many = cp.Variable(300)
    weights = np.geomspace(1e-3, 1e3, 300)
    assert status(cp.sum(cp.entr(many)), weights @ many == 1, time_limit=0) == "time limit"


def test_clarabels_limit_on_iterations_is_not_called_a_time_limit(monkeypatch):
    clarabel = pytest.importorskip("clarabel")
    settings = clarabel.DefaultSettings()
    settings.max_iter = 1
    monkeypatch.setattr(clarabel, "DefaultSettings", lambda: settings)
    x = cp.Variable(2)
    problem = cp.Problem(cp.Maximize(cp.sum(cp.entr(x))), [cp.sum(x) == 1])
    assert solve_convex(problem, Options("clarabel")).status == "iteration limit"


def test_the_hints_cover_each_platform(monkeypatch):
    monkeypatch.setenv("PATH", "")
    for solver in ("cbc", "glpk"):
        assert all(f"{tool} install" in missing(solver) for tool in ("apt", "brew", "conda"))


def optimum_of_file(solver, path):
    """The solver on the file alone, with none of optnet's code."""
    if solver == "highs":
        reader = pytest.importorskip("highspy").Highs()
        reader.silent()
        reader.readModel(str(path))
        reader.run()
        return reader.getObjectiveValue()
    if solver == "scip":
        reader = pytest.importorskip("pyscipopt").Model()
        reader.hideOutput()
        reader.readProblem(str(path))
        reader.optimize()
        return reader.getObjVal()
    answer = path.with_name("answer")
    form = "--lp" if path.suffix == ".lp" else "--freemps"
    glpk, cbc = ["glpsol", form, path, "-o", answer], ["cbc", path, "solve", "solu", answer]
    subprocess.run(cbc if solver == "cbc" else glpk, check=True, capture_output=True)
    found = re.search(
        r"(Optimal - objective value|OPTIMAL\nObjective:.*=) (\S+)", answer.read_text()
    )
    return float(found[2])


THREE = {
    "bank": list("ABC"),
    "equity": [4, 9, 14],
    "assets": [30, 20, 25],
    "total_assets": [99] * 3,
}


def models_of_debts():
    """Each with the sum of the values that the iteration finds."""
    rules = [{"rule": x} for x in ("eisenberg-noe", "rogers-veraart", "furfine", "debtrank")]
    for rule in [*rules, {"rule": "eisenberg-noe", "seniority": "external", "fail": "C"}]:
        for case in ("best", "worst"):
            run = optnet.cascade(THREE, "maxe", shock="9%", case=case, **rule)
            model = optnet.models.equilibrium_model(run.economy, case=case)
            yield model, run.equilibrium.last.values.sum()


@pytest.fixture(scope="module")
def exported():
    study = optnet.equilibria(limit=2)
    small = optnet.load([30, 20, 20])
    study_of_links = optnet.reconstruct([5, 4, 3, 2, 2, 1], "anan")
    others = [
        *optnet.bailout(THREE, shock="9%", max_failures=1).models().values(),
        *study_of_links.models().values(),
    ]
    return [
        *models_of_debts(),
        *((build(), optnet.solve(build()).objective) for build in others),
        (awkward(pyo.maximize), by_brute_force(pyo.maximize)),
        (awkward(pyo.minimize), by_brute_force(pyo.minimize)),
        (study.models()["best"](), len(study.best)),
        (study.models()["worst"](), len(study.worst)),
        (optnet.models.textbook_model(small.totals), 5),
    ]


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("solver", MILP_SOLVERS)
def test_an_exported_model_has_the_same_optimum_in_every_solver(exported, solver, suffix, tmp_path):
    path = tmp_path / f"model.{suffix}"
    for model, optimum in exported:
        write_model(model, path)
        negated = "minimises its negative" in path.read_text()
        maximises = next(model.component_data_objects(pyo.Objective)).sense == pyo.maximize
        assert negated == (maximises and suffix == "mps")
        assert optimum_of_file(solver, path) == pytest.approx(
            -optimum if negated else optimum, abs=1e-6, rel=1e-6
        )


def test_a_users_convex_problem_goes_to_clarabel():
    x = cp.Variable(2)
    outcome = optnet.solve(cp.Problem(cp.Minimize(cp.sum_squares(x - [1, 2]) + 3)))
    assert (outcome.solver, outcome.status, outcome.violation) == ("clarabel", "optimal", 0)
    assert outcome.objective == pytest.approx(3)
    assert x.value == pytest.approx([1, 2], abs=1e-4)
    with pytest.raises(optnet.InputError, match="must be convex"):
        optnet.solve(cp.Problem(cp.Maximize(cp.sum_squares(x))))


@pytest.mark.parametrize("solver", CONVEX_SOLVERS)
def test_a_quadratic_objective_keeps_its_digits(solver):
    x, squares = cp.Variable(2), np.array([[2.0, 1.0], [1.0, 3.0]])
    problem = cp.Problem(cp.Minimize(cp.quad_form(x, squares) / 2 - cp.sum(x)), [x >= -9])
    assert optnet.solve(problem, solver, tolerance=1e-11).status == "optimal"
    assert x.value == pytest.approx([0.4, 0.2], abs=1e-10)
