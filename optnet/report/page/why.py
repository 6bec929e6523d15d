"""Who fails in each run, in which round, and why."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from optnet.data.arrays import Indices
from optnet.data.system import System
from optnet.errors import counted
from optnet.report.margins import Margins
from optnet.report.page.grids import Cell, Grid, Kind, Row
from optnet.report.page.numbers import percent
from optnet.report.page.partners import largest_loans
from optnet.report.runs import Run

_FEWEST_ROWS, _MOST_SHOWN, _MOST_WRITTEN = 8, 20, 150
_NAMED_PER_ROUND = 30
# A loss that ties with the buffer fails no bank, though rounding may put it just above.
_CLEARLY = 1 + 1e-9


@dataclass(frozen=True)
class Round:
    """`banks` are the positions of its largest failures, and `more` counts the others."""

    number: int
    heading: str
    banks: list[int]
    more: int


def rounds_of(run: Run, system: System) -> list[Round]:
    by_size = np.argsort(-system.balance_sheets()[0], kind="stable")
    rounds = []
    for number in np.unique(run.round[run.failed]).tolist():
        banks = by_size[(run.failed & (run.round == number))[by_size]]
        heading = f"Round {number}: {counted(banks.size, 'failure')}"
        if run.self_fulfilling[banks].all():
            heading += ", self-fulfilling"
        named = banks[:_NAMED_PER_ROUND].tolist()
        rounds.append(Round(number, heading, named, banks.size - len(named)))
    return rounds


def why_grid(
    runs: Sequence[Run], ranges: Mapping[str, Margins], system: System, banks: Indices
) -> Grid:
    """A row for each of `banks` in each run. `ranges` is by scenario."""
    columns: dict[str, Kind] = {"bank": "bank", "fate": "word", "why": "text"}
    columns["loss against its buffer"] = "bar"
    if len({run.method for run in runs}) > 1:
        columns["networks tried"] = "word"
    if ranges:
        columns["all that fit"] = "word"
    columns["distance"] = "number"

    tables = []
    for run in runs:
        peers = [other.failed for other in runs if other.scenario == run.scenario]
        failures, order = np.sum(peers, axis=0), run.in_order(banks)
        # Next after this run's failures come the banks that fail in another network.
        order = order[np.argsort(failures[order] == 0, kind="stable")]
        rows: list[Row] = []
        for bank, cause in zip(order.tolist(), _causes(run, system, order), strict=True):
            row: Row = [bank, system.titles[bank], _fate(run, bank), cause, _bar(run, bank)]
            if len(peers) > 1:
                row.append(f"fails in {failures[bank]} of {len(peers)}")
            if ranges:
                known = ranges.get(run.scenario)
                row.append(str(known.fate[bank]) if known else "–")
            rows.append([*row, percent(run.margin[bank])])
        tables.append(rows)

    failing = int(np.any([run.failed for run in runs if run.scenario == runs[0].scenario], 0).sum())
    wanted = max(failing + 3, _FEWEST_ROWS)
    written, shown = min(wanted, _MOST_WRITTEN, banks.size), min(wanted, _MOST_SHOWN)
    return Grid("why", "Who fails, and why", columns, tables, len(system.banks), written, shown)


def _fate(run: Run, bank: int) -> str:
    return f"fails in round {run.round[bank]}" if run.failed[bank] else "survives"


def _causes(run: Run, system: System, banks: Indices) -> Iterator[str]:
    classes = system.balance_sheets()[1].classes
    worst_classes = run.class_losses(banks).argmax(axis=1).tolist()
    worst_loans = largest_loans(run.network, banks, 1, run.shortfall)
    for bank, worst_class, loans in zip(banks.tolist(), worst_classes, worst_loans, strict=True):
        if not run.failed[bank]:
            yield "–"
        elif system.banks[bank] in run.economy.scenario.fail:
            yield "made to fail at the start"
        elif run.self_fulfilling[bank]:
            yield "only because failures are expected"
        elif run.economy.forced[bank] or run.buffer[bank] < 0:
            yield "insolvent before the shock"
        elif run.direct[bank] > _CLEARLY * run.buffer[bank] or not loans:
            yield "the shock alone" + f", most on {classes[worst_class]}" * (len(classes) > 1)
        else:
            borrower = system.title(run.network.banks[loans[0][0]])
            yield "the shock and " * bool(run.direct[bank] > 0) + f"loans, most to {borrower}"


def _bar(run: Run, bank: int) -> Cell:
    """The two losses as percentages of a meter that is twice the buffer, and ends there."""
    buffer, direct = float(run.buffer[bank]), float(run.direct[bank])
    if buffer <= 0:
        return "–", 0, 0
    lost = (direct + float(run.passed_on[bank])) / buffer
    whole = min(max(50 * lost, 0), 100)
    own = min(max(50 * direct / buffer, 0), whole)
    return percent(lost, 0, edge=1), round(own, 1), round(whole - own, 1)
