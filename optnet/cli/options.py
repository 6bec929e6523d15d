"""Every option, once. A command names those that it takes."""

from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any

import typer

_ARGUMENTS = {
    "system": "A folder of tables, a workbook or a banks table. The synthetic demo if left out.",
    "network_file": "An edge list, a labelled matrix, GraphML, or JSON that optnet wrote.",
    "certificate_file": "A certificate that optnet wrote.",
    "credit": "The EBA's credit-risk file.",
    "other": "The EBA's summary file, TRA_OTH.csv.",
    "folder": "A folder that holds no system yet.",
}
_METHODS = "anan, anan-heuristic, hala, maxe or maxe-convex"
# Each option's type, placeholder and help. A name's flag is the part before any double underscore.
_OPTIONS: dict[str, tuple[type, str, str]] = {
    "method": (str, "M", f"One of {_METHODS}. Default: the system's own network, or else maxe."),
    "method__build": (str, "M", f"One of {_METHODS}. Default: maxe."),
    "method__list": (str, "M,M", f"Any of {_METHODS}."),
    "method__random": (str, "M", "One of hala (the default), anan-heuristic or anan."),
    "theta": (str, "X", "A bank fails below this share of its value, or 'book'. Default: 0.973."),
    "theta__list": (str, "X,X", "A bank fails below this share of its value, or 'book'."),
    "beta": (str, "X", "The cost of failure, as a share of the threshold. Default: 0.3."),
    "beta__list": (str, "X,X", "The cost of failure, as a share of the threshold."),
    "case": (str, "best|worst", "Which equilibrium. Default: best."),
    "shock": (str, "SHOCK", "A table, or 3% for every class, or 'CLASS=5%,OTHER=2%'."),
    "network": (Path, "FILE", "Use this network instead of rebuilding one."),
    "known": (Path, "FILE", "Exposures that are known. A zero forbids a link."),
    "balance": (str, "scale|outside", "What to do if lending and borrowing differ in sum."),
    "decimal": (str, ".|,", "The decimal mark, for a file that leaves it open."),
    "encoding": (str, "NAME", "The code page of files that are not Unicode, such as cp1250."),
    "seed": (int, "N", "The same seed gives the same result. Default: 0."),
    "seeds": (int, "N", "How many networks to draw by each random method."),
    "solver": (str, "NAME", "highs, scip, cbc or glpk; clarabel or scs for maxe-convex."),
    "time_limit": (
        float,
        "SECONDS",
        "For each search or solve. Default: 30; compare 10; sensitivity 5.",
    ),
    "formulation": (str, "NAME", "For anan: blocks (the default) or textbook."),
    "prior": (Path, "FILE", "For maxe and maxe-convex: the network to stay near."),
    "probabilities": (Path, "FILE", "For hala: how likely each link is to be drawn."),
    "draws": (int, "N", "For hala: average this many draws."),
    "hala_rule": (str, "NAME", "For hala: published (the default), or printed as in the paper."),
    "load_share": (float, "X", "For anan-heuristic: the share loaded in the first 100 steps."),
    "truth": (Path, "FILE", "The true network. Without SYSTEM, its sums are the totals."),
    "grid": (Path, "FILE", "Your own trials, as JSON."),
    "model": (str, "M,M", "Any of blocks, textbook, entropy and equilibrium."),
    "limit": (int, "N", "List at most this many equilibria. Default: 1000."),
    "certificate": (Path, "FILE", "Write the certificate here."),
    "case__certified": (str, "best|worst", "The case for --certificate and --smt. Default: best."),
    "smt": (Path, "FILE", "Write the claim here as SMT-LIB, for a prover such as z3."),
    "system__compared": (Path, "SYSTEM", "Also require the certificate to be about this system."),
    "impact": (str, "X|FILE", "The fall in price per unit sold, for all classes or for each."),
    "no_witnesses": (bool, "", "Give only the proved lists."),
    "max_failures": (int, "K", "Find the least cash that leaves at most K failures."),
    "budget": (float, "B", "Find the fewest failures that B can buy."),
    "protect": (list[str], "BANK,BANK", "Banks that must survive, by id or name."),
    "frontier": (int, "N", "Points of cost against failures. Default: 9 with --out, or else 0."),
    "jobs": (int, "N", "Worker processes; -1 is one per core. Default: 1."),
    "scheduler": (str, "ADDRESS", "Run on the Dask cluster at this address."),
    "year": (int, "YEAR", "2018 (the default) or 2021: sets the items and periods."),
    "items": (str, "N,N", "The IRB and standardised exposure items."),
    "counterparty_items": (str, "N,N", "The items for exposures 1700, 2100, 2200 and 4700."),
    "interbank": (int, "CODE", "The exposure that is interbank lending. Default: 2100."),
    "summary_prefix": (int, "NNNN", "The first four digits of the summary items."),
    "start": (int, "YYYYMM", "The period before the shock."),
    "start_scenario": (int, "N", "Its scenario: 1 actual, 11 restated."),
    "end": (int, "YYYYMM", "The period after the shock."),
    "scenario": (int, "N", "Its scenario: 2 baseline, 3 adverse."),
    "out": (Path, "DIR", "Write report.html here, with its tables, networks and certificates."),
    "out__network": (Path, "FILE", "Write the network here: .csv, .xlsx, .graphml or .json."),
    "out__system": (Path, "DIR", "Write the system's tables here."),
    "matrix": (bool, "", "With --out, write a labelled matrix instead of an edge list."),
    "figure_format": (str, "svg|png|pdf", "For the figures beside the report. Default: svg."),
    "write_model": (Path, "FILE", "Export the MILP as .lp or .mps; any further ones go beside it."),
    "json": (bool, "", "Print one JSON object instead of tables."),
}

READING = "known balance decimal encoding"
BUILDING = "seed solver time_limit formulation prior probabilities draws hala_rule load_share"
SHARED = f"shock network {READING} {BUILDING}"
PARALLEL = "jobs scheduler"
REPORT = "out figure_format json"


def parameter(key: str) -> Parameter:
    """An option that is left out is None, so that the defaults live in the library alone."""
    name = key.partition("__")[0]
    annotation: Any
    if key in _ARGUMENTS:
        argument = typer.Argument(help=_ARGUMENTS[key], show_default=False)
        annotation = Annotated[Path | None, argument]
    else:
        kind, placeholder, text = _OPTIONS[key]
        flag = "--" + name.replace("_", "-")
        option = typer.Option(flag, metavar=placeholder or None, help=text, show_default=False)
        annotation = Annotated[kind | None, option]
    required = key == "out__system" or (key in _ARGUMENTS and key != "system")
    default = Parameter.empty if required else None
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
