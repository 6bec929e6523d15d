"""The cascade over many draws."""

from dataclasses import dataclass

import pandas as pd

from optnet.data.economy import ROUNDING
from optnet.data.rule import Scenario
from optnet.errors import counted
from optnet.proofs.claim import Claim
from optnet.proofs.scope import network_scope, rebuilt_words, scenario_scope, scenario_words
from optnet.results.base import Result
from optnet.results.islands import island_warnings
from optnet.results.repeated import failures_words, outline_warnings
from optnet.results.table import Table
from optnet.results.wording import assumed, scenario_key

_SPREAD = ["links", "failures", "rounds", "total_loss", "equity_loss"]


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble(Result):
    """`draws` has a row per seed, and `banks` each bank's share of the draws in which it fails."""

    draws: pd.DataFrame
    banks: pd.DataFrame
    scenario: Scenario

    @property
    def method(self) -> str:
        return str(self.settings["method"])

    @property
    def claims(self) -> list[Claim]:
        system, share = self.system, self.banks["failure_share"]
        networks = counted(len(self.draws), f"random {self.method} network")
        where = (
            f"In {system.label}, in the best case on {networks}{rebuilt_words(system.totals)} "
            f"{scenario_words(system, self.scenario)}"
        )
        median = self.draws["failures"].median()
        spread = f"{failures_words(system, self.draws)}, with a median of {median:,.10g}"
        always = counted(int((share == 1).sum()), "bank fails", "banks fail")
        never = counted(int((share == 0).sum()), "survives", "survive")
        fates = f"{always} in every draw, and {never} in every draw"

        scope = scenario_scope(system, self.scenario) | network_scope(system, self.method, False)
        scope |= {"case": "best", "margin": ROUNDING}
        scope |= {name: self.settings[name] for name in ("seed", "seeds")}
        return [Claim(f"{where}, {fact}", scope, "floats") for fact in (spread, fates)]

    @property
    def conclusion(self) -> str:
        return (
            f"{self.claims[0].statement} Draws say nothing of the networks not drawn: for all that "
            "fit the totals, use optnet bounds."
        )

    @property
    def warnings(self) -> list[str]:
        groups = ({"components": count} for count in self.draws["components"])
        return outline_warnings(self.draws, "draws") + island_warnings(self.method, *groups)

    @property
    def assumptions(self) -> list[str]:
        return assumed(self.system, [self.scenario])

    def tables(self) -> dict[str, Table]:
        spread = self.draws[_SPREAD].quantile([0, 0.05, 0.5, 0.95, 1])
        spread.insert(0, "quantile", ["least", "5%", "median", "95%", "most"])
        banks = self.banks.sort_values("failure_share", ascending=False, kind="stable")
        return {
            "spread": Table("Spread over the draws", spread, main=True),
            "banks": Table(
                "Share of draws in which each bank fails", banks, ("failure_share",), ("bank",)
            ),
            "draws": Table("Every draw", self.draws, rows=0),
        }

    def _facts(self) -> dict[str, object]:
        return scenario_key(self.system, self.scenario) | {"draws": self.draws, "banks": self.banks}
