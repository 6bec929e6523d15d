"""Maximum entropy beside POT and ipfn, all to 1e-9 of each total; and one Hałaj–Kok draw."""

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
        if rival is sinkhorn:
            met = theirs >= 50 * ours and theirs >= 5 * dense
            yield Row(f"maxe against {name}, 2,000 banks", text, "50; 5", met)
        else:
            yield Row(f"maxe against {name}", text)

    million = log_normal(10**6)
    seconds, result = timed(lambda: optnet.reconstruct(million), 3)
    text = f"{seconds:.2f} s, of which {result.seconds:.2f} s is the method"
    yield Row("maxe on a million banks, from arrays", text, "2 s", seconds <= 2)

    rest = assets[1:].sum()
    tight = optnet.load((np.append(rest * (1 - 2e-8), assets[1:]),) * 2)
    seconds, result = timed(lambda: optnet.reconstruct(tight), 21)
    text = f"{seconds / ours:.1f} times its usual time, error {result.max_error:.0e}"
    yield Row("maxe at a slack of 1e-8", text, "20", seconds <= 20 * ours)

    if data:
        eba = optnet.load(data / "eba2016")
        draws = [optnet.reconstruct(eba, "hala", seed=seed) for seed in range(200)]
        seconds = float(np.median([draw.seconds for draw in draws]))
        low, high = np.percentile([draw.links for draw in draws], [5, 95])
        text = f"{1000 * seconds:.1f} ms; {low:.0f} to {high:.0f} links in 90% of 200 draws"
        met = seconds <= 0.01 and low >= 280 and high <= 380
        yield Row("one hala draw on eba2016", text, "10 ms; about 280 to 380", met)
