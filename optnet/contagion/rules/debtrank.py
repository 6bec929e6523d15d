"""Bardoscia, Battiston, Caccioli and Caldarelli (2015): claims fall in step with equity."""

from dataclasses import dataclass

from optnet.contagion.rules.debt import DebtRule, share_of
from optnet.data.rule import Sheets, Terms
from optnet.data.system import System


@dataclass(frozen=True)
class DebtRank(DebtRule):
    """In default or not, r = (assets − debts) / equity before the shock."""

    name = "debtrank"
    jumps = False

    def terms(self, system: System, sheets: Sheets) -> Terms:
        equity_left = share_of(sheets.equity, sheets.shocked - sheets.debts, sheets.each(1))
        return Terms(equity_left, equity_left, sheets.debts, sheets.each(0), written_down=0.0)

    def assumptions(self, system: System) -> list[str]:
        own = (
            f"Under {self.name}, a claim on a bank loses the same share as that bank's equity, "
            "before any default too. A claim on a bank with no equity is worth nothing."
        )
        return [*super().assumptions(system), own]
