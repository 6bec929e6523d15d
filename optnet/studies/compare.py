"""Exact methods beside heuristic ones, on the same totals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from optnet.data.economy import Rule
from optnet.data.network import Network
from optnet.data.result import Result, Table, show
from optnet.errors import InputError, LimitError, SolverError, counted, listing, whole_number
from optnet.files.context import Reading
from optnet.files.loading import absorb, load
from optnet.files.networks import read_network
from optnet.files.sources import is_path
from optnet.reconstruction.maxe import entropy_cost
from optnet.reconstruction.measures.similarity import similarity
from optnet.reconstruction.measures.statistics import statistics
from optnet.reconstruction.recipe import METHODS, RANDOM_METHODS
from optnet.studies.ensemble import best_case
from optnet.studies.job import Job, Settings, by_bank
from optnet.studies.parallel import Workers
from optnet.studies.reconstruct import EXTREME, statistic_label
from optnet.studies.rules import assumed, one_rule

_SECONDS_PER_DRAW = 10.0
_GROUPS = ("statistics", "similarity", "cascade")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """`draws` has a row per method and seed. `skipped` gives the reason for a method not run."""

    draws: pd.DataFrame
    skipped: Mapping[str, str]
    _records: Mapping[str, list[dict[str, Any]]]
    _rule: Rule | None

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


def compare(
    system: Any = None,
    method: str | Sequence[str] | None = None,
    *,
    truth: Any = None,
    seeds: int = 20,
    theta: float | str | None = None,
    beta: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    **settings: Unpack[Settings],
) -> Comparison:
    """Run all five methods, the random ones for `seeds` seeds, each within 10 s by default.

    `truth` is the real network, and defaults to the system's own. Alone, it gives the totals.
    """
    seeds = whole_number("The number of seeds", seeds, 1)
    workers, rule = Workers(jobs, scheduler, checkpoint), one_rule(theta, beta)
    job, true = _with_truth(system, truth, settings)
    names = job.methods(METHODS if method is None else method, "")
    shocked = rule if job.system.shock and job.system.equity is not None else None
    if not shocked and (rule != Rule() or settings.get("shock") is not None):
        job.system.balance_sheets()
    tasks = {
        f"{name} {seed}": partial(_draw, job, name, seed, true, shocked)
        for name in names
        for seed in range(
            job.recipe.seed, job.recipe.seed + (seeds if name in RANDOM_METHODS else 1)
        )
    }
    shown = job.settings(theta=rule.theta, beta=rule.beta)
    inputs = ["compare", job.system.fingerprint, shown, true and load(true).fingerprint]
    done = list(workers.run(tasks, inputs, "networks").values())
    skipped = {draw["method"]: draw["skipped"] for draw in done if "skipped" in draw}
    if not (done := [draw for draw in done if draw["method"] not in skipped]):
        raise InputError(next(iter(skipped.values())))
    records = {x: [draw for draw in done if draw["method"] == x] for x in names if x not in skipped}
    shown |= {"method": names, "seeds": seeds}
    return Comparison(job.system, _tidy(done, job), skipped, records, shocked, settings=shown)


def _with_truth(system: Any, truth: Any, settings: Settings) -> tuple[Job, Network | None]:
    reading = Reading(settings.get("decimal"), settings.get("encoding"))
    if system is None and truth is not None:
        true = read_network(truth, reading)
        system = replace(load(true), label=str(truth) if is_path(truth) else "the true network")
        truth = true
    job = Job.of(system, settings, _SECONDS_PER_DRAW)
    if truth is None:
        return job, job.system.network
    true = read_network(truth, reading, job.system.totals.banks)
    if (miss := job.system.totals.errors(true)).max() > 1e-6:
        bank = true.banks[int(miss.argmax())]
        reading.notices.append(f"The true network does not meet the totals of bank {bank}.")
    reading.warn()
    return replace(job, system=absorb(job.system, reading)), true


def _draw(job: Job, method: str, seed: int, truth: Network | None, rule: Rule | None) -> Any:
    try:
        built = job.build(method, seed)
    except (LimitError, SolverError) as refusal:
        return {"method": method, "skipped": str(refusal)}
    network = built.estimate.network
    record = built.facts() | {"seed": seed, "statistics": statistics(network)}
    record["entropy"] = entropy_cost(network, job.system.totals, job.recipe.prior)
    if truth:
        record["similarity"] = similarity(network, truth)
    if rule:
        record["failed"], record["cascade"] = best_case(job.system, network, rule)
    return record


def _tidy(done: list[dict[str, Any]], job: Job) -> pd.DataFrame:
    own = ("method", "seed", "links", "lower_bound", "optimal", "max_error", "seconds", "entropy")
    frame = pd.DataFrame(
        {key: draw[key] for key in own}
        | {key: value for group in _GROUPS for key, value in draw.get(group, {}).items()}
        for draw in done
    ).astype({"lower_bound": float, "entropy": float})
    try:
        optimum = entropy_cost(job.network("maxe").network, job.system.totals, job.recipe.prior)
    except LimitError:
        optimum = np.nan
    frame.insert(4, "links_over_bound", frame["links"] - frame["lower_bound"].max())
    frame.insert(9, "entropy_over_optimum", (frame["entropy"] - optimum).round(12).clip(lower=0))
    return frame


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
