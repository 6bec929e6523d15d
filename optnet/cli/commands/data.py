"""Commands that make a system's files, or show how they are read."""

from functools import partial
from pathlib import Path
from typing import Annotated, TypedDict

import optnet
from optnet.cli.analysis import analyse
from optnet.cli.declaring import Argument, CommaList, Flag
from optnet.cli.options import Inputs, Json, Report, Screen, System, Text
from optnet.cli.running import print_json
from optnet.errors import listing


def init(
    folder: Annotated[Path, Argument("DIR", "A folder that holds no system yet.")],
    json: Json = False,
) -> bool:
    """Write the synthetic demo as files to edit."""
    from optnet.data.stored import FORMAT

    paths = [str(path) for path in optnet.init(folder)]
    if json:
        print_json({"format": FORMAT, "files": paths, "synthetic": True})
    else:
        print(f"Wrote the synthetic demo to {listing(paths)}.")
        print(f"Edit them, and then run: optnet describe {folder}")
    return True


def describe(system: System = None, *, inputs: Inputs, report: Report) -> bool:
    """Show how the files are read, and what looks odd."""
    return analyse(partial(optnet.describe, system, **inputs), report)


class Exercise(TypedDict, total=False):
    """Options."""

    metadata: Annotated[Path, Flag("FILE", "The EBA's workbook of names, classes and countries.")]
    period: Annotated[int, Flag("YYYYMM", "Of a transparency exercise. Default: the latest.")]


class StressTest(TypedDict, total=False):
    """For a stress test whose codes differ."""

    year: Annotated[int, Flag("YEAR", "The exercise. Default: the year that the items show.")]
    items: Annotated[str, CommaList("N,N", "The IRB and standardised exposure items.")]
    counterparty_items: Annotated[
        str, CommaList("N,N", "The items for exposures 1700, 2100, 2200 and 4700.")
    ]
    interbank: Annotated[
        int, Flag("CODE", "The exposure that is interbank lending: 2100 in 2018, later 2000.")
    ]
    summary_prefix: Annotated[int, Flag("NNNN", "The first four digits of the summary items.")]
    start: Annotated[int, Flag("YYYYMM", "The period before the shock.")]
    start_scenario: Annotated[int, Flag("N", "Its scenario: 1 actual, 11 restated.")]
    end: Annotated[int, Flag("YYYYMM", "The period after the shock.")]
    scenario: Annotated[int, Flag("N", "Its scenario: 2 baseline, 3 adverse.")]


def import_eba(
    files: Annotated[
        list[Path], Argument("FILES", "The credit files and the other file, in any order.")
    ],
    out: Annotated[Path, Flag("DIR", "Write the system's tables here.")],
    exercise: Exercise,
    codes: StressTest,
    text: Text,
    screen: Screen,
) -> bool:
    """Turn the EBA's published files into a system."""
    return analyse(partial(optnet.import_eba, *files, out=out, **exercise, **codes, **text), screen)
