"""Saving a result: the page, and beside it the tables, figures, networks and certificates."""

import io
import json
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes

from optnet.data.stored import FORMAT
from optnet.errors import require_choice
from optnet.files import writing
from optnet.files.exports import labelled_matrix, write_network
from optnet.progress import announce
from optnet.report import figures
from optnet.report.latex import to_latex
from optnet.report.page import provenance, render
from optnet.results.bailout import Bailout
from optnet.results.base import Result
from optnet.results.bounds import Bounds
from optnet.results.cascade import Cascade
from optnet.results.compare import Comparison
from optnet.results.ensemble import Ensemble
from optnet.results.equilibria import Equilibria
from optnet.results.firesale import FireSale
from optnet.results.sensitivity import Sensitivity
from optnet.results.stress import Stress
from optnet.results.sweep import Sweep
from optnet.studies.sweep import sweep_on

FIGURE_FORMATS = ("svg", "png", "pdf")
_MOST_MATRIX_BANKS = 500
_MOST_LISTED_LINKS = 1_000_000
_MOST_SHEET_ROWS = 200_000
_MANIFEST = "manifest.json"


def save(result: Result, folder: str | Path, *, figure_format: str = "svg") -> Path:
    """Write `report.html` and everything behind it, and return the page's path.

    Nothing in the folder changes until every file is complete. Files that an earlier `save` left
    there and this one does not write are then removed, unless they are inputs.
    """
    require_choice("figure format", figure_format, FIGURE_FORMATS)
    folder, inputs = Path(folder), result.system.files
    earlier = _listed(folder)
    announce(f"Writing the report to {folder}")
    with writing.staged(folder, inputs) as stage:
        for name in ("tables", "figures", "networks", "certificates"):
            (stage / name).mkdir()
        _write_data(result, stage)
        drawn = [
            _write_figure(ax, stage / "figures" / f"{name}.{figure_format}")
            for name, ax in _figures(result)
        ]
        (stage / "report.html").write_text(render(result, drawn), encoding="utf-8")
        files = sorted(x.relative_to(stage).as_posix() for x in stage.rglob("*") if x.is_file())
        writing.write_json(
            stage / _MANIFEST, {"format": FORMAT, "files": files, **provenance(result)}
        )
    for name in earlier - set(files):
        stale = (folder / name).resolve()
        if stale.is_relative_to(folder.resolve()) and stale not in inputs:
            with suppress(OSError):
                stale.unlink()
    return folder / "report.html"


def _listed(folder: Path) -> set[str]:
    try:
        manifest = json.loads((folder / _MANIFEST).read_bytes())
        return set(map(str, manifest["files"])) if "optnet" in manifest["versions"] else set()
    except (OSError, ValueError, LookupError, TypeError):
        return set()


def _write_data(result: Result, stage: Path) -> None:
    writing.write_json(stage / "result.json", result.to_dict())
    tables = result.tables()
    for name, table in tables.items():
        writing.write_frame(stage / "tables" / f"{name}.csv", table.frame)
        (stage / "tables" / f"{name}.tex").write_text(to_latex(table), encoding="utf-8")
    sheets = {name: x.frame for name, x in tables.items() if len(x.frame) <= _MOST_SHEET_ROWS}
    if sheets:
        writing.write_workbook(stage / "tables.xlsx", sheets)
    for name, network in result.networks().items():
        suffix = "csv" if network.links <= _MOST_LISTED_LINKS else "json"
        write_network(network, stage / "networks" / f"{name}.{suffix}")
    for name, certificate in result.certificates().items():
        writing.write_json(stage / "certificates" / f"{name}.json", certificate, indent=None)
    for run in _cascades(result):
        if len(run.system.banks) <= _MOST_MATRIX_BANKS:
            matrix = labelled_matrix(run.interdependency())
            writing.write_frame(stage / "tables" / f"interdependency-{run.method}.csv", matrix)


def _cascades(result: Result) -> list[Cascade]:
    """One cascade per network."""
    match result:
        case Stress():
            return list(result.runs[: len(result.statistics)])
        case Equilibria():
            return [result.cases["best"]]
        case Cascade():
            return [result]
    return []


def _figures(result: Result) -> Iterator[tuple[str, Axes]]:
    runs = _cascades(result)
    if isinstance(result, Stress):
        yield "cascade", figures.cascade_by_round(result)
    for run in runs[:1]:
        if run.failed:
            yield "culprits", figures.culprits(run)
        yield "network-C", figures.network(run, "C")
        yield "network-A", figures.network(run, "A")
    match result:
        case Stress():
            grid = sweep_on(result.system, runs[0].method, runs[0].network)
            yield "failure-grid", figures.failure_grid(grid)
        case Sweep():
            yield "failure-grid", figures.failure_grid(result)
        case FireSale():
            yield "fire-sale", figures.fire_sale(result)
        case Bounds():
            yield "bounds", figures.value_ranges(result)
        case Bailout():
            yield "frontier", figures.frontier(result)
        case Comparison():
            yield "links", figures.exact_against_heuristic(result)
        case Sensitivity():
            yield "sensitivity", figures.solver_claims(result)
        case Ensemble():
            yield "failures", figures.failure_counts(result)
    if isinstance(result, Stress | FireSale):
        yield "asset-values", figures.asset_values(result.system)
        yield "direct-losses", figures.direct_losses(result.system)


def _write_figure(ax: Axes, path: Path) -> tuple[str, bytes]:
    figure, svg = ax.get_figure(root=True), io.BytesIO()
    assert figure
    # Text stays text in an SVG, so a browser can find glyphs that matplotlib's font lacks.
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "optnet", "pdf.fonttype": 42}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
        if path.suffix == ".svg":
            path.write_bytes(svg.getvalue())
        else:
            figure.savefig(path, dpi=200)
    return str(ax.get_label()), svg.getvalue()
