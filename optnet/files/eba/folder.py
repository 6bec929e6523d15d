"""Writing an exercise as a system's folder."""

import warnings
from pathlib import Path

import numpy as np

from optnet.data.system import System
from optnet.data.totals import Totals
from optnet.errors import InputError, Notice
from optnet.files import writing
from optnet.files.context import Reading
from optnet.files.eba.extract import Extract
from optnet.files.loading import load

_SETTINGS = "optnet.toml"
_BALANCE = '# These banks also deal with banks that are not listed.\nbalance = "outside"\n'


def write_folder(
    folder: Path, extract: Extract, reading: Reading
) -> tuple[System, tuple[Path, ...]]:
    """Write all the files or none, and never over one. Return the system they hold, and them."""
    tables = {f"{name}.csv": x for name, x in (extract.tables | extract.accounts()).items()}
    borrowing_given = "interbank_liabilities" in extract.tables["banks"]
    paths = [folder / name for name in tables] + ([folder / _SETTINGS] if borrowing_given else [])
    for path in paths:
        if path.exists():
            raise InputError(f"{path} is already there, and is left as it is. Choose a new folder.")
    with writing.staged(folder) as stage:
        for name, table in tables.items():
            writing.write_frame(stage / name, table)
        if borrowing_given:
            (stage / _SETTINGS).write_text(_BALANCE, encoding="utf-8")
    return _read_back(folder, extract, reading), tuple(paths)


def _read_back(folder: Path, extract: Extract, reading: Reading) -> System:
    """The system as `stress` will read it. One that it refuses stays written, to be mended."""
    try:
        with warnings.catch_warnings(action="ignore", category=Notice):
            return load(folder)
    except InputError as error:
        reading.notices.append(
            f"The files in {folder} need mending before they can be used. {error}"
        )
        banks = tuple(extract.tables["banks"]["bank"])
        nothing = np.zeros(len(banks))
        return System(banks, Totals(banks, nothing, nothing), str(folder))
