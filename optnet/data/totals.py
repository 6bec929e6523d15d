"""Each bank's interbank lending and borrowing, checked so that some network fits."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from optnet.data.arrays import Floats, decimals, exactly, lock, others
from optnet.data.network import Cells, Network, SparseNetwork
from optnet.data.residual import Residual
from optnet.data.transport import Support
from optnet.errors import InfeasibleError, InputError, require_choice

TOLERANCE = 1e-9
BALANCES = ("scale", "outside")


@dataclass(frozen=True, eq=False, repr=False)
class Totals:
    """Row sums, column sums and known cells that at least one network meets.

    `hub` is set where one bank is party to every loan, so that only the star around it fits.
    `assumed` is true where the liabilities were not given. `rebalanced` says in a few words how
    the totals differ from those typed, if they do.
    """

    banks: tuple[str, ...]
    assets: Floats
    liabilities: Floats
    hub: int | None = None
    known: Cells = field(default_factory=Cells.empty)
    assumed: bool = False
    rebalanced: str | None = None

    @classmethod
    def of(
        cls,
        banks: tuple[str, ...],
        assets: Floats,
        liabilities: Floats,
        balance: str | None = None,
        source: str = "the banks table",
    ) -> Totals:
        """Balance and check non-negative totals. `balance="outside"` may add a last bank."""
        if balance is not None:
            require_choice("balance", balance, BALANCES)
        assets, liabilities = assets.astype(float), liabilities.astype(float)
        lent, borrowed = float(assets.sum()), float(liabilities.sum())
        gap = lent - borrowed
        if abs(gap) <= TOLERANCE * max(lent, borrowed):
            _absorb_rounding(assets, liabilities, gap)
        elif balance == "outside":
            taken, name = set(banks), "outside"
            while name in taken:
                name += "_"
            # The difference of two float sums is good to about fourteen digits of the total.
            gap = round(gap, 14 - int(np.ceil(np.log10(max(lent, borrowed)))))
            banks = (*banks, name)
            assets = np.append(assets, max(-gap, 0.0))
            liabilities = np.append(liabilities, max(gap, 0.0))
        elif balance == "scale" and lent and borrowed:
            liabilities *= lent / borrowed
        else:
            scale = "--balance scale to scale the liabilities, or " if lent and borrowed else ""
            raise InfeasibleError(
                f"Banks lend {lent:.12g} in all but borrow {borrowed:.12g}. Correct {source}, or "
                f"use {scale}--balance outside to add one counterparty that never fails."
            )
        lock(assets, liabilities)
        totals = cls(banks, assets, liabilities)
        return replace(totals, hub=totals._find_hub(source))

    @classmethod
    def assuming(cls, banks: tuple[str, ...], assets: Floats, source: str) -> Totals:
        """The totals of banks that are taken to borrow what they lend."""
        return replace(cls.of(banks, assets, assets, source=source), assumed=True)

    @classmethod
    def of_network(cls, network: Network) -> Totals:
        """A network's own sums."""
        return cls.of(network.banks, _sums(network), _sums(network.transpose()))

    def knowing(self, known: Cells) -> Totals:
        """The same totals with some cells fixed. Conflicting knowledge is refused."""
        lock(*known)
        totals = replace(self, known=known)
        _ = totals.residual
        return totals

    @cached_property
    def residual(self) -> Residual:
        """What is left to place, in exact integers."""
        return Residual.of(self.banks, self.assets, self.liabilities, self.hub, self.known)

    def residual_within(self, cells: Cells) -> Residual:
        """What is left to place, where only the given cells may carry it."""
        support = Support().within((i, j) for i, j, _ in cells.triples())
        return Residual.of(self.banks, self.assets, self.liabilities, self.hub, self.known, support)

    def slack(self) -> Floats:
        """Per bank, the lending in which it has no part: Σa − a_i − l_i, without cancellation."""
        return np.where(
            self.assets < self.liabilities,
            others(self.liabilities) - self.assets,
            others(self.assets) - self.liabilities,
        )

    def star(self) -> SparseNetwork:
        """The only network that fits, where there is a hub."""
        if self.hub is None:
            raise InputError("These totals have no hub.")
        rest = np.delete(np.arange(len(self.banks)), self.hub)
        hub = np.full(rest.size, self.hub)
        spokes = Cells(rest, hub, self.assets[rest]), Cells(hub, rest, self.liabilities[rest])
        return SparseNetwork.of(self.banks, Cells.join(*spokes))

    def errors(self, network: Network) -> Floats:
        """Per bank, the larger miss of its two totals, as a share of that total."""
        wanted = np.stack([self.assets, self.liabilities])
        miss = np.abs(np.stack([network.lending, network.borrowing]) - wanted)
        shares = np.divide(miss, wanted, out=(miss > 0).astype(float), where=wanted > 0)
        largest: Floats = shares.max(axis=0)
        return largest

    def _find_hub(self, source: str) -> int | None:
        slack, smaller = self.slack(), np.minimum(self.assets, self.liabilities)
        if (over := np.flatnonzero(slack < -TOLERANCE / 10 * smaller)).size:
            bank = int(over[0])
            raise InfeasibleError(
                f"No network fits. Bank {self.banks[bank]} lends {self.assets[bank]:.12g} and "
                f"borrows {self.liabilities[bank]:.12g}, but the others borrow only "
                f"{others(self.liabilities)[bank]:.12g} in all. Check its row in {source}."
            )
        tight = np.flatnonzero(slack <= 1e-15 * smaller)
        return int(tight[0]) if tight.size else None

    def __repr__(self) -> str:
        return f"<Totals of {len(self.banks):,} banks, lending {self.assets.sum():,.12g} in all>"


def _sums(network: Network) -> Floats:
    """Row sums, in the decimals typed where there are any: 0.1 + 0.2 is 0.3."""
    if not isinstance(network, SparseNetwork):
        return network.lending
    with exactly():
        return network.exact_dot()(decimals(np.ones(len(network.banks)))).astype(float)


def _absorb_rounding(assets: Floats, liabilities: Floats, gap: float) -> None:
    # A gap within the error of the float sums may be none at all in the decimals typed.
    if abs(gap) > 1e-14 * assets.sum():
        side, sign = (assets, -1) if assets.max() >= liabilities.max() else (liabilities, 1)
        side[side.argmax()] += sign * gap
