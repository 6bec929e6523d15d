"""The result of a stress test."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from optnet.bounds.envelope import Envelope
from optnet.data.economy import Rule
from optnet.data.network import Network
from optnet.errors import counted, listing
from optnet.proofs.crosscheck import model_of
from optnet.reconstruction.source import GIVEN, Source
from optnet.results.base import Result
from optnet.results.cascade import Cascade
from optnet.results.reconstruct import EXTREME, sparsity, statistics_table
from optnet.results.stress_tables import run_tables
from optnet.results.table import Table
from optnet.results.wording import assumed, describe

_RULES_IN_CONCLUSION = 4


@dataclass(frozen=True, eq=False, repr=False)
class Stress(Result):
    """`runs` has one cascade for each θ, β and network; `statistics` is by network."""

    runs: tuple[Cascade, ...]
    statistics: Mapping[str, Mapping[str, float | None]]
    _sources: Sequence[Source]
    _bounds: Mapping[Rule, Envelope]

    @property
    def conclusion(self) -> str:
        size, used = len(self.system.banks), list(self._bounds)
        parts = [
            f"Stress test of {self.system.label}: {size:,} banks, {self.settings['case']} case."
        ]
        parts += [self._verdict_on(rule, len(used) == 1) for rule in used[:_RULES_IN_CONCLUSION]]
        if len(used) > _RULES_IN_CONCLUSION:
            parts.append("The other settings are in the tables.")
        if not self.passed:
            parts.append("A CHECK FAILED: see what is proved.")
        return " ".join(parts)

    def _verdict_on(self, rule: Rule, name_banks: bool) -> str:
        runs = [run for run in self.runs if run._equilibrium.economy.rule == rule]
        sets = [set(run.failed) for run in runs]
        common, some = set.intersection(*sets), set.union(*sets)

        def named(banks: set[str]) -> str:
            titles = (self.system.title(bank) for bank in self.system.banks if bank in banks)
            return f" ({listing(titles, 8)})" if name_banks and banks else ""

        where = f"in the {runs[0].method} network" if len(runs) == 1 else "in every network tried"
        verb = "fails" if len(common) == 1 else "fail"
        text = f"At {describe(self.system, rule)}, {counted(len(common), 'bank')} {verb} {where}"
        text += f"{named(common)}."
        if some == common:
            return text + " The networks agree." * (len(runs) > 1)
        return f"{text} The networks disagree on {len(some - common):,} more{named(some - common)}."

    @property
    def proved(self) -> list[str]:
        count, lines = len(self.runs), []
        certified = sum(run.certified for run in self.runs)
        agreed = sum(run.milp_agrees is True for run in self.runs)
        lines.append(
            f"{certified} of {counted(count, 'run')} certified in exact arithmetic; the MILP finds "
            f"the same failures in {agreed}. That is about these networks, not the true one."
        )
        for name, run in self._named_runs().items():
            if run._agreement and run._agreement.note:
                lines.append(f"{name}: {run._agreement.note}")
            if run._verdict and not run._verdict.valid:
                lines.append(f"{name}: the certificate was refused. {run._verdict.reason}")
        for rule, bounds in self._bounds.items():
            if bounds.verdict is None or bounds.verdict.valid:
                always, never = (len(bounds.economy.ids(x)) for x in (bounds.always, bounds.never))
                lines.append(
                    f"Over all networks that fit the totals, in the best case at "
                    f"{describe(self.system, rule)}: {always:,} always fail, {never:,} never fail, "
                    f"and {len(self.system.banks) - always - never:,} are open (see optnet bounds)."
                )
        for name, _, built in self._sources:
            if built and (claim := sparsity(built)):
                lines.append(f"{name}: {claim} {EXTREME}")
        return lines

    @property
    def assumptions(self) -> list[str]:
        lines = assumed(self.system, list(self._bounds))
        if any(source.name != GIVEN for source in self._sources):
            lines.append(f"Networks are rebuilt from totals, with seed {self.settings['seed']}.")
        return lines

    @property
    def passed(self) -> bool:
        return all(run.passed for run in self.runs)

    def tables(self) -> dict[str, Table]:
        tables = run_tables(self.runs)
        first = {name: tables.pop(name) for name in ("runs", "hierarchy")}
        return first | tables | {"statistics": statistics_table(self.statistics)}

    def networks(self) -> dict[str, Network]:
        return {source.name: source.network for source in self._sources}

    def certificates(self) -> dict[str, dict[str, Any]]:
        return {name: run.certificate() for name, run in self._named_runs().items()}

    def models(self) -> dict[str, Callable[[], Any]]:
        found: dict[str, Callable[[], Any]] = {
            name: partial(model_of, run._equilibrium.valuation, run._equilibrium.case)
            for name, run in self._named_runs().items()
        }
        for name, _, built in self._sources:
            if built and built.estimate.model:
                found[f"{name}-links"] = built.estimate.model
        return found

    def _named_runs(self) -> dict[str, Cascade]:
        if len(self._bounds) == 1:
            return {run.method: run for run in self.runs}
        return {f"{x.method}-theta-{x.theta}-beta-{x.beta}".replace(" ", "-"): x for x in self.runs}

    def _facts(self) -> dict[str, Any]:
        networks = [
            (built.facts() if built else {"method": name}) | {"statistics": self.statistics[name]}
            for name, _, built in self._sources
        ]
        return {"runs": [run._facts() for run in self.runs], "networks": networks}
