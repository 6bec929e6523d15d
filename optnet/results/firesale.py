"""The result of a fire sale."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from optnet.contagion.firesale import MOST_ROUNDS, Spiral
from optnet.data.network import Network
from optnet.data.rule import Scenario
from optnet.errors import counted, listing
from optnet.results.base import Result
from optnet.results.cascade import BANK_SHARES
from optnet.results.table import Table, show
from optnet.results.wording import assumed


@dataclass(frozen=True, eq=False, repr=False)
class FireSale(Result):
    """`banks` has a row per network and bank, and `prices` one per asset class."""

    banks: pd.DataFrame
    prices: pd.DataFrame
    _spiral: Spiral
    _networks: Mapping[str, Network]
    _rule: Scenario

    @property
    def loss_by_round(self) -> tuple[float, ...]:
        """Round 1 is the shock itself. The losses are the same in every network."""
        return tuple(self._spiral.loss_by_round)

    @property
    def aggregate_vulnerability(self) -> float:
        """The losses after round 1, as a share of all equity."""
        return sum(self.loss_by_round[1:]) / float(self.system.balance_sheets()[0].sum())

    @property
    def conclusion(self) -> str:
        below = self.banks.groupby("network", sort=False)["below_threshold"].sum()
        ends = listing(f"{count:,} on the {name} network" for name, count in below.items())
        return (
            f"In {self.system.label}, a direct loss of {show(self.loss_by_round[0])} sets off "
            f"sales that cost a further {show(sum(self.loss_by_round[1:]))} over "
            f"{counted(len(self.loss_by_round) - 1, 'round')}: {self.aggregate_vulnerability:.1%} "
            f"of all equity. Of {len(self.system.banks):,} banks, those that end below their "
            f"thresholds number {ends}."
        ) + f" The losses had not died out after {MOST_ROUNDS:,} rounds." * (
            not self._spiral.died_out
        )

    @property
    def proved(self) -> list[str]:
        return ["Fire sales are computed in floating point, and have no certificate."]

    @property
    def assumptions(self) -> list[str]:
        return [
            *assumed(self.system, [self._rule])[:-1],
            "Banks sell in proportion to their holdings to restore their leverage, up to what "
            "they have left. No failure costs are charged.",
            "Rounds 1 and 2 are the paper's; the later ones are optnet's reading of its 'iterate'.",
        ]

    def tables(self) -> dict[str, Table]:
        spiral, banks = self._spiral, self.banks
        rounds = pd.DataFrame({"loss": spiral.loss_by_round, "sales": spiral.sales_by_round})
        rounds.insert(0, "round", rounds.index + 1)
        first = banks.head(len(self.system.banks))
        lost = -(first["direct_loss"] + first["fire_sale_loss"]) / first["equity"]
        ranked = first.iloc[lost.argsort(kind="stable")[:10]]
        below = banks[banks["below_threshold"]].sort_values("margin", kind="stable")
        return {
            "rounds": Table("Loss by round", rounds, rows=10),
            "prices": Table("Price falls caused by the sales", self.prices, ("price_fall",)),
            "most_vulnerable": Table(
                "The ten most vulnerable banks",
                ranked[["rank", "bank", "name", *BANK_SHARES[1:]]],
                BANK_SHARES,
                ("bank",),
            ),
            "below_threshold": Table(
                "Banks that end below their thresholds",
                below[["network", "bank", "name", "equity", "value", "margin"]],
                BANK_SHARES,
                ("bank",),
            ),
            "banks": Table("Every bank", banks, BANK_SHARES, rows=0),
        }

    def networks(self) -> dict[str, Network]:
        return dict(self._networks)

    def _facts(self) -> dict[str, Any]:
        runs = [
            {
                "network": name,
                "loss_by_round": self.loss_by_round,
                "aggregate_vulnerability": self.aggregate_vulnerability,
                "below_threshold": banks["bank"][banks["below_threshold"]].tolist(),
                "banks": banks.drop(columns="network"),
            }
            for name, banks in self.banks.groupby("network", sort=False)
        ]
        return {"runs": runs, "prices": self.prices, "died_out": self._spiral.died_out}
