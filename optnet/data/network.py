"""Who lent to whom, stored sparse or as the two factors that maximum entropy gives."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from optnet.data.arrays import Decimals, Floats, Indices, Mask, decimals, lock, others
from optnet.errors import LimitError

MAX_EXPANDED_CELLS = 100_000_000


class Cells(NamedTuple):
    """Entries of a matrix whose rows lend, by the banks' positions."""

    lender: Indices
    borrower: Indices
    amount: Floats

    @classmethod
    def empty(cls) -> Cells:
        return cls(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))

    @classmethod
    def join(cls, *parts: Cells) -> Cells:
        return cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    def take(self, which: Mask | Indices) -> Cells:
        return Cells(self.lender[which], self.borrower[which], self.amount[which])

    def triples(self) -> Iterator[tuple[int, int, float]]:
        return zip(self.lender.tolist(), self.borrower.tolist(), self.amount.tolist(), strict=True)


@dataclass(frozen=True, eq=False, repr=False)
class Network(ABC):
    """A non-negative matrix X with a zero diagonal: bank i lends X[i, j] to bank j."""

    banks: tuple[str, ...]

    @property
    @abstractmethod
    def links(self) -> int:
        """The number of positive cells."""

    @abstractmethod
    def dot(self, values: Floats) -> Floats:
        """X @ values."""

    @abstractmethod
    def exact_dot(self) -> Callable[[Decimals], Decimals]:
        """X @ values on decimals, to be called inside `exactly()`."""

    @abstractmethod
    def exact_sums(self) -> tuple[Decimals, Decimals]:
        """Each bank's lending and borrowing as decimals, to be called inside `exactly()`."""

    @abstractmethod
    def transpose(self) -> Network:
        """The network with every link reversed."""

    @abstractmethod
    def scale_rows(self, factors: Floats) -> Network:
        """The network with each bank's loans multiplied by its factor."""

    @abstractmethod
    def row(self, lender: int) -> Cells:
        """One bank's loans."""

    @abstractmethod
    def cells(self) -> Cells:
        """Every link, ordered by lender and then by borrower."""

    @cached_property
    def lending(self) -> Floats:
        """Each bank's interbank assets."""
        return self.dot(np.ones(len(self.banks)))

    @cached_property
    def borrowing(self) -> Floats:
        """Each bank's interbank liabilities."""
        return self.transpose().lending

    def to_numpy(self) -> Floats:
        """The dense matrix."""
        size = len(self.banks)
        _require_expandable(size * size)
        return self._dense()

    def _dense(self) -> Floats:
        matrix = np.zeros((len(self.banks), len(self.banks)))
        lender, borrower, amount = self.cells()
        matrix[lender, borrower] = amount
        return matrix

    def to_matrix(self) -> pd.DataFrame:
        """The labelled matrix, whose rows lend."""
        return pd.DataFrame(
            self.to_numpy(), index=pd.Index(self.banks, name="lender"), columns=list(self.banks)
        )

    def to_edges(self) -> pd.DataFrame:
        """`lender, borrower, amount`. A bank with no links gets one row with amount 0."""
        cells = Cells.join(self.cells(), self.placeholders())
        names = np.array(self.banks, dtype=object)
        return pd.DataFrame(
            {
                "lender": names[cells.lender],
                "borrower": names[cells.borrower],
                "amount": cells.amount,
            }
        )

    def placeholders(self) -> Cells:
        """Zero cells that keep the banks with no links in an edge list."""
        alone = np.flatnonzero((self.lending == 0) & (self.borrowing == 0))
        return Cells(alone, (alone + 1) % len(self.banks), np.zeros(alone.size))

    def to_scipy(self) -> Any:
        """A `scipy.sparse.csr_array`, in the order of `banks`."""
        from scipy.sparse import csr_array

        lender, borrower, amount = self.cells()
        return csr_array((amount, (lender, borrower)), shape=(len(self.banks),) * 2)

    def to_networkx(self) -> Any:
        """A `networkx.DiGraph` with an arc from each lender, its amount under `weight`."""
        import networkx as nx

        graph = nx.DiGraph()
        graph.add_nodes_from(self.banks)
        graph.add_weighted_edges_from(
            (self.banks[i], self.banks[j], amount) for i, j, amount in self.cells().triples()
        )
        return graph

    def __repr__(self) -> str:
        return f"<Network of {len(self.banks):,} banks and {self.links:,} links>"


