import subprocess
import sys

import pytest


def test_figures_show_in_a_fresh_kernel_and_a_report_shows_none(tmp_path):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    pytest.importorskip("ipykernel")
    cells = [
        "import optnet\nsystem = optnet.load()\nax = optnet.figures.direct_losses(system)",
        "optnet.figures.asset_values(system)",
        "page = optnet.save(optnet.ensemble(system, seeds=2), 'out')",
    ]
    book = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbclient.execute(book, cwd=str(tmp_path), timeout=300)
    pictures = [sum("image/png" in x.get("data", {}) for x in cell.outputs) for cell in book.cells]
    assert pictures == [1, 1, 0]


def test_a_script_does_not_start_pyplot():
    code = "import optnet, sys; optnet.figures.asset_values(optnet.load()); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "matplotlib.figure" in modules.split() and "matplotlib.pyplot" not in modules.split()
