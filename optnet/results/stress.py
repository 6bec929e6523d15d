"""The result of a stress test."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

from optnet.bounds.envelope import Envelope
from optnet.data.capping import CAPPED
from optnet.data.network import Network
from optnet.data.totals import Totals
from optnet.proofs.certificate import Certificate
from optnet.proofs.claim import Claim
from optnet.proofs.crosscheck import model_of
from optnet.proofs.links import link_claims
from optnet.reconstruction.source import GIVEN, Source
from optnet.results import stress_claims
from optnet.results.base import Result
from optnet.results.cascade import Cascade
from optnet.results.envelopes import envelope_claim, envelope_facts
from optnet.results.islands import island_warnings
from optnet.results.reconstruct import EXTREME, statistics_table
from optnet.results.run_claims import CHECK_FAILED, run_warnings
from optnet.results.stress_tables import run_tables, varying
from optnet.results.table import Table
from optnet.results.wording import assumed


class Tried(NamedTuple):
    """A network of the test, the totals that it meets, and its statistics."""

    source: Source
    totals: Totals
    statistics: Mapping[str, float | None]


@dataclass(frozen=True, eq=False, repr=False)
class Stress(Result):
    """`runs` has one cascade for each scenario and network.

    `envelopes` has what holds in every network, for each scenario, unless the network was given.
    """

    runs: tuple[Cascade, ...]
    envelopes: tuple[Envelope, ...]
    _tried: Sequence[Tried]

    @property
    def statistics(self) -> Mapping[str, Mapping[str, float | None]]:
        """By network."""
        return {name: tried.statistics for name, tried in self._networks.items()}

    @property
    def rules_disagree_on(self) -> tuple[str, ...]:
        """The banks that fail under one rule and survive under another, on the same network."""
        return stress_claims.rules_disagree_on(self.runs)

    @cached_property
    def _headline(self) -> list[Claim]:
        if len(stress_claims.by_scenario(self.runs)) == 1:
            return [stress_claims.across_networks(self.runs), *map(envelope_claim, self.envelopes)]
        every = stress_claims.across_envelopes(self.envelopes)
        return stress_claims.across_scenarios(self.runs) + ([every] if every else [])

    @cached_property
    def claims(self) -> list[Claim]:
        differing = [run.claims[1] for run in self.runs if run.milp_agrees is False]
        claims = [*differing, *map(envelope_claim, self.envelopes)]
        claims += [run.claims[0] for run in self.runs]
        claims.append(stress_claims.models_agree(self.runs))
        for source, totals, _ in self._tried:
            claims += link_claims(totals, source.built) if source.built else []
        return claims + [claim for claim in self._headline if claim not in claims]

    @property
    def conclusion(self) -> str:
        sentences = [claim.statement for claim in self._headline]
        return " ".join(sentences if self.passed else [*sentences, CHECK_FAILED])

    @property
    def warnings(self) -> list[str]:
        lines = []
        for run in self.runs:
            lines += run_warnings(run.method, run.equilibrium, run.verdict)
        for name, tried in self._networks.items():
            lines += island_warnings(name, tried.statistics)
        return lines

    @property
    def assumptions(self) -> list[str]:
        scenarios = list(stress_claims.by_scenario(self.runs))
        lines = [x for run in self.runs for x in run.system.assumptions]
        lines += assumed(self.system, scenarios)
        methods = {tried.source.name for tried in self._tried}
        if methods != {GIVEN}:
            lines.append(f"Networks are rebuilt from totals, with seed {self.settings['seed']}.")
        return list(dict.fromkeys(lines + [EXTREME] * ("anan" in methods)))

    @property
    def passed(self) -> bool:
        refused = any(each.verdict and not each.verdict.valid for each in self.envelopes)
        return all(run.passed for run in self.runs) and not refused

    def tables(self) -> dict[str, Table]:
        return run_tables(self.runs) | {"statistics": statistics_table(self.statistics)}

    def networks(self) -> dict[str, Network]:
        return {name: tried.source.network for name, tried in self._networks.items()}

    def certificates(self) -> dict[str, Certificate]:
        made = {name: run.certificate() for name, run in self.named_runs().items()}
        for name, (source, _, _) in self._networks.items():
            if source.built and source.built.estimate.certificate:
                made[f"{name}-links"] = source.built.estimate.certificate.to_dict()
        for number, bounds in enumerate(self.envelopes, 1):
            made["bounds" if len(self.envelopes) == 1 else f"bounds-{number}"] = (
                bounds.certificate()
            )
        return made

    def models(self) -> dict[str, Callable[[], Any]]:
        found: dict[str, Callable[[], Any]] = {
            name: partial(model_of, run.economy, run.case)
            for name, run in self.named_runs().items()
        }
        for name, (source, _, _) in self._networks.items():
            if source.built and source.built.estimate.model:
                found[f"{name}-links"] = source.built.estimate.model
        return found

    def named_runs(self) -> dict[str, Cascade]:
        """Each run under the name of its files: its method, and whatever tells it from the rest."""
        keys = varying(self.runs)

        def name(run: Cascade) -> str:
            parts = [run.method, *([run.rule] * ("rule" in keys))]
            parts += [
                f"{key}-{x}" for key in keys if key != "rule" and (x := run.key[key]) is not None
            ]
            return "-".join(parts).replace(" ", "-").replace("_", "-")

        return {name(run): run for run in self.runs}

    @cached_property
    def _networks(self) -> dict[str, Tried]:
        """Where a debt rule caps the liabilities that another rule does not, both are rebuilt."""
        twice = len({tried.totals for tried in self._tried}) > 1
        return {
            x.source.name + "-capped" * (twice and CAPPED in x.totals.whole.changes): x
            for x in self._tried
        }

    def _facts(self) -> dict[str, object]:
        networks = [
            (source.built.facts() if source.built else {"method": source.name})
            | {"name": name, "statistics": statistics}
            for name, (source, _, statistics) in self._networks.items()
        ]
        return {
            "runs": [run.run_facts() for run in self.runs],
            "networks": networks,
            "bounds": [envelope_facts(each) for each in self.envelopes] or None,
            "rules_disagree_on": self.rules_disagree_on,
        }
