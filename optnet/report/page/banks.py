"""What the page's script knows of the banks. Each list is in the order of `detailed`."""

from collections.abc import Mapping, Sequence

import numpy as np

from optnet.data.arrays import Floats, Indices
from optnet.data.network import Network
from optnet.data.system import System
from optnet.reconstruction.source import GIVEN
from optnet.report.margins import Margins
from optnet.report.page.numbers import rounded, rounded_all
from optnet.report.page.partners import largest_loans
from optnet.report.runs import Run
from optnet.results.banks import by_bank
from optnet.results.table import Table

# These keep a page to about ten megabytes, however large the system or the study.
_MOST_BANKS = 10_000
_MOST_BANK_RUNS = 32_000
_FEWEST_BANKS = 200
_MOST_PARTNERS = 5
_MOST_CLASSES = 8
_MOST_LOSING_CLASSES = 3

Pairs = list[list[tuple[int, float | None]]]


def detailed_banks(system: System, runs: Sequence[Run], pictured: Sequence[int]) -> Indices:
    """All banks if there is room. Else those pictured, and the weakest and largest in turn."""
    size = len(system.banks)
    room = max(min(_MOST_BANKS, _MOST_BANK_RUNS // max(len(runs), 1)), _FEWEST_BANKS)
    if size <= room:
        return np.arange(size)
    sizes = system.totals.assets[:size] if system.equity is None else system.equity
    largest = np.argsort(-sizes, kind="stable")[:room]
    weakest = np.argsort(np.min([run.margin for run in runs], axis=0))[:room] if runs else largest
    in_turn = np.column_stack([weakest, largest]).ravel().tolist()
    return np.sort(list(dict.fromkeys([*pictured, *in_turn]))[:room])


class BankData:
    """Gathers the details of `banks`, and remembers whom it will have to name."""

    def __init__(self, system: System, banks: Indices) -> None:
        self.system, self.banks = system, banks
        self.mentioned: set[int] = set(banks.tolist())

    def names(self) -> dict[str, object]:
        """Ask for these last. An id is given where it is not the name."""
        ids, title = self.system.totals.banks, self.system.title
        names = {bank: title(ids[bank]) for bank in sorted(self.mentioned)}
        return {"names": names, "ids": {at: ids[at] for at in names if ids[at] != names[at]}}

    def run(self, run: Run) -> dict[str, object]:
        banks = self.banks
        return {
            "network": run.method,
            "loans": run.network_name,
            "scenario": run.scenario,
            "failures": np.bincount(run.round[run.failed], minlength=1).tolist(),
            "round": [int(run.round[bank]) if run.failed[bank] else None for bank in banks],
            "margin": rounded_all(run.margin[banks]),
            "buffer": rounded_all(run.buffer[banks]),
            "direct": rounded_all(run.direct[banks]),
            "passed": rounded_all(run.passed_on[banks]),
            "through": self._partners(run.network, run.shortfall),
        }

    def shock(self, run: Run) -> Pairs:
        """The classes on which each bank loses most, by position."""
        losses = run.class_losses(self.banks)
        largest = np.argsort(-losses, axis=1, kind="stable")[:, :_MOST_LOSING_CLASSES].tolist()
        return [
            [(at, rounded(row[at])) for at in classes if row[at] > 0]
            for row, classes in zip(losses.tolist(), largest, strict=True)
        ]

    def range(self, margins: Margins) -> dict[str, object]:
        return {
            "name": "all that fit",
            "fate": margins.fate[self.banks].tolist(),
            "at_least": rounded_all(margins.at_least[self.banks]),
            "at_most": rounded_all(margins.at_most[self.banks]),
        }

    def networks(self, networks: Mapping[str, Network]) -> dict[str, object]:
        return {
            name: {
                "rebuilt": name != GIVEN,
                "borrowers": self._partners(network),
                "lenders": self._partners(network.transpose()),
            }
            for name, network in networks.items()
        }

    def sheets(self) -> dict[str, object]:
        """As much of the balance sheets as the system has."""
        system, banks = self.system, self.banks
        sheets: dict[str, object] = {}
        if system.countries:
            sheets["country"] = [system.countries[bank] for bank in banks]
        if system.holdings:
            held = system.holdings.amounts[banks]
            sheets["classes"] = [*system.holdings.classes, "The other classes"]
            sheets["holdings"] = [_largest_classes(row) for row in held]
        return sheets | {name: rounded_all(x[banks]) for name, x in _sheet_lines(system).items()}

    def _partners(self, network: Network, weights: Floats | None = None) -> Pairs:
        found = largest_loans(network, self.banks, _MOST_PARTNERS, weights)
        self.mentioned.update(bank for partners in found for bank, _ in partners)
        return [[(bank, rounded(amount)) for bank, amount in partners] for partners in found]


def sheets_table(system: System) -> Table:
    """For a page whose result says nothing of single banks."""
    return Table("Each bank, as read", by_bank(system, **_sheet_lines(system)), hidden=("bank",))


def _sheet_lines(system: System) -> dict[str, Floats]:
    size = len(system.banks)
    lent, borrowed = system.totals.assets[:size], system.totals.liabilities[:size]
    lines = {"lent": lent, "borrowed": borrowed}
    if system.equity is not None:
        lines["equity"] = system.equity
    if system.holdings:
        lines["assets"] = system.holdings.amounts.sum(axis=1) + lent
        if system.equity is not None:
            lines["other_debts"] = lines["assets"] - borrowed - system.equity
    return lines


def _largest_classes(held: Floats) -> list[tuple[int, float | None]]:
    """Classes by position. The sum of the small ones has the position after the last class."""
    order = [at for at in np.argsort(-held, kind="stable").tolist() if held[at]]
    if len(order) <= _MOST_CLASSES:
        return [(at, rounded(held[at])) for at in order]
    largest, rest = order[: _MOST_CLASSES - 1], order[_MOST_CLASSES - 1 :]
    return [*((at, rounded(held[at])) for at in largest), (held.size, rounded(held[rest].sum()))]
