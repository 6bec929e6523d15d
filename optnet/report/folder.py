"""Saving a result: the page, and beside it the tables, figures, networks and certificates."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from optnet.data.stored import FORMAT
from optnet.errors import require_choice
from optnet.files import writing
from optnet.files.exports import labelled_matrix, write_network
from optnet.progress import announce
from optnet.report.gallery import drawing, figures_of, write_figure
from optnet.report.latex import to_latex
from optnet.report.page import render
from optnet.report.provenance import Provenance
from optnet.report.runs import cascades
from optnet.results.base import Result

FIGURE_FORMATS = ("svg", "png", "pdf")
_MOST_MATRIX_BANKS = 500
_MOST_LISTED_LINKS = 1_000_000
_MOST_SHEET_ROWS = 200_000
_MANIFEST = "manifest.json"


def save(
    result: Result,
    folder: str | Path,
    *,
    figure_format: str = "svg",
    command: Sequence[str] | None = None,
) -> Path:
    """Write `report.html` and everything behind it, and return the page's path.

    Nothing in the folder changes until every file is complete. Files that an earlier `save` left
    there and this one does not write are then removed, unless they are inputs. `command` holds
    the words that were typed after `optnet`, if any, for the page to say how to repeat the run.
    """
    require_choice("figure format", figure_format, FIGURE_FORMATS)
    folder, inputs = writing.expanded(folder), result.system.files
    earlier, provenance = _listed(folder), Provenance.of(result, command)
    announce(f"Writing the report to {folder}")
    with writing.staged(folder, inputs) as stage:
        for name in ("tables", "figures", "networks", "certificates"):
            (stage / name).mkdir()
        _write_data(result, stage)
        with drawing():
            drawn = {
                name: (ax, write_figure(ax, stage / "figures" / f"{name}.{figure_format}"))
                for name, ax in figures_of(result)
            }
            page = render(result, drawn, provenance)
        (stage / "report.html").write_text(page, encoding="utf-8", newline="\n")
        files = sorted(x.relative_to(stage).as_posix() for x in stage.rglob("*") if x.is_file())
        writing.write_json(
            stage / _MANIFEST, {"format": FORMAT, "files": files, **provenance.to_dict()}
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
    # Only cross-holdings has a matrix A, and it is the same in every scenario.
    for run in {x.method: x for x in cascades(result) if not x.economy.rule.debt}.values():
        if len(run.system.banks) <= _MOST_MATRIX_BANKS:
            matrix = labelled_matrix(run.interdependency())
            writing.write_frame(stage / "tables" / f"interdependency-{run.method}.csv", matrix)
