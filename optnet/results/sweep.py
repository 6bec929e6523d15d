"""Failures over a grid of settings."""

from dataclasses import dataclass

import pandas as pd

from optnet.data.economy import ROUNDING
from optnet.data.rule import Scenario
from optnet.errors import counted, listing
from optnet.proofs.claim import Claim
from optnet.proofs.scope import network_scope, rebuilt_words, scenario_scope
from optnet.reconstruction.source import GIVEN
from optnet.results.base import Result
from optnet.results.islands import island_warnings
from optnet.results.repeated import failures_words, outline_warnings
from optnet.results.table import Table
from optnet.results.wording import PARAMETERS, assumed

_SYMBOLS = {"theta": "θ", "beta": "β"}


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result):
    """`grid` has a row per setting, with the best case's failures, rounds and losses.

    `axes` names the one or two of its columns that were varied.
    """

    grid: pd.DataFrame
    axes: tuple[str, ...]
    scenarios: tuple[Scenario, ...]
    components: int

    @property
    def method(self) -> str:
        return str(self.settings["method"])

    @property
    def failures(self) -> pd.DataFrame:
        """A row for each value on the first axis, and a column for each on any second."""
        rows, *columns = self.axes
        if not columns:
            return self.grid.set_index(rows)[["failures"]]
        return self.grid.pivot_table("failures", rows, columns[0], "sum", sort=False)

    @property
    def claims(self) -> list[Claim]:
        system, first = self.system, self.scenarios[0]
        tried = {x: self.grid[x].drop_duplicates().tolist() for x in PARAMETERS if x in self.grid}
        terms = [
            f"{_symbol(name)} {_span(values) if name in self.axes or not values[1:] else 'alike'}"
            for name, values in tried.items()
            if (name, values) != ("severity", [1])
        ]
        if first.fail:
            terms.append(f"{listing(map(system.title, first.fail), 3)} made to fail")
        rebuilt = "" if self.method == GIVEN else rebuilt_words(system.totals)
        fact = (
            f"In {system.label}, in the best case on the {self.method} network{rebuilt} under "
            f"{first.rule.name}, over {counted(len(self.grid), 'setting')} of "
            + listing(map(_symbol, self.axes))
            + f" ({'; '.join(terms)})" * bool(terms)
            + f", {failures_words(system, self.grid)}"
        )
        scope = scenario_scope(system, first) | tried | {"case": "best", "margin": ROUNDING}
        scope |= network_scope(system, self.method, self.method == GIVEN)
        return [Claim(fact, scope, "floats")]

    @property
    def conclusion(self) -> str:
        return f"{self.claims[0].statement} For a certificate of one setting, use stress."

    @property
    def warnings(self) -> list[str]:
        islands = island_warnings(self.method, {"components": self.components})
        return outline_warnings(self.grid, "settings") + islands

    @property
    def assumptions(self) -> list[str]:
        return assumed(self.system, self.scenarios)

    def tables(self) -> dict[str, Table]:
        wide = self.failures
        if len(self.axes) > 1:
            wide.columns = pd.Index([f"{_symbol(self.axes[1])} = {_text(x)}" for x in wide.columns])
        return {
            "failures": Table("Failures", wide.reset_index(), in_full=PARAMETERS, main=True),
            "grid": Table("Every setting", self.grid, in_full=PARAMETERS, rows=0),
        }

    def _facts(self) -> dict[str, object]:
        return {"rule": self.scenarios[0].rule.name, "axes": self.axes, "grid": self.grid}


def _symbol(name: str) -> str:
    return _SYMBOLS.get(name, name.replace("_", " "))


def _text(value: object) -> str:
    return str(value).removesuffix(".0")


def _span(values: list[float | str]) -> str:
    """Such as "= 0.3", "= equal or external" or "from 0 to 1"."""
    numbers = [value for value in values if not isinstance(value, str)]
    if len(values) <= 2 or len(numbers) < len(values):
        return "= " + " or ".join(map(_text, values))
    return f"from {_text(min(numbers))} to {_text(max(numbers))}"
