"""The result of one cascade."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from optnet import checker
from optnet.contagion.cascade import Equilibrium
from optnet.contagion.losses import Losses, equity_left, equity_lost, vulnerability
from optnet.contagion.valuation import Valuation
from optnet.data.economy import Economy
from optnet.data.network import Network
from optnet.data.rule import Parameter
from optnet.errors import InputError
from optnet.proofs.certificate import Certificate, certificate
from optnet.proofs.claim import Claim
from optnet.proofs.crosscheck import Agreement
from optnet.proofs.smt import smt_script
from optnet.reconstruction.measures.components import components
from optnet.results.banks import by_bank
from optnet.results.base import Result
from optnet.results.islands import island_warnings
from optnet.results.run_claims import failures_claim, model_claim, run_warnings
from optnet.results.table import Table
from optnet.results.wording import assumed, scenario_key

BANK_SHARES = ("margin", "vulnerability", "direct_part", "indirect_part")
_KEYS = (
    "case",
    "rounds",
    "failed",
    "self_fulfilling",
    "below_zero",
    "milp_agrees",
    "certified",
    "direct_loss",
    "passed_on_loss",
    "indirect_loss_by_round",
    "aggregate_vulnerability",
    "equity_loss",
    "unpaid",
    "banks",
)


@dataclass(frozen=True, eq=False, repr=False)
class Cascade(Result):
    """An equilibrium on the network that `method` gave. Amounts are in the file's units.

    What does not apply under the rule is None.
    """

    method: str
    equilibrium: Equilibrium
    agreement: Agreement | None = None
    verdict: checker.Verdict | None = None

    @property
    def economy(self) -> Economy:
        return self.equilibrium.economy

    @property
    def network(self) -> Network:
        return self.economy.exposures

    @property
    def case(self) -> str:
        return self.equilibrium.case

    @property
    def rule(self) -> str:
        return self.economy.rule.name

    @property
    def theta(self) -> Parameter | None:
        return self.economy.rule.parameters(self.system).get("theta")

    @property
    def beta(self) -> Parameter | None:
        return self.economy.rule.parameters(self.system).get("beta")

    @property
    def key(self) -> dict[str, object]:
        """The network, rule and parameters, which tell this run from the others of a study."""
        return {"network": self.method, **scenario_key(self.system, self.economy.scenario)}

    @property
    def rounds(self) -> tuple[tuple[str, ...], ...]:
        """Bank ids. In the worst case, the self-fulfilling failures are one last round."""
        return tuple(map(self.economy.ids, self.equilibrium.rounds))

    @property
    def failed(self) -> tuple[str, ...]:
        return self.economy.ids(self.equilibrium.failed)

    @property
    def self_fulfilling(self) -> tuple[str, ...]:
        return self.economy.ids(self.equilibrium.self_fulfilling)

    @property
    def below_zero(self) -> tuple[str, ...]:
        """The banks whose value the rule drives below zero. No debt rule does."""
        return self.economy.ids(self.equilibrium.below_zero)

    @property
    def milp_agrees(self) -> bool | None:
        """None if the MILP was not run, or did not finish."""
        return self.agreement.agrees if self.agreement else None

    @property
    def certified(self) -> bool:
        """Whether the exact checker was run on the certificate, and accepted it."""
        return bool(self.verdict and self.verdict.valid)

    @property
    def direct_loss(self) -> float:
        return float(self._losses.direct.sum())

    @property
    def passed_on_loss(self) -> float:
        return float(self._losses.passed_on.sum())

    @property
    def indirect_loss_by_round(self) -> tuple[float, ...] | None:
        return None if self._losses.by_round is None else tuple(self._losses.by_round)

    @property
    def aggregate_vulnerability(self) -> float | None:
        """Indirect losses as a share of all the equity that there is."""
        equity = float(self.system.balance_sheets()[0].clip(0).sum())
        by_round = self._losses.by_round
        return sum(by_round) / equity if by_round is not None and equity else None

    @property
    def equity_loss(self) -> float:
        """The fall in all banks' equity, each bank's capped at what it had."""
        return float(equity_lost(self.equilibrium)[: len(self.system.banks)].sum())

    @property
    def unpaid(self) -> float:
        """The fall in the value of all interbank claims."""
        return float(self.economy.borrowed @ (1 - self.equilibrium.last.values))

    @property
    def banks(self) -> pd.DataFrame:
        """Per bank. `value` is equity after the cascade, and `margin` the distance from failure as
        a share of total assets. A bank fails when its losses exceed its `buffer`.
        """
        found, economy, losses = self.equilibrium, self.economy, self._losses
        equity, barrier = self.system.balance_sheets()[0], economy.terms.barrier
        failed_in = np.zeros(economy.size, dtype=int)
        for number, group in enumerate(found.rounds, 1):
            failed_in[group] = number
        frame = by_bank(
            self.system,
            failed=found.failed,
            round=failed_in,
            equity=equity,
            value=equity_left(found),
            threshold=economy.rule.equity(economy, barrier),
            margin=found.last.margin,
            direct_loss=losses.direct,
            passed_on_loss=losses.passed_on,
            indirect_loss=np.full(equity.size, None)
            if losses.indirect is None
            else losses.indirect,
            **vulnerability(losses.direct, losses.from_contagion, equity),
            total_assets=economy.total,
            buffer=economy.total - barrier,
            equity_loss=equity_lost(found),
            claim_value=found.last.values,
        )
        return frame.assign(round=frame["round"].astype("Int64").where(frame["failed"]))

    def interdependency(self) -> pd.DataFrame:
        """The matrix A: the row bank's equity per unit of the column bank's external assets."""
        engine, banks = self.equilibrium.engine, self.network.banks
        if not isinstance(engine, Valuation):
            raise InputError(f"{self.rule} has no interdependency matrix. Use cross-holdings.")
        matrix = engine.interdependency()
        return pd.DataFrame(matrix, index=pd.Index(banks, name="bank"), columns=list(banks))

    def certificate(self) -> Certificate:
        """The proof of this result, for `optnet.check` or `json.dump`."""
        return certificate(self.equilibrium)

    def smt(self) -> str:
        """The claim as an SMT-LIB script. It holds if a prover answers sat, then unsat."""
        return smt_script(self.equilibrium)

    @cached_property
    def _losses(self) -> Losses:
        return Losses.of(self.equilibrium)

    @cached_property
    def claims(self) -> list[Claim]:
        claims = [failures_claim(self.method, self.equilibrium, self.certified)]
        if self.agreement:
            claims.append(model_claim(self.method, self.equilibrium, self.agreement))
        return claims

    @property
    def conclusion(self) -> str:
        return self.claims[0].statement

    @property
    def warnings(self) -> list[str]:
        islands = island_warnings(self.method, {"components": components(self.network)})
        return run_warnings(self.method, self.equilibrium, self.verdict) + islands

    @property
    def assumptions(self) -> list[str]:
        return assumed(self.system, [self.economy.scenario])

    @property
    def passed(self) -> bool:
        agreed = self.agreement is None or self.agreement.passed
        return agreed and (self.verdict is None or self.verdict.valid)

    def tables(self) -> dict[str, Table]:
        banks = self.banks.sort_values("margin", kind="stable")
        shown = ("name", "round", "equity", "value", "margin", "vulnerability")
        hidden = tuple(name for name in banks.columns if name not in shown)
        return {"banks": Table("Banks, weakest first", banks, BANK_SHARES, hidden, rows=25)}

    def networks(self) -> dict[str, Network]:
        return {self.method: self.network}

    def certificates(self) -> dict[str, Certificate]:
        return {self.method: self.certificate()}

    def run_facts(self) -> dict[str, object]:
        """This run as one entry of a study's `runs`."""
        return {
            **self.key,
            "fail": self.economy.scenario.fail,
            "milp_note": self.agreement.note or None if self.agreement else None,
            **{name: getattr(self, name) for name in _KEYS},
        }

    def _facts(self) -> dict[str, object]:
        return self.run_facts()
