"""The result of a fire sale."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from optnet.contagion.firesale import DIED_OUT, MOST_ROUNDS, Spiral
from optnet.data.network import Network
from optnet.data.rule import Scenario
from optnet.proofs.claim import Claim
from optnet.proofs.scope import network_scope, scenario_scope, scenario_words, totals_words
from optnet.reconstruction.measures.components import components
from optnet.reconstruction.source import GIVEN
from optnet.results.base import Result
from optnet.results.cascade import BANK_SHARES
from optnet.results.islands import island_warnings
from optnet.results.table import Table, show
from optnet.results.wording import assumed

_ROUNDS_NOTE = (
    "Round 1 is the shock itself. Each round's sales lower prices, and cause the next loss."
)


@dataclass(frozen=True, eq=False, repr=False)
class FireSale(Result):
    """`banks` has a row per network and bank, and `prices` one per asset class."""

    banks: pd.DataFrame
    prices: pd.DataFrame
    _spiral: Spiral
    _networks: Mapping[str, Network]
    _scenario: Scenario

    @property
    def loss_by_round(self) -> tuple[float, ...]:
        """Round 1 is the shock itself. The losses are the same in every network."""
        return tuple(self._spiral.loss_by_round)

    @property
    def aggregate_vulnerability(self) -> float:
        """The losses after round 1, as a share of all equity. A bank with none adds none."""
        equity = float(self.system.balance_sheets()[0].clip(0).sum())
        return sum(self.loss_by_round[1:]) / equity

    @property
    def conclusion(self) -> str:
        return " ".join(self.proved)

    @property
    def claims(self) -> list[Claim]:
        """The margin of the first is the share of the losses at which the rounds were stopped.

        That of each other is how near the nearest bank is to its threshold.
        """
        system = self.system
        scope = scenario_scope(system, self._scenario) | {"impact": self._impact}
        spillover = f"In {system.label}, whatever the network, {self._spillover_words}"
        claims = [Claim(spillover, scope | {"margin": DIED_OUT}, "floats")]
        for name, banks in self._by_network.items():
            fitted = "" if name == GIVEN else f" for {totals_words(system.totals)}"
            fact = (
                f"On the {name} network{fitted}, {scenario_words(system, self._scenario)}, "
                f"{banks['below_threshold'].sum():,} of {len(banks):,} banks end below their "
                f"thresholds after fire sales at {self._impact_words}, against "
                f"{banks['below_without_sales'].sum():,} without them"
            )
            nearest = {"margin": float(banks["margin"].abs().min())}
            where = network_scope(system, name, name == GIVEN)
            claims.append(Claim(fact, scope | where | nearest, "floats"))
        return claims

    @property
    def warnings(self) -> list[str]:
        lines, losses = [], self.loss_by_round
        if len(losses) > 1 and 0 < losses[0] < losses[1]:
            lines.append(
                f"The first sales cost {losses[1] / losses[0]:.3g} times the shock itself. Selling "
                "that feeds on itself ends only when the banks have little left to sell, so the "
                "result says more about --impact than about the shock. Check its unit."
            )
        if not self._spiral.died_out:
            lines.append(f"The losses had not died out after {MOST_ROUNDS:,} rounds.")
        for name, network in self._networks.items():
            lines += island_warnings(name, {"components": components(network)})
        return lines

    @property
    def assumptions(self) -> list[str]:
        threshold = self._scenario.rule.assumptions(self.system)[0]
        lines = [
            *assumed(self.system, []),
            threshold,
            "Banks sell in proportion to their holdings to restore their leverage, up to what "
            "they have left. No failure costs are charged.",
            "Rounds 1 and 2 are the paper's; the later ones are optnet's reading of its 'iterate'.",
        ]
        if (self.banks["equity"] <= 0).any():
            lines.append("A bank with no equity has failed from the start, and sells all it has.")
        return lines

    @property
    def _by_network(self) -> dict[str, pd.DataFrame]:
        return {name: self.banks[self.banks["network"] == name] for name in self._networks}

    @property
    def _impact(self) -> float | dict[str, float]:
        impacts: dict[str, float] = dict(zip(self.prices.asset, self.prices.impact, strict=True))
        return impacts if len(set(impacts.values())) > 1 else max(impacts.values())

    @property
    def _impact_words(self) -> str:
        if isinstance(impact := self._impact, dict):
            return "each class's own price impact"
        return f"a price impact of {impact:.12g}"

    @property
    def _spillover_words(self) -> str:
        direct, *later = self.loss_by_round
        if not later:
            return f"a direct loss of {show(direct)} has no spillover at {self._impact_words}"
        return (
            f"a direct loss of {show(direct)} sets off sales that, at {self._impact_words}, cost "
            f"a further {show(sum(later))}: {self.aggregate_vulnerability:.1%} of all equity"
        )

    def tables(self) -> dict[str, Table]:
        spiral, banks = self._spiral, self.banks
        rounds = pd.DataFrame({"loss": spiral.loss_by_round, "sales": spiral.sales_by_round})
        rounds.insert(0, "round", rounds.index + 1)
        first = banks.head(len(self.system.banks))
        lost = (first["direct_loss"] + first["fire_sale_loss"]) / first["equity"]
        lost = lost.where(first["equity"] > 0, float("inf"))
        ranked = first.iloc[(-lost).argsort(kind="stable")[:10]]
        below = banks[banks["below_threshold"]].sort_values("margin", kind="stable")
        return {
            "rounds": Table("Loss by round", rounds, rows=10, note=_ROUNDS_NOTE),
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

    def _facts(self) -> dict[str, object]:
        runs = [
            {
                "network": name,
                "loss_by_round": self.loss_by_round,
                "aggregate_vulnerability": self.aggregate_vulnerability,
                "below_threshold": banks["bank"][banks["below_threshold"]].tolist(),
                "banks": banks.drop(columns="network"),
            }
            for name, banks in self._by_network.items()
        ]
        return {"runs": runs, "prices": self.prices, "died_out": self._spiral.died_out}
