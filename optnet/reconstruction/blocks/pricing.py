"""Generating the columns of the block LP. The checker's own search is the pricing step.

So weights for which it finds no light block are a proof that it has already accepted.
"""

import time
from collections import Counter
from collections.abc import Iterable

from optnet import checker
from optnet.data.blocks.nodes import Block, Nodes
from optnet.data.totals import Totals
from optnet.reconstruction.blocks.certificate import checkers_blocks

# One whole number for each node, with `checker.UNIT` for 1.
Weights = list[int]

_NEW_BLOCKS_PER_NODE = 4
# The checker's usual rate. A search that could not end in time at this rate is not begun.
_STEPS_PER_SECOND = 1e7


class Pricer:
    """Finds the blocks that are too light under given weights."""

    def __init__(self, totals: Totals, nodes: Nodes, deadline: float):
        self.nodes, self.deadline = nodes, deadline
        self.judge = checkers_blocks(totals)
        # The checker's number for each node.
        size = len(totals.banks)
        self.names = [
            bank + size * (value < 0) for bank, value in zip(nodes.bank, nodes.value, strict=True)
        ]
        self.node_named = {name: node for node, name in enumerate(self.names)}

    def by_name(self, weights: Weights) -> dict[int, int]:
        return dict(zip(self.names, weights, strict=True))

    def could_be(self, block: Block) -> bool:
        """Whether the checker would count this block as one that a network may hold."""
        return self.judge.could_be({self.names[node] for node in block})

    def lighter_than_one(self, weights: Weights, steps: int, most: int) -> list[Block] | None:
        """Some of the blocks that weigh less than 1, chosen from about `most`.

        An empty list shows that there is none. None means that the steps or the time ran out.
        """
        steps = min(steps, int((self.deadline - time.monotonic()) * _STEPS_PER_SECOND))
        search = _UntilDeadline(self.judge, self.by_name(weights), steps)
        search.deadline = self.deadline
        try:
            found = search.find(most)
        except checker.Refusal:
            return None
        light = (tuple(sorted(self.node_named[name] for name in names)) for names in found)
        return _lightest_for_each_node(light, weights)


class _UntilDeadline(checker.LightSets):
    deadline: float

    def spend(self, steps: int) -> None:
        super().spend(steps)
        checker.require(time.monotonic() < self.deadline, "the time is up")


def _lightest_for_each_node(light: Iterable[Block], weights: Weights) -> list[Block]:
    """A few of the blocks, which between them touch every node that any does."""
    chosen, times = [], Counter[int]()
    for block in sorted(light, key=lambda block: sum(weights[node] for node in block)):
        if any(times[node] < _NEW_BLOCKS_PER_NODE for node in block):
            chosen.append(block)
            times.update(block)
    return chosen
