"""Exact methods beside heuristic ones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from optnet.data.rule import Scenario
from optnet.errors import counted, listing
from optnet.results.banks import by_bank
from optnet.results.base import Result
from optnet.results.reconstruct import EXTREME, statistic_label
from optnet.results.table import Table, show
from optnet.results.wording import assumed


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """`draws` has a row per method and seed. `skipped` gives the reason for a method not run."""

    draws: pd.DataFrame
    skipped: Mapping[str, str]
    _records: Mapping[str, list[dict[str, Any]]]
    _rule: Scenario | None

    @property
    def lower_bound(self) -> int | None:
        """No network has fewer links. None unless `anan` was run."""
        return max((x["lower_bound"] for x in self._records.get("anan", [])), default=None)

    @property
    def summary(self) -> pd.DataFrame:
        """The median and range over seeds, with a row per method and measure."""
        measures = self.draws.drop(columns=["seed", "optimal", "core_proved", "lower_bound"])
        long = measures.melt("method", var_name="measure").astype({"value": float})
        spread = long.groupby(["method", "measure"], sort=False)["value"]
        return spread.agg(["median", "min", "max"]).reset_index()

    @property
    def banks(self) -> pd.DataFrame:
        """Each bank's share of the draws in which it fails, by method, given a shock."""
        size = len(self.system.banks)
        shares = {
            method: np.bincount([at for x in draws for at in x["failed"]], minlength=size)
            / len(draws)
            for method, draws in self._records.items()
            if self._rule
        }
        return by_bank(self.system, **shares)

    @property
    def disagree(self) -> tuple[str, ...]:
        """The banks that fail in some networks and survive in others."""
        banks = self.banks
        shares = banks.iloc[:, 2:]
        return tuple(banks["bank"][(shares.max(axis=1) > 0) & (shares.min(axis=1) < 1)])

    @property
    def conclusion(self) -> str:
        links = self.draws.groupby("method", sort=False)["links"]
        medians = listing(f"{count:,.10g} for {name}" for name, count in links.median().items())
        text = f"On {self.system.label}, the median number of links is {medians}"
        if self.lower_bound is not None:
            reached = links.min().min() == self.lower_bound
            text += f"; {'the proved fewest is' if reached else 'the proved bound is'} "
            text += f"{self.lower_bound:,}"
        text += "."
        if "cosine" in self.draws and self.draws["cosine"].notna().any():
            nearest = self.draws.groupby("method", sort=False)["cosine"].median().round(6).idxmax()
            text += f" By cosine, {nearest} is nearest the truth."
        if self._rule:
            names = f" ({listing(map(self.system.title, self.disagree), 8)})" * bool(self.disagree)
            text += (
                f" The network decides the fate of {counted(len(self.disagree), 'bank')}{names}."
            )
        return text

    @property
    def proved(self) -> list[str]:
        lines = [f"Every network meets the totals to {self.draws['max_error'].max():.1e} of each."]
        if anan := self._records.get("anan"):
            count = sum(draw["optimal"] for draw in anan)
            lines.append(f"{count} of {len(anan)} anan networks are proved sparsest. {EXTREME}")
        return lines + [f"{name} was skipped. {why}" for name, why in self.skipped.items()]

    @property
    def assumptions(self) -> list[str]:
        return assumed(self.system, [self._rule]) if self._rule else list(self.system.assumptions)

    def tables(self) -> dict[str, Table]:
        summary, first = self.summary, next(iter(self._records.values()))[0]
        note = "Medians over seeds, with the range in brackets."

        def wide(measures: Sequence[str]) -> pd.DataFrame:
            cells: dict[str, list[str]] = {"measure": list(map(statistic_label, measures))}
            for method, rows in summary.set_index("measure").groupby("method", sort=False):
                cells[str(method)] = [
                    _spread(*rows.loc[x, ["median", "min", "max"]]) for x in measures
                ]
            return pd.DataFrame(cells)

        main = ["links", "links_over_bound", "entropy_over_optimum", "max_error", "seconds"]
        named = [x for x in first["statistics"] if x not in ("links", "core_proved")]
        tables = {
            "methods": Table(
                "Exact against heuristic", wide(main), note=f"{note} Entropy is in nats."
            ),
            "statistics": Table("Network statistics", wide(named)),
        }
        if "similarity" in first:
            tables["similarity"] = Table("Similarity to the truth", wide(list(first["similarity"])))
        if self._rule:
            banks, methods = self.banks, tuple(self._records)
            tables["cascades"] = Table(
                "What the choice does to the cascade", wide(list(first["cascade"]))
            )
            tables["disagreement"] = Table(
                "Share of draws in which a bank fails, where the networks disagree",
                banks[banks["bank"].isin(self.disagree)],
                methods,
                ("bank",),
            )
            tables["banks"] = Table("Share of draws in which a bank fails", banks, methods, rows=0)
        tables["summary"] = Table("Median and range", summary, rows=0)
        return tables | {"draws": Table("Every draw", self.draws, rows=0)}

    def _facts(self) -> dict[str, Any]:
        spreads = self.summary.set_index("measure").groupby("method", sort=False)
        methods = [
            {key: value for key, value in draws[0].items() if key != "failed"}
            | {"seeds": len(draws)}
            | {"spread": spreads.get_group(method).drop(columns="method").to_dict("index")}
            for method, draws in self._records.items()
        ]
        facts = {"methods": methods, "lower_bound": self.lower_bound, "skipped": self.skipped}
        return facts | ({"disagree": self.disagree, "banks": self.banks} if self._rule else {})


def _spread(median: float, least: float, most: float) -> str:
    def short(value: float) -> str:
        return (
            show(value)
            if value != value
            else f"{value:,.0f}"
            if abs(value) >= 1e3
            else f"{value:.3g}"
        )

    return short(median) + f" ({short(least)} to {short(most)})" * (short(least) != short(most))
