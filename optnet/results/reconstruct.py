"""A rebuilt network, and the statistics of any network."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from optnet.data.network import Network
from optnet.errors import InputError, counted
from optnet.reconstruction.measures.statistics import PERCENTAGES
from optnet.reconstruction.methods import Built
from optnet.results.base import Result
from optnet.results.table import Table

EXTREME = "The sparsest network is an extreme case, not an estimate of the true one."


@dataclass(frozen=True, eq=False, repr=False)
class Reconstruction(Result):
    """A network that meets every bank's totals to `max_error` of that total."""

    _built: Built

    @property
    def method(self) -> str:
        return self._built.method

    @property
    def network(self) -> Network:
        return self._built.estimate.network

    @property
    def links(self) -> int:
        return self.network.links

    @property
    def lower_bound(self) -> int | None:
        """No network has fewer links, perhaps on a solver's word. Only `anan` has one."""
        return self._built.estimate.lower_bound

    @property
    def certified_bound(self) -> int | None:
        """No network has fewer links, as `certificate()` proves. Only `anan` has one."""
        return self._built.estimate.certified_bound

    def certificate(self) -> dict[str, object]:
        """The certificate of `certified_bound`, for `check`."""
        if not (certificate := self._built.estimate.certificate):
            raise InputError(
                f"{self.method} proves nothing about the number of links, so it has no "
                "certificate. Use --method anan."
            )
        return certificate.to_dict()

    @property
    def optimal(self) -> bool:
        """Whether `links` is proved to be the fewest."""
        return self._built.optimal

    @property
    def max_error(self) -> float:
        return self._built.max_error

    @property
    def seconds(self) -> float:
        return self._built.seconds

    @property
    def details(self) -> Mapping[str, Any]:
        return self._built.estimate.details

    @property
    def conclusion(self) -> str:
        return (
            f"{self.method} rebuilt {self.system.label} with {counted(self.links, 'link')} among "
            f"{len(self.network.banks):,} banks. {sparsity(self._built)}"
        ).strip()

    @property
    def proved(self) -> list[str]:
        lines = [f"Every bank's totals are met to {self.max_error:.1e} of their own size."]
        if "distance_from_ras" in self.details:
            lines.append(
                f"The solver's answer is {'' if self.passed else 'not '}verified: its furthest "
                f"cell is {self.details['distance_from_ras']:.1e} from RAS."
            )
        return lines + [EXTREME] * self.method.startswith("anan")

    @property
    def passed(self) -> bool:
        return self.details.get("verified") is not False

    def tables(self) -> dict[str, Table]:
        facts = self._built.facts()
        rows = [(key, x) for key, x in (facts | facts["details"]).items() if x is not None]
        rows = [(key.replace("_", " "), x) for key, x in rows if key != "details"]
        frame = pd.DataFrame(rows, columns=["measure", "value"], dtype=object)
        return {"reconstruction": Table("Reconstruction", frame)}

    def networks(self) -> dict[str, Network]:
        return {self.method: self.network}

    def certificates(self) -> dict[str, dict[str, object]]:
        return (
            {f"{self.method}-links": self.certificate()} if self.certified_bound is not None else {}
        )

    def models(self) -> dict[str, Callable[[], Any]]:
        return {self.method: model} if (model := self._built.estimate.model) else {}

    def _facts(self) -> dict[str, Any]:
        return self._built.facts()


@dataclass(frozen=True, eq=False, repr=False)
class Statistics(Result):
    """`values` holds the statistics by name; what is undefined is None."""

    values: Mapping[str, float | None]

    @property
    def conclusion(self) -> str:
        return (
            f"{self.system.label} has {counted(int(self.values['links'] or 0), 'link')} among "
            f"{len(self.system.banks):,} banks, a density of {self.values['density']:.3g}%."
        )

    def tables(self) -> dict[str, Table]:
        return {"statistics": statistics_table({"value": self.values})}

    def _facts(self) -> dict[str, Any]:
        return dict(self.values)


def sparsity(built: Built) -> str:
    """What is proved about a network's number of links."""
    estimate = built.estimate
    if estimate.lower_bound is None:
        return ""
    if built.optimal:
        return f"It is proved that no network has fewer than {estimate.lower_bound:,} links."
    stopped = {"time limit": " at the time limit", "interrupted": " when interrupted"}
    return (
        f"Its {estimate.network.links:,} links are not proved to be the fewest: the bound stood at "
        f"{estimate.lower_bound:,}{stopped.get(estimate.stopped or '', '')}, a gap of "
        f"{estimate.network.links - estimate.lower_bound:,}."
    )


def statistic_label(name: str) -> str:
    return name.replace("_", " ") + " (%)" * (name in PERCENTAGES)


def statistics_table(columns: Mapping[str, Mapping[str, float | None]]) -> Table:
    names = [name for name in next(iter(columns.values())) if name != "core_proved"]
    cells = {label: [values[name] for name in names] for label, values in columns.items()}
    frame = pd.DataFrame({"statistic": list(map(statistic_label, names)), **cells}, dtype=object)
    unproved = not all(values["core_proved"] for values in columns.values())
    note = "The core is the best found, and is not proved to be the best fit." * unproved
    return Table("Network statistics", frame, note=note)
