"""Maximum entropy beside POT and ipfn, all to 1e-9 of each total; maxe-convex; one hala draw."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import ot
from ipfn.ipfn import ipfn

import optnet
from benchmarks.measure import Row, Rows, log_normal, timed


def run(data: Path | None) -> Rows:
    assets, liabilities = log_normal(2000)
    system = optnet.load((assets, liabilities))
    ours, _ = timed(lambda: optnet.reconstruct(system), 21)
    dense, _ = timed(lambda: optnet.reconstruct(system).network.to_numpy(), 21)
    cost, prior = np.diag(np.full(2000, 1e4)), 1 - np.eye(2000)

    def sinkhorn(steps: int) -> np.ndarray:
        return ot.sinkhorn(assets, liabilities, cost, 1, numItermax=steps, stopThr=0, warn=False)

    def fitting(steps: int) -> np.ndarray:
        options = {"max_iteration": steps - 1, "convergence_rate": 0, "rate_tolerance": 0}
        return ipfn(prior.copy(), [assets, liabilities], [[0], [1]], **options).iteration()

    def error(matrix: np.ndarray) -> float:
        sums = np.concatenate([matrix.sum(axis=1) / assets, matrix.sum(axis=0) / liabilities])
        return float(np.abs(sums - 1).max())

    for name, rival in (("POT's Sinkhorn", sinkhorn), ("ipfn", fitting)):
        # Each rival is given just the steps that it needs.
        steps = next(steps for steps in range(1, 100) if error(rival(steps)) <= 1e-9)
        theirs, _ = timed(lambda rival=rival, steps=steps: rival(steps), 7)
        text = (
            f"{theirs / ours:.0f} times as fast; {theirs / dense:.1f} with the dense matrix built"
        )
        yield Row(f"maxe against {name}, 2,000 banks", text)

    million = log_normal(10**6)
    seconds, result = timed(lambda: optnet.reconstruct(million), 3)
    text = f"{seconds:.2f} s, of which {result.seconds:.2f} s is the method"
    yield Row("maxe on a million banks, from arrays", text)

    rest = assets[1:].sum()
    tight = optnet.load((np.append(rest * (1 - 2e-8), assets[1:]),) * 2)
    seconds, result = timed(lambda: optnet.reconstruct(tight), 21)
    text = f"{seconds / ours:.1f} times its usual time, error {result.max_error:.0e}"
    yield Row("maxe at a slack of 1e-8", text)

    yield from _convex()

    if data:
        eba = optnet.load(data / "eba2016")
        draws = [optnet.reconstruct(eba, "hala", seed=seed) for seed in range(200)]
        seconds = float(np.median([draw.seconds for draw in draws]))
        low, high = np.percentile([draw.links for draw in draws], [5, 95])
        text = f"{1000 * seconds:.1f} ms; {low:.0f} to {high:.0f} links in 90% of 200 draws"
        yield Row("one hala draw on eba2016", text)


def _convex() -> Rows:
    count, distances = 300, []
    for seed in range(count):
        totals, options = _wide_ranging(seed)
        with suppress(optnet.SolverError):
            result = optnet.reconstruct(totals, "maxe-convex", **options)
            distances.append(result.details.get("distance_from_ras", 0))
    yield Row(
        "maxe-convex on totals up to 14 decades apart, some with priors or known cells",
        f"{len(distances)} of {count} verified, each within {max(distances):.0e} of RAS",
    )

    system = optnet.load(log_normal(400))
    seconds, result = timed(lambda: optnet.reconstruct(system, "maxe-convex"))
    distance = result.details["distance_from_ras"]
    yield Row("maxe-convex on 400 banks", f"{seconds:.1f} s, verified within {distance:.0e} of RAS")


def _wide_ranging(seed: int) -> tuple[tuple[np.ndarray, np.ndarray], dict[str, np.ndarray]]:
    """The sums of a network of 3 to 40 banks; every third has a prior, and every third known cells.

    The amounts are whole numbers, so that known cells leave exactly what the other loans hold.
    """
    noise = np.random.default_rng(seed)
    size, decades = int(noise.integers(3, 41)), noise.uniform(3, 14)
    allowed = 1 - np.eye(size)
    linked = (noise.random((size, size)) < noise.uniform(0.1, 1)) | np.eye(size, k=1, dtype=bool)
    loans = (10 ** noise.uniform(0, decades, (size, size))).round() * linked * allowed
    scales = np.outer(*10 ** noise.uniform(-9, 9, (2, size)))
    prior = noise.lognormal(0, 2, (size, size)) * scales * allowed
    known = np.where((loans > 0) & (noise.random((size, size)) < 0.3), loans, np.nan)
    known[0, 1] = loans[0, 1]
    options = [{}, {"prior": prior}, {"known": known}][seed % 3]
    return (loans.sum(axis=1), loans.sum(axis=0)), options
