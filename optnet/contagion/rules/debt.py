"""What the debt rules share: a bank defaults if its assets are below its debts."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

import numpy as np

from optnet.data.arrays import Floats, Numbers
from optnet.data.capping import cap_assumed_liabilities
from optnet.data.rule import Line, Parameter, Rule, Sheets, Terms
from optnet.data.system import System
from optnet.errors import InputError


@dataclass(frozen=True)
class DebtRule(Rule):
    debt = True
    margin_words = "assets less debts, as a share of total assets"

    def equity(self, sheets: Sheets, worth: Floats) -> Floats:
        return worth - sheets.debts

    def parameters(self, system: System) -> Mapping[str, Parameter]:
        return asdict(self)

    def admit(self, system: System) -> System:
        return cap_assumed_liabilities(system)

    def require_solvable(self, system: System, sheets: Sheets) -> None:
        banks, debts = system.totals.banks, np.maximum(sheets.debts, 0)
        rounding = 1e-14 * sheets.total
        faults = [
            f"Bank {banks[bank]} owes other banks {sheets.borrowed[bank]:.12g}, but all its debts "
            f"(total assets less equity) are only {sheets.debts[bank]:.12g}."
            for bank in np.flatnonzero(sheets.borrowed > debts + rounding)[:20]
        ]
        faults += [
            f"Bank {banks[bank]} has no assets." for bank in np.flatnonzero(sheets.total <= 0)
        ]
        if faults:
            remedy = "Correct that bank's equity, assets or interbank liabilities."
            raise InputError("\n".join([*faults[:20], f"{self.name} cannot value that. {remedy}"]))

    def assumptions(self, system: System) -> list[str]:
        return [
            "A bank's debts are its total assets less its equity, before the shock. It defaults if "
            "its assets fall below them."
        ]


def paying(sheets: Sheets, in_default: Line, written_down: float = 0.0) -> Terms:
    """The terms on which a bank pays in full until it defaults."""
    return Terms(None, in_default, sheets.debts, sheets.each(0), written_down)


def share_of(whole: Numbers, base: Numbers, slope: Numbers) -> Line:
    """(base + slope·claims) / whole, and nothing where the whole is not positive."""
    some = whole > 0
    return Line(np.where(some, base, 0), np.where(some, slope, 0), np.where(some, whole, 1))


def require_share(option: str, value: object) -> None:
    if isinstance(value, bool) or not (isinstance(value, int | float) and 0 <= value <= 1):
        raise InputError(f"--{option} is {value}. Give a number from 0 to 1, such as 0.4 or 40%.")
