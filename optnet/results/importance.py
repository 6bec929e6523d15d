"""Each bank's danger to the others, and its exposure to them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from optnet.contagion.importance.damage import Tally
from optnet.contagion.importance.sweeps import MARGIN
from optnet.data.arrays import Floats, others
from optnet.data.rule import Scenario
from optnet.data.system import System
from optnet.errors import counted, listing
from optnet.proofs.claim import Claim
from optnet.proofs.scope import network_scope, rebuilt_words, scenario_scope, scenario_words
from optnet.reconstruction.source import GIVEN
from optnet.results.banks import by_bank
from optnet.results.base import Result
from optnet.results.islands import island_warnings
from optnet.results.table import Table, show
from optnet.results.wording import assumed, scenario_key

_INDICES = ("contagion_index", "vulnerability_index")
_TOP = 10
# Indices that agree to so many decimals share a rank.
_DECIMALS = 12


@dataclass(frozen=True, eq=False)
class Ranking:
    """The indices on one network. `banks` is in the system's order."""

    method: str
    banks: pd.DataFrame
    components: int
    unsettled: list[int]
    below_zero: list[int]

    @classmethod
    def of(cls, system: System, method: str, tallies: Sequence[Tally], components: int) -> Ranking:
        equity = system.balance_sheets()[0]
        at_stake, size = equity.clip(0), equity.size
        caused = np.concatenate([tally["caused"] for tally in tallies])
        suffered = np.sum([tally["suffered"] for tally in tallies], axis=0)[:size]
        contagion = _share(caused, others(at_stake))
        level = -contagion.round(_DECIMALS)
        banks = by_bank(
            system,
            rank=np.searchsorted(np.sort(level), level) + 1,
            contagion_index=contagion,
            vulnerability_index=_share(suffered, at_stake * (size - 1)),
            induced_failures=np.concatenate([tally["induced"] for tally in tallies]),
            equity=equity,
        )
        unsettled = [bank for tally in tallies for bank in tally["unsettled"]]
        below_zero = [bank for tally in tallies for bank in tally["below_zero"]]
        return cls(method, banks, components, unsettled, below_zero)

    def leaders(self, most: int) -> set[int]:
        """The banks that rank this high, and whose failure costs the others anything."""
        chosen = (self.banks["rank"] <= most) & (self.banks["contagion_index"] > 0)
        return set(np.flatnonzero(chosen).tolist())


def _share(part: Floats, whole: Floats) -> Floats:
    shares: Floats = np.divide(part, whole, out=np.zeros(part.size), where=whole > 0)
    return shares


