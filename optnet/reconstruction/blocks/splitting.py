"""Splitting nodes into many blocks quickly. Nothing here proves anything."""

import random
import time
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from optnet.data.arrays import Floats
from optnet.data.blocks.listing import TRIANGLE, Pool, affordable, list_blocks, most_blocks
from optnet.data.blocks.nodes import Block, Nodes
from optnet.reconstruction.blocks.packing import pack

_LARGEST = 16
_TRIES = 3


class Effort(NamedTuple):
    """The most sums for one listing, and the most sweeps for one packing."""

    work: float
    sweeps: int

    def briefly(self) -> "Effort":
        """The effort for one of many small tries."""
        return Effort(max(self.work / 10, QUICK.work), QUICK.sweeps)


QUICK = Effort(work=1e5, sweeps=60)


class Splitter:
    """Splits sets of nodes into blocks, until the deadline."""

    def __init__(self, nodes: Nodes, stream: random.Random, deadline: float):
        self.nodes, self.stream, self.deadline = nodes, stream, deadline
        self.noise = np.random.default_rng(stream.getrandbits(64))
        self.ease = _ease(nodes)

    def split(
        self,
        whole: Iterable[int],
        listed: Pool,
        effort: Effort,
        keep: Callable[[list[Block]], None] | None = None,
    ) -> list[Block]:
        """Split a block by diving: take the surest small blocks, and look again at what is left.

        As fewer nodes are left, larger blocks can be listed. `keep` is shown each split on the
        way, so that an interruption loses little.
        """
        rest, found, misses = set(whole), list[Block](), 0
        pool = listed.within(rest)
        while time.monotonic() < self.deadline:
            pool = pool.grown(self.nodes, rest, _largest(rest), effort.work, self.deadline)
            all_sizes = pool.size >= _largest(rest)
            if pool.blocks:
                packed = self._pack(pool.blocks, pool.size, effort)
                packed = packed if all_sizes else _first_half(packed, rest)
            elif all_sizes:
                break
            else:
                sample = self._sample(rest, pool.size + 1, effort.work)
                packed = self._pack(sample, pool.size + 1, effort)
            packed, rest = self.settle(packed, rest)
            if packed:
                found += packed
                pool = pool.within(rest)
                if keep and rest:
                    keep([*found, tuple(sorted(rest))])
            elif pool.blocks:
                pool = Pool((), pool.size)
            elif (misses := misses + 1) % _TRIES == 0:
                pool = Pool((), pool.size + 1)
        return [*found, tuple(sorted(rest))] if rest else found

    def repack(self, blocks: Sequence[Block], effort: Effort) -> list[Block]:
        """Some of these blocks, disjoint. The nodes' prices differ from one call to the next."""
        prices = self.ease * self.stream.uniform(0.07, 0.17)
        return pack(blocks, prices, effort.sweeps, self.noise, self.deadline) if blocks else []

    def settle(self, packed: list[Block], whole: set[int]) -> tuple[list[Block], set[int]]:
        """Give blocks back until what is left of `whole` can be wired too."""
        packed = sorted(packed, key=self.nodes.lending)
        rest = whole.difference(*packed)
        while packed and not self.nodes.is_block(rest):
            for block in self._to_give_back(packed, rest):
                packed.remove(block)
                rest.update(block)
        return packed, rest

    def _to_give_back(self, packed: list[Block], rest: set[int]) -> list[Block]:
        """The lightest block that will do, for heavy ones are hard to find again; or heavy ones."""
        if len(rest) < 100:
            for block in packed[-100:]:
                if self.nodes.is_block(rest.union(block)):
                    return [block]
        return packed[-1 - len(rest) // 100 :]

    def _pack(self, blocks: Sequence[Block], size: int, effort: Effort) -> list[Block]:
        """A node that is left out is expected to end in a block a little larger than `size`."""
        if len(blocks) < 2:
            return list(blocks)
        sweeps = min(effort.sweeps, 10 * len(blocks))
        return pack(blocks, self.ease / (size + 2), sweeps, self.noise, self.deadline)

    def _sample(self, rest: set[int], size: int, work: float) -> list[Block]:
        """Some blocks of one size, where they are too many or too costly to list."""
        if size == TRIANGLE and (triangles := self._triangles(rest)):
            return triangles
        counts = range(size, len(rest) + 1)
        too_many = bisect_right(counts, False, key=lambda count: not affordable(count, size, work))
        members = self._of_like_magnitude(rest, counts[too_many - 1])
        return list_blocks(self.nodes, members, size, most_blocks(len(rest)), self.deadline).blocks

    def _of_like_magnitude(self, rest: set[int], count: int) -> list[int]:
        """Such nodes balance far more often than nodes taken at random."""
        members = sorted(rest, key=lambda node: (abs(self.nodes.value[node]), node))
        span = min(len(members), count * self.stream.choice((1, 1, 2, 8)))
        middle = self.stream.randint(0, len(members))
        start = min(max(middle - span // 2, 0), len(members) - span)
        return self.stream.sample(members[start : start + span], count)

    def _triangles(self, rest: set[int]) -> list[Block]:
        """Blocks of three such banks, drawn from among neighbours in size."""
        even = self.nodes.even(rest)
        reaches = (4, 4, 8, 8, 16, 16, 64, 64) * (1 if len(even) > 1000 else 3)
        triples = {(at, at + 1, at + 2) for at in range(len(even) - 2)}
        for largest in range(2, len(even)):
            for reach in reaches:
                middle = self.stream.randrange(max(1, largest - reach), largest)
                smallest = self.stream.randrange(max(0, middle - 2 * reach), middle)
                triples.add((smallest, middle, largest))
        blocks = []
        for triple in sorted(triples):
            lenders = [even[at] for at in triple]
            block = tuple(sorted(lenders + [self.nodes.twin[node] for node in lenders]))
            if time.monotonic() < self.deadline and self.nodes.is_block(block):
                blocks.append(block)
        return blocks


def _ease(nodes: Nodes) -> Floats:
    """1 for the mean amount, and less for larger ones: they have few partners, so must go first."""
    over_mean: Floats = np.abs(nodes.shares) * nodes.count / 2
    return 4 / (3 + over_mean)


def _largest(rest: set[int]) -> int:
    """If nodes split at all, one of the parts is at most half of them."""
    return min(len(rest) // 2, _LARGEST)


def _first_half(packed: list[Block], rest: set[int]) -> list[Block]:
    """The first blocks, up to those that cover half of `rest`."""
    covered = np.cumsum([len(block) for block in packed])
    return packed[: 1 + int(np.searchsorted(covered, len(rest) / 2))]
