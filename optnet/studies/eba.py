"""From the EBA's published files to a system."""

import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from optnet.errors import InputError
from optnet.files.context import Reading
from optnet.files.eba.exercise import read_exercise
from optnet.files.eba.folder import write_folder
from optnet.files.eba.metadata import read_metadata, set_metadata_apart
from optnet.files.eba.rows import read_database
from optnet.files.eba.stress_items import StressOptions
from optnet.files.exports import require_no_system
from optnet.files.loading import finish
from optnet.files.writing import expanded
from optnet.results.eba import EbaImport, notices

Source = str | os.PathLike[str] | pd.DataFrame
Sources = Source | Sequence[Source]


def import_eba(
    credit: Sources,
    other: Sources | None = None,
    *more: Sources,
    out: str | os.PathLike[str] | None = None,
    metadata: str | os.PathLike[str] | None = None,
    period: int | None = None,
    year: int | None = None,
    items: str | Sequence[int] | None = None,
    counterparty_items: str | Sequence[int] | None = None,
    interbank: int | None = None,
    summary_prefix: int | None = None,
    start: int | None = None,
    start_scenario: int | None = None,
    end: int | None = None,
    scenario: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> EbaImport:
    """Write a stress test or a transparency exercise as a system, to the folder `out`.

    The files are paths or DataFrames, in any order, one by one or in lists. `out` may also come
    after them. `metadata` is the EBA's workbook of names. `period` is a transparency exercise's
    quarter, and the options from `items` to `scenario` amend a stress test's layout.
    """
    sources, folder = _sources_and_folder([credit, other, *more], out)
    require_no_system(folder)
    options = StressOptions(
        items, counterparty_items, summary_prefix, start, start_scenario, end, scenario
    )
    reading = Reading(decimal, encoding)

    figures, workbook = set_metadata_apart(sources, reading)
    database = read_database(figures, reading)
    names = read_metadata(metadata or workbook, database, reading)
    extract = read_exercise(database, names, year, period, interbank, options)
    reading.notices += notices(extract)
    system, files = write_folder(folder, extract, reading)

    settings = dict(zip(("start", "end"), extract.dates, strict=False)) | {"items": extract.items}
    return EbaImport(finish(system, reading), extract, files, settings=settings)


def _sources_and_folder(
    given: list[Sources | None], out: str | os.PathLike[str] | None
) -> tuple[list[Source], Path]:
    arguments = [argument for argument in given if argument is not None]
    folder = arguments.pop() if out is None and len(arguments) > 1 else out
    if not isinstance(folder, str | os.PathLike):
        raise InputError("There is no folder to write the system to. Give one as `out`.")
    sources: list[Source] = []
    for argument in arguments:
        if isinstance(argument, Sequence) and not isinstance(argument, str):
            sources.extend(argument)
        else:
            sources.append(argument)
    return sources, expanded(Path(folder))
