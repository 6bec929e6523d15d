"""Finding many disjoint blocks quickly. Nothing here proves anything."""

import random
import time
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from itertools import chain

import numpy as np

from optnet.reconstruction.blocks.listing import affordable, list_blocks
from optnet.reconstruction.blocks.nodes import Block, Nodes

_LARGEST = 16
_TRIES = 3


class Packer:
    """Splits sets of nodes into blocks, until the deadline."""

    def __init__(self, nodes: Nodes, stream: random.Random, deadline: float):
        self.nodes, self.stream, self.deadline = nodes, stream, deadline

    def carve(
        self, whole: Iterable[int], work: float, keep: Callable[[list[Block]], None] | None = None
    ) -> list[Block]:
        """Split a block by taking out the smallest blocks first, at `work` sums per listing.

        `keep` is shown each split along the way, so that an interruption loses little.
        """
        rest, found = set(whole), []
        size, misses = 2, 0
        while size <= min(len(rest) // 2, _LARGEST) and time.monotonic() < self.deadline:
            pool, complete = self._sample(rest, size, work)
            packed, rest = self.settle(self.pack(pool), rest)
            found += packed
            if keep and packed and rest:
                keep([*found, tuple(sorted(rest))])
            misses += not packed
            if misses >= (1 if complete else _TRIES):
                size, misses = size + 1, 0
        return [*found, tuple(sorted(rest))] if rest else found

    def settle(self, packed: list[Block], whole: set[int]) -> tuple[list[Block], set[int]]:
        """Give blocks back until what is left of `whole` can be wired too."""
        packed = sorted(packed, key=self._weight)
        rest = whole.difference(*packed)
        while packed and not self.nodes.is_block(rest):
            # The lightest block that will do, for heavy ones are the hardest to find again.
            cures = (x for x in packed[-100:] if self.nodes.is_block(rest.union(x)))
            cure = next(cures, None) if len(rest) < 100 else None
            for block in [cure] if cure else packed[-1 - len(rest) // 100 :]:
                packed.remove(block)
                rest.update(block)
        return packed, rest

    def pack(
        self, pool: Sequence[Block], worth: int | None = None, sweeps: int = 10
    ) -> list[Block]:
        """Disjoint blocks of high value: `worth` less its size for each, or 1 if all are alike."""
        if len(pool) < 2:
            return list(pool)
        sizes = np.array([len(block) for block in pool])
        names, flat = np.unique(np.fromiter(chain(*pool), np.intp), return_inverse=True)
        # Rows are padded with one extra node that no block ever owns.
        table = np.full((len(pool), sizes.max()), names.size)
        table[np.arange(sizes.max()) < sizes[:, None]] = flat
        value = np.append(worth - sizes if worth else np.ones(len(pool)), 0)
        degree = np.append(np.bincount(flat), 0)
        noise = np.random.default_rng(self.stream.getrandbits(64))
        owner = np.full(names.size + 1, -1)

        taken: set[int] = set()
        crowding = degree[table].sum(axis=1) * noise.uniform(1, 1.3, len(pool))
        for number in np.lexsort((crowding, -value[:-1])).tolist():
            if taken.isdisjoint(pool[number]):
                taken.update(pool[number])
                owner[table[number, : sizes[number]]] = number

        # Let each free node bring in its best block, wherever that loses nothing.
        holder = np.repeat(np.arange(len(pool)), sizes)[np.argsort(flat, kind="stable")]
        holding = np.split(holder, np.cumsum(degree[:-2]))
        for _ in range(sweeps):
            for node in noise.permutation(np.flatnonzero(owner[:-1] < 0)).tolist():
                if owner[node] >= 0 or time.monotonic() > self.deadline:
                    continue
                rivals = np.sort(owner[table[holding[node]]], axis=1)
                rivals[:, 1:][rivals[:, 1:] == rivals[:, :-1]] = -1
                gain = value[holding[node]] - value[rivals].sum(axis=1)
                best = int((gain + noise.random(gain.size) / 2).argmax())
                if gain[best] >= 0:
                    owner[table[rivals[best][rivals[best] >= 0]]] = -1
                    owner[table[holding[node][best]]] = holding[node][best]
                    owner[-1] = -1
        return [pool[number] for number in np.unique(owner[owner >= 0]).tolist()]

    def _sample(self, rest: set[int], size: int, work: float) -> tuple[list[Block], bool]:
        """Blocks of one size, and whether they are all that `rest` holds."""
        if size == 6 and (triangles := self._triangles(rest)):
            return triangles, False
        members, most = sorted(rest), 2000 + 20 * len(rest)
        count = bisect_right(
            range(size, len(members) + 1), False, key=lambda n: not affordable(n, size, work)
        )
        if (count := count + size - 1) < len(members):
            # Nodes of like magnitude balance far more often than nodes taken at random.
            members.sort(key=lambda node: abs(self.nodes.value[node]))
            span = min(len(members), count * self.stream.choice((1, 1, 2, 8)))
            start = self.stream.randint(-span // 2, len(members) - span // 2)
            start = min(max(start, 0), len(members) - span)
            members = self.stream.sample(members[start : start + span], count)
        blocks, complete = list_blocks(self.nodes, members, size, most, self.deadline)
        return blocks, complete and len(members) == len(rest)

    def _triangles(self, rest: set[int]) -> list[Block]:
        """Blocks of three banks that each borrow what they lend, far too many to list in full."""
        value, twin = self.nodes.value, self.nodes.twin
        even = [x for x in sorted(rest) if twin[x] in rest and value[x] == -value[twin[x]] > 0]
        even.sort(key=value.__getitem__)
        triples = {(at, at + 1, at + 2) for at in range(len(even) - 2)}
        for at in range(2, len(even)):
            for reach in (4, 4, 8, 8, 16, 16, 64, 64) * (1 if len(even) > 1000 else 3):
                second = self.stream.randrange(max(1, at - reach), at)
                triples.add((self.stream.randrange(max(0, second - 2 * reach), second), second, at))
        blocks = (
            tuple(sorted(node for at in triple for node in (even[at], twin[even[at]])))
            for triple in sorted(triples)
            if time.monotonic() < self.deadline
        )
        return [block for block in blocks if self.nodes.is_block(block)]

    def _weight(self, block: Block) -> int:
        return sum(abs(self.nodes.value[node]) for node in block)
