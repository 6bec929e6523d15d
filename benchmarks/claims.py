"""Random cases at the edges of exactness, each held against the tests' oracle."""

import sys
import warnings
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from joblib import Parallel, delayed

import optnet
from benchmarks.measure import Row, Rows

TESTS = Path(__file__).parents[1] / "tests"
KINDS = ("17 digits", "thirds and sevenths", "ten decades", "ties", "remainders")
SYSTEMS = 2_500
SCENARIOS = 7
ONE_RESCUE_IN = 5
BATCH = 100


def run(data: Path | None) -> Rows:
    for kind in KINDS:
        starts = range(0, SYSTEMS, BATCH)
        batches = Parallel(n_jobs=-1)(delayed(faults_in)(kind, start) for start in starts)
        faults = [fault for batch in batches for fault in batch]
        work = f"{kind}: {SYSTEMS:,} systems, each with its fewest links and {SCENARIOS} scenarios"
        yield Row(work, f"{len(faults)} of {SYSTEMS * (SCENARIOS + 1):,} wrong or refused")
        print(*faults, sep="\n", file=sys.stderr)


def faults_in(kind: str, start: int) -> list[str]:
    """What went wrong on one batch of seeds."""
    sys.path.insert(0, str(TESTS))
    from edge_cases import hold_cascade, hold_links, systems
    from rescue_cases import hold_rescue

    warnings.simplefilter("ignore", optnet.Notice)
    faults = []
    with TemporaryDirectory() as folder:
        for seed in range(start, start + BATCH):
            books, system, stream = systems(kind, seed, Path(folder))
            checks = [partial(hold_links, books, system)]
            checks += [partial(hold_cascade, books, system, stream)] * SCENARIOS
            if seed % ONE_RESCUE_IN == 0:
                checks[-1] = partial(hold_rescue, books, system, stream)
            for case, check in enumerate(checks):
                try:
                    check()
                except (AssertionError, optnet.OptnetError) as fault:
                    faults.append(f"{kind}, seed {seed}, case {case}: {fault}")
    return faults
