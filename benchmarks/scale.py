"""Start-up, the demo, and growth with the number of banks."""

from functools import partial
from pathlib import Path

import optnet
from benchmarks.measure import Row, Rows, made_up_system, peak_bytes, process, timed

_MILLION = """
import optnet
from benchmarks.measure import made_up_system
system = made_up_system(10**6)
assert optnet.cascade(system).failed
assert optnet.bounds(system, witnesses=False).always_fail
"""
_WORK = {
    "maxe": lambda system: optnet.reconstruct(system),
    "hala": lambda system: optnet.reconstruct(system, "hala"),
    "the cascade": lambda system: optnet.cascade(system),
    "the certificate": lambda system: optnet.check(optnet.cascade(system).certificate()),
}


def run(data: Path | None) -> Rows:
    pandas, _ = process("-c", "import pandas", repeats=7)
    for work, arguments, most in (
        ("`optnet --help`", ("-m", "optnet", "--help"), 0.5),
        ("`import optnet`", ("-c", "import optnet"), 1.3),
    ):
        ratio = process(*arguments, repeats=7)[0] / pandas
        yield Row(work, f"{ratio:.2f} of `import pandas`", str(most), ratio <= most)
    for command, limit, repeats in (("stress", 5, 3), ("sensitivity", 120, 1)):
        seconds, _ = process("-m", "optnet", command, repeats=repeats)
        yield Row(f"`{command}` on the demo", f"{seconds:.1f} s", f"{limit} s", seconds <= limit)

    seconds, memory = process("-c", _MILLION)
    work, text = (
        "maxe, cascade and proved bounds, a million banks",
        f"{seconds:.0f} s, {memory:.2f} GB",
    )
    yield Row(work, text, "30 s, 2 GB", seconds <= 30 and memory <= 2)

    systems = made_up_system(5_000), made_up_system(50_000)
    for name, work in _WORK.items():
        few, many = (timed(partial(work, system), 3)[0] for system in systems)
        small, large = (peak_bytes(partial(work, system)) for system in systems)
        text = f"{many / few:.1f} times the time, {large / small:.1f} the memory"
        yield Row(
            f"{name}, 50,000 banks against 5,000", text, "15", max(many / few, large / small) <= 15
        )
