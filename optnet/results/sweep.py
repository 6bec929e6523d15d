"""Failures over a grid of settings."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from optnet.data.rule import Scenario
from optnet.results.base import Result
from optnet.results.table import Table
from optnet.results.wording import assumed


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result):
    """`grid` has a row per θ and β, with the best case's failures, rounds and total loss."""

    grid: pd.DataFrame
    _rules: list[Scenario]

    @property
    def conclusion(self) -> str:
        failures = self.grid["failures"]
        return (
            f"Over {len(failures):,} settings of θ and β on the {self.settings['method']} network, "
            f"from {failures.min():,} to {failures.max():,} of the {len(self.system.banks):,} "
            f"banks in {self.system.label} fail."
        )

    @property
    def proved(self) -> list[str]:
        return ["Near ties are settled exactly. For a certificate of one setting, use stress."]

    @property
    def assumptions(self) -> list[str]:
        return assumed(self.system, self._rules)

    def tables(self) -> dict[str, Table]:
        wide = self.grid.pivot_table("failures", "theta", "beta", "sum", sort=False)
        wide.columns = pd.Index([f"β = {beta}" for beta in wide.columns])
        return {
            "failures": Table("Failures", wide.reset_index()),
            "grid": Table("Every setting", self.grid, rows=0),
        }

    def _facts(self) -> dict[str, Any]:
        return {"grid": self.grid}
