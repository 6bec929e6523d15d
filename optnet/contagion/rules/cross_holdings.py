"""The paper's rule: loans behave like shares, and failure below θ costs β·θ of equity."""

import decimal
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from optnet.data.arrays import Floats, Mask, Numbers, rounding_to
from optnet.data.economy import Economy
from optnet.data.linear import solver
from optnet.data.rule import Line, Parameter, Rule, Sheets, Terms
from optnet.data.system import System
from optnet.errors import InputError

THETA = 0.973
BETA = 0.3


@dataclass(frozen=True)
class CrossHoldings(Rule):
    """total·r = shocked − β·θ·equity·failed + X·r, where a bank fails if r < θ.

    None stands for the banks table's own values, with the defaults where it has none.
    θ may be "book": failure when the loss exceeds book equity.
    """

    name = "cross-holdings"
    debt = False
    margin_words = "value over equity, less θ"
    jumps = True

    theta: float | str | None = None
    beta: float | None = None

    def __post_init__(self) -> None:
        for name, value in (("theta", self.theta), ("beta", self.beta)):
            if value is None or (name, value) == ("theta", "book"):
                continue
            if not (isinstance(value, int | float) and 0 <= value <= 1):
                book = ", or 'book'" if name == "theta" else ""
                raise InputError(f"{name} is {value}. Give a number from 0 to 1{book}.")

    def terms(self, system: System, sheets: Sheets) -> Terms:
        theta, beta = self.thetas(system, sheets), self.betas(system, sheets)
        cost = beta * theta * np.maximum(sheets.equity, 0)
        return Terms(
            sound=Line(sheets.shocked, sheets.each(1), sheets.total),
            failed=Line(sheets.shocked - cost, sheets.each(1), sheets.total),
            barrier=theta * sheets.total,
            cost=cost,
        )

    def thetas(self, system: System, sheets: Sheets) -> Numbers:
        if self.theta != "book":
            return sheets.each(_per_bank(self.theta, system.theta, THETA, system))
        debts = np.clip(sheets.debts, 0, sheets.total)
        debts[len(system.banks) :] = 0
        # Rounded down, so that a bank that loses exactly its equity survives.
        with rounding_to(40, decimal.ROUND_FLOOR):
            return np.asarray(debts / sheets.total)

    def betas(self, system: System, sheets: Sheets) -> Numbers:
        return sheets.each(_per_bank(self.beta, system.beta, BETA, system))

    def equity(self, sheets: Sheets, worth: Floats) -> Floats:
        # A share of nothing is no measure, so an insolvent bank bears its whole loss.
        shared = sheets.equity * (worth / sheets.total)
        return np.where(sheets.equity > 0, shared, worth - sheets.debts)

    def failed_from_start(self, sheets: Sheets) -> Mask:
        return np.asarray(sheets.equity <= 0)

    def admit(self, system: System) -> System:
        return system

    def require_solvable(self, system: System, sheets: Sheets) -> None:
        faults = [
            f"Bank {system.totals.banks[bank]} owes other banks {sheets.borrowed[bank]:.12g}, "
            f"which is not below its total assets of {sheets.total[bank]:.12g}."
            for bank in np.flatnonzero(sheets.borrowed >= sheets.total * (1 - 1e-14))[:20]
        ]
        if faults:
            remedy = "Check its balance sheet, or use a debt rule such as --rule eisenberg-noe."
            raise InputError("\n".join([*faults, f"Cross-holdings cannot value that. {remedy}"]))

    def parameters(self, system: System) -> Mapping[str, Parameter]:
        """θ and β as a number, "book" or "per bank"."""
        theta = THETA if system.theta is None else "per bank"
        beta = BETA if system.beta is None else "per bank"
        return {
            "theta": theta if self.theta is None else self.theta,
            "beta": beta if self.beta is None else self.beta,
        }

    def stated(self, system: System, sheets: Sheets) -> Mapping[str, list[str]]:
        return {
            "theta": list(map(str, self.thetas(system, sheets))),
            "beta": list(map(str, self.betas(system, sheets))),
        }

    def words(self, system: System) -> str:
        theta, beta = self.parameters(system).values()
        return f"cross-holdings at θ = {theta}, β = {beta}"

    def assumptions(self, system: System) -> list[str]:
        theta = self.parameters(system)["theta"]
        if theta == "per bank":
            failure = "A bank fails when its assets fall below the share θ in the banks table."
        elif isinstance(theta, str):
            failure = "With θ = book, a bank fails when its loss exceeds its book equity."
        else:
            failure = (
                f"Equity falls in proportion to total assets, so θ = {theta} means that a bank "
                f"fails when its assets lose more than {100 * (1 - theta):.10g}%. "
                "--theta book fails it when the loss exceeds its book equity."
            )
        lines = [failure, "A bank that fails loses a further β·θ times its equity."]
        if system.equity is not None and (system.equity <= 0).any():
            lines.append("A bank with no equity has failed from the start, at no further cost.")
        return lines


def _per_bank(
    given: Parameter | None, own: Floats | None, default: float, system: System
) -> Floats:
    """Zero for an outside counterparty, which never fails."""
    values, size = np.zeros(len(system.totals.banks)), len(system.banks)
    values[:size] = default if given is None else float(given)
    if given is None and own is not None:
        values[:size] = np.where(np.isnan(own), default, own)
    return values


def first_failure_thetas(economy: Economy) -> Floats:
    """For each bank, the common θ above which it fails in the best case; NaN if that is past 1.

    While the failed set stays the same, values are linear in θ, so each crossing is one division.
    """
    assert isinstance(economy.rule, CrossHoldings)
    solve = solver(economy.exposures, economy.total)
    cost = economy.rule.betas(economy.system, economy) * np.maximum(economy.equity, 0)
    unharmed, theta = solve(economy.shocked), 0.0
    crossing = np.where(economy.forced, 0, np.nan)
    while (alive := np.isnan(crossing)).any():
        own = unharmed / (1 + solve(cost * ~alive))
        theta = max(theta, float(own[alive].min()))
        if theta >= 1:
            break
        crossing[alive & (own <= theta)] = theta
    return crossing


def telling_thetas(economy: Economy) -> list[float]:
    """Round values of θ that span the range in which the shock alone fails banks."""
    values = solver(economy.exposures, economy.total)(economy.shocked)[: len(economy.system.banks)]
    low, high = np.quantile(values, [0.01, 0.99]).clip(0, 1)
    step = next((x for x in (0.001, 0.002, 0.005, 0.01, 0.02, 0.05) if high - low <= 9 * x), 0.1)
    steps = np.arange(np.floor(low / step) - 1, np.ceil(high / step) + 1)
    return [round(float(theta), 3) for theta in np.unique((steps * step).clip(0, 0.999))]