@dataclass(frozen=True, eq=False, repr=False)
class Importance(Result):
    """What each bank's failure adds, in the best case.

    `contagion_index` is the equity that the others lose, over all their equity.
    `vulnerability_index` is the share of its own equity that a bank loses, averaged over the
    others' failures. No bank loses more equity than it has.
    """

    scenario: Scenario
    rankings: tuple[Ranking, ...]

    @property
    def methods(self) -> tuple[str, ...]:
        return tuple(ranking.method for ranking in self.rankings)

    @property
    def banks(self) -> pd.DataFrame:
        """The first method's ranking, most dangerous first, with each rank's range over all."""
        ranks = np.array([ranking.banks["rank"] for ranking in self.rankings])
        ranges = {"best_rank": ranks.min(axis=0), "worst_rank": ranks.max(axis=0)}
        return _ranked(self.rankings[0].banks.assign(**ranges))

    @property
    def by_method(self) -> pd.DataFrame:
        """Every method's ranking, one below the other."""
        frames = {ranking.method: _ranked(ranking.banks) for ranking in self.rankings}
        return pd.concat(frames, names=["method"]).reset_index(0).reset_index(drop=True)

    @property
    def agreement(self) -> pd.DataFrame:
        """For each pair of methods, Spearman's correlation of their rankings, and how many banks
        are in the `top` of both. There is no correlation where all banks share one rank."""
        top, rows = self._top, []
        for one, other in combinations(self.rankings, 2):
            ranks = [ranking.banks["rank"].rank() for ranking in (one, other)]
            varied = all(rank.nunique() > 1 for rank in ranks)
            correlation = ranks[0].corr(ranks[1]) if varied else None
            shared = len(one.leaders(top) & other.leaders(top))
            rows.append((one.method, other.method, correlation, top, shared))
        names = ["method", "other", "rank_correlation", "top", "top_shared"]
        return pd.DataFrame(rows, columns=names)

    @property
    def _top(self) -> int:
        return min(_TOP, max(len(self.system.banks) // 3, 1))

    @cached_property
    def claims(self) -> list[Claim]:
        """The first ranking's head, its most exposed bank, and how far the methods agree."""
        first, *rest = self.rankings
        claims = [self._danger(first)]
        if first.banks["vulnerability_index"].any():
            claims.append(self._exposure(first))
        claims += map(self._danger, rest)
        return [*claims, self._dependence()] if rest else claims

    def _danger(self, ranking: Ranking) -> Claim:
        if not (leaders := sorted(ranking.leaders(1))):
            return self._claim([ranking], "no one bank's failure costs the others any equity")
        head = ranking.banks.iloc[leaders]
        fewest, most = head["induced_failures"].min(), head["induced_failures"].max()
        fail = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
        who = listing(head["name"], 3)
        who = who if len(head) == 1 else f"any one of {who}"
        return self._claim(
            [ranking],
            f"the failure of {who} costs the other banks the largest share of their equity, "
            f"{show(head['contagion_index'].max(), share=True)}, and "
            f"{fail if most else 'none'} of them {'fails' if most <= 1 else 'fail'} through it",
        )

    def _exposure(self, ranking: Ranking) -> Claim:
        index = ranking.banks["vulnerability_index"]
        names = ranking.banks["name"][index.round(_DECIMALS) == index.round(_DECIMALS).max()]
        return self._claim(
            [ranking],
            f"{listing(names, 3)} {'is' if len(names) == 1 else 'are'} most exposed, losing on "
            f"average {show(index.max(), share=True)} of equity when one other bank fails",
        )

    def _dependence(self) -> Claim:
        top = self._top
        shared = set.intersection(*(ranking.leaders(top) for ranking in self.rankings))
        place = f"among the {top} most dangerous" if top > 1 else "the most dangerous"
        fact = f"{counted(len(shared), 'bank is', 'banks are')} {place} on each"
        if len(correlations := self.agreement["rank_correlation"].dropna()):
            least = "as low as " * (len(correlations) > 1)
            fact += f", and the rankings' correlation is {least}{correlations.min():.2f}"
        return self._claim(self.rankings, fact)

    def _claim(self, rankings: Sequence[Ranking], fact: str) -> Claim:
        system, names = self.system, [ranking.method for ranking in rankings]
        beyond = "beyond what the shock does" if system.shock else "with no shock"
        networks = f"the {listing(names, 6)} network{'s' * (len(names) > 1)}"
        networks += "" if names == [GIVEN] else rebuilt_words(system.totals)
        where = f"in the best case on {networks} {scenario_words(system, self.scenario)}"
        scope = scenario_scope(system, self.scenario) | {"case": "best", "margin": MARGIN}
        scope |= network_scope(system, ",".join(names), names == [GIVEN])
        return Claim(f"In {system.label}, {where}, {beyond}, {fact}", scope, "floats")

    @property
    def conclusion(self) -> str:
        chosen = [self.claims[0], self.claims[-1]] if len(self.rankings) > 1 else self.claims[:1]
        return " ".join(claim.statement for claim in chosen)

    @property
    def warnings(self) -> list[str]:
        lines = []
        if not self.scenario.rule.debt:
            lines.append(
                f"Under {self.scenario.rule.name}, loans to a failed bank keep nearly all their "
                "value, so small indices do not show that no bank is dangerous. --rule furfine or "
                "--rule debtrank writes those loans down."
            )
        if len(self.methods) == 1 and self.methods != (GIVEN,):
            lines.append(
                "The network is rebuilt from totals, and another that fits them may rank the banks "
                "otherwise. --method maxe,hala,anan shows how far."
            )
        for ranking in self.rankings:
            lines += island_warnings(ranking.method, {"components": ranking.components})
            after = f"On the {ranking.method} network, after the failure of"
            if ranking.unsettled:
                lines.append(
                    f"{after} {self._named(ranking.unsettled)}, a bank is too near its threshold "
                    "to tell, and depends on too many others to solve exactly. It counts as "
                    "surviving."
                )
            if ranking.below_zero:
                lines.append(
                    f"{after} {self._named(ranking.below_zero)}, a bank's value is below zero. The "
                    "rule has left its range: lenders to that bank lose more than they lent. Under "
                    "a debt rule, such as --rule eisenberg-noe, they cannot."
                )
        return lines

    def _named(self, banks: list[int]) -> str:
        return "any of " * (len(banks) > 1) + listing((self.system.titles[at] for at in banks), 3)

    @property
    def assumptions(self) -> list[str]:
        lines = assumed(self.system, [self.scenario])
        if self.scenario.rule.debt:
            fate = "repays other banks nothing, unless the rule has a fixed recovery"
        else:
            fate = "pays its cost of failure, and loses nothing else at first"
        lines.append(f"The bank that is made to fail {fate}.")
        if self.system.shock or self.scenario.fail:
            lines.append("Losses and failures count only where they add to those of the scenario.")
        else:
            lines.append("No shock is applied. --shock gives one.")
        lines.append(
            f"Each loss is bracketed in floats to {MARGIN:g} of the bank's total assets. Near ties "
            "go to the exact cascade. For a certificate of one failure, use stress --fail."
        )
        return lines

    def tables(self) -> dict[str, Table]:
        several = len(self.rankings) > 1
        hidden = ("bank", "equity") + ("best_rank", "worst_rank") * (not several)
        title = f"Banks, most dangerous first, on the {self.methods[0]} network"
        note = (
            "Contagion: the others' equity lost when this bank fails. Vulnerability: its own, "
            "averaged over their failures."
        )
        tables = {"ranking": Table(title, self.banks, _INDICES, hidden, note=note, main=True)}
        if several:
            ranks = {ranking.method: ranking.banks["rank"].to_numpy() for ranking in self.rankings}
            wide = by_bank(self.system, **ranks).sort_values(self.methods[0], kind="stable")
            tables["agreement"] = Table("How far the rankings agree", self.agreement)
            tables["ranks"] = Table("Each bank's rank by method", wide, hidden=("bank",), rows=25)
            tables["by_method"] = Table("Every method's indices", self.by_method, _INDICES, rows=0)
        return tables

    def _facts(self) -> dict[str, object]:
        own = {name: getattr(self, name) for name in ("methods", "banks", "by_method", "agreement")}
        return scenario_key(self.system, self.scenario) | own


def _ranked(banks: pd.DataFrame) -> pd.DataFrame:
    return banks.sort_values("rank", kind="stable", ignore_index=True)
