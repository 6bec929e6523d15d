"""How many banks `bounds` leaves undecided, how tight its total loss is, and `reverse`."""

from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

import optnet
from benchmarks.measure import US_SHOCK, Row, Rows, made_up_system, timed

_RULES = ("cross-holdings", "eisenberg-noe", "rogers-veraart", "furfine", "debtrank")
_SEVERITIES = (1, 2, 3)
# Like us2007, eba2020 has no scenario, so these are made up.
_EBA2020_SHOCKS = ("2%", "Corporates=5%,Retail=3%")
_OTHER_US_RUNS = (
    {"shock": "ln_re_dom=4%"},
    {"shock": "ln_ci_dom=8%,ln_cons_dom=8%"},
    {"shock": US_SHOCK, "rule": "furfine", "severity": 3},
    {"shock": US_SHOCK, "rule": "debtrank"},
)
_DRAWS = 5


def run(data: Path | None) -> Rows:
    yield _one("5,000 made-up banks", made_up_system(5_000), 10)
    if data is None:
        return
    eba2016 = optnet.load(data / "eba2016")
    yield from _every_rule("eba2016", eba2016)
    for shock in _EBA2020_SHOCKS:
        yield from _every_rule(f"eba2020 at {shock}", optnet.load(data / "eba2020", shock=shock))

    us2007 = optnet.load(data / "us2007", shock=US_SHOCK)
    yield _one(f"us2007 at {US_SHOCK}", us2007, 60)
    for keywords in _OTHER_US_RUNS:
        words = ", ".join(f"{key} {value}" for key, value in keywords.items())
        yield _one(f"us2007, {words}".replace(US_SHOCK, "as above"), us2007, 20, **keywords)

    for name, system, count in (
        ("eba2016", eba2016, 1),
        ("eba2016", eba2016, 10),
        ("us2007", us2007, 1),
        ("us2007", us2007, 100),
    ):
        seconds, found = timed(partial(optnet.reverse, system, failures=count))
        text = f"{found.severity:.4f}, within {found.earliest:.4f} to {found.latest:.4f}"
        checked = "certified" if found.certified else "not certified"
        yield Row(f"`reverse --failures {count}` on {name}", f"{text}; {checked}; {seconds:.1f} s")


def _one(name: str, system: optnet.System, limit: float, **keywords: object) -> Row:
    seconds, found = timed(partial(optnet.bounds, system, time_limit=limit, **keywords))
    lists = found.always_fail, found.never_fail, found.depends, found.undecided
    counts = "{:,} always, {:,} never, {:,} depend, {:,} undecided".format(*map(len, lists))
    ratio = found.total_loss["at_most"] / found.total_loss["highest_found"]
    broken = _broken(found, system, keywords)
    return Row(
        f"{name}, limit {limit} s",
        f"{counts}; loss bound {ratio:.2f} times the largest found; {broken} of {_DRAWS} drawn "
        f"networks break a bound; {seconds:.0f} s",
    )


def _every_rule(name: str, system: optnet.System) -> Rows:
    """One row for the five rules, each at three severities."""
    undecided, times, broken = [], [], 0
    for rule, severity in product(_RULES, _SEVERITIES):
        keywords = {"rule": rule, "severity": severity}
        seconds, found = timed(partial(optnet.bounds, system, time_limit=10, **keywords))
        undecided.append(len(found.undecided))
        times.append(seconds)
        broken += _broken(found, system, keywords)
    yield Row(
        f"{name}, five rules at severities 1, 2 and 3, limit 10 s",
        f"none undecided in {undecided.count(0)} of {len(times)} runs, and at most "
        f"{max(undecided)}; {broken} of {_DRAWS * len(times)} drawn networks break a bound; "
        f"median {np.median(times):.1f} s",
    )


def _broken(found: optnet.Bounds, system: optnet.System, keywords: dict[str, object]) -> int:
    """The number of random networks in which a fate, a margin or the loss is out of bounds."""
    least, most = found.envelope.margins()
    broken = 0
    for seed in range(_DRAWS):
        drawn = optnet.cascade(system, "hala", seed=seed, **keywords)
        margin, loss = drawn.equilibrium.last.margin, drawn.equilibrium.total_loss
        broken += not (
            set(found.always_fail) <= set(drawn.failed)
            and set(found.never_fail).isdisjoint(drawn.failed)
            and (np.abs(margin.clip(least, most) - margin) < 1e-9).all()
            and found.total_loss["at_least"] <= loss <= found.total_loss["at_most"]
        )
    return broken
