"""The pages and instances in models/ stay in step with the builders."""

import inspect
import re
import runpy
from pathlib import Path

import cvxpy as cp
import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

import optnet
from optnet.files.exports import write_model

FOLDER = Path(__file__).parents[2] / "models"
EXPORT = runpy.run_path(str(FOLDER / "export.py"))
# Each instance's pages, and the modules that build it. By default both have its name.
PAGES = {rule: [rule, "debts"] for rule in EXPORT["DEBT_RULES"]} | {"bailout-debts": ["bailout"]}
BUILDERS = {rule: ["debts", "claims"] for rule in EXPORT["DEBT_RULES"]} | {
    "bounds": ["transport"],
    "equilibrium": ["equilibrium", "shares", "claims"],
    "bailout": ["bailout", "shares", "claims"],
    "bailout-debts": ["bailout", "shares", "claims"],
}


def opened(path):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    model = highs.getLp()
    return sorted(model.row_names_), sorted(model.col_names_), highs.getObjectiveValue()


def names_on(page):
    rows = re.findall(r"^\| name \| meaning \|\n(.*?)\n\n", page.read_text("utf-8"), re.S | re.M)
    cells = [row.split("|")[1] for table in rows for row in table.splitlines()]
    return {name for cell in cells for name in re.findall(r"`(\w+)", cell)}


def parts_of(model):
    kinds = (pyo.Var, pyo.Constraint, pyo.Objective, pyo.Expression)
    return {part.name for part in model.component_objects(kinds)}


def listed_for(name):
    return set().union(*(names_on(FOLDER / f"{page}.md") for page in PAGES.get(name, [name])))


@pytest.fixture(scope="module")
def instances():
    return EXPORT["linear_models"]()


@pytest.mark.parametrize("name", ["blocks", "textbook", *BUILDERS])
def test_a_linear_model(name, instances, tmp_path):
    model, listed = instances[name], listed_for(name)
    assert parts_of(model) <= listed
    modules = (Path(optnet.models.__file__).with_stem(x) for x in BUILDERS.get(name, [name]))
    source = "".join(module.read_text("utf-8") for module in modules)
    assert all(f"model.{part} = " in source for part in listed)
    write_model(model, tmp_path / "fresh.lp")
    kept, fresh = opened(FOLDER / f"{name}.lp"), opened(tmp_path / "fresh.lp")
    assert kept[:2] == fresh[:2]
    assert kept[2] == pytest.approx(fresh[2]) == optnet.solve(model).objective


@pytest.mark.parametrize("rule", EXPORT["DEBT_RULES"])
def test_a_debt_rules_instance_is_its_best_case_and_its_page_covers_the_worst(rule):
    system = optnet.load(EXPORT["BANKS"], shock=EXPORT["SHOCK"])
    run = optnet.cascade(system, rule=rule, severity=EXPORT["SEVERITY"])
    assert "A" in run.failed
    assert opened(FOLDER / f"{rule}.lp")[2] == pytest.approx(run.banks["claim_value"].sum())
    assert parts_of(optnet.models.equilibrium_model(run.economy, case="worst")) <= listed_for(rule)


def test_the_entropy_model():
    source = inspect.getsource(inspect.getmodule(optnet.models.entropy_model))
    assert all(f"{name} = " in source for name in names_on(FOLDER / "entropy.md"))
    blocks = (block.splitlines() for block in (FOLDER / "entropy.cbf").read_text().split("\n\n"))
    parts = {lines[0]: [line.split() for line in lines[1:]] for lines in blocks}
    x, rows = cp.Variable(int(parts["VAR"][0][0])), int(parts["CON"][0][0])

    def array(name, *shape):
        filled = np.zeros(shape)
        for *at, value in parts[name][1:]:
            filled[tuple(map(int, at))] = float(value)
        return filled

    sides, cones = array("ACOORD", rows, x.size) @ x + array("BCOORD", rows), []
    at = 0
    for kind, size in parts["CON"][1:]:
        side, at = sides[at : at + int(size)], at + int(size)
        exponential = kind == "EXP" and cp.ExpCone(side[2], side[1], side[0])
        cones.append({"L=": side == 0, "L+": side >= 0, "EXP": exponential}[kind])
    kept = cp.Problem(cp.Minimize(array("OBJACOORD", x.size) @ x), cones).solve("CLARABEL")
    assert kept == pytest.approx(EXPORT["entropy_problem"]().solve("CLARABEL"), rel=1e-5)
