"""Lender and borrower nodes, the test for a block, and a block's wiring as a tree."""

import random
from collections import defaultdict, deque
from collections.abc import Iterable

import numpy as np

from optnet.data.residual import Residual
from optnet.data.transport import Flow, Routing

Block = tuple[int, ...]

_MIXER = 0x9E3779B97F4A7C15


class Nodes:
    """One node per bank that lends and one per bank that borrows, lenders first.

    The order is otherwise random, which is how a seed picks among equally sparse networks.
    """

    def __init__(self, residual: Residual, stream: random.Random):
        lenders = stream.sample(list(residual.lend), len(residual.lend))
        borrowers = stream.sample(list(residual.borrow), len(residual.borrow))
        self.residual = residual
        self.lenders, self.borrowers = len(lenders), len(borrowers)
        self.count = self.lenders + self.borrowers
        self.bank = lenders + borrowers
        self.value = [residual.lend[i] for i in lenders] + [-residual.borrow[j] for j in borrowers]
        self.twin = [-1] * self.count
        as_lender = {bank: node for node, bank in enumerate(lenders)}
        for node, bank in enumerate(borrowers, self.lenders):
            if bank in as_lender:
                self.twin[node], self.twin[as_lender[bank]] = as_lender[bank], node
        # Linear modulo 2⁶⁴, so that the hashes of a balanced set add up to zero at any length.
        self.hashes = np.array([value * _MIXER % 2**64 for value in self.value], dtype=np.uint64)
        self.floats = np.array(self.value, dtype=float)
        self.twins = np.array(self.twin, dtype=np.intp)

    def is_block(self, members: Iterable[int]) -> bool:
        """Whether these nodes balance and can be wired among themselves. Exact."""
        members = set(members)
        if sum(self.value[node] for node in members) or self.overdrawn(members):
            return False
        return not self._has_closed_cell(members) or self._routing(members).complete()

    def slack(self, members: set[int], lender: int) -> int:
        """The lending among `members` in which the bank of this lender node has no part."""
        own = (abs(self.value[node]) for node in (lender, self.twin[lender]) if node in members)
        return self._weight(members) - sum(own)

    def overdrawn(self, members: set[int]) -> list[int]:
        """The lender nodes whose banks would have to lend to themselves among `members`."""
        weight, value, twin = self._weight(members), self.value, self.twin
        return [
            node
            for node in members
            if node < self.lenders and twin[node] in members
            if value[node] - value[twin[node]] > weight
        ]

    def wire(self, block: Iterable[int]) -> Flow:
        """At most one link fewer than the block has nodes, with exact amounts."""
        routing = self._routing(set(block))
        routing.complete()
        return without_cycles(routing.flow)

    def _weight(self, members: set[int]) -> int:
        return sum(self.value[node] for node in members if node < self.lenders)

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


def without_cycles(flow: Flow) -> Flow:
    """Push flow round each cycle until a link empties, which leaves a forest with the same sums."""
    # Lender i is the vertex i, and borrower j the vertex ~j.
    forest: dict[int, dict[int, int]] = defaultdict(dict)
    root: dict[int, int] = {}

    def find(vertex: int) -> int:
        while root.setdefault(vertex, vertex) != vertex:
            root[vertex] = root[root[vertex]]
            vertex = root[vertex]
        return vertex

    def put(u: int, v: int, amount: int) -> None:
        forest[u][v] = forest[v][u] = amount
        if not amount:
            del forest[u][v], forest[v][u]

    for (lender, borrower), amount in flow.items():
        path = _path(forest, lender, ~borrower) if find(lender) == find(~borrower) else []
        if path:
            moved = min(amount, *(forest[u][v] for u, v in path[1::2]))
            for step, (u, v) in enumerate(path):
                put(u, v, forest[u][v] + (-moved if step % 2 else moved))
            amount -= moved
        put(lender, ~borrower, amount)
        root[find(lender)] = find(~borrower)
    return {(u, ~v): amount for u in forest if u >= 0 for v, amount in forest[u].items()}


def _path(forest: dict[int, dict[int, int]], start: int, end: int) -> list[tuple[int, int]]:
    parent, queue = {start: start}, deque([start])
    while queue and end not in parent:
        vertex = queue.popleft()
        for neighbour in [x for x in forest[vertex] if x not in parent]:
            parent[neighbour] = vertex
            queue.append(neighbour)
    path = []
    while end in parent and end != start:
        path.append((parent[end], end))
        end = parent[end]
    return path
