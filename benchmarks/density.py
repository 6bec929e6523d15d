"""Minimum density: the block MILP beside the textbook MILP and the heuristic."""

from pathlib import Path
from statistics import median
from typing import Any

import optnet
from benchmarks.measure import Row, Rows, log_normal, process, timed, whole_numbers


def run(data: Path | None) -> Rows:
    optnet.reconstruct(method="anan")  # Imports are not part of any timing.
    for name, fewest, limit in (("eba2016", 85, 2), ("eba2020", 202, 10)) if data else ():
        result, text = _beside(optnet.load(data / name))
        met = result.optimal and result.links == fewest and result.seconds <= limit
        yield Row(name, text, f"{fewest} links, proved, {limit} s", met)

    small = [optnet.reconstruct(whole_numbers(10, 1 + x % 6, x), "anan") for x in range(60)]
    proved, slowest = sum(x.optimal for x in small), max(x.seconds for x in small)
    text = f"{proved} of 60 proved, the slowest in {slowest:.2f} s"
    yield Row("10 banks, 1 to 6 digits", text, "proved, 2 s", proved == 60 and slowest <= 2)

    medium = [optnet.reconstruct(whole_numbers(30, 6, x), "anan", seed=x) for x in range(20)]
    gaps, slowest = [x.links - (x.lower_bound or 0) for x in medium], max(x.seconds for x in medium)
    text = f"median gap {median(gaps):g}, largest {max(gaps)}; the slowest in {slowest:.0f} s"
    yield Row(
        "30 banks, 6 digits, 20 seeds", text, "gap 1, 30 s", median(gaps) <= 1 and slowest <= 30
    )

    result, text = _beside(optnet.load(log_normal(500)), textbook=False)
    yield Row(
        "500 log-normal banks",
        text,
        "780 links, 30 s",
        result.links <= 780 and result.seconds <= 30,
    )
    seconds, quick = timed(lambda: optnet.reconstruct(log_normal(500), "anan-heuristic"))
    yield Row(
        "the heuristic on them", f"{quick.links:,} links in {seconds:.2f} s", "2 s", seconds <= 2
    )
    seconds, _ = timed(lambda: optnet.reconstruct(log_normal(500), "anan", time_limit=3))
    yield Row("a limit of 3 s on them", f"{seconds:.2f} s", "within 10%", seconds <= 3.3)
    if data:
        result, text = _beside(optnet.load(data / "us2007"), textbook=False)
        _, memory = process("-m", "optnet", "reconstruct", data / "us2007", "--method", "anan")
        yield Row(
            "us2007", f"{text}; {memory:.2f} GB", "60 s, 2 GB", result.seconds <= 60 and memory <= 2
        )


def _beside(system: optnet.System, textbook: bool = True) -> tuple[optnet.Reconstruction, str]:
    def said(result: Any) -> str:
        bound = "proved" if result.optimal else f"bound {result.lower_bound:,}"
        return f"{result.links:,} links, {bound}, {result.seconds:.1f} s"

    blocks = optnet.reconstruct(system, "anan")
    text = said(blocks)
    if textbook:
        text += f"; textbook {said(optnet.reconstruct(system, 'anan', formulation='textbook'))}"
    return blocks, f"{text}; heuristic {optnet.reconstruct(system, 'anan-heuristic').links:,}"
