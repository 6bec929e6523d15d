"""The least multiple of a shock that fails some banks, on one network and over all."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

import pandas as pd

from optnet.bounds.envelope import Envelope
from optnet.bounds.reversal import CurvePoint, Reversal
from optnet.contagion.cascade import Equilibrium
from optnet.data.economy import Economy
from optnet.data.network import Network
from optnet.data.rule import Scenario
from optnet.errors import listing
from optnet.proofs.certificate import Certificate
from optnet.proofs.claim import Claim, Ground
from optnet.proofs.scope import (
    network_scope,
    scenario_scope,
    scenario_words,
    totals_scope,
    totals_words,
)
from optnet.reconstruction.source import GIVEN
from optnet.results.banks import by_bank
from optnet.results.base import Result
from optnet.results.run_claims import CHECK_FAILED, network_words, run_warnings
from optnet.results.table import Table
from optnet.results.wording import assumed

_CAPPED = "The severity multiplies each decline, up to the loss of the whole asset."


@dataclass(frozen=True, eq=False, repr=False)
class Reverse(Result):
    """Severities are multiples of the shock. The goal is `failures` banks, or that one `bank`."""

    method: str
    failures: int | None
    bank: str | None
    _found: Reversal
    _curve: Sequence[CurvePoint]

    @property
    def severity(self) -> float | None:
        """The least at which the goal is met on this network, to 1e-7; None if it never is."""
        return _severity(self._found.on_network.after)

    @property
    def failed(self) -> tuple[str, ...] | None:
        """The banks that fail at `severity`."""
        found = self._found.on_network.after
        return found.economy.ids(found.failed) if found else None

    @property
    def earliest(self) -> float | None:
        """Before this, no network that fits meets the goal. None if none ever does."""
        possibly = self._found.possibly
        return (_severity(possibly.before) or 0.0) if possibly.after else None

    @property
    def latest(self) -> float | None:
        """By this, every network that fits meets the goal. None if that cannot be shown."""
        return _severity(self._found.surely.after)

    @property
    def curve(self) -> pd.DataFrame:
        """By severity, the `failures` on this network, and the bounds on them in any network."""
        return pd.DataFrame(self._curve).drop(columns="verdict")

    @property
    def band_ground(self) -> Ground:
        """What the bounds in `curve` rest on."""
        checked = all(point.verdict and point.verdict.valid for point in self._curve)
        return "certificate" if checked else "floats"

    @property
    def scenario(self) -> Scenario:
        return self._economy.scenario

    @property
    def case(self) -> str:
        return self._found.severities.case

    @property
    def certified(self) -> bool:
        """Whether the exact checker was run on every certificate, and accepted them."""
        return bool(self._found.verdicts) and self.passed

    @property
    def passed(self) -> bool:
        return not self._refusals

    @cached_property
    def _refusals(self) -> list[str]:
        verdicts = [*self._found.verdicts.values(), *(point.verdict for point in self._curve)]
        return [verdict.reason for verdict in verdicts if verdict and not verdict.valid]

    @property
    def _economy(self) -> Economy:
        return self._found.severities.economy

    @cached_property
    def claims(self) -> list[Claim]:
        ground: Ground = "certificate" if self.certified else "floats"
        scenario, case = self.scenario, self.case
        setting = (
            f"For {self.system.label}, in the {case} case {scenario_words(self.system, scenario)}"
        )
        scope = scenario_scope(self.system, scenario) | {"case": case}
        scope |= {"failures": self.failures, "bank": self.bank}

        one = network_scope(self.system, self.method, self.method == GIVEN)
        every = {"networks": "all that fit"} | totals_scope(self.system.totals)
        every["severity"] = [self.earliest, self.latest]
        claims = [Claim(self._on_network(), one | {"severity": self.severity}, ground)]
        if over_all := self._over_all():
            claims.append(Claim(over_all, every, ground))
        return [replace(x, fact=f"{setting}, {x.fact}", scope={**scope, **x.scope}) for x in claims]

    @property
    def _goal(self) -> tuple[str, str]:
        """The goal in words, met and not met."""
        if self.bank is not None:
            name = self.system.title(self.bank)
            return f"{name} fails", f"{name} survives"
        if self.failures == 1:
            return "some bank fails", "all banks survive"
        return f"at least {self.failures:,} banks fail", f"fewer than {self.failures:,} banks fail"

    def _on_network(self) -> str:
        met, unmet = self._goal
        on, before = (
            f"on {network_words(self.method, self._economy)}",
            self._found.on_network.before,
        )
        if self.severity is None:
            return f"{on}, {unmet} at any multiple of the shock"
        if before is None:
            return f"{on}, {met} with no shock at all"
        who = ""
        if self.bank is None:
            who = f" ({listing(map(self.system.title, self.failed or ()), 3)})"
        return (
            f"{on}, {met}{who} at {_times(self.severity)}, "
            f"but not at {_short(before.economy.scenario.severity)}"
        )

    def _over_all(self) -> str | None:
        met, unmet = self._goal
        every = f"in every network that fits {totals_words(self.system.totals)}"
        if self.earliest is None:
            return f"{every}, {unmet} at any multiple of the shock"
        if self._found.possibly.before is None:
            return None if self.latest is None else f"{every}, {met} by {_times(self.latest)}"
        too_mild = f"{every}, {unmet} at up to {_times(self.earliest)}"
        if self.latest is None:
            return too_mild
        return f"{too_mild}, and {met} by {_short(self.latest)}"

    @property
    def conclusion(self) -> str:
        sentences = self.proved
        if self._found.possibly.before is None and self.severity != 0:
            sentences.append("It is not ruled out that some network gets there with no shock.")
        if self.latest is None and self.severity is not None:
            sentences.append("No severity is shown to be enough in every network.")
        return " ".join(sentences if self.passed else [*sentences, CHECK_FAILED])

    @property
    def warnings(self) -> list[str]:
        lines = [f"A certificate was refused. {reason}" for reason in self._refusals]
        after = self._found.on_network.after
        return lines + (run_warnings(self.method, after, None) if after else [])

    @property
    def assumptions(self) -> list[str]:
        return [*assumed(self.system, [self.scenario]), _CAPPED]

    def tables(self) -> dict[str, Table]:
        keys = ("earliest", "severity", "latest")
        ends = pd.DataFrame([{key: getattr(self, key) for key in keys}])
        tables = {
            "severity": Table(
                "The multiple of the shock that it takes",
                ends,
                note="'Earliest' and 'latest' bound it in every network; none need reach them.",
                in_full=keys,
                main=True,
            ),
            "curve": Table(
                "Failures by severity",
                self.curve,
                note="'At least' and 'at most' hold in every network that fits.",
                in_full=("severity",),
            ),
        }
        if found := self._found.on_network.after:
            failed = found.failed[: len(self.system.banks)].nonzero()[0]
            title = "The banks that fail at that severity"
            tables["failed"] = Table(title, by_bank(self.system, failed))
        return tables

    def networks(self) -> dict[str, Network]:
        return {self.method: self._economy.exposures}

    def certificates(self) -> dict[str, Certificate]:
        return self._found.certificates

    def _facts(self) -> dict[str, object]:
        own = ("severity", "failed", "earliest", "latest", "failures", "bank", "method")
        return {name: getattr(self, name) for name in (*own, "certified", "curve")}


def _severity(found: Equilibrium | Envelope | None) -> float | None:
    return found.economy.scenario.severity if found else None


def _short(severity: float) -> str:
    return f"{Decimal(repr(severity)).normalize():f}"


def _times(severity: float) -> str:
    return f"{_short(severity)} times the shock"
