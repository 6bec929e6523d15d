"""The cascade over many draws."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from optnet.data.rule import Scenario
from optnet.errors import counted
from optnet.proofs.scope import scenario_words
from optnet.results.base import Result
from optnet.results.table import Table
from optnet.results.wording import assumed


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble(Result):
    """`draws` has a row per seed, and `banks` each bank's share of the draws in which it fails."""

    draws: pd.DataFrame
    banks: pd.DataFrame
    _rule: Scenario

    @property
    def conclusion(self) -> str:
        failures, share = self.draws["failures"], self.banks["failure_share"]
        return (
            f"Over {counted(len(self.draws), self.settings['method'] + ' network')} of "
            f"{self.system.label} {scenario_words(self.system, self._rule)}, from {failures.min():,} "
            f"to {failures.max():,} banks fail, with a median of {failures.median():,g}. Of "
            f"{len(share):,} banks, {(share == 1).sum():,} fail in every draw and "
            f"{(share == 0).sum():,} in none."
        )

    @property
    def proved(self) -> list[str]:
        return ["Shares of draws prove nothing about networks not drawn; optnet bounds does."]

    @property
    def assumptions(self) -> list[str]:
        return assumed(self.system, [self._rule])

    def tables(self) -> dict[str, Table]:
        spread = self.draws.drop(columns="seed").quantile([0, 0.05, 0.5, 0.95, 1])
        spread.insert(0, "quantile", ["least", "5%", "median", "95%", "most"])
        banks = self.banks.sort_values("failure_share", ascending=False, kind="stable")
        return {
            "spread": Table("Spread over the draws", spread),
            "banks": Table(
                "Share of draws in which each bank fails", banks, ("failure_share",), ("bank",)
            ),
            "draws": Table("Every draw", self.draws, rows=0),
        }

    def _facts(self) -> dict[str, Any]:
        return {"draws": self.draws, "banks": self.banks}
