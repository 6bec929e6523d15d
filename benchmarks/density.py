"""Minimum density: the block search and its certificates, beside the other ways."""

import sys
from collections.abc import Iterable
from pathlib import Path
from statistics import median

import numpy as np
from joblib import Parallel, delayed

import optnet
from benchmarks.measure import Row, Rows, log_normal, process, timed, whole_numbers

TESTS = Path(__file__).parents[1] / "tests"
SMALL_SYSTEMS = 10_000
BATCH = 250
SEEDS = range(5)

Sides = tuple[np.ndarray, np.ndarray]


def run(data: Path | None) -> Rows:
    optnet.reconstruct(method="anan")  # Imports are not part of any timing.
    for name in ("eba2016", "eba2020") if data else ():
        yield Row(name, beside_the_others(optnet.load(data / name), textbook=True))

    sizes = [(banks, digits) for banks in (8, 12, 20, 30, 45, 60) for digits in range(1, 7)]
    results = searched(whole_numbers(*size, seed) for size in sizes for seed in (2, 3))
    optima = [result for result in results if result.optimal]
    certified = sum(result.certified_bound == result.links for result in optima)
    yield Row(
        "8 to 60 banks, 1 to 6 digits",
        f"{len(optima)} of {len(results)} reach their bound; {certified} of those are certified",
    )
    yield Row("48 banks, a ≠ l, 6 digits", gaps(searched(whole_numbers(48, 6, x) for x in SEEDS)))
    yield Row(
        "125 banks, whole numbers, mostly below 1,000",
        gaps(searched(small_amounts(125, seed) for seed in SEEDS)),
    )

    yield Row("500 log-normal banks", beside_the_others(optnet.load(log_normal(500))))
    seconds, _ = timed(lambda: optnet.reconstruct(log_normal(500), "anan", time_limit=3))
    yield Row("a limit of 3 s on them", f"{seconds:.2f} s")
    if data:
        text = beside_the_others(optnet.load(data / "us2007"))
        _, memory = process("-m", "optnet", "reconstruct", data / "us2007", "--method", "anan")
        yield Row("us2007", f"{text}; {memory:.2f} GB")

    batches = Parallel(n_jobs=-1)(map(delayed(brute_force), range(0, SMALL_SYSTEMS, BATCH)))
    verdicts = [verdict for batch in batches for verdict in batch]
    yield Row(
        f"brute force on {len(verdicts):,} systems of 3 to 5 banks",
        f"{verdicts.count('false')} false bounds; {verdicts.count('tight'):,} certified as fewest",
    )


def beside_the_others(system: optnet.System, textbook: bool = False) -> str:
    result = optnet.reconstruct(system, "anan")
    seconds, verdict = timed(lambda: optnet.check(result.certificate()))
    checked = "checked" if verdict.valid else "REFUSED"
    parts = [
        f"{result.links:,} links, bound {result.lower_bound:,}, certified "
        f"{result.certified_bound:,}, {result.seconds:.1f} s, {checked} in {seconds:.1f} s"
    ]
    if textbook:
        other = optnet.reconstruct(system, "anan", formulation="textbook")
        parts.append(f"textbook {other.links:,} links, {other.seconds:.0f} s")
    quick = optnet.reconstruct(system, "anan-heuristic")
    return "; ".join([*parts, f"heuristic {quick.links:,} links, {quick.seconds:.2f} s"])


def searched(systems: Iterable[Sides]) -> list[optnet.Reconstruction]:
    """One at a time, so that each search has a core to itself for its whole limit."""
    return [optnet.reconstruct(sides, "anan") for sides in systems]


def gaps(results: list[optnet.Reconstruction]) -> str:
    to_bound = [result.links - (result.lower_bound or 0) for result in results]
    to_proof = [result.links - (result.certified_bound or 0) for result in results]
    return (
        f"over {len(results)} systems, median gap {median(to_bound):g}, largest {max(to_bound)}; "
        f"to the certified bound {median(to_proof):g} and {max(to_proof)}"
    )


def small_amounts(banks: int, seed: int) -> Sides:
    """Whole numbers with equal sums. The median is near 245, and one in eight is over 1,000."""
    assets, liabilities = np.ceil(np.random.default_rng(seed).lognormal(5.5, 1.25, (2, banks)))
    liabilities = np.ceil(liabilities * assets.sum() / liabilities.sum())
    liabilities[liabilities.argmax()] += assets.sum() - liabilities.sum()
    return assets, liabilities


def brute_force(start: int) -> list[str]:
    """For one batch of seeds, whether each bound was tight, loose or false."""
    sys.path.insert(0, str(TESTS))
    from link_cases import hold_certificate

    verdicts = []
    for seed in range(start, start + BATCH):
        try:
            verdicts.append("tight" if hold_certificate(seed) else "loose")
        except AssertionError:
            verdicts.append("false")
    return verdicts
