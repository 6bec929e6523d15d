"""The result of one cascade."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from optnet import checker
from optnet.contagion.cascade import Equilibrium
from optnet.contagion.losses import Losses, vulnerability
from optnet.data.network import Network
from optnet.errors import counted
from optnet.proofs.certificate import certificate
from optnet.proofs.crosscheck import Agreement
from optnet.proofs.smt import smt_script
from optnet.results.banks import by_bank
from optnet.results.base import Result
from optnet.results.table import Table
from optnet.results.wording import assumed, describe

BANK_SHARES = ("margin", "vulnerability", "direct_part", "indirect_part")


@dataclass(frozen=True, eq=False, repr=False)
class Cascade(Result):
    """An equilibrium on the network that `method` gave. Amounts are in the file's units."""

    method: str
    _equilibrium: Equilibrium
    _agreement: Agreement | None = None
    _verdict: checker.Verdict | None = None

    @property
    def network(self) -> Network:
        return self._equilibrium.economy.exposures

    @property
    def theta(self) -> float | str:
        return self._equilibrium.economy.rule.labels(self.system)[0]

    @property
    def beta(self) -> float | str:
        return self._equilibrium.economy.rule.labels(self.system)[1]

    @property
    def rounds(self) -> tuple[tuple[str, ...], ...]:
        """Bank ids. In the worst case, the self-fulfilling failures are one last round."""
        return tuple(map(self._equilibrium.economy.ids, self._equilibrium.rounds))

    @property
    def failed(self) -> tuple[str, ...]:
        return self._equilibrium.economy.ids(self._equilibrium.failed)

    @property
    def self_fulfilling(self) -> tuple[str, ...]:
        return self._equilibrium.economy.ids(self._equilibrium.self_fulfilling)

    @property
    def milp_agrees(self) -> bool | None:
        """None if the MILP was not run, or did not finish."""
        return self._agreement.agrees if self._agreement else None

    @property
    def certified(self) -> bool:
        """Whether the exact checker was run on the certificate, and accepted it."""
        return bool(self._verdict and self._verdict.valid)

    @property
    def direct_loss(self) -> float:
        return float(self._losses.direct.sum())

    @property
    def passed_on_loss(self) -> float:
        return float(self._losses.passed_on.sum())

    @property
    def indirect_loss_by_round(self) -> tuple[float, ...]:
        return tuple(self._losses.by_round)

    @property
    def aggregate_vulnerability(self) -> float:
        """Indirect losses as a share of all equity."""
        return sum(self._losses.by_round) / float(self.system.balance_sheets()[0].sum())

    @property
    def banks(self) -> pd.DataFrame:
        """Per bank. `value` is equity after the cascade, and `margin` is value/equity − θ."""
        found, losses = self._equilibrium, self._losses
        economy, equity = found.economy, self.system.balance_sheets()[0]
        failed_in = np.zeros(economy.size, dtype=int)
        for number, group in enumerate(found.rounds, 1):
            failed_in[group] = number
        frame = by_bank(
            self.system,
            failed=found.failed,
            round=failed_in,
            equity=equity,
            value=economy.equity * found.last.values,
            threshold=economy.equity * economy.theta,
            margin=found.last.margin,
            direct_loss=losses.direct,
            passed_on_loss=losses.passed_on,
            indirect_loss=losses.indirect,
            **vulnerability(losses.direct, losses.indirect, equity),
        )
        return frame.assign(round=frame["round"].astype("Int64").where(frame["failed"]))

    def interdependency(self) -> pd.DataFrame:
        """The matrix A: the row bank's equity per unit of the column bank's external assets."""
        banks = self.network.banks
        matrix = self._equilibrium.valuation.interdependency()
        return pd.DataFrame(matrix, index=pd.Index(banks, name="bank"), columns=list(banks))

    def certificate(self) -> dict[str, Any]:
        """The proof of this result, for `optnet.check` or `json.dump`."""
        return certificate(self._equilibrium)

    def smt(self) -> str:
        """The claim as an SMT-LIB script. It holds if a prover answers sat, then unsat."""
        return smt_script(self._equilibrium)

    @cached_property
    def _losses(self) -> Losses:
        return Losses.of(self._equilibrium)

    @property
    def conclusion(self) -> str:
        found = self._equilibrium
        return (
            f"In the {found.case} case {int(found.failed.sum()):,} of {len(self.system.banks):,} "
            f"banks in {self.system.label} fail, in {counted(len(found.rounds), 'round')} "
            f"({self.method} network, {describe(self.system, found.economy.rule)})."
        )

    @property
    def proved(self) -> list[str]:
        if self._verdict is None:
            return ["No certificate was checked. `optnet.check(result.certificate())` does that."]
        return [self._verdict.reason]

    @property
    def assumptions(self) -> list[str]:
        return assumed(self.system, [self._equilibrium.economy.rule])

    @property
    def passed(self) -> bool:
        agreed = self._agreement is None or self._agreement.passed
        return agreed and (self._verdict is None or self._verdict.valid)

    def tables(self) -> dict[str, Table]:
        banks = self.banks.sort_values("margin", kind="stable")
        shown = ("name", "round", "equity", "value", "margin", "vulnerability")
        hidden = tuple(name for name in banks.columns if name not in shown)
        return {"banks": Table("Banks, weakest first", banks, BANK_SHARES, hidden, rows=25)}

    def networks(self) -> dict[str, Network]:
        return {self.method: self.network}

    def certificates(self) -> dict[str, dict[str, Any]]:
        return {self.method: self.certificate()}

    def _facts(self) -> dict[str, Any]:
        own = (
            "theta beta rounds failed self_fulfilling milp_agrees certified direct_loss "
            "passed_on_loss indirect_loss_by_round aggregate_vulnerability banks"
        )
        return {
            "network": self.method,
            "case": self._equilibrium.case,
            "milp_note": self._agreement.note or None if self._agreement else None,
            **{name: getattr(self, name) for name in own.split()},
        }
