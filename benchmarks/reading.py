"""Reading a long table of holdings, against pandas' own `read_csv` and a pivot."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import optnet
from benchmarks.measure import Row, Rows, peak_bytes, timed

_CLASSES = 20


def write_system(folder: Path, rows: int) -> None:
    """A banks table, and holdings with one row for each bank and class, in no order."""
    noise = np.random.default_rng(0)
    banks = [f"bank {number}" for number in range(rows // _CLASSES)]
    classes = [f"class {number}" for number in range(_CLASSES)]
    equity, lending = noise.lognormal(7, 0.5, (2, len(banks))).round(2)
    table = pd.DataFrame({"bank": banks, "equity": equity, "interbank_assets": lending})
    table.to_csv(folder / "banks.csv", index=False)
    index = pd.MultiIndex.from_product([banks, classes], names=["bank", "asset"])
    holdings = pd.DataFrame({"amount": noise.lognormal(7, 1, rows).round(2)}, index)
    holdings.iloc[noise.permutation(rows)].to_csv(folder / "holdings.csv")


def with_pandas(folder: Path) -> pd.DataFrame:
    long = pd.read_csv(folder / "holdings.csv")
    return long.pivot(index="bank", columns="asset", values="amount")


def run(data: Path | None) -> Rows:
    seconds, memory = [], []
    for rows in (100_000, 1_000_000):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            write_system(folder, rows)
            own, system = timed(partial(optnet.load, folder), repeats=3)
            plain, wide = timed(partial(with_pandas, folder), repeats=3)
            seconds.append(own)
            memory.append(peak_bytes(partial(optnet.load, folder)))
        expected = wide.loc[list(system.banks), list(system.holdings.classes)].to_numpy()
        np.testing.assert_allclose(system.holdings.amounts, expected, rtol=1e-15)
        cost = f"{own:.2f} s, {memory[-1] / 1e6:.0f} MB"
        ratio = f"{own / plain:.1f} times `read_csv` and a pivot"
        yield Row(f"`load`, a long table of {rows:,} rows", f"{cost}; {ratio}")
    slower, larger = seconds[1] / seconds[0], memory[1] / memory[0]
    yield Row("ten times the rows", f"{slower:.1f} times the time, {larger:.1f} times the memory")
