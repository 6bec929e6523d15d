"""Importing a made-up transparency exercise of the size of the EBA's own."""

import itertools
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Row, Rows, process

_BANKS = 125
_PERIODS = (202409, 202412, 202503, 202506)
_CLASSES = (103, 104, 105, 106, 107, 203, 303, 404, 501, 603, 605, 606, 607)
_LABEL = "Exposure value - by exposure class (SA_and_IRB)"


def write_exercise(folder: Path) -> int:
    """Write tr_cre.csv and tr_oth.csv, and return the credit file's number of rows."""
    # Five items by class, each for two portfolios, in all and for ten countries.
    by_class = itertools.product(range(2520502, 2520552, 10), (1, 2), range(11), _CLASSES)
    lines = [(item, portfolio, x, x, code, 0, 0, 0) for item, portfolio, x, code in by_class]
    lines += [(item, 0, 0, 0, 201, 0, 0, 0) for item in (2520604, 2520605)]
    codes = "Portfolio Country Country_rank Exposure Status Perf_Status NACE_codes"
    credit = _for_every_bank(pd.DataFrame(lines, columns=["Item", *codes.split()]))
    credit.loc[credit["Country"] != 0, "Amount"] /= 16
    credit.to_csv(folder / "tr_cre.csv", index=False)

    lines = [(2520133, 0, 0), (2520102, 0, 0), (2521215, 201, 30)]
    lines += [(item, 0, 0) for item in range(2520201, 2520400)]
    other = pd.DataFrame(lines, columns=["Item", "Exposure", "Financial_instruments"])
    _for_every_bank(other).to_csv(folder / "tr_oth.csv", index=False)
    return len(credit)


def _for_every_bank(lines: pd.DataFrame) -> pd.DataFrame:
    homes = itertools.cycle(("AT", "BE", "DE", "FR", "IT"))
    banks = [(f"MADEUP{bank:014}", next(homes)) for bank in range(_BANKS)]
    dated = [(*bank, period) for bank in banks for period in _PERIODS]
    table = pd.DataFrame(dated, columns=["LEI_Code", "NSA", "Period"]).merge(lines, how="cross")
    table.insert(4, "Label", _LABEL)
    amounts = np.random.default_rng(0).lognormal(7, 1, len(table)).round(8)
    return table.assign(Amount=amounts, Row=12, Column=4, Sheet="Credit Risk_STA_b")


def run(data: Path | None) -> Rows:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        rows = write_exercise(folder)
        credit, other = folder / "tr_cre.csv", folder / "tr_oth.csv"
        reading, _ = process("-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", credit)
        seconds, memory = process(
            "-m", "optnet", "import-eba", credit, other, "--out", folder / "s"
        )
        work = (
            f"`import-eba`, a credit file of {rows:,} rows and {credit.stat().st_size / 1e6:.0f} MB"
        )
    yield Row(work, f"{seconds:.1f} s, {memory:.2f} GB; {seconds / reading:.1f} times `read_csv`")
