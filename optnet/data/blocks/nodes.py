"""Lender and borrower nodes, the test for a block, and a block's wiring as a tree."""

import random
from collections.abc import Collection, Iterable

import numpy as np

from optnet.data.arrays import Mask
from optnet.data.blocks.forest import without_cycles
from optnet.data.residual import Residual
from optnet.data.transport import Flow, Routing

# Its nodes, in rising order.
Block = tuple[int, ...]

NO_TWIN = -1
_MOST_IN_A_TABLE = 600
_MIXER = 0x9E3779B97F4A7C15


class Nodes:
    """One node per bank that lends and one per bank that borrows, lenders first.

    Each side is in the order of the banks, or shuffled by `stream`: that is how a seed picks among
    equally sparse networks. A node's `value` is what it lends, or minus what it borrows. Its `twin`
    is its bank's other node.
    """

    def __init__(self, residual: Residual, stream: random.Random | None = None):
        lenders, borrowers = sorted(residual.lend), sorted(residual.borrow)
        if stream:
            stream.shuffle(lenders)
            stream.shuffle(borrowers)
        self.residual = residual
        self.lenders, self.borrowers = len(lenders), len(borrowers)
        self.count = self.lenders + self.borrowers
        self.bank = lenders + borrowers
        self.value = [residual.lend[i] for i in lenders] + [-residual.borrow[j] for j in borrowers]
        self.twin = [NO_TWIN] * self.count
        as_lender = {bank: node for node, bank in enumerate(lenders)}
        for node, bank in enumerate(borrowers, self.lenders):
            if bank in as_lender:
                self.twin[node] = as_lender[bank]
                self.twin[as_lender[bank]] = node
        self.twins = np.array(self.twin, dtype=np.intp)
        # Linear modulo 2⁶⁴, so that the hashes of a balanced set add up to zero at any length.
        self.hashes = np.array([value * _MIXER % 2**64 for value in self.value], dtype=np.uint64)
        total = sum(residual.lend.values())
        self.shares = np.array([value / total for value in self.value])
        few = self.count <= _MOST_IN_A_TABLE
        self.barred = self._barred() if residual.support.closed and few else None

    def links(self, blocks: int) -> int:
        """The links of a network with so many blocks, each wired as a tree; known ones included."""
        return self.residual.known_links + self.count - blocks

    def star_links(self) -> int | None:
        """If a bank is party to every loan, the links of the only network: the star around it."""
        lend, borrow = self.residual.lend, self.residual.borrow
        total = sum(lend.values())
        for bank in self.bank:
            if lend.get(bank, 0) + borrow.get(bank, 0) == total:
                return self.links(blocks=self.bank.count(bank))
        return None

    def unshuffled(self, blocks: Iterable[Block]) -> list[Block]:
        """The same blocks, with each side's nodes numbered in the order of the banks."""
        order = sorted(range(self.count), key=lambda node: (node >= self.lenders, self.bank[node]))
        number = {node: at for at, node in enumerate(order)}
        return [tuple(sorted(number[node] for node in block)) for block in blocks]

    def even(self, among: set[int]) -> list[int]:
        """The lender nodes of the banks here that borrow what they lend, smallest first."""
        both = [node for node in among if node < self.lenders and self.twin[node] in among]
        even = [node for node in both if self.value[node] == -self.value[self.twin[node]]]
        return sorted(even, key=lambda node: (self.value[node], node))

    def lending(self, members: Iterable[int]) -> int:
        return sum(self.value[node] for node in members if node < self.lenders)

    def is_block(self, members: Iterable[int]) -> bool:
        """Whether these nodes balance and can be wired among themselves. Exact."""
        members = set(members)
        if sum(self.value[node] for node in members) or self.overdrawn(members):
            return False
        return not self._has_closed_cell(members) or self._routing(members).complete()

    def slack(self, members: Collection[int], lender: int) -> int:
        """The lending among `members` in which the bank of this lender node has no part."""
        own = [node for node in (lender, self.twin[lender]) if node in members]
        return self.lending(members) - sum(abs(self.value[node]) for node in own)

    def overdrawn(self, members: set[int]) -> list[int]:
        """The lender nodes whose banks would have to lend to themselves among `members`."""
        both = [node for node in members if node < self.lenders and self.twin[node] in members]
        lending = self.lending(members) if both else 0
        return [node for node in both if self.value[node] - self.value[self.twin[node]] > lending]

    def wire(self, blocks: Iterable[Block]) -> Flow:
        """Exact amounts, on at most one link fewer in each block than it has nodes."""
        flow: Flow = {}
        for block in blocks:
            routing = self._routing(set(block))
            routing.complete()
            flow |= without_cycles(routing.flow)
        return flow

    def _barred(self) -> Mask:
        """For each two nodes, whether they are a lender and a borrower that may not deal."""
        barred, allows = np.zeros((self.count, self.count), bool), self.residual.support.allows
        borrowers = self.bank[self.lenders :]
        for node, bank in enumerate(self.bank[: self.lenders]):
            barred[node, self.lenders :] = [not allows(bank, other) for other in borrowers]
        return barred | barred.T

    def _has_closed_cell(self, members: set[int]) -> bool:
        if not (closed := self.residual.support.closed):
            return False
        borrowers = {self.bank[node] for node in members if node >= self.lenders}
        lenders = (self.bank[node] for node in members if node < self.lenders)
        return any(not closed[bank].isdisjoint(borrowers) for bank in lenders if bank in closed)

    def _routing(self, members: set[int]) -> Routing:
        ordered = sorted(members)
        lend = {self.bank[node]: self.value[node] for node in ordered if node < self.lenders}
        borrow = {self.bank[node]: -self.value[node] for node in ordered if node >= self.lenders}
        if both := sorted(lend.keys() & borrow.keys()):
            # The busiest bank lends first and borrows last, so it is never left facing itself.
            busiest = max(both, key=lambda bank: lend[bank] + borrow[bank])
            lend = {busiest: lend[busiest]} | lend
            borrow[busiest] = borrow.pop(busiest)
        return Routing(lend, borrow, self.residual.support)
