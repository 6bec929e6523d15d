"""One set of contagion equations: a system, a network, a shock and the failure rule."""

from __future__ import annotations

import decimal
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optnet.data.arrays import Decimals, Floats, Mask, decimals, exactly, rounding_to
from optnet.data.network import Network
from optnet.data.system import System
from optnet.errors import InputError

THETA = 0.973
BETA = 0.3


@dataclass(frozen=True)
class Rule:
    """When a bank fails (θ) and what that costs (β).

    None stands for the banks table's own values, with the defaults where it has none.
    θ may be "book": failure when the loss exceeds book equity.
    """

    theta: float | str | None = None
    beta: float | None = None

    def __post_init__(self) -> None:
        for name, value in (("theta", self.theta), ("beta", self.beta)):
            if value is None or (name, value) == ("theta", "book"):
                continue
            if not (isinstance(value, int | float) and 0 <= value <= 1):
                book = ", or 'book'" if name == "theta" else ""
                raise InputError(f"{name} is {value}. Give a number from 0 to 1{book}.")

    def labels(self, system: System) -> tuple[float | str, float | str]:
        """θ and β as results report them: a number, "book" or "per bank"."""
        theta = THETA if system.theta is None else "per bank"
        beta = BETA if system.beta is None else "per bank"
        return (
            theta if self.theta is None else self.theta,
            beta if self.beta is None else self.beta,
        )


@dataclass(frozen=True, eq=False)
class Exact:
    """An economy's numbers as the decimals that they stand for."""

    external: Decimals
    shocked: Decimals
    total: Decimals
    equity: Decimals
    theta: Decimals
    beta: Decimals
    cost: Decimals


@dataclass(frozen=True, eq=False)
class Economy:
    """total·r = shocked − cost·failed + X·r, where bank i fails if r_i < theta_i.

    r is each bank's value as a share of its value before the shock. The arrays cover the banks of
    `system.totals`, so an outside counterparty comes last. Without a network, the equations are
    those that all networks which fit the totals have in common.
    """

    system: System
    rule: Rule
    network: Network | None
    external: Floats
    shocked: Floats
    total: Floats
    equity: Floats
    theta: Floats
    beta: Floats
    cash: Floats

    @classmethod
    def of(cls, system: System, network: Network | None, rule: Rule) -> Economy:
        equity, holdings, shock = system.balance_sheets()
        size = len(system.totals.banks)
        external = holdings.amounts.sum(axis=1)
        shocked = (holdings.amounts * (1 - shock.decline)).sum(axis=1)
        if size > equity.size:
            # The outside counterparty is so rich in safe assets that no loss brings it near zero.
            worth = external.sum() + system.totals.assets.sum() + equity.sum()
            reserve = 10.0 ** np.ceil(np.log10(worth) + 3)
            external, shocked = np.append(external, reserve), np.append(shocked, reserve)
            equity = np.append(equity, reserve / 10)
        total = external + (network.lending if network else system.totals.assets)
        if rule.theta == "book":
            theta = np.clip(1 - equity / total, 0, 1)
        else:
            theta = _per_bank(rule.theta, system.theta, THETA, size)
        beta = _per_bank(rule.beta, system.beta, BETA, size)
        theta[len(system.banks) :] = beta[len(system.banks) :] = 0
        cash = np.zeros(size)
        return cls(system, rule, network, external, shocked, total, equity, theta, beta, cash)

    def with_cash(self, cash: Floats) -> Economy:
        """The same economy after injections, with its thresholds unchanged."""
        return replace(self, shocked=self.shocked - self.cash + cash, cash=cash)

    @property
    def size(self) -> int:
        return self.total.size

    @property
    def exposures(self) -> Network:
        """The network, for the work that needs one."""
        if self.network is None:
            raise InputError("This economy has no network. Reconstruct one first.")
        return self.network

    @cached_property
    def cost(self) -> Floats:
        """What each bank pays if it fails."""
        return self.beta * self.theta * self.equity

    def total_loss(self, values: Floats) -> float:
        """The fall in all banks' total value at these relative values."""
        return float((self.total * (1 - values))[: len(self.system.banks)].sum())

    def ids(self, chosen: Mask) -> tuple[str, ...]:
        """The ids of the chosen banks, never the outside counterparty."""
        banks = self.system.banks
        return tuple(banks[bank] for bank in np.flatnonzero(chosen[: len(banks)]).tolist())

    @cached_property
    def exact_dot(self) -> Callable[[Decimals], Decimals]:
        return self.exposures.exact_dot()

    @cached_property
    def exact_totals(self) -> tuple[Decimals, Decimals]:
        """What each bank lends and borrows besides the known cells, with equal sums."""
        residual = self.system.totals.residual
        with exactly():
            # The unit is a whole number times a power of ten, so this division ends.
            with decimal.localcontext(prec=1000):
                unit = decimal.Decimal(residual.unit.numerator) / residual.unit.denominator
            lend, borrow = (
                np.array([side.get(bank, 0) * unit for bank in range(self.size)], dtype=object)
                for side in (residual.lend, residual.borrow)
            )
        return lend, borrow

    @cached_property
    def exact(self) -> Exact:
        _, holdings, shock = self.system.balance_sheets()
        outside = decimals(self.external[len(self.system.banks) :])
        equity, beta = decimals(self.equity), decimals(self.beta)
        with exactly():
            amounts = decimals(holdings.amounts)
            external = np.append(amounts.sum(axis=1), outside)
            kept = np.append((amounts * (1 - decimals(shock.decline))).sum(axis=1), outside)
            total = external + self._exact_lending()
            theta = decimals(self.theta)
            if self.rule.theta == "book":
                debt = np.where(self.theta > 0, np.maximum(total - equity, 0), 0)
                # Rounded down, so that a bank that loses exactly its equity survives.
                with rounding_to(40, decimal.ROUND_FLOOR):
                    theta = debt / total
            shocked = kept + decimals(self.cash)
            return Exact(external, shocked, total, equity, theta, beta, beta * theta * equity)

    def _exact_lending(self) -> Decimals:
        if self.network:
            return self.exact_dot(decimals(np.ones(self.size)))
        known = self.system.totals.known
        lending = self.exact_totals[0].copy()
        np.add.at(lending, known.lender, decimals(known.amount))
        return lending


def _per_bank(given: float | str | None, own: Floats | None, default: float, size: int) -> Floats:
    values = np.full(size, default if given is None else float(given))
    if given is None and own is not None:
        values[: own.size] = np.where(np.isnan(own), default, own)
    return values
