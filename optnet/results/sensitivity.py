"""What each solver claimed, and whether it holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from optnet.contagion.rules.cross_holdings import CrossHoldings, first_failure_thetas
from optnet.errors import counted
from optnet.proofs.claim import Claim
from optnet.proofs.links import bound_claims
from optnet.proofs.scope import scenario_scope, totals_scope
from optnet.reconstruction.measures.components import components
from optnet.results.answers import Answers
from optnet.results.banks import by_bank
from optnet.results.base import Result
from optnet.results.islands import island_warnings
from optnet.results.run_claims import failures_claim, run_warnings
from optnet.results.table import Table
from optnet.results.wording import assumed

_HELD_AGAINST = (
    "Links are held against the certified bound and a network in hand, entropy against RAS, and "
    "equilibria against a certificate. The error is in links, in banks, or a share of the worst "
    "cell or claim."
)

_ROUNDED = (
    "A lower bound above the certified one is a solver's word. Known cells count only in the last "
    "row."
)


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Result):
    """`trials` has a row per solve, and `rounding` the fewest links by significant digits.

    `holds` is None in a trial whose solver made no claim, or none that can be decided.
    """

    trials: pd.DataFrame
    rounding: pd.DataFrame
    _answers: Answers

    @cached_property
    def thresholds(self) -> pd.DataFrame:
        """The θ above which each bank fails. It is empty under the rules that have no θ."""
        best = self._answers.cascade
        if best is None or not isinstance(best.economy.rule, CrossHoldings):
            return pd.DataFrame(columns=["bank", "name", "theta"])
        banks = by_bank(self.system, theta=first_failure_thetas(best.economy))
        return banks.sort_values("theta", kind="stable", ignore_index=True)

    @property
    def conclusion(self) -> str:
        return self._tally().statement

    @property
    def claims(self) -> list[Claim]:
        """What the solvers were held against, and then how they fared."""
        answers, claims = self._answers, []
        if sparsest := answers.sparsest:
            links = sparsest.network.links
            claims += bound_claims(answers.totals, links, None, sparsest.certified_bound)
        if answers.cascade:
            claims.append(failures_claim(answers.method, answers.cascade, certified=True))
        return [*claims, self._tally()]

    @property
    def warnings(self) -> list[str]:
        method, best = self._answers.method, self._answers.cascade
        if best is None:
            return []
        islands = island_warnings(method, {"components": components(best.economy.exposures)})
        return run_warnings(method, best, None) + islands

    @property
    def assumptions(self) -> list[str]:
        if best := self._answers.cascade:
            return assumed(self.system, [best.economy.scenario])
        return list(self.system.assumptions)

    def tables(self) -> dict[str, Table]:
        every = self.trials.assign(settings=list(map(describe_settings, self.trials["settings"])))
        notable = every[every["note"] != ""]
        wrong_first = notable.sort_values("holds", kind="stable", na_position="last")
        findings = wrong_first[["model", "solver", "settings", "claimed", "note"]]
        hidden = ("objective", "bound", "note")
        return {
            "findings": Table("Claims that do not hold, and trials without a verdict", findings),
            "trials": Table("Trials", every, hidden=hidden, rows=300, note=_HELD_AGAINST),
            "rounding": Table(
                "Fewest links when totals are rounded to significant digits",
                self.rounding,
                note=_ROUNDED,
            ),
            "thresholds": Table(
                "The θ above which each bank fails in the best case",
                self.thresholds.round({"theta": 12}),
                hidden=("bank",),
                rows=20,
                note=f"On the {self._answers.method} network, computed in floating point.",
            ),
        }

    def _facts(self) -> dict[str, object]:
        return {"trials": self.trials, "rounding": self.rounding, "thresholds": self.thresholds}

    def _tally(self) -> Claim:
        holds, claimed = self.trials["holds"], self.trials["claimed"]
        wrong, skipped = holds.isin([False]), claimed == "skipped"
        lost = claimed.isin(["crashed", "hung"])
        parts = [
            f"Of {counted(int((~skipped).sum()), 'solve')} on {self.system.label}, "
            f"{holds.isin([True]).sum():,} made a claim that holds and {wrong.sum():,} one that "
            "does not",
            f"{(wrong & (claimed == 'optimal')).sum():,} called a wrong answer optimal",
        ]
        others = {
            "claimed nothing that can be decided": holds.isna() & ~skipped & ~lost,
            "crashed or hung": lost,
            "more could not be run": skipped,
        }
        parts += [f"{rows.sum():,} {words}" for words, rows in others.items() if rows.any()]
        scope = {"solvers": self._versions(), **totals_scope(self.system.totals)}
        if best := self._answers.cascade:
            scope |= scenario_scope(self.system, best.economy.scenario) | {"case": best.case}
        return Claim("; ".join(parts), scope, "found")

    def _versions(self) -> dict[str, str]:
        ran = self.trials[self.trials["version"].notna()]
        return dict(zip(ran["solver"], ran["version"], strict=True))


def describe_settings(settings: Mapping[str, object]) -> str:
    return ", ".join(f"{key}={str(value).lower()}" for key, value in settings.items()) or "default"
