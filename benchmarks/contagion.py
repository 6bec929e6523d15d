"""Cascades, certificates, bounds and bailouts on the outside data."""

import os
from pathlib import Path

import numpy as np

import optnet
from benchmarks.measure import US_SHOCK, Row, Rows, process, timed


def run(data: Path | None) -> Rows:
    if data is None:
        return
    eba, us = optnet.load(data / "eba2016"), optnet.load(data / "us2007", shock=US_SHOCK)
    harsh = {"theta": 0.99, "beta": 0.8}
    for name, system, limit in (("eba2016", eba, 1), ("us2007", us, 10)):
        seconds, valid = timed(lambda system=system: _certify(system, harsh))
        text = f"{seconds:.2f} s"
        yield Row(
            f"certify and check both cases, {name}", text, f"{limit} s", valid and seconds <= limit
        )

    ours, result = timed(lambda: optnet.cascade(us, theta=0.98), 11)
    loans, kept = result.network.to_numpy(), us.holdings.amounts @ (1 - us.shock.decline)
    matrix = np.diag(us.holdings.amounts.sum(axis=1) + us.totals.assets) - loans
    theirs, _ = timed(lambda: np.linalg.solve(matrix, kept))
    text = f"{theirs / ours:,.0f} times as fast, for all {len(result.rounds)} rounds"
    yield Row(
        "maxe and cascade on us2007, against one dense solve", text, "100", theirs >= 100 * ours
    )

    seconds, memory = process("-m", "optnet", "stress", data / "us2007", "--shock", US_SHOCK)
    text = f"{seconds:.0f} s, {memory:.2f} GB"
    yield Row("`stress` on us2007", text, "120 s, 2 GB", seconds <= 120 and memory <= 2)

    for rule in ({"theta": 0.973, "beta": 0.3}, harsh):
        seconds, found = timed(lambda rule=rule: optnet.bounds(eba, **rule))
        lists = found.always_fail, found.never_fail, found.depends, found.undecided
        text = "{} always, {} never, {} depend, {} undecided".format(*map(len, lists))
        work = "bounds on eba2016, θ = {theta}, β = {beta}".format(**rule)
        yield Row(work, f"{text}; {seconds:.2f} s", "10 s", seconds <= 10)
    for most in (0, 25):
        seconds, plan = timed(lambda most=most: optnet.bailout(eba, max_failures=most, **harsh))
        text = f"costs {plan.cost:,.2f}; {seconds:.2f} s"
        yield Row(
            f"bailout there, at most {most} failures", text, "10 s", plan.optimal and seconds <= 10
        )

    one, two = (timed(lambda n=n: optnet.ensemble(eba, seeds=10_000, jobs=n))[0] for n in (1, 2))
    yield Row("10,000 hala draws with cascades, eba2016", f"{one:.0f} s", "60 s", one <= 60)
    text = f"{one / two:.2f} times as fast, start-up included, on {os.cpu_count()} cores"
    yield Row("the same on two workers", text, "1.7", one >= 1.7 * two)


def _certify(system: optnet.System, rule: dict[str, float]) -> bool:
    runs = (optnet.cascade(system, case=case, **rule) for case in ("best", "worst"))
    return all(optnet.check(run.certificate()).valid for run in runs)
