"""Writing an exercise as a system's folder."""

import json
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
from optnet.files.options import CONFIG

_BALANCE = '# These banks also deal with banks that are not listed.\nbalance = "outside"\n'
_CLASSES = "# These are classes, whatever they are called or add up to.\n[holdings]\nclasses = {}\n"


def write_folder(
    folder: Path, extract: Extract, reading: Reading
) -> tuple[System, tuple[Path, ...]]:
    """Write all the files or none, and never over one. Return the system they hold, and them."""
    tables = {f"{name}.csv": x for name, x in (extract.tables | extract.accounts()).items()}
    for path in (folder / name for name in (*tables, CONFIG)):
        if path.exists():
            raise InputError(f"{path} is already there, and is left as it is. Choose a new folder.")
    with writing.staged(folder) as stage:
        for name, table in tables.items():
            writing.write_frame(stage / name, table)
        if "interbank_liabilities" in extract.tables["banks"]:
            _configure(stage, _BALANCE)
        classes = extract.tables["holdings"].columns[1:].tolist()
        if not _reads_as_classes(stage, classes):
            _configure(stage, _CLASSES.format(json.dumps(classes, ensure_ascii=False)))
    written = tuple(path for name in (*tables, CONFIG) if (path := folder / name).exists())
    return _read_back(folder, extract, reading), written


def _configure(folder: Path, lines: str) -> None:
    with (folder / CONFIG).open("a", encoding="utf-8") as config:
        config.write(lines)


def _load_quietly(folder: Path) -> System:
    with warnings.catch_warnings(action="ignore", category=Notice):
        return load(folder)


def _reads_as_classes(folder: Path, classes: list[str]) -> bool:
    """Whether no class is doubted, or taken for something else as one labelled "Equity" may be."""
    try:
        with warnings.catch_warnings(record=True, action="always", category=Notice) as notices:
            holdings = load(folder).holdings
    except InputError:
        return False
    doubted = any(f"'{name}'" in str(notice.message) for notice in notices for name in classes)
    return holdings is not None and set(classes) <= set(holdings.classes) and not doubted


def _read_back(folder: Path, extract: Extract, reading: Reading) -> System:
    """The system as `stress` will read it. One that it refuses stays written, to be mended."""
    try:
        return _load_quietly(folder)
    except InputError as error:
        reading.notices.append(
            f"The files in {folder} cannot be used until they are mended. {error}"
        )
        banks = tuple(extract.tables["banks"]["bank"])
        nothing = np.zeros(len(banks))
        return System(banks, Totals(banks, nothing, nothing), str(folder))
