"""Exact methods beside heuristic ones."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from optnet.data.network import Network
from optnet.data.rule import Scenario
from optnet.errors import counted, listing
from optnet.proofs.claim import Claim
from optnet.proofs.links import bound_claims
from optnet.proofs.scope import scenario_words, totals_words
from optnet.results import compare_claims
from optnet.results.banks import by_bank
from optnet.results.base import Result
from optnet.results.draws import Draw
from optnet.results.islands import island_warnings
from optnet.results.reconstruct import EXTREME, statistic_label
from optnet.results.table import Table, show
from optnet.results.wording import assumed

_NOT_MEASURES = ["seed", "optimal", "core_proved", "lower_bound", "certified_bound"]
_MAIN = ["links", "links_over_bound", "components", "entropy_over_optimum", "max_error", "seconds"]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """`draws` has a row per method and seed. `skipped` gives the reason for a method not run."""

    draws: pd.DataFrame
    skipped: Mapping[str, str]
    _records: Sequence[Draw]
    _scenario: Scenario | None
    _truth: Network | None

    @property
    def lower_bound(self) -> int | None:
        """No network has fewer links, perhaps on a solver's word. None unless `anan` was run."""
        return _highest(self.draws["lower_bound"])

    @property
    def certified_bound(self) -> int | None:
        """No network has fewer links, by a certificate. None unless `anan` was run."""
        return _highest(self.draws["certified_bound"])

    @property
    def summary(self) -> pd.DataFrame:
        """The median and range over seeds, with a row per method and measure."""
        measures = self.draws.drop(columns=_NOT_MEASURES)
        long = measures.melt("method", var_name="measure").astype({"value": float})
        spread = long.groupby(["method", "measure"], sort=False)["value"]
        return spread.agg(["median", "min", "max"]).reset_index()

    @property
    def banks(self) -> pd.DataFrame:
        """Each bank's share of the draws in which it fails, by method, given a shock."""
        if not self._scenario:
            return by_bank(self.system)
        size, shares = len(self.system.banks), {}
        for method, draws in self._by_method.items():
            failures = np.array([bank for draw in draws for bank in draw["failed"]], dtype=int)
            shares[method] = np.bincount(failures, minlength=size) / len(draws)
        return by_bank(self.system, **shares)

    @property
    def disagree(self) -> tuple[str, ...]:
        """The banks that fail in some of the networks drawn, and survive in others."""
        banks = self.banks
        shares = banks.drop(columns=["bank", "name"])
        return tuple(banks["bank"][(shares.max(axis=1) > 0) & (shares.min(axis=1) < 1)])

    @property
    def claims(self) -> list[Claim]:
        fit = compare_claims.totals_met(self.system, self.draws)
        return [*self._bounds, *self._findings, fit]

    @property
    def conclusion(self) -> str:
        links, *others = self._findings
        return " ".join(claim.statement for claim in [links, *self._bounds[-1:], *others])

    @property
    def warnings(self) -> list[str]:
        lines = [f"{name} was skipped. {why}" for name, why in self.skipped.items()]
        for method, draws in self._by_method.items():
            lines += island_warnings(method, *(draw["statistics"] for draw in draws))
        lines += self._truth_below_the_bound()
        sunk = sorted({bank for draw in self._records for bank in draw.get("below_zero", [])})
        if sunk and self._scenario:
            lines.append(
                f"On some networks, {scenario_words(self.system, self._scenario)}, the value of "
                f"{listing(self.system.titles[bank] for bank in sunk)} falls below zero. The rule "
                "has left its range: lenders to such a bank lose more than they lent."
            )
        return [*lines, EXTREME] if "anan" in self._by_method else lines

    @property
    def assumptions(self) -> list[str]:
        if self._scenario:
            return assumed(self.system, [self._scenario])
        return list(self.system.assumptions)

    def tables(self) -> dict[str, Table]:
        first = self._records[0]
        note = "Medians over seeds, with the range in brackets. Entropy is in nats."
        main = [*_MAIN, "failures"] if self._scenario else _MAIN
        statistics = [name for name in first["statistics"] if name not in ("links", "core_proved")]
        tables = {
            "methods": Table("Exact against heuristic", self._wide(main), note=note),
            "statistics": Table("Network statistics", self._wide(statistics)),
        }
        if "similarity" in first:
            measures = self._wide(list(first["similarity"]))
            tables["similarity"] = Table("Similarity to the truth", measures)
        if self._scenario:
            banks, methods = self.banks, tuple(self._by_method)
            damage = self._wide(list(first["cascade"]))
            tables["cascades"] = Table("What the choice does to the cascade", damage)
            tables["disagreement"] = Table(
                "Share of draws in which a bank fails, where the networks disagree",
                banks[banks["bank"].isin(self.disagree)],
                shares=methods,
                hidden=("bank",),
            )
            tables["banks"] = Table("Share of draws in which a bank fails", banks, methods, rows=0)
        tables["summary"] = Table("Median and range", self.summary, rows=0)
        tables["draws"] = Table("Every draw", self.draws, rows=0)
        return tables

    def _facts(self) -> dict[str, object]:
        spreads = self.summary.set_index("measure").groupby("method", sort=False)
        methods = [
            {key: value for key, value in draws[0].items() if key not in ("failed", "below_zero")}
            | {"seeds": len(draws)}
            | {"spread": spreads.get_group(method).drop(columns="method").to_dict("index")}
            for method, draws in self._by_method.items()
        ]
        facts: dict[str, object] = {
            "methods": methods,
            "lower_bound": self.lower_bound,
            "certified_bound": self.certified_bound,
            "skipped": self.skipped,
        }
        if self._scenario:
            facts |= {"disagree": self.disagree, "banks": self.banks}
        return facts

    @property
    def _by_method(self) -> dict[str, list[Draw]]:
        groups: dict[str, list[Draw]] = {}
        for draw in self._records:
            groups.setdefault(draw["method"], []).append(draw)
        return groups

    @property
    def _bounds(self) -> list[Claim]:
        fewest = int(self.draws["links"].min())
        return bound_claims(self.system.totals, fewest, self.lower_bound, self.certified_bound)

    @property
    def _findings(self) -> list[Claim]:
        """What the draws show, the links first."""
        system, draws = self.system, self.draws
        claims = [compare_claims.median_links(system, draws)]
        if "cosine" in draws and draws["cosine"].notna().any():
            claims.append(compare_claims.nearest_the_truth(system, draws))
        if self._scenario:
            claims.append(compare_claims.fates(system, draws, self._scenario, self.disagree))
        return claims

    def _truth_below_the_bound(self) -> list[str]:
        truth, totals = self._truth, self.system.totals
        if truth is None or truth.links >= (self.lower_bound or 0):
            return []
        return [
            f"The true network has {counted(truth.links, 'link')}, which is below the bound, "
            f"because it does not exactly fit {totals_words(totals)}. Even a last digit can cost "
            "links. Give only --truth, and its own sums are the totals."
        ]

    def _wide(self, measures: Sequence[str]) -> pd.DataFrame:
        """A row per measure and a column per method."""
        cells = {"measure": [statistic_label(name) for name in measures]}
        for method, rows in self.summary.set_index("measure").groupby("method", sort=False):
            spreads = rows.loc[list(measures), ["median", "min", "max"]].to_numpy()
            cells[str(method)] = [_spread(*spread) for spread in spreads]
        return pd.DataFrame(cells)


def _highest(bounds: "pd.Series[float]") -> int | None:
    return int(bounds.max()) if bounds.notna().any() else None


def _spread(median: float, least: float, most: float) -> str:
    if _short(least) == _short(most):
        return _short(median)
    return f"{_short(median)} ({_short(least)} to {_short(most)})"


def _short(value: float) -> str:
    if math.isnan(value):
        return show(value)
    return f"{value:,.0f}" if abs(value) >= 1e3 else f"{value:.3g}"
