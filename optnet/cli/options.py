"""The arguments and groups of flags that several commands share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, TypedDict

from optnet.cli.declaring import Argument, CommaList, Flag

METHODS = "anan, anan-heuristic, hala, maxe or maxe-convex"

System = Annotated[
    Path | None,
    Argument("SYSTEM", "A folder of tables, a workbook or a banks table. Default: the demo."),
]
Method = Annotated[
    str | None, Flag("M", f"One of {METHODS}. Default: the system's own network, or else maxe.")
]
Methods = Annotated[str | None, CommaList("M,M", f"Any of {METHODS}.")]
Case = Annotated[str, Flag("best|worst", "Which equilibrium. Default: best.")]
Seeds = Annotated[int, Flag("N", "How many networks to draw by each random method.")]
Theta = Annotated[
    str,
    CommaList(
        "X", "cross-holdings: a bank fails below this share of its value (0.973), or 'book'."
    ),
]
Severity = Annotated[str, CommaList("S", "Multiply the shock by S. Default: 1.")]
Certificate = Annotated[Path | None, Flag("FILE", "Write the certificate here.")]
WriteModel = Annotated[
    Path | None, Flag("FILE", "Export the model as .lp or .mps; any further ones go beside it.")
]
Json = Annotated[bool, Flag("", "Print one JSON object instead of text.")]


class Text(TypedDict, total=False):
    """Reading the files."""

    decimal: Annotated[str, Flag(".|,", "The decimal mark, for a file that leaves it open.")]
    encoding: Annotated[str, Flag("NAME", "The code page of files not in Unicode, such as cp1250.")]


class Layout(Text, total=False):
    """Reading the files."""

    columns: Annotated[
        str, CommaList("ROLE=NAME,...", "Which column plays each role: 'bank=CERT,equity=T1+T2'.")
    ]
    where: Annotated[str, CommaList("NAME=X,...", "The rows to keep: 'year=2023,bank!=EU'.")]


class Reading(Layout, total=False):
    """Reading the files."""

    classes: Annotated[str, CommaList("NAME,NAME", "The columns that are asset classes.")]
    known: Annotated[Path, Flag("FILE", "Exposures that are known. A zero forbids a link.")]
    balance: Annotated[
        str, Flag("scale|outside", "What to do if lending and borrowing differ in sum.")
    ]


class Shocked(Reading, total=False):
    """Reading the files."""

    shock: Annotated[str, Flag("SHOCK", "A table, or 3% for every class, or 'CLASS=5%,OTHER=2%'.")]


class Inputs(Shocked, total=False):
    """Reading the files."""

    network: Annotated[Path, Flag("FILE", "Use this network instead of rebuilding one.")]


class Rule(TypedDict, total=False):
    """The rule of contagion."""

    rule: Annotated[
        str,
        CommaList(
            "NAME",
            "cross-holdings (the default), eisenberg-noe, rogers-veraart, furfine or debtrank.",
        ),
    ]
    theta: Theta
    beta: Annotated[
        str,
        CommaList("X", "cross-holdings: the cost of failure, as a share of the threshold (0.3)."),
    ]
    seniority: Annotated[
        str, CommaList("NAME", "eisenberg-noe: equal, or external to pay other creditors first.")
    ]
    recovery: Annotated[
        str,
        CommaList(
            "X",
            "The share recovered in a default: of external assets under rogers-veraart (0.9), "
            "of a claim under furfine (0.4).",
        ),
    ]
    interbank_recovery: Annotated[
        str, CommaList("X", "rogers-veraart: the same for interbank assets. Default: --recovery.")
    ]
    fail: Annotated[str, CommaList("BANK,BANK", "Banks that fail at the start.")]


class Scenario(Rule, total=False):
    """The scenario and its rule of contagion."""

    severity: Severity


class Search(TypedDict, total=False):
    """Searches and solvers."""

    seed: Annotated[int, Flag("N", "The same seed gives the same result. Default: 0.")]
    solver: Annotated[
        str, Flag("NAME", "highs, scip, cbc or glpk; clarabel or scs for maxe-convex.")
    ]
    time_limit: Annotated[
        float, Flag("SECONDS", "For each search or solve. Default: 30; compare 10; sensitivity 5.")
    ]


class Building(Search, total=False):
    """Rebuilding and solving."""

    formulation: Annotated[str, Flag("NAME", "anan: blocks (the default) or textbook.")]
    prior: Annotated[Path, Flag("FILE", "maxe and maxe-convex: the network to stay near.")]
    prior_fill: Annotated[
        str, Flag("SHARE", "Mix in this share of the plain prior, which opens empty cells.")
    ]
    probabilities: Annotated[Path, Flag("FILE", "hala: how likely each link is to be drawn.")]
    draws: Annotated[int, Flag("N", "hala: average this many draws.")]
    hala_rule: Annotated[str, Flag("NAME", "hala: published (the default), or printed.")]
    load_share: Annotated[float, Flag("X", "anan-heuristic: the share loaded in the first steps.")]


class Parallel(TypedDict, total=False):
    """Many cores or machines."""

    jobs: Annotated[int, Flag("N", "Worker processes; -1 is one per core. Default: 1.")]
    scheduler: Annotated[str, Flag("ADDRESS", "Run on the Dask cluster at this address.")]


@dataclass(frozen=True)
class Screen:
    """Output."""

    tables: Annotated[bool, Flag("", "Print every table and assumption, not one screen.")] = False
    json: Json = False


@dataclass(frozen=True)
class Report(Screen):
    """Output."""

    out: Annotated[
        Path | None, Flag("DIR", "Write report.html here, with tables, networks and certificates.")
    ] = None
    figure_format: Annotated[
        str, Flag("svg|png|pdf", "For the figures beside the report. Default: svg.")
    ] = "svg"
