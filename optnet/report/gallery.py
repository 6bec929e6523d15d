"""Which figures a result has, and their files."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optnet.data.system import System
from optnet.report import figures
from optnet.report.figures import style
from optnet.report.runs import at_severity, first_scenario
from optnet.results.bailout import Bailout
from optnet.results.base import Result
from optnet.results.bounds import Bounds
from optnet.results.compare import Comparison
from optnet.results.describe import Description
from optnet.results.ensemble import Ensemble
from optnet.results.firesale import FireSale
from optnet.results.importance import Importance
from optnet.results.reverse import Reverse
from optnet.results.sensitivity import Sensitivity
from optnet.results.stress import Stress
from optnet.results.sweep import Sweep
from optnet.studies.sweep import sweep_on


def figures_of(result: Result) -> Iterator[tuple[str, Axes]]:
    """Each figure under the name of its file. One that tells the whole result comes first."""
    runs = first_scenario(result)
    shocked = at_severity(runs[0].economy) if runs else result.system
    match result:
        case Stress():
            yield "distances", figures.distances(result)
            yield "cascade", figures.cascade_by_round(result)
            if not (first := runs[0]).economy.rule.debt:
                grid = sweep_on(first.system, first.method, first.network, first.economy.scenario)
                yield "failure-grid", figures.failure_grid(grid)
        case Sweep():
            yield "failure-grid", figures.failure_grid(result)
        case FireSale():
            yield "fire-sale", figures.fire_sale(result)
        case Bounds():
            yield "bounds", figures.value_ranges(result)
        case Reverse():
            yield "severity", figures.failures_by_severity(result)
        case Importance():
            yield "importance", figures.importance_indices(result)
        case Bailout():
            yield "frontier", figures.frontier(result)
        case Comparison():
            yield "links", figures.exact_against_heuristic(result)
        case Sensitivity():
            yield "sensitivity", figures.solver_claims(result)
        case Ensemble():
            yield "failures", figures.failure_counts(result)
    if isinstance(result, Stress | FireSale | Description) and _has_losses(shocked):
        yield "asset-values", figures.asset_values(shocked)
        yield "direct-losses", figures.direct_losses(shocked)
    for run in runs[:1]:
        if run.failed:
            yield "culprits", figures.culprits(run)
        yield "network-C", figures.network(run, "C")
        if not run.economy.rule.debt:
            yield "network-A", figures.network(run, "A")


def _has_losses(system: System) -> bool:
    return all(x is not None for x in (system.equity, system.holdings, system.shock))


@contextmanager
def drawing() -> Iterator[None]:
    """The settings under which a report's figures are made."""
    # Text stays text in an SVG, so a browser can find glyphs that matplotlib's font lacks.
    with matplotlib.rc_context(), warnings.catch_warnings(), style.unshown():
        matplotlib.rcParams["svg.fonttype"] = "none"
        matplotlib.rcParams["svg.hashsalt"] = "optnet"
        matplotlib.rcParams["pdf.fonttype"] = 42
        # A user's own settings must not crop a figure, or hand bank names to LaTeX.
        matplotlib.rcParams["savefig.bbox"] = "standard"
        matplotlib.rcParams["text.usetex"] = False
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def to_svg(ax: Axes) -> bytes:
    stream = io.BytesIO()
    _figure_of(ax).savefig(stream, format="svg", metadata={"Date": None, "Creator": None})
    return stream.getvalue()


def write_figure(ax: Axes, path: Path) -> bytes:
    """Write the figure in the format that `path` names, and return its SVG."""
    svg = to_svg(ax)
    if path.suffix == ".svg":
        path.write_bytes(svg)
    else:
        _figure_of(ax).savefig(path, dpi=200)
    return svg


def _figure_of(ax: Axes) -> Figure:
    figure = ax.get_figure(root=True)
    assert figure
    return figure
