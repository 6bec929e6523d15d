"""Listing every block, by meeting in the middle."""

import time
from collections.abc import Sequence
from functools import reduce
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optnet.data.arrays import Indices
from optnet.reconstruction.blocks.nodes import Block, Nodes

MAX_TABLE = 12_000_000
_LOW = np.uint64(0xFFFF)
_BATCH = 20_000
# A cautious estimate of the time to build and sort a table, which cannot be broken off.
_SECONDS_PER_ENTRY = 2e-7

Hashes = NDArray[np.uint64]


class Listing(NamedTuple):
    """Only a `complete` list proves that there are no other blocks."""

    blocks: list[Block]
    complete: bool


def affordable(count: int, size: int, work: float) -> bool:
    """Whether listing blocks of `size` among `count` nodes fits the memory and `work` sums."""
    table, stream = comb(count, size // 2), comb(count, (size + 1) // 2)
    return count < int(_LOW) and table <= MAX_TABLE and stream + 3 * table <= work


def list_blocks(
    nodes: Nodes, among: Sequence[int], size: int, most: int, deadline: float
) -> Listing:
    """The blocks of `size` nodes within `among`, cut short at `most` of them or at the deadline.

    Each set is met once: its first half, ending at some pivot, is looked up among the second
    halves that begin after the pivot. Matches of hashes are then confirmed in exact integers.
    """
    members = np.array(sorted(among), dtype=np.intp)
    hashes, half = nodes.hashes[members], size // 2
    if time.monotonic() + comb(members.size, half) * _SECONDS_PER_ENTRY > deadline:
        return Listing([], False)
    sums, first = _subsets(hashes, half)
    heads = sums if size % 2 else _subsets(hashes, half - 1)[0]
    keys = (sums & ~_LOW) | first
    order = np.argsort(keys)
    keys = keys[order]
    shift = np.uint64(64 - min(27, keys.size.bit_length() + 4))
    present = np.zeros(1 << (64 - int(shift)), dtype=bool)
    present[(keys >> shift).view(np.intp)] = True

    blocks: list[Block] = []
    before, negated = size - half - 1, -hashes
    for pivot in range(before, members.size - half):
        wanted = negated[pivot] - heads[: comb(pivot, before)]
        head = np.flatnonzero(present[(wanted >> shift).view(np.intp)])
        wanted = wanted[head] & ~_LOW
        start = np.searchsorted(keys, wanted | np.uint64(pivot + 1))
        counts = np.searchsorted(keys, wanted | _LOW) - start
        ends = np.cumsum(counts)
        for low in range(0, int(ends[-1]) if ends.size else 0, _BATCH):
            match = np.arange(low, min(low + _BATCH, ends[-1]))
            owner = np.searchsorted(ends, match, side="right")
            tail = order[start[owner] + match - (ends - counts)[owner]]
            columns = _unrank(head[owner], before, members.size)
            columns += [np.full(match.size, pivot), *_unrank(tail, half, members.size)]
            for candidate in _plausible(nodes, members[np.column_stack(columns)]).tolist():
                if nodes.is_block(candidate):
                    blocks.append(tuple(candidate))
                if len(blocks) > most or time.monotonic() > deadline:
                    return Listing(blocks, False)
            if time.monotonic() > deadline:
                return Listing(blocks, False)
        if time.monotonic() > deadline:
            return Listing(blocks, False)
    return Listing(blocks, True)


def list_every_block(nodes: Nodes, most: int, deadline: float) -> Listing:
    """The blocks of all sizes, smallest first, where the nodes are few and so are the blocks."""
    half = nodes.count // 2
    entries = 2 ** min(nodes.count - half, 64)
    if entries > MAX_TABLE or time.monotonic() + 3 * entries * _SECONDS_PER_ENTRY > deadline:
        return Listing([], False)
    # A sum's position, in binary, says which nodes of its half are in it.
    low, high = (
        reduce(lambda sums, x: np.append(sums, sums + x), part, np.zeros(1, np.uint64))
        for part in (nodes.hashes[:half], -nodes.hashes[half:])
    )
    low_order, high_order = np.argsort(low), np.argsort(high)
    start, stop = (np.searchsorted(low[low_order], high[high_order], x) for x in ("left", "right"))
    if (stop - start).sum() > most:
        return Listing([], False)
    masks = (
        int(high_order[at]) << half | rest
        for at in np.flatnonzero(stop > start).tolist()
        for rest in low_order[start[at] : stop[at]].tolist()
    )
    sets = (tuple(node for node in range(nodes.count) if mask >> node & 1) for mask in masks)
    return Listing(
        sorted((x for x in sets if x and nodes.is_block(x)), key=lambda x: (len(x), x)), True
    )


def _subsets(hashes: Hashes, size: int) -> tuple[Hashes, NDArray[np.uint16]]:
    """Every subset's hash and first member, ordered so that those of a prefix come first."""
    sums, first = np.zeros(1, np.uint64), np.full(1, _LOW, np.uint16)
    if size:
        sums, first = hashes, np.arange(hashes.size, dtype=np.uint16)
    for length in range(1, size):
        counts = [comb(last, length) for last in range(hashes.size)]
        sums = np.concatenate([sums[:count] + hashes[last] for last, count in enumerate(counts)])
        first = np.concatenate([first[:count] for count in counts])
    return sums, first


def _unrank(ranks: Indices, size: int, count: int) -> list[Indices]:
    """The members of the subsets at these places in the order of `_subsets`."""
    columns: list[Indices] = []
    for length in range(size, 1, -1):
        starts = np.array([comb(last, length) for last in range(count)])
        columns.insert(0, np.searchsorted(starts, ranks, side="right") - 1)
        ranks = ranks - starts[columns[0]]
    return [ranks, *columns] if size else []


def _plausible(nodes: Nodes, sets: Indices) -> Indices:
    """Drop the sets in which a bank would plainly have to lend to itself, as most do if a = l."""
    values = nodes.floats[sets]
    weight = values.clip(0).sum(axis=1, keepdims=True)
    twins = nodes.twins[sets]
    paired = (twins[:, :, None] == sets[:, None, :]).any(axis=2)
    overdrawn = paired & (np.abs(values - nodes.floats[twins]) > weight * (1 + 1e-12))
    return np.compress(~overdrawn.any(axis=1), sets, axis=0)
