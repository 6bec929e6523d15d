"""The paper's cascade, bailouts and ensembles on the outside data."""

import os
from functools import partial
from pathlib import Path

import numpy as np

import optnet
from benchmarks.measure import US_SHOCK, Row, Rows, process, timed

HARSH = {"theta": 0.99, "beta": 0.8}


def run(data: Path | None) -> Rows:
    if data is None:
        return
    eba, us = optnet.load(data / "eba2016"), optnet.load(data / "us2007", shock=US_SHOCK)
    for name, system in (("eba2016", eba), ("us2007", us)):
        seconds, _ = timed(partial(_certify, system))
        yield Row(f"certify and check both cases, {name}", f"{seconds:.2f} s")

    ours, result = timed(lambda: optnet.cascade(us, theta=0.98), 11)
    loans, kept = result.network.to_numpy(), us.holdings.amounts @ (1 - us.shock.decline)
    matrix = np.diag(us.holdings.amounts.sum(axis=1) + us.totals.assets) - loans
    theirs, _ = timed(lambda: np.linalg.solve(matrix, kept))
    text = f"{theirs / ours:,.0f} times as fast, for all {len(result.rounds)} rounds"
    yield Row("maxe and cascade on us2007, against one dense solve", text)

    seconds, memory = process("-m", "optnet", "stress", data / "us2007", "--shock", US_SHOCK)
    yield Row("`stress` on us2007", f"{seconds:.0f} s, {memory:.2f} GB")

    for words, most, scenario in (
        ("θ = 0.99, β = 0.8", 0, HARSH),
        ("θ = 0.99, β = 0.8", 25, HARSH),
        ("furfine at severity 3", 10, {"rule": "furfine", "severity": 3}),
        ("debtrank", 10, {"rule": "debtrank"}),
    ):
        seconds, plan = timed(partial(optnet.bailout, eba, max_failures=most, **scenario))
        status = "optimal" if plan.optimal else "not known to be optimal"
        text = f"costs {plan.cost:,.2f}, {status}; {seconds:.2f} s"
        yield Row(f"bailout on eba2016, {words}, at most {most} failures", text)

    one, two = (timed(partial(optnet.ensemble, eba, seeds=10_000, jobs=n))[0] for n in (1, 2))
    yield Row("10,000 hala draws with cascades, eba2016", f"{one:.0f} s")
    text = f"{one / two:.2f} times as fast, start-up included, on {os.cpu_count()} cores"
    yield Row("the same on two workers", text)


def _certify(system: optnet.System) -> None:
    for case in ("best", "worst"):
        assert optnet.check(optnet.cascade(system, case=case, **HARSH).certificate()).valid
