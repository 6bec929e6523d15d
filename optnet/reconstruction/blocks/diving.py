"""Diving on the block LP: solve it, keep its surest blocks, and solve again for the rest.

This is for totals with too many blocks to list. Nothing here proves anything.
"""

import random
import time
from collections.abc import Iterable

import numpy as np

from optnet.checker import UNIT
from optnet.data.arrays import Floats
from optnet.data.blocks.listing import Pool
from optnet.data.blocks.nodes import Block
from optnet.reconstruction.blocks.pricing import Pricer
from optnet.solvers.outcome import Options

# So few nodes are better split by listing all their blocks.
_FEWEST_NODES = 24
_SHARE_PER_STEP = 0.15
_PRICINGS_PER_STEP = 2
_STEPS_PER_PRICING = 1_000_000
_LIGHT_BLOCKS_PER_PRICING = 1_000
_MOST_COLUMNS = 3_000
# A block counts as light only by more than the solver's tolerance.
_MARGIN = 1e-4


class Diver:
    """Each dive starts from the columns that the LP of all the nodes has needed so far."""

    def __init__(self, pricer: Pricer, stream: random.Random):
        self.pricer, self.nodes, self.stream = pricer, pricer.nodes, stream
        self.columns: dict[Block, None] = {}

    def dive(self, listed: Pool, hints: Iterable[Block]) -> list[Block]:
        """Disjoint blocks that cover most nodes. `hints` are sets that may be useful blocks."""
        self.columns |= dict.fromkeys(listed.at_most(_MOST_COLUMNS).blocks)
        self.columns |= dict.fromkeys(filter(self.nodes.is_block, set(hints) - self.columns.keys()))
        # A node that is left out is expected to end in a block somewhat larger than those listed.
        price = 1 / (listed.size + self.stream.choice((2, 3)))
        rest, columns, packed = set(range(self.nodes.count)), list(self.columns), list[Block]()
        while len(rest) > _FEWEST_NODES and time.monotonic() < self.pricer.deadline:
            columns = [block for block in columns if rest.issuperset(block)]
            use = self._solve(rest, columns, price)
            if len(rest) == self.nodes.count:
                self.columns |= dict.fromkeys(columns)
            if not (surest := self._surest(use, _SHARE_PER_STEP * len(rest))):
                break
            packed += surest
            rest.difference_update(*surest)
        return packed

    def _solve(self, rest: set[int], columns: list[Block], price: float) -> dict[Block, float]:
        """How much of each block the LP uses. New blocks are added to `columns` on the way."""
        use, duals = self._packing(columns, price)
        for _ in range(_PRICINGS_PER_STEP):
            weights = [UNIT] * self.nodes.count
            for node in rest:
                weights[node] = int(UNIT * (price + duals[node] + _MARGIN))
            light = self.pricer.lighter_than_one(
                weights, _STEPS_PER_PRICING, _LIGHT_BLOCKS_PER_PRICING
            )
            if not (new := list(filter(self.nodes.is_block, light or []))):
                break
            columns += new
            use, duals = self._packing(columns, price)
        return use

    def _packing(self, columns: list[Block], price: float) -> tuple[dict[Block, float], Floats]:
        """The blocks that the LP uses, and each node's dual; nothing, if it was not solved."""
        from optnet.models.weights import packing_program
        from optnet.solvers.program import solve_program

        program = packing_program(self.nodes.count, columns, price)
        outcome, values, duals = solve_program(program, Options().until(self.pricer.deadline))
        if outcome.status == "interrupted":
            raise KeyboardInterrupt
        if values is None or duals is None:
            return {}, np.zeros(self.nodes.count)
        return {columns[at]: values[at] for at in np.flatnonzero(values > _MARGIN)}, np.abs(duals)

    def _surest(self, use: dict[Block, float], nodes: float) -> list[Block]:
        """Disjoint blocks on about so many nodes. Chance has a say, so that dives differ."""
        sureness = {block: share * self.stream.uniform(0.7, 1) for block, share in use.items()}
        surest, taken = [], set[int]()
        for block in sorted(use, key=sureness.__getitem__, reverse=True):
            if len(taken) < nodes and taken.isdisjoint(block):
                surest.append(block)
                taken.update(block)
        return surest
