"""Timing, memory and made-up systems."""

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import optnet


class Row(NamedTuple):
    work: str
    measured: str


Rows = Iterator[Row]
# us2007 has no scenario. This one is made up, and fails about a hundred of its banks.
US_SHOCK = "ln_re_dom=3%,ln_ci_dom=2%,ln_cons_dom=4%"

# A process of its own per measurement, so that its children's peak memory is that of the work.
_WATCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[1:]], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6)
"""


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median seconds, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return median(times), result


def peak_bytes(work: Callable[[], Any]) -> int:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def process(*arguments: str | Path, repeats: int = 1) -> tuple[float, float]:
    """The median seconds and peak GB of a whole Python process, on Linux."""
    command = [sys.executable, "-c", _WATCHER, *arguments]
    runs = [subprocess.run(command, capture_output=True, check=True) for _ in range(repeats)]
    seconds, memory = zip(*(map(float, run.stdout.split()) for run in runs), strict=True)
    return median(seconds), max(memory)


def log_normal(banks: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Lending and borrowing to the cent, drawn apart, with equal sums and a median near 12,000."""
    assets, liabilities = np.random.default_rng(seed).lognormal(14, 1, (2, banks))
    assets = assets.round()
    liabilities = (liabilities * assets.sum() / liabilities.sum()).round()
    liabilities[liabilities.argmax()] += assets.sum() - liabilities.sum()
    return assets / 100, liabilities / 100


def whole_numbers(banks: int, digits: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    noise = np.random.default_rng(seed)
    while True:
        assets, liabilities = noise.integers(1, 10**digits, (2, banks))
        liabilities[-1] += assets.sum() - liabilities.sum()
        if 0 < liabilities[-1] < 10**digits:
            return assets, liabilities


def made_up_system(banks: int) -> optnet.System:
    """About a third of these banks fail, over several rounds."""
    noise = np.random.default_rng(1)
    assets, liabilities = log_normal(banks)
    external = (assets + liabilities) * noise.uniform(3, 9, banks)
    table = {"interbank_assets": assets, "interbank_liabilities": liabilities}
    table["equity"] = external * noise.uniform(0.04, 0.1, banks)
    risky = noise.uniform(0.2, 0.6, banks)
    holdings = np.column_stack([external * risky, external * (1 - risky)])
    return optnet.load(pd.DataFrame(table), holdings=holdings, shock=[0.055, 0])
