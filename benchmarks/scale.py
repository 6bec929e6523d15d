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
    for work, arguments in (
        ("`optnet --help`", ("-m", "optnet", "--help")),
        ("`import optnet`", ("-c", "import optnet")),
    ):
        yield Row(work, f"{process(*arguments, repeats=7)[0] / pandas:.2f} of `import pandas`")
    for command, repeats in (("stress", 3), ("sensitivity", 1)):
        seconds, _ = process("-m", "optnet", command, repeats=repeats)
        yield Row(f"`{command}` on the demo", f"{seconds:.1f} s")

    seconds, memory = process("-c", _MILLION)
    work = "maxe, cascade and proved bounds, a million banks"
    yield Row(work, f"{seconds:.0f} s, {memory:.2f} GB")

    systems = made_up_system(5_000), made_up_system(50_000)
    for name, work in _WORK.items():
        few, many = (timed(partial(work, system), 3)[0] for system in systems)
        small, large = (peak_bytes(partial(work, system)) for system in systems)
        text = f"{many / few:.1f} times the time, {large / small:.1f} the memory"
        yield Row(f"{name}, 50,000 banks against 5,000", text)
