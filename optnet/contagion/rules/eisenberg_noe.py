"""Eisenberg and Noe (2001): a bank in default pays out all that it has."""

from dataclasses import dataclass

from optnet.contagion.rules.debt import DebtRule, paying, share_of
from optnet.data.rule import Sheets, Terms
from optnet.data.system import System
from optnet.errors import require_choice


@dataclass(frozen=True)
class EisenbergNoe(DebtRule):
    """In default, r = assets / debts.

    With `seniority="external"` the other creditors come first: r = (assets − their claims) / what
    it owes banks.
    """

    name = "eisenberg-noe"
    jumps = False

    seniority: str = "equal"

    def __post_init__(self) -> None:
        require_choice("seniority", self.seniority, ("equal", "external"))

    def terms(self, system: System, sheets: Sheets) -> Terms:
        if self.seniority == "equal":
            return paying(sheets, share_of(sheets.debts, sheets.shocked, sheets.each(1)))
        senior = sheets.debts - sheets.borrowed
        return paying(sheets, share_of(sheets.borrowed, sheets.shocked - senior, sheets.each(1)))

    def words(self, system: System) -> str:
        return self.name if self.seniority == "equal" else f"{self.name} with external seniority"

    def assumptions(self, system: System) -> list[str]:
        order = "all creditors alike" if self.seniority == "equal" else "banks last"
        own = f"Under {self.words(system)}, a bank in default pays out all its assets, to {order}."
        return [*super().assumptions(system), own]
