"""Telling which exercise the files are from, and reading it."""

from optnet.errors import InputError, listing
from optnet.files.eba.extract import Extract
from optnet.files.eba.layouts import PAPER_YEAR, STRESS_TESTS
from optnet.files.eba.metadata import Metadata
from optnet.files.eba.rows import Database
from optnet.files.eba.stress import read_stress_test
from optnet.files.eba.stress_items import StressOptions, stress_items
from optnet.files.eba.transparency import read_transparency


def read_exercise(
    database: Database,
    metadata: Metadata,
    year: int | None,
    period: int | None,
    interbank: int | None,
    options: StressOptions,
) -> Extract:
    """A stress test if the files have scenarios, and otherwise a transparency exercise."""
    year = year or _year(database, own_items=options.items is not None)
    if "scenario" in database.headed:
        if period is not None:
            raise InputError(
                "--period is for a transparency exercise, and these files are a stress test's. "
                "Use --start and --end."
            )
        items = stress_items(database, year, interbank, options)
        return read_stress_test(database, metadata, year, items)
    if given := [name for name, value in options._asdict().items() if value is not None]:
        raise InputError(
            f"--{given[0].replace('_', '-')} is for a stress test, and these files have no column "
            "Scenario. Leave it out; --period chooses a transparency exercise's quarter."
        )
    return read_transparency(database, metadata, year, period, interbank)


def _year(database: Database, own_items: bool) -> int:
    """The year with which the items begin. Items of the user's own need not show one."""
    year_of = {item: 2000 + int(str(item)[:2]) for item in database.rows["item"].unique() if item}
    years = sorted(set(year_of.values()))
    if own_items and (len(years) != 1 or years[0] not in STRESS_TESTS):
        return PAPER_YEAR
    if len(years) != 1:
        raise InputError(
            f"The items are of the years {listing(years)}. {database.contents()} "
            f"{_stray_row(database, year_of)}Give files of one exercise, or choose one with "
            "--year."
        )
    return years[0]


def _stray_row(database: Database, year_of: dict[int, int]) -> str:
    """A year of one row is likelier a row of totals, whose item is a sum, than an exercise."""
    rows = database.rows[database.rows["item"] != 0]
    alone = rows[~rows["item"].map(year_of).duplicated(keep=False)]
    if alone.empty:
        return ""
    source, row = alone.iloc[0][["source", "row"]]
    return f"Row {row} of {source} is alone in its year: if it is a row of totals, delete it. "
