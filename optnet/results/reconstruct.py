"""A rebuilt network, and the statistics of any network."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from optnet.data.network import Network
from optnet.errors import InputError, counted
from optnet.proofs.claim import Claim
from optnet.proofs.links import link_claims
from optnet.proofs.scope import network_scope, totals_words
from optnet.reconstruction.measures.components import components
from optnet.reconstruction.measures.statistics import PERCENTAGES
from optnet.reconstruction.methods import Built
from optnet.reconstruction.source import GIVEN
from optnet.results.base import Result
from optnet.results.islands import island_warnings
from optnet.results.table import Table

EXTREME = "The sparsest network is an extreme case, not an estimate of the true one."
_STOPPED: dict[str | None, str] = {
    "time limit": " at the time limit",
    "interrupted": " on stopping",
}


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

    @property
    def optimal(self) -> bool:
        """Whether `links` meets `lower_bound`. It is proved only if it meets `certified_bound`."""
        return self._built.optimal

    @property
    def max_error(self) -> float:
        return self._built.max_error

    @property
    def seconds(self) -> float:
        return self._built.seconds

    @property
    def details(self) -> Mapping[str, object]:
        return self._built.estimate.details

    @property
    def conclusion(self) -> str:
        banks = counted(len(self.system.banks), "bank")
        if len(self.network.banks) > len(self.system.banks):
            banks += " and an outside counterparty"
        links = counted(self.links, "link")
        sentences = [f"{self.method} rebuilt {self.system.label} with {links} among {banks}."]
        sentences += [
            claim.statement for claim in link_claims(self.system.totals, self._built)[-1:]
        ]
        if self.lower_bound is not None and not self.optimal:
            when = _STOPPED.get(self._built.estimate.stopped, "")
            gap = self.links - self.lower_bound
            sentences.append(
                f"Its {links} are not proved to be the fewest: the gap{when} is {gap:,}."
            )
        return " ".join(sentences)

    @property
    def claims(self) -> list[Claim]:
        totals = self.system.totals
        scope = network_scope(self.system, self.method, given=False)
        error = (
            f"to {self.max_error:.1e} of their size" if self.max_error else "to the last digit held"
        )
        fits = f"The {self.method} network meets {totals_words(totals)}, each bank's {error}"
        claims = [*link_claims(totals, self._built), Claim(fits, scope, "floats")]
        if (distance := self.details.get("distance_from_ras")) is not None:
            near = f"No cell that matters is further than {distance:.1e} of its size from RAS's"
            claims.append(Claim(near, scope, "floats"))
        return claims

    @property
    def warnings(self) -> list[str]:
        islands = island_warnings(self.method, {"components": components(self.network)})
        return islands + ([EXTREME] if self.method.startswith("anan") else [])

    def certificate(self) -> dict[str, object]:
        """The certificate of `certified_bound`, for `check`."""
        if not (certificate := self._built.estimate.certificate):
            raise InputError(
                f"{self.method} proves nothing about the number of links, so it has no "
                "certificate. Use --method anan."
            )
        return certificate.to_dict()

    def tables(self) -> dict[str, Table]:
        facts = self._built.facts()
        del facts["details"]
        rows = [
            (name.replace("_", " "), value)
            for name, value in {**facts, **self.details}.items()
            if value is not None
        ]
        frame = pd.DataFrame(rows, columns=["measure", "value"], dtype=object)
        return {"reconstruction": Table("Reconstruction", frame)}

    def networks(self) -> dict[str, Network]:
        return {self.method: self.network}

    def certificates(self) -> dict[str, dict[str, object]]:
        return {} if self.certified_bound is None else {f"{self.method}-links": self.certificate()}

    def models(self) -> dict[str, Callable[[], Any]]:
        return {self.method: model} if (model := self._built.estimate.model) else {}

    def _facts(self) -> dict[str, object]:
        return self._built.facts()


@dataclass(frozen=True, eq=False, repr=False)
class Statistics(Result):
    """`values` holds the statistics by name; what is undefined is None."""

    values: Mapping[str, float | None]

    @property
    def conclusion(self) -> str:
        return f"{self.claims[0].fact}, a density of {self.values['density']:.3g}%."

    @property
    def claims(self) -> list[Claim]:
        label, scope = self.system.label, network_scope(self.system, GIVEN, given=True)
        links, size = int(self.values["links"] or 0), len(self.system.banks)
        core = counted(round(size * (self.values["core_size"] or 0) / 100), "bank")
        counts = Claim(f"{label} has {counted(links, 'link')} among {size:,} banks", scope, "exact")
        if self.values["core_proved"]:
            fact = f"No core fits the given network with fewer errors than one of {core}"
            return [counts, Claim(fact, scope, "exact")]
        return [
            counts,
            Claim(f"The best core tried for the given network has {core}", scope, "found"),
        ]

    @property
    def warnings(self) -> list[str]:
        return island_warnings(GIVEN, self.values)

    def tables(self) -> dict[str, Table]:
        return {"statistics": statistics_table({"value": self.values})}

    def _facts(self) -> dict[str, object]:
        return dict(self.values)


def statistic_label(name: str) -> str:
    return name.replace("_", " ") + " (%)" * (name in PERCENTAGES)


def statistics_table(columns: Mapping[str, Mapping[str, float | None]]) -> Table:
    names = [name for name in next(iter(columns.values())) if name != "core_proved"]
    cells = {label: [values[name] for name in names] for label, values in columns.items()}
    frame = pd.DataFrame({"statistic": list(map(statistic_label, names)), **cells}, dtype=object)
    unproved = not all(values["core_proved"] for values in columns.values())
    note = "The core is the best found, and is not proved to be the best fit." * unproved
    return Table("Network statistics", frame, note=note)
