"""Listing every block, by meeting in the middle: a head and a tail whose sums cancel."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import comb, inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optnet.data.arrays import Indices
from optnet.data.blocks.nodes import Block, Nodes

Hashes = NDArray[np.uint64]

# The nodes of three banks. If each borrows what it lends, most such sets are blocks.
TRIANGLE = 6
_MOST_EVEN_BANKS = 32
_MOST_TAILS = 12_000_000
# The low bits of a tail's key, which hold its first node in place of part of its hash.
_FIRST_NODE = np.uint64(0xFFFF)
_BATCH = 20_000
# Known cells can keep nearly every balanced set from being a block, and each is slow to test.
_TRIES_PER_BLOCK = 5
# A cautious estimate of the time to build and sort the tails, which cannot be broken off.
_SECONDS_PER_TAIL = 2e-7


class Listing(NamedTuple):
    """Only a `complete` list shows that there are no other blocks."""

    blocks: list[Block]
    complete: bool


@dataclass(frozen=True)
class Pool:
    """Every block of up to `size` nodes, smallest first."""

    blocks: Sequence[Block] = ()
    size: int = 1

    def plus(self, blocks: Iterable[Block], size: int) -> Pool:
        """With the blocks that complete the list up to a larger size."""
        return Pool([*self.blocks, *blocks], size)

    def within(self, members: set[int]) -> Pool:
        return Pool([block for block in self.blocks if members.issuperset(block)], self.size)

    def at_most(self, count: int) -> Pool:
        """As many whole sizes as have `count` blocks or fewer between them."""
        if len(self.blocks) <= count:
            return self
        size = len(self.blocks[count]) - 1
        return Pool([block for block in self.blocks if len(block) <= size], size)

    def grown(
        self, nodes: Nodes, among: set[int], largest: int, work: float, deadline: float
    ) -> Pool:
        """With as many more sizes, up to `largest`, as are cheap to list and few."""
        pool, most = self, most_blocks(len(among))
        while pool.size < largest and pool.can_grow(nodes, among, work):
            blocks, complete = list_blocks(nodes, among, pool.size + 1, most, deadline)
            if not complete:
                break
            pool = pool.plus(blocks, pool.size + 1)
        return pool

    def can_grow(self, nodes: Nodes, among: set[int], work: float) -> bool:
        """Whether the blocks of the next size are cheap to list, and likely to be few."""
        count, size = len(among), self.size + 1
        if size > count or not affordable(count, size, work):
            return False
        if size == TRIANGLE and len(nodes.even(among)) > _MOST_EVEN_BANKS:
            return False
        largest = sum(len(block) == self.size for block in self.blocks)
        return largest * (count - self.size) / size <= most_blocks(count)


def affordable(count: int, size: int, work: float) -> bool:
    """Whether listing blocks of `size` among `count` nodes fits the memory and `work` sums."""
    tails, heads = comb(count, size // 2), comb(count, size - size // 2)
    return count < int(_FIRST_NODE) and tails <= _MOST_TAILS and heads + 3 * tails <= work


def most_blocks(count: int) -> int:
    """How many blocks of one size, among `count` nodes, are worth listing."""
    return 4000 + 30 * count


def list_blocks(
    nodes: Nodes, among: Iterable[int], size: int, most: int, deadline: float
) -> Listing:
    """The blocks of `size` nodes within `among`, cut short at `most` of them or at the deadline."""
    members = np.array(sorted(among), dtype=np.intp)
    if time.monotonic() + comb(members.size, size // 2) * _SECONDS_PER_TAIL > deadline:
        return Listing([], False)
    blocks: list[Block] = []
    tries = _TRIES_PER_BLOCK * most if nodes.residual.support.closed else inf
    for sets in _cancelling(nodes.hashes[members], size):
        if (tries := tries - len(sets)) < 0:
            return Listing(blocks, False)
        for candidate in _plausible(nodes, members[sets]).tolist():
            # Hashes can cancel by chance, so each set is confirmed in exact integers.
            if nodes.is_block(candidate):
                blocks.append(tuple(candidate))
            if len(blocks) > most or time.monotonic() > deadline:
                return Listing(blocks, False)
        if time.monotonic() > deadline:
            return Listing(blocks, False)
    return Listing(blocks, True)


def list_every_block(nodes: Nodes, most: int, deadline: float) -> Listing:
    """The blocks of all sizes, smallest first, where the nodes are few and so are the blocks.

    A head is any set of the first half of the nodes, and a tail any set of the second.
    """
    half = nodes.count // 2
    tail_count = 2 ** (nodes.count - half)
    if tail_count > _MOST_TAILS or time.monotonic() + 3 * tail_count * _SECONDS_PER_TAIL > deadline:
        return Listing([], False)
    heads, tails = _all_sums(nodes.hashes[:half]), _all_sums(-nodes.hashes[half:])
    head_order, tail_order = np.argsort(heads), np.argsort(tails)
    heads, tails = heads[head_order], tails[tail_order]
    starts, stops = np.searchsorted(heads, tails, "left"), np.searchsorted(heads, tails, "right")
    if (stops - starts).sum() > most:
        return Listing([], False)
    blocks = []
    for at in np.flatnonzero(stops > starts).tolist():
        for head in head_order[starts[at] : stops[at]].tolist():
            bits = int(tail_order[at]) << half | head
            members = tuple(node for node in range(nodes.count) if bits >> node & 1)
            if members and nodes.is_block(members):
                blocks.append(members)
    return Listing(sorted(blocks, key=lambda block: (len(block), block)), True)


def _cancelling(hashes: Hashes, size: int) -> Iterator[Indices]:
    """Batches of the sets of `size` positions whose hashes add up to zero, one set to a row.

    Each set is met once: as some positions before a pivot, the pivot, and a tail after it.
    """
    count, tail_size = hashes.size, size // 2
    lead_size = size - tail_size - 1
    tails = _Tails(hashes, tail_size)
    leads, _ = _subsets(hashes, lead_size)
    negated = -hashes
    for pivot in range(lead_size, count - tail_size):
        wanted = negated[pivot] - leads[: comb(pivot, lead_size)]
        lead_ranks, starts, stops = tails.find(wanted, after=pivot)
        if not lead_ranks.size:
            yield np.empty((0, size), np.intp)
        for match, place in _batches(starts, stops):
            lead = _members(lead_ranks[match], lead_size, count)
            tail = _members(tails.ranks[place], tail_size, count)
            yield np.column_stack([*lead, np.full(match.size, pivot), *tail])


class _Tails:
    """Every set of one size, sorted by its hash and then by its first node."""

    def __init__(self, hashes: Hashes, size: int):
        sums, first = _subsets(hashes, size)
        keys = (sums & ~_FIRST_NODE) | first
        self.ranks = np.argsort(keys)
        self.keys = keys[self.ranks]
        # Most hashes have no tail, which their leading bits show much sooner than a search does.
        bits = min(27, keys.size.bit_length() + 4)
        self.shift = np.uint64(64 - bits)
        self.present = np.zeros(2**bits, dtype=bool)
        self.present[self._leading_bits(keys)] = True

    def find(self, wanted: Hashes, after: int) -> tuple[Indices, Indices, Indices]:
        """Which hashes have tails that begin after a node, and where those start and stop."""
        likely = np.flatnonzero(self.present[self._leading_bits(wanted)])
        keys = wanted[likely] & ~_FIRST_NODE
        starts = np.searchsorted(self.keys, keys | np.uint64(after + 1))
        stops = np.searchsorted(self.keys, keys | _FIRST_NODE)
        found = stops > starts
        return likely[found], starts[found], stops[found]

    def _leading_bits(self, hashes: Hashes) -> Indices:
        return (hashes >> self.shift).view(np.intp)


def _batches(starts: Indices, stops: Indices) -> Iterator[tuple[Indices, Indices]]:
    """Each k with each place in range(starts[k], stops[k]), a batch at a time."""
    ends: Indices = np.cumsum(stops - starts)
    total = int(ends[-1]) if ends.size else 0
    for first in range(0, total, _BATCH):
        serial: Indices = np.arange(first, min(first + _BATCH, total))
        match = np.searchsorted(ends, serial, side="right")
        places: Indices = stops[match] - (ends[match] - serial)
        yield match, places


def _subsets(hashes: Hashes, size: int) -> tuple[Hashes, NDArray[np.uint16]]:
    """Every subset's hash and first member. Those of the first n positions rank before the rest."""
    if not size:
        return np.zeros(1, np.uint64), np.zeros(1, np.uint16)
    sums, first = hashes, np.arange(hashes.size, dtype=np.uint16)
    for length in range(1, size):
        # Each position is added to all the subsets that end before it.
        counts = [comb(last, length) for last in range(hashes.size)]
        sums = np.concatenate([sums[:count] + hashes[last] for last, count in enumerate(counts)])
        first = np.concatenate([first[:count] for count in counts])
    return sums, first


