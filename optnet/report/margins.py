"""How far each bank is from failure: in the runs that were made, and over all networks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from optnet.bounds.envelope import Envelope
from optnet.data.arrays import Floats, Indices, Mask
from optnet.data.economy import Economy
from optnet.data.system import System
from optnet.proofs.claim import Ground
from optnet.report.runs import Run, runs_of, scenario_name
from optnet.results.base import Result
from optnet.results.bounds import Bounds
from optnet.results.envelopes import envelope_ground
from optnet.results.equilibria import Equilibria
from optnet.results.firesale import FireSale
from optnet.results.stress import Stress

FATES = ALWAYS, DEPENDS, OPEN, NEVER = "always fails", "depends", "undecided", "never fails"


@dataclass(frozen=True, eq=False)
class Margins:
    """One scenario. A margin is a share of total assets, and is negative where a bank fails.

    `seen` holds the margins on single networks, which are called `seen_name` together. Where the
    range over all networks is unknown, `ground` is None, the bounds are NaN and each fate is "".
    The banks in `from_start` have failed whatever their margin.
    """

    system: System
    scenario: str
    seen_name: str
    seen: dict[str, Floats]
    at_least: Floats
    at_most: Floats
    fate: NDArray[np.str_]
    ground: Ground | None = None
    from_start: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, system: System, scenario: str, seen_name: str, seen: dict[str, Floats]
    ) -> "Margins":
        unknown = np.full(len(system.banks), np.nan)
        return cls(system, scenario, seen_name, seen, unknown, unknown, np.full(unknown.size, ""))

    def within(self, envelope: Envelope, depends: Mask) -> "Margins":
        """With the ranges. `depends` marks the banks that were seen both to fail and to survive."""
        banks = slice(len(self.system.banks))
        at_least, at_most = envelope.margins()
        fate = np.select([envelope.always, envelope.never], [ALWAYS, NEVER], OPEN)
        return replace(
            self,
            at_least=np.nan_to_num(at_least[banks], nan=-np.inf, posinf=np.inf, neginf=-np.inf),
            at_most=np.nan_to_num(at_most[banks], nan=np.inf, posinf=np.inf, neginf=-np.inf),
            fate=np.where(depends & (fate[banks] == OPEN), DEPENDS, fate[banks]),
            ground=envelope_ground(envelope),
        )

    def given(self, economy: Economy) -> "Margins":
        """With the banks that `economy` fails from the start."""
        return replace(self, from_start=economy.ids(economy.forced))

    def titles(self, banks: Indices) -> list[str]:
        """A dagger marks a bank that has failed from the start."""
        ids, titles, marked = self.system.banks, self.system.titles, set(self.from_start)
        return ["† " * (ids[bank] in marked) + titles[bank] for bank in banks]

    def largest(self, most: int) -> Indices:
        """The banks with the most equity."""
        return np.argsort(-self.system.balance_sheets()[0], kind="stable")[:most]

    def weakest_first(self, banks: Indices) -> Indices:
        """By fate over all networks, then by fate on those seen, then by the lowest margin."""
        lowest = np.fmin.reduce([*self.seen.values(), self.at_most])[banks]
        fate = np.select([self.fate[banks] == name for name in FATES], range(len(FATES)))
        failures = np.sum([values[banks] < 0 for values in self.seen.values()], axis=0)
        return banks[np.lexsort((lowest, -failures, fate))]


def margins_of(result: Result, runs: Sequence[Run] | None = None) -> list[Margins]:
    """One for each scenario, or none if the result has no margins. `runs` saves finding them."""
    system, runs = result.system, runs_of(result) if runs is None else runs
    match result:
        case Bounds():
            return [_of_bounds(result)]
        case FireSale():
            by_network = result.banks.groupby("network", sort=False)["margin"]
            seen = {str(name): margins.to_numpy() for name, margins in by_network}
            return [Margins.of(system, "after the fire sales", "Networks tried", seen)]
        case Equilibria():
            seen = {case: run.margin for case, run in zip(result.cases, runs, strict=True)}
            margins = Margins.of(system, f"on the {runs[0].method} network", "Equilibria", seen)
            return [margins.given(runs[0].economy)]
    every = result.envelopes if isinstance(result, Stress) else ()
    envelopes = {scenario_name(system, each.economy.scenario, each.case): each for each in every}
    found = []
    for scenario in dict.fromkeys(run.scenario for run in runs):
        own = [run for run in runs if run.scenario == scenario]
        margins = Margins.of(system, scenario, "Networks tried", {x.method: x.margin for x in own})
        if scenario in envelopes:
            failures = np.sum([run.failed for run in own], axis=0)
            margins = margins.within(envelopes[scenario], (failures > 0) & (failures < len(own)))
        found.append(margins.given(own[0].economy))
    return found


def _of_bounds(result: Bounds) -> Margins:
    envelope, banks = result.envelope, result.banks
    lowest, highest = (margins[: len(banks)] for margins in result.found_margins)
    seen = {"lowest": lowest, "highest": highest}
    scenario = scenario_name(result.system, envelope.economy.scenario, envelope.case)
    margins = Margins.of(result.system, scenario, "Extremes found", seen).given(envelope.economy)
    return margins.within(envelope, banks["bank"].isin(result.depends).to_numpy())
