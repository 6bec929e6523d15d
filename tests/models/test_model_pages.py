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
BUILDERS = {"bounds": "transport", "bailout": "equilibrium"}


def opened(path):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    model = highs.getLp()
    return sorted(model.row_names_), sorted(model.col_names_), highs.getObjectiveValue()


def names_on(page):
    rows = re.findall(r"^\| name \| meaning \|\n(.*?)\n\n", page.read_text("utf-8"), re.S | re.M)
    return {
        name for row in rows[0].splitlines() for name in re.findall(r"`(\w+)", row.split("|")[1])
    }


@pytest.mark.parametrize("name", ["blocks", "textbook", "equilibrium", "bailout", "bounds"])
def test_a_linear_model(name, tmp_path):
    model, listed = EXPORT["linear_models"]()[name], names_on(FOLDER / f"{name}.md")
    parts = model.component_objects((pyo.Var, pyo.Constraint, pyo.Objective, pyo.Expression))
    assert {part.name for part in parts} <= listed
    source = (
        Path(optnet.models.__file__).with_name(f"{BUILDERS.get(name, name)}.py").read_text("utf-8")
    )
    assert all(f"model.{part} = " in source for part in listed)
    write_model(model, tmp_path / "fresh.lp")
    kept, fresh = opened(FOLDER / f"{name}.lp"), opened(tmp_path / "fresh.lp")
    assert kept[:2] == fresh[:2]
    assert kept[2] == pytest.approx(fresh[2]) == optnet.solve(model).objective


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
