"""Each bank's interbank lending and borrowing, checked so that some network fits."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from optnet.data.arrays import Floats, decimals, exactly, lock, others
from optnet.data.balance import ROUNDED, Whole, as_typed
from optnet.data.network import Cells, Network, SparseNetwork
from optnet.data.residual import Residual
from optnet.data.transport import Support
from optnet.errors import InfeasibleError, InputError, listing, notify, require_choice

TOLERANCE = 1e-9
BALANCES = ("scale", "outside")
# A share of a sum that rounding in floats could account for.
_DUST = 1e-14


@dataclass(frozen=True, eq=False, repr=False)
class Totals:
    """Row sums, column sums and known cells that at least one network meets.

    `assets` and `liabilities` are floats for the numerics; `whole` has them exactly. `hub` is set
    where one bank is party to every loan, so that only the star around it fits. `assumed` is true
    where the liabilities were not given.
    """

    banks: tuple[str, ...]
    assets: Floats
    liabilities: Floats
    hub: int | None = None
    known: Cells = field(default_factory=Cells.empty)
    assumed: bool = False
    # Exact totals take seconds for a million banks, so they are made when they are first needed.
    make_whole: Callable[[], Whole] | None = None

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
        gap = abs(lent - borrowed) / (max(lent, borrowed) or 1)
        if gap <= _DUST:
            return cls(banks, assets, liabilities)._checked(source)
        if balance == "outside":
            whole = Whole.of(decimals(assets), decimals(liabilities)).with_outside()
            return cls.of_whole((*banks, _outside_name(banks)), whole, source)
        if balance == "scale" and lent and borrowed:
            whole = Whole.of(decimals(assets), decimals(liabilities)).scaled()
            return cls.of_whole(banks, whole, source)
        if gap <= TOLERANCE:
            return cls.of_whole(banks, as_typed(assets, liabilities), source)
        scale = "--balance scale to scale the liabilities, or " if lent and borrowed else ""
        raise InfeasibleError(
            f"Banks lend {lent:.12g} in all but borrow {borrowed:.12g}. Correct {source}, or "
            f"use {scale}--balance outside to add one counterparty that never fails."
        )

    @classmethod
    def of_whole(cls, banks: tuple[str, ...], whole: Whole, source: str) -> Totals:
        """Exact totals whose two sides agree."""
        return cls(banks, *whole.floats(), make_whole=partial(replace, whole))._checked(source)

    @classmethod
    def assuming(cls, banks: tuple[str, ...], assets: Floats, source: str) -> Totals:
        """The totals of banks that are taken to borrow what they lend."""
        return replace(cls.of(banks, assets, assets, source=source), assumed=True)

    @classmethod
    def of_network(cls, network: Network) -> Totals:
        """A network's own sums, in the decimals typed: 0.1 + 0.2 is 0.3."""
        if isinstance(network, SparseNetwork):
            return cls.of_whole(network.banks, _sums(network), "the network")
        sums = network.lending.copy(), network.borrowing.copy()
        totals = cls(network.banks, *sums, make_whole=partial(_sums, network))
        return totals._checked("the network")

    def knowing(self, known: Cells) -> Totals:
        """The same totals with some cells fixed. Conflicting knowledge is refused."""
        lock(*known)
        totals = replace(self, known=known)
        if totals.residual.adjusted:
            totals._notify_of_moves()
        return totals

    @cached_property
    def whole(self) -> Whole:
        """The totals exactly, with equal sums."""
        return self.make_whole() if self.make_whole else as_typed(self.assets, self.liabilities)

    @cached_property
    def residual(self) -> Residual:
        """What is left to place, in exact integers."""
        return Residual.of(self.banks, self.whole, self.known)

    def residual_within(self, cells: Cells) -> Residual:
        """What is left to place, where only the given cells may carry it."""
        support = Support().within((i, j) for i, j, _ in cells.triples())
        return Residual.of(self.banks, self.whole, self.known, support)

    @property
    def rebalanced(self) -> str | None:
        """In a few words, how the totals differ from those typed, if they do."""
        whole = self.whole
        if self.known.amount.size and self.residual.adjusted:
            whole = whole.noting(ROUNDED)
        return listing(whole.changes) if whole.changes else None

    def slack(self) -> Floats:
        """Per bank, the lending in which it has no part: Σa − a_i − l_i, without cancellation."""
        slack = np.where(
            self.assets < self.liabilities,
            others(self.liabilities) - self.assets,
            others(self.assets) - self.liabilities,
        )
        smaller = np.minimum(self.assets, self.liabilities)
        for bank in np.flatnonzero(np.abs(slack) < TOLERANCE * smaller).tolist():
            slack[bank] = self.whole.slack(bank) * self.whole.unit
        return slack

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

    def _notify_of_moves(self) -> None:
        """Name the total that moved most to fit the known cells, unless floats explain that."""
        lend, borrow = self.residual.floats()
        np.add.at(lend, self.known.lender, self.known.amount)
        np.add.at(borrow, self.known.borrower, self.known.amount)
        typed = np.concatenate([self.assets, self.liabilities])
        moves = np.abs(np.concatenate([lend, borrow]) - typed)
        moves[moves <= _DUST * typed] = 0
        if moves.any():
            side, bank = divmod(int(moves.argmax()), len(self.banks))
            notify(
                "No network has exactly these totals and known cells. The difference was taken for "
                f"rounding, and totals were moved by up to {moves.max():.3g} (the "
                f"{('lending', 'borrowing')[side]} of bank {self.banks[bank]}). Results hold for "
                "the moved totals. If that amount matters, correct the known cells."
            )

    def _checked(self, source: str) -> Totals:
        """Refuse totals that no network fits, and find the hub if there is one."""
        lock(self.assets, self.liabilities)
        slack, smaller = self.slack(), np.minimum(self.assets, self.liabilities)
        if (over := np.flatnonzero(slack < -TOLERANCE / 10 * smaller)).size:
            bank = int(over[0])
            raise InfeasibleError(
                f"No network fits. Bank {self.banks[bank]} lends {self.assets[bank]:.12g} and "
                f"borrows {self.liabilities[bank]:.12g}, but the others borrow only "
                f"{others(self.liabilities)[bank]:.12g} in all. Check its row in {source}."
            )
        for bank in np.flatnonzero(slack <= _DUST / 10 * smaller).tolist():
            # A hair of slack is real, unless the totals are known to be rounded.
            if slack[bank] <= 0 or ROUNDED in self.whole.changes:
                star = self.whole.around(bank)
                return replace(self, hub=bank, make_whole=partial(replace, star))
        return self

    def __repr__(self) -> str:
        return f"<Totals of {len(self.banks):,} banks, lending {self.assets.sum():,.12g} in all>"


def _sums(network: Network) -> Whole:
    with exactly():
        return Whole.of(*network.exact_sums())


def _outside_name(banks: tuple[str, ...]) -> str:
    taken, name = set(banks), "outside"
    while name in taken:
        name += "_"
    return name
