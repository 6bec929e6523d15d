"""Furfine (2003): a claim on a bank in default is worth a fixed share of its face."""

from dataclasses import dataclass

from optnet.contagion.rules.debt import DebtRule, paying, require_share
from optnet.data.rule import Line, Sheets, Terms
from optnet.data.system import System


@dataclass(frozen=True)
class Furfine(DebtRule):
    """In default, r = recovery."""

    name = "furfine"
    jumps = True

    recovery: float = 0.4

    def __post_init__(self) -> None:
        require_share("recovery", self.recovery)

    def terms(self, system: System, sheets: Sheets) -> Terms:
        fixed = Line(sheets.each(self.recovery), sheets.each(0), sheets.each(1))
        return paying(sheets, fixed, written_down=self.recovery)

    def assumptions(self, system: System) -> list[str]:
        own = (
            f"Under {self.name}, a claim on a bank in default is worth {self.recovery} of its face."
        )
        return [*super().assumptions(system), own]