@dataclass(frozen=True, eq=False, repr=False)
class SparseNetwork(Network):
    """A network stored link by link. Build it with `of`."""

    stored: Cells

    @classmethod
    def of(cls, banks: tuple[str, ...], cells: Cells) -> SparseNetwork:
        """Order the cells, add up repeats and drop zeros."""
        cells = cells.take(cells.amount > 0)
        keys, slots = np.unique(cells.lender * len(banks) + cells.borrower, return_inverse=True)
        amount = np.bincount(slots, cells.amount, keys.size).astype(float)
        stored = Cells(keys // len(banks), keys % len(banks), amount)
        lock(*stored)
        return cls(banks, stored)

    @property
    def links(self) -> int:
        return self.stored.amount.size

    def dot(self, values: Floats) -> Floats:
        if self._matrix is not None:
            return self._matrix @ values
        lender, borrower, amount = self.stored
        return np.bincount(lender, amount * values[borrower], len(self.banks)).astype(float)

    @cached_property
    def borrowing(self) -> Floats:
        return np.bincount(self.stored.borrower, self.stored.amount, len(self.banks)).astype(float)

    @cached_property
    def _matrix(self) -> Floats | None:
        """The dense matrix, where that multiplies faster and takes no more room than the links."""
        return self._dense() if self.links > max(len(self.banks) ** 2 / 3, 100_000) else None

    def exact_dot(self) -> Callable[[Decimals], Decimals]:
        return partial(_sparse_product, self.stored, decimals(self.stored.amount))

    def exact_sums(self) -> tuple[Decimals, Decimals]:
        amounts = decimals(self.stored.amount)
        lending, borrowing = decimals(np.zeros((2, len(self.banks))))
        np.add.at(lending, self.stored.lender, amounts)
        np.add.at(borrowing, self.stored.borrower, amounts)
        return lending, borrowing

    def transpose(self) -> SparseNetwork:
        lender, borrower, amount = self.stored
        order = np.argsort(borrower, kind="stable")
        return SparseNetwork(self.banks, Cells(borrower, lender, amount).take(order))

    def scale_rows(self, factors: Floats) -> SparseNetwork:
        lender, borrower, amount = self.stored
        scaled = Cells(lender, borrower, amount * factors[lender])
        return SparseNetwork(self.banks, scaled.take(scaled.amount > 0))

    def row(self, lender: int) -> Cells:
        start, stop = np.searchsorted(self.stored.lender, [lender, lender + 1])
        return self.stored.take(np.arange(start, stop))

    def cells(self) -> Cells:
        return self.stored


@dataclass(frozen=True, eq=False, repr=False)
class FactoredNetwork(Network):
    """X[i, j] = x[i] * y[j] off the diagonal, in O(N) memory."""

    x: Floats
    y: Floats

    def __post_init__(self) -> None:
        lock(self.x, self.y)

    @property
    def links(self) -> int:
        lends, borrows = self.x > 0, self.y > 0
        return int(lends.sum()) * int(borrows.sum()) - int((lends & borrows).sum())

    def dot(self, values: Floats) -> Floats:
        return self.x * others(self.y * values)

    def exact_dot(self) -> Callable[[Decimals], Decimals]:
        return partial(_factored_product, decimals(self.x), decimals(self.y))

    def exact_sums(self) -> tuple[Decimals, Decimals]:
        x, y = decimals(self.x), decimals(self.y)
        return x * (y.sum() - y), y * (x.sum() - x)

    def transpose(self) -> FactoredNetwork:
        return FactoredNetwork(self.banks, self.y, self.x)

    def scale_rows(self, factors: Floats) -> FactoredNetwork:
        return FactoredNetwork(self.banks, self.x * factors, self.y)

    def row(self, lender: int) -> Cells:
        amount = self.x[lender] * self.y
        amount[lender] = 0
        borrower = np.flatnonzero(amount)
        return Cells(np.full(borrower.size, lender), borrower, amount[borrower])

    def cells(self) -> Cells:
        _require_expandable(self.links)
        lenders, borrowers = np.flatnonzero(self.x), np.flatnonzero(self.y)
        lender, borrower = np.repeat(lenders, borrowers.size), np.tile(borrowers, lenders.size)
        return Cells(lender, borrower, self.x[lender] * self.y[borrower]).take(lender != borrower)

    def _dense(self) -> Floats:
        matrix = np.outer(self.x, self.y)
        np.fill_diagonal(matrix, 0)
        return matrix


def _sparse_product(cells: Cells, amounts: Decimals, values: Decimals) -> Decimals:
    sums = decimals(np.zeros(values.size))
    np.add.at(sums, cells.lender, amounts * values[cells.borrower])
    return sums


def _factored_product(x: Decimals, y: Decimals, values: Decimals) -> Decimals:
    weighted = y * values
    product: Decimals = x * (weighted.sum() - weighted)
    return product


def _require_expandable(cells: int) -> None:
    if cells > MAX_EXPANDED_CELLS:
        raise LimitError(
            f"This network has {cells:,} cells, and the limit for listing them is "
            f"{MAX_EXPANDED_CELLS:,}. Write it as .json, which keeps it compact."
        )
