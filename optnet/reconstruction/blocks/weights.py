"""Node weights that bound the number of blocks, found by generating the columns of the block LP.

The checker's own search is the pricing step. So weights for which it finds no light block are a
proof that it has already accepted.
"""

import math
import time
from collections import Counter

import numpy as np

from optnet import checker
from optnet.checker import UNIT
from optnet.data.blocks.listing import Pool
from optnet.data.blocks.nodes import Block, Nodes
from optnet.data.totals import Totals
from optnet.reconstruction.blocks.certificate import checkers_blocks
from optnet.solvers.outcome import Options

# Whole numbers, with `UNIT` for 1.
Weights = list[int]

_MOST_LP_NODES = 2_000
_MOST_FIRST_BLOCKS = 5_000
_MOST_LIGHT_BLOCKS = 20_000
_NEW_BLOCKS_PER_NODE = 4
# What the weights leave unspent, so that they can be rounded up past the solver's tolerance.
_RESERVE = 1e-3
# A cautious rate for the checker's search, which cannot be broken off at a deadline.
_STEPS_PER_SECOND = 8e6


class Prover:
    """`weights` always prove that there are at most `most_blocks`: it can stop anywhere."""

    def __init__(self, totals: Totals, nodes: Nodes, deadline: float):
        self.nodes, self.deadline = nodes, deadline
        self.judge = checkers_blocks(totals)
        size = len(totals.banks)
        self.names = [
            bank + size * (value < 0) for bank, value in zip(nodes.bank, nodes.value, strict=True)
        ]
        self.node_named = {name: node for node, name in enumerate(self.names)}
        # Every block holds a lender and a borrower, so either side's count is a bound.
        scarce_lenders = nodes.lenders <= nodes.borrowers
        self.weights = [UNIT * ((value > 0) == scarce_lenders) for value in nodes.value]
        # The LP's blocks, as an ordered set.
        self.columns: dict[Block, None] = {}
        # No weights can prove fewer blocks than this.
        self.least_provable = 0
        self._unchecked: tuple[Weights, int] = ([], 0)

    @property
    def most_blocks(self) -> int:
        return sum(self.weights) // UNIT

    def by_name(self) -> dict[int, int]:
        """The weights, under the checker's numbers for the nodes."""
        return dict(zip(self.names, self.weights, strict=True))

    def could_be(self, block: Block) -> bool:
        """Whether the checker would count this block as one that a network may hold."""
        return self.judge.could_be({self.names[node] for node in block})

    def tighten(self, found: int, listed: Pool, steps: int) -> None:
        """Lower `most_blocks` towards the number `found`, with checks of at most `steps` each."""
        crude = _by_smallest_block(self.nodes.count, listed)
        crude_blocks = sum(crude) // UNIT
        if self.nodes.count <= _MOST_LP_NODES:
            self.columns |= dict.fromkeys(listed.blocks[:_MOST_FIRST_BLOCKS])
            target = min(self.most_blocks, crude_blocks) - 1
            while target >= max(found, self.least_provable) and self._prove(target, steps):
                target = self.most_blocks - 1
        if crude_blocks < self.most_blocks and self._try(crude, steps):
            # With known cells, the checker may count as blocks some sets that were not listed.
            self._prove(crude_blocks, steps)

    def _prove(self, blocks: int, steps: int) -> bool:
        """Look for weights that add up to less than `blocks` + 1."""
        while (weights := self._evenest(blocks)) and (light := self._try(weights, steps)):
            self.columns |= dict.fromkeys(_lightest_for_each_node(light, weights))
        return self.most_blocks <= blocks

    def _try(self, weights: Weights, steps: int) -> list[Block]:
        """Keep the weights if the checker accepts them, or return the light blocks it found."""
        steps = min(steps, int((self.deadline - time.monotonic()) * _STEPS_PER_SECOND))
        if weights == self._unchecked[0] and steps <= self._unchecked[1]:
            return []
        search = checker.LightSets(self.judge, dict(zip(self.names, weights, strict=True)), steps)
        try:
            found = search.find(_MOST_LIGHT_BLOCKS)
        except checker.Refusal:
            self._unchecked = weights, steps
            return []
        light = [tuple(sorted(self.node_named[name] for name in names)) for names in found]
        if not light and sum(weights) < sum(self.weights):
            self.weights = weights
        return light

    def _evenest(self, blocks: int) -> Weights | None:
        """Weights for the columns so far. The greater the least is, the quicker the check."""
        count, budget = self.nodes.count, blocks + 1 - _RESERVE
        smallest = min(map(len, self.columns), default=count)
        if smallest * budget >= count:
            return [math.ceil(UNIT * budget / count)] * count
        from optnet.models.weights import weights_program
        from optnet.solvers.program import solve_program

        program = weights_program(count, list(self.columns), budget)
        outcome, values, _ = solve_program(program, Options().until(self.deadline))
        if outcome.status == "interrupted":
            raise KeyboardInterrupt
        if outcome.status == "infeasible":
            self.least_provable = blocks + 1
        if outcome.status != "optimal" or values is None:
            return None
        least, extra = max(values[-1], 0), np.maximum(values[:-1], 0)
        stretch = 1 + _RESERVE / 2 / budget
        weights = [math.ceil(UNIT * stretch * weight) for weight in (least + extra).tolist()]
        heavy = all(sum(weights[node] for node in block) >= UNIT for block in self.columns)
        return weights if heavy and sum(weights) // UNIT <= blocks else None


def most_by_sizes(count: int, listed: Pool) -> int:
    """The most blocks that there can be, given the size of each node's smallest."""
    return sum(_by_smallest_block(count, listed)) // UNIT


def _by_smallest_block(count: int, listed: Pool) -> Weights:
    """Weights that need no solver: 1/s, where s is the size of a node's smallest possible block."""
    smallest = [listed.size + 1] * count
    for block in listed.blocks:
        for node in block:
            smallest[node] = min(smallest[node], len(block))
    return [math.ceil(UNIT / size) for size in smallest]


def _lightest_for_each_node(light: list[Block], weights: Weights) -> list[Block]:
    """A few of the blocks, which between them touch every node that any does."""
    chosen, times = [], Counter[int]()
    for block in sorted(light, key=lambda block: sum(weights[node] for node in block)):
        if any(times[node] < _NEW_BLOCKS_PER_NODE for node in block):
            chosen.append(block)
            times.update(block)
    return chosen
