"""Emptying links until those that are left form no cycle."""

from collections import defaultdict, deque

from optnet.data.transport import Flow

Edge = tuple[int, int]


def without_cycles(flow: Flow) -> Flow:
    """A forest with the same sums, on some of the same links."""
    forest = _Forest()
    for (lender, borrower), amount in flow.items():
        forest.add(lender, ~borrower, amount)
    return {
        (lender, ~vertex): amount
        for lender, links in forest.amounts.items()
        if lender >= 0
        for vertex, amount in links.items()
    }


class _Forest:
    """Lender i is the vertex i, and borrower j the vertex ~j, which is negative."""

    def __init__(self) -> None:
        self.amounts: dict[int, dict[int, int]] = defaultdict(dict)
        self.leader: dict[int, int] = {}

    def add(self, lender: int, borrower: int, amount: int) -> None:
        """If the link closes a cycle, first push flow round it until one of its links is empty."""
        if path := self._path(lender, borrower):
            # The path has an odd number of links. Its first and last rise as the new link falls.
            rising, falling = path[0::2], path[1::2]
            moved = min(amount, *(self.amounts[start][end] for start, end in falling))
            for edge in rising:
                self._shift(edge, moved)
            for edge in falling:
                self._shift(edge, -moved)
            amount -= moved
        self._shift((lender, borrower), amount)
        self.leader[self._group(lender)] = self._group(borrower)

    def _shift(self, edge: Edge, change: int) -> None:
        start, end = edge
        amount = self.amounts[start].get(end, 0) + change
        self.amounts[start][end] = self.amounts[end][start] = amount
        if not amount:
            del self.amounts[start][end], self.amounts[end][start]

    def _group(self, vertex: int) -> int:
        """One vertex that stands for all that were ever joined to this one."""
        while self.leader.setdefault(vertex, vertex) != vertex:
            self.leader[vertex] = self.leader[self.leader[vertex]]
            vertex = self.leader[vertex]
        return vertex

    def _path(self, start: int, end: int) -> list[Edge]:
        """The links between two vertices, from `end` back to `start`; none if they are apart."""
        if self._group(start) != self._group(end):
            return []
        parent, queue = {start: start}, deque([start])
        while queue and end not in parent:
            vertex = queue.popleft()
            for neighbour in self.amounts[vertex]:
                if neighbour not in parent:
                    parent[neighbour] = vertex
                    queue.append(neighbour)
        path = []
        while end in parent and end != start:
            path.append((parent[end], end))
            end = parent[end]
        return path
