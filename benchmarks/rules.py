"""Each rule of contagion against plain iteration in numpy, certified, and failing each bank."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import optnet
from benchmarks.measure import US_SHOCK, Row, Rows, made_up_system, process, timed

RULES = ("cross-holdings", "eisenberg-noe", "rogers-veraart", "furfine", "debtrank")
BANKS = 2_000
# The debt rules need more than the shock itself before many banks default.
SEVERITY = {rule: 1 if rule == "cross-holdings" else 2 for rule in RULES}
_TOLERANCE = 1e-12

_MILLION = """
import optnet
from benchmarks.measure import made_up_system
assert optnet.cascade(made_up_system(10**6), rule="eisenberg-noe", severity=2).failed
"""


def run(data: Path | None) -> Rows:
    yield from _against_numpy()
    seconds, memory = process("-c", _MILLION)
    yield Row("eisenberg-noe on a million banks, with maxe", f"{seconds:.1f} s, {memory:.2f} GB")
    if data is not None:
        yield from _certified(data)
        yield from _importance(data)


def plain_iteration(system: optnet.System, loans: np.ndarray, rule: str) -> tuple[np.ndarray, int]:
    """Who fails when r ← F(r) from full payment has settled, and the sweeps that it took."""
    amounts, equity = system.holdings.amounts, system.equity
    kept = amounts @ (1 - SEVERITY[rule] * system.shock.decline)
    total = amounts.sum(axis=1) + system.totals.assets
    debts = total - equity
    barrier = 0.973 * total if rule == "cross-holdings" else debts
    maps: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
        "cross-holdings": lambda assets, failed: (assets - 0.3 * 0.973 * equity * failed) / total,
        "eisenberg-noe": lambda assets, failed: np.where(failed, assets / debts, 1),
        "rogers-veraart": lambda assets, failed: np.where(failed, 0.9 * assets / debts, 1),
        "furfine": lambda assets, failed: np.where(failed, 0.4, 1),
        "debtrank": lambda assets, failed: np.clip((assets - debts) / equity, 0, 1),
    }
    values, change, sweeps = np.ones(equity.size), np.inf, 0
    while change > _TOLERANCE:
        assets = kept + loans @ values
        following = maps[rule](assets, assets < barrier)
        values, change, sweeps = following, np.abs(following - values).max(), sweeps + 1
    return assets < barrier, sweeps


def plain_ras(lend: np.ndarray, borrow: np.ndarray) -> np.ndarray:
    """The dense maxe matrix, by scaling its rows and columns in turn."""
    loans = np.outer(lend, borrow / borrow.sum())
    np.fill_diagonal(loans, 0)
    while np.abs((lent := loans.sum(axis=1)) / lend - 1).max() > _TOLERANCE:
        loans *= (lend / lent)[:, None]
        loans *= borrow / loans.sum(axis=0)
    return loans


def _against_numpy() -> Rows:
    """optnet's time with maxe includes the reconstruction. numpy's is given with and without."""
    totals = made_up_system(BANKS)
    building, loans = timed(partial(plain_ras, totals.totals.assets, totals.totals.liabilities), 5)
    given = optnet.load(totals, network=loans)
    for rule in RULES:
        theirs, (failed, sweeps) = timed(partial(plain_iteration, totals, loans, rule), 9)
        ours = []
        for system in (totals, given):
            work = partial(optnet.cascade, system, rule=rule, severity=SEVERITY[rule])
            seconds, result = timed(work, 9)
            assert np.array_equal(result.banks["failed"], failed), f"{rule} differs from numpy"
            ours.append(seconds)
        yield Row(
            f"{rule} on {BANKS:,} banks, against plain iteration on the dense matrix",
            f"with maxe, {theirs / ours[0]:.1f} times as fast, or "
            f"{(building + theirs) / ours[0]:.0f} times if numpy must build the matrix too; on the "
            f"given matrix, {ours[1] / theirs:.1f} times its time ({failed.sum():,} fail; it takes "
            f"{sweeps} sweeps, {1000 * theirs:.0f} ms)",
        )


def _certified(data: Path) -> Rows:
    system = optnet.load(data / "us2007", shock=US_SHOCK)

    def certify(rule: str) -> int:
        result = optnet.cascade(system, rule=rule, severity=1 if rule == "cross-holdings" else 6)
        assert optnet.check(result.certificate()).valid, f"{rule} is not certified"
        return len(result.failed)

    for rule in RULES:
        seconds, failures = timed(partial(certify, rule))
        work = f"{rule} on us2007 with maxe, certified and checked"
        yield Row(work, f"{seconds:.1f} s ({failures:,} fail)")


def _importance(data: Path) -> Rows:
    eba = data / "eba2016"
    slowest = max(timed(partial(optnet.importance, eba, rule=rule), 3)[0] for rule in RULES)
    yield Row("importance on eba2016 from its files, the slowest rule", f"{slowest:.2f} s")
    seconds, _ = process("-m", "optnet", "importance", eba, "--rule", "debtrank", repeats=3)
    yield Row("`importance` on eba2016 under debtrank", f"{seconds:.2f} s")
    for rule in RULES:
        seconds, memory = process("-m", "optnet", "importance", data / "us2007", "--rule", rule)
        yield Row(f"`importance` on us2007 under {rule}", f"{seconds:.0f} s, {memory:.2f} GB")
