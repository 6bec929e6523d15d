"""What goes on a result's page: the template's values, and the script's data."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from markupsafe import Markup
from matplotlib.axes import Axes

from optnet.report.figures import style
from optnet.report.figures.fates import FATE_COLOURS
from optnet.report.gallery import to_svg
from optnet.report.margins import Margins, margins_of
from optnet.report.page import pictures, rings
from optnet.report.page.banks import BankData, detailed_banks, sheets_table
from optnet.report.page.grids import Grid
from optnet.report.page.headline import Headline
from optnet.report.page.prose import sentences
from optnet.report.page.svg import inline
from optnet.report.page.why import rounds_of, why_grid
from optnet.report.runs import runs_of
from optnet.results.base import Result
from optnet.results.bounds import Bounds
from optnet.results.describe import Description
from optnet.results.importance import Importance
from optnet.results.reconstruct import Reconstruction, Statistics
from optnet.results.table import Table

# Figures by the name of their files, each with its SVG.
Drawn = Mapping[str, tuple[Axes, bytes]]
Values = dict[str, object]

_MOST_PICTURED_SCENARIOS = 8
# The page draws these its own way, so that a bank can be chosen in them.
_REDRAWN = ("distances", "bounds", "network-C", "network-A")


class Picture(NamedTuple):
    title: str
    svg: Markup
    wide: bool = False


class Distances(NamedTuple):
    """`fates` has each fate that occurs, with its colour and its number of banks."""

    margins: Margins
    fates: list[tuple[str, str, int]]
    panels: list[Picture]


def content_of(
    result: Result, drawn: Drawn, shorten: Callable[[str], str]
) -> tuple[Values, Values]:
    system = result.system
    runs = runs_of(result)
    margins = margins_of(result, runs)
    ranges = {each.scenario: each for each in margins if each.ground and runs}
    on_ring = rings.ring_banks(runs, system) if runs else None
    banks = BankData(
        system, detailed_banks(system, runs, [] if on_ring is None else on_ring.tolist())
    )
    positions = {bank: at for at, bank in enumerate(system.banks)}

    def grids(prefix: str, tables: Sequence[Table]) -> list[Grid]:
        return [Grid.of(f"{prefix}-{at}", x, positions, shorten) for at, x in enumerate(tables)]

    account = None if isinstance(result, Description) else Description(system, settings={})
    tables, reading = (
        grids("result", _tables(result, bool(runs))),
        grids("input", account.shown_tables() if account else []),
    )
    figures = [_figure(result, name, *drawn[name]) for name in drawn if name not in _REDRAWN]
    content: Values = {
        "headline": Headline.of(result, runs, margins),
        "conclusion": sentences(shorten(result.conclusion)),
        "lead": figures.pop(0) if figures and not margins else None,
        "loans": _loans(result) if isinstance(result, Reconstruction | Statistics) else None,
        "distances": [_distances(at, x) for at, x in enumerate(margins[:_MOST_PICTURED_SCENARIOS])],
        "summary_varies": len(margins) > 1,
        "runs": runs,
        "scenarios": list(dict.fromkeys(run.scenario for run in runs)),
        "networks": list(dict.fromkeys(run.method for run in runs)),
        "claims": result.claims,
        "assumptions": result.assumptions,
        "tables": tables,
        "figures": figures,
        "oddities": account.warnings if account else [],
        "reading": reading,
    }
    every = [*tables, *reading]
    if on_ring is not None:
        why = why_grid(runs, ranges, system, banks.banks)
        ring = to_svg(rings.cascade_ring(runs, system, on_ring))
        content["why"] = why
        content["ring"] = {"svg": inline(ring, "ring", "The network"), "banks": on_ring.size}
        content["rounds_by_run"] = [rounds_of(run, system) for run in runs]
        every.append(why)
    data: Values = {
        "size": len(system.banks),
        "unit": str(system.unit),
        "detailed": banks.banks.tolist(),
        "sheets": banks.sheets(),
        "runs": [banks.run(run) for run in runs],
        "shocks": {x: banks.shock(run) for x, run in {run.scenario: run for run in runs}.items()},
        "ranges": {scenario: banks.range(each) for scenario, each in ranges.items()},
        # The networks of bounds are extreme cases, each made for one bank.
        "networks": {} if isinstance(result, Bounds) else banks.networks(result.networks()),
        "tables": {grid.key: grid.to_dict() for grid in every},
    }
    return content, data | banks.names()


def _tables(result: Result, has_runs: bool) -> list[Table]:
    """Those for a screen and, if no runs tell each bank's fate, any others about banks."""
    tables = [
        table
        for table in result.tables().values()
        if len(table.frame) and (table.rows or ("bank" in table.frame and not has_runs))
    ]
    if isinstance(result, Description | Reconstruction | Statistics):
        tables.append(sheets_table(result.system))
    return tables


def _loans(result: Result) -> Values | None:
    for network in result.networks().values():
        ax, shown = rings.loans_ring(network, result.system)
        return {"svg": inline(to_svg(ax), "ring", "The network"), "banks": shown}
    return None


def _figure(result: Result, name: str, ax: Axes, svg: bytes) -> Picture:
    if isinstance(result, Importance):
        pictures.link_indices(ax, result)
        svg = to_svg(ax)
    title = str(ax.get_label())
    wide = ax.figure.bbox.width / ax.figure.dpi > style.NARROW
    return Picture(title, inline(svg, name, title, 72 * style.title_height(ax)), wide)


def _distances(number: int, margins: Margins) -> Distances:
    panels = [
        Picture(
            str(ax.get_label()),
            inline(to_svg(ax), f"distances-{number}-{at}", "Distance from failure, by bank"),
        )
        for at, ax in enumerate(pictures.distance_panels(margins))
    ]
    counts = Counter(margins.fate.tolist())
    fates = [(fate, colour, counts[fate]) for fate, colour in FATE_COLOURS.items() if counts[fate]]
    return Distances(margins, fates, panels)
