"""Rogers and Veraart (2013): default destroys part of what a bank has."""

from collections.abc import Mapping
from dataclasses import dataclass

from optnet.contagion.rules.debt import DebtRule, paying, require_share, share_of
from optnet.data.rule import Parameter, Sheets, Terms
from optnet.data.system import System


@dataclass(frozen=True)
class RogersVeraart(DebtRule):
    """In default, r = (recovery·external assets + interbank_recovery·claims) / debts.

    `interbank_recovery` is `recovery` unless it is given.
    """

    name = "rogers-veraart"
    jumps = True

    recovery: float = 0.9
    interbank_recovery: float | None = None

    def __post_init__(self) -> None:
        require_share("recovery", self.recovery)
        require_share("interbank-recovery", self._on_claims)

    @property
    def _on_claims(self) -> float:
        return self.recovery if self.interbank_recovery is None else self.interbank_recovery

    @property
    def finite(self) -> bool:
        # With nothing lost on claims, a closed circle of failed banks can pay any amount.
        return self._on_claims < 1

    def terms(self, system: System, sheets: Sheets) -> Terms:
        recovered = sheets.each(self.recovery) * sheets.shocked
        return paying(sheets, share_of(sheets.debts, recovered, sheets.each(self._on_claims)))

    def parameters(self, system: System) -> Mapping[str, Parameter]:
        return {"recovery": self.recovery, "interbank_recovery": self._on_claims}

    def assumptions(self, system: System) -> list[str]:
        own = (
            f"Under {self.name}, a bank in default pays out {self.recovery} of its external assets "
            f"and {self._on_claims} of its claims on banks, to all creditors alike."
        )
        return [*super().assumptions(system), own]
