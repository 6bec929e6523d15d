"""A result's cascades, as arrays with a place for each bank."""

from dataclasses import dataclass, replace

import numpy as np

from optnet.data.arrays import Floats, Indices, Mask
from optnet.data.economy import Economy
from optnet.data.network import Network
from optnet.data.rule import Scenario
from optnet.data.system import System
from optnet.proofs.claim import Ground
from optnet.proofs.scope import scenario_words
from optnet.results.base import Result
from optnet.results.cascade import Cascade
from optnet.results.equilibria import Equilibria
from optnet.results.stress import Stress


def cascades(result: Result) -> list[Cascade]:
    match result:
        case Stress():
            return list(result.runs)
        case Equilibria():
            return list(result.cases.values())
        case Cascade():
            return [result]
    return []


def first_scenario(result: Result) -> list[Cascade]:
    """One cascade for each network."""
    runs = cascades(result)
    return runs[: len({run.method for run in runs})]


def scenario_name(system: System, scenario: Scenario, case: str) -> str:
    words = scenario_words(system, scenario).removeprefix("under ")
    return f"{words}, {case} case"


def at_severity(economy: Economy) -> System:
    """The system with the shock that its scenario applies."""
    shock = economy.system.balance_sheets()[2]
    decline = np.minimum(shock.decline * economy.scenario.severity, 1)
    return replace(economy.system, shock=replace(shock, decline=decline))


@dataclass(frozen=True, eq=False)
class Run:
    """One cascade. A bank fails when its `direct` and `passed_on` losses exceed its `buffer`.

    `network_name` is the key of `network` in the result's `networks()`, and `ground` is what the
    failures rest on. `round` is 0 for a bank that survives. `shortfall` is the share of a claim on
    each bank that is lost, with the outside counterparty last if there is one.
    """

    method: str
    scenario: str
    network: Network
    network_name: str
    economy: Economy
    ground: Ground
    failed: Mask
    self_fulfilling: Mask
    round: Indices
    margin: Floats
    buffer: Floats
    direct: Floats
    passed_on: Floats
    shortfall: Floats

    @classmethod
    def of(cls, cascade: Cascade, network_name: str) -> "Run":
        banks = cascade.banks
        shortfall = 1 - cascade.equilibrium.last.values
        return cls(
            method=cascade.method,
            scenario=scenario_name(cascade.system, cascade.economy.scenario, cascade.case),
            network=cascade.network,
            network_name=network_name,
            economy=cascade.economy,
            ground=cascade.claims[0].ground,
            failed=banks["failed"].to_numpy(),
            self_fulfilling=banks["bank"].isin(cascade.self_fulfilling).to_numpy(),
            round=banks["round"].fillna(0).to_numpy(int),
            margin=banks["margin"].to_numpy(),
            buffer=banks["buffer"].to_numpy(),
            direct=banks["direct_loss"].to_numpy(),
            passed_on=cascade.network.dot(shortfall)[: len(banks)],
            shortfall=shortfall,
        )

    def class_losses(self, banks: Indices) -> Floats:
        """The direct loss of each of `banks` on each class of assets."""
        _, holdings, shock = at_severity(self.economy).balance_sheets()
        losses: Floats = (holdings.amounts * shock.decline)[banks]
        return losses

    def in_order(self, banks: Indices) -> Indices:
        """Failures by round and then survivors, each by its loss over its buffer, falling."""
        lost, buffer = (self.direct + self.passed_on)[banks], self.buffer[banks]
        share = np.divide(lost, buffer, out=np.full(banks.size, np.inf), where=buffer > 0)
        return banks[np.lexsort((-share, self.round[banks], ~self.failed[banks]))]


def runs_of(result: Result) -> list[Run]:
    found = cascades(result)
    names = {network: name for name, network in result.networks().items()} if found else {}
    return [Run.of(run, names.get(run.network, run.method)) for run in found]