def _members(ranks: Indices, size: int, count: int) -> list[Indices]:
    """The members of the subsets with these ranks in `_subsets`, as columns."""
    columns = []
    for length in range(size, 1, -1):
        first_rank = _binomials(count, length)
        last = np.searchsorted(first_rank, ranks, side="right") - 1
        columns.append(last)
        ranks = ranks - first_rank[last]
    return [ranks, *reversed(columns)] if size else []


@lru_cache(maxsize=64)
def _binomials(count: int, length: int) -> Indices:
    return np.array([comb(last, length) for last in range(count)])


def _all_sums(hashes: Hashes) -> Hashes:
    """Every subset's hash. Its position, in binary, says which nodes are in it."""
    sums = np.zeros(1, np.uint64)
    for value in hashes:
        sums = np.append(sums, sums + value)
    return sums


def _plausible(nodes: Nodes, sets: Indices) -> Indices:
    """Drop the sets in which a bank would plainly have to lend to itself, or in a known cell."""
    if not sets.size:
        return sets
    shares, twins = nodes.shares[sets], nodes.twins[sets]
    lending = np.maximum(shares, 0).sum(axis=1, keepdims=True)
    has_twin = (twins[:, :, None] == sets[:, None, :]).any(axis=2)
    both_sides = np.abs(shares - nodes.shares[twins])
    # The margin is far above rounding, so no block is ever dropped.
    overdrawn = has_twin & (both_sides > lending * (1 + 1e-12))
    if nodes.barred is not None:
        # A node's partners must also cover it without those that known cells shut it off from.
        barred, amounts = nodes.barred[sets[:, :, None], sets[:, None, :]], np.abs(shares)
        needs = amounts + np.einsum("snm,sm->sn", barred, amounts)
        overdrawn |= needs > lending * (1 + 1e-12)
    return np.compress(~overdrawn.any(axis=1), sets, axis=0)
