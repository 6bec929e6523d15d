"""One set of contagion equations: a system, a network, a shock and a rule."""

from __future__ import annotations

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

import numpy as np

from optnet.data.arrays import Decimals, Floats, Mask, decimals, exactly
from optnet.data.loans import Loans
from optnet.data.network import Network
from optnet.data.rule import Line, Rule, Scenario, Sheets, Terms
from optnet.data.system import System
from optnet.errors import InputError

# The share by which floats may miss the exact inputs and the sums of them, with room to spare.
ROUNDING = 1e-13


@dataclass(frozen=True, eq=False, repr=False)
class Economy(Sheets):
    """Balance sheets in floats, under a scenario. Make one with `optnet.economy`.

    The arrays cover the banks of `system.totals`, so an outside counterparty comes last. Without a
    network, the equations are those that all networks which fit the totals have in common.
    `forced` marks the banks that fail whatever they are worth. `blur` is the share by which any
    float here may differ from the exact number.
    """

    system: System
    scenario: Scenario
    loans: Loans
    cash: Floats
    forced: Mask
    blur: float

    @classmethod
    def of(cls, system: System, network: Network | None, scenario: Scenario) -> Economy:
        given = network is not None and network is system.network
        loans = Loans(network, None if given else system.totals)
        return cls._with_loans(system, loans, scenario)

    @classmethod
    def _with_loans(cls, system: System, loans: Loans, scenario: Scenario) -> Economy:
        equity, holdings, shock = system.balance_sheets()
        totals, network = system.totals, loans.network
        external = holdings.amounts.sum(axis=1)
        decline = np.minimum(shock.decline * scenario.severity, 1)
        shocked = (holdings.amounts * (1 - decline)).sum(axis=1)
        if len(totals.banks) > equity.size:
            # The outside counterparty is so rich in safe assets that no loss brings it near zero.
            worth = external.sum() + totals.assets.sum() + np.abs(equity).sum()
            reserve = 10.0 ** np.ceil(np.log10(worth) + 3)
            external, shocked = np.append(external, reserve), np.append(shocked, reserve)
            equity = np.append(equity, reserve / 10)
        lent, borrowed = totals.assets, totals.liabilities
        if network and loans.totals is None:
            lent, borrowed = network.lending, network.borrowing
        sheets = Sheets(external, shocked, external + lent, equity, borrowed)
        scenario.rule.require_solvable(system, sheets)

        forced = scenario.rule.failed_from_start(sheets)
        if scenario.fail:
            forced = forced | np.isin(np.array(totals.banks, dtype=object), scenario.fail)
        return cls(
            **vars(sheets),
            system=system,
            scenario=scenario,
            loans=loans,
            cash=np.zeros(sheets.size),
            forced=forced,
            blur=ROUNDING + loans.likely_blur,
        )

    def under(self, scenario: Scenario) -> Economy:
        """The same system and network in another scenario, at no further cost for exactness."""
        return self._with_loans(self.system, self.loans, scenario)

    def with_cash(self, cash: Floats) -> Economy:
        """The same economy after injections, with its thresholds unchanged."""
        return replace(self, shocked=self.shocked - self.cash + cash, cash=cash)

    def sharpened(self) -> Economy:
        """The same economy with a `blur` that is measured and not estimated, for a certificate."""
        needed = ROUNDING + 4 * self.loans.blur
        return replace(self, blur=needed) if needed > self.blur else self

    @property
    def rule(self) -> Rule:
        return self.scenario.rule

    @property
    def network(self) -> Network | None:
        return self.loans.network

    @property
    def exposures(self) -> Network:
        """The network, for the work that needs one."""
        if self.network is None:
            raise InputError("This economy has no network. Reconstruct one first.")
        return self.network

    @cached_property
    def terms(self) -> Terms:
        return self.rule.terms(self.system, self)

    @property
    def cost(self) -> Floats:
        """What each bank pays if it fails."""
        return self.terms.cost

    @cached_property
    def threshold(self) -> Floats:
        """The share of its total assets below which each bank fails."""
        return self.terms.barrier / self.total

    def line(self, failed: Mask, exact: bool = False) -> Line:
        """What a claim on each bank is worth while these banks have failed, before any clipping."""
        sheets, terms = (self.exact, self.exact_terms) if exact else (self, self.terms)
        zero, one = sheets.each(0), sheets.each(1)
        line = terms.failed.where(failed, terms.sound or Line(one, zero, one))
        if terms.written_down is None or not self.forced.any():
            return line
        return Line(sheets.each(terms.written_down), zero, one).where(failed & self.forced, line)

    def ids(self, chosen: Mask) -> tuple[str, ...]:
        """The ids of the chosen banks, never the outside counterparty."""
        banks = self.system.banks
        return tuple(banks[bank] for bank in np.flatnonzero(chosen[: len(banks)]).tolist())

    @cached_property
    def exact(self) -> Sheets:
        """The balance sheets in the decimals typed, each amount multiplied by `loans.over`."""
        _, holdings, shock = self.system.balance_sheets()
        size, over = len(self.system.banks), Decimal(self.loans.over)
        lent, borrowed = self.loans.sums
        with exactly():
            amounts = decimals(holdings.amounts)
            if holdings.rest_of is not None:
                listed = amounts[:, :-1].sum(axis=1) * over + lent[:size]
                rest = np.maximum(decimals(holdings.rest_of) * over - listed, 0)
                amounts = amounts * over
                amounts[:, -1] = np.where(holdings.amounts[:, -1] > 0, rest, 0)
            else:
                amounts = amounts * over
            severity = Decimal(repr(self.scenario.severity))
            decline = np.minimum(decimals(shock.decline) * severity, 1)
            outside: Decimals = decimals(self.external[size:]) * over
            external = np.append(amounts.sum(axis=1), outside)
            kept = np.append((amounts * (1 - decline)).sum(axis=1), outside)
            shocked = kept + decimals(self.cash) * over
            return Sheets(
                external, shocked, external + lent, decimals(self.equity) * over, borrowed
            )

    @cached_property
    def exact_terms(self) -> Terms:
        sheets = self.exact
        with exactly():
            return self.rule.terms(self.system, sheets)

    def __repr__(self) -> str:
        return f"<Economy of {self.system.label}, under {self.rule.words(self.system)}>"


def require_economy(given: object) -> None:
    if not isinstance(given, Economy):
        raise InputError(
            f"This needs an economy, not a {type(given).__name__}. Make one with "
            "optnet.economy(system, network)."
        )
