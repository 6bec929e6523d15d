"""Node weights that bound the number of blocks, by column generation on the block LP's dual."""

import math
from collections.abc import Iterable

import numpy as np

from optnet.checker import UNIT
from optnet.data.blocks.listing import Pool
from optnet.data.blocks.nodes import Block
from optnet.reconstruction.blocks.pricing import Pricer, Weights
from optnet.solvers.outcome import Options

# Beyond so many nodes, the LP takes longer than the search can spare.
MOST_LP_NODES = 600
_MOST_FIRST_BLOCKS = 3_000
_MOST_LIGHT_BLOCKS = 20_000
# What the weights leave unspent, so that they can be rounded up past the solver's tolerance.
_RESERVE = 1e-3


class Prover:
    """`weights` always prove that there are at most `most_blocks`: it can stop anywhere."""

    def __init__(self, pricer: Pricer):
        self.pricer, self.nodes = pricer, pricer.nodes
        # Every block holds a lender and a borrower, so either side's count is a bound.
        scarce_lenders = self.nodes.lenders <= self.nodes.borrowers
        self.weights = [UNIT * ((value > 0) == scarce_lenders) for value in self.nodes.value]
        # The LP's blocks, as an ordered set.
        self.columns: dict[Block, None] = {}
        # No weights can prove fewer blocks than this.
        self.least_provable = 0
        # The weights whose check was given up, and the steps that it had.
        self._given_up: dict[tuple[int, ...], int] = {}

    @property
    def most_blocks(self) -> int:
        return sum(self.weights) // UNIT

    def tighten(self, found: int, listed: Pool, steps: int) -> None:
        """Lower `most_blocks` towards the number `found`, with checks of at most `steps` each."""
        use_lp = self.nodes.count <= MOST_LP_NODES
        if use_lp:
            self.columns |= dict.fromkeys(listed.blocks[:_MOST_FIRST_BLOCKS])
            # Where the blocks in hand are the most, this is the only check that is needed.
            if self._prove(found, steps):
                return
        self._weigh_by_sizes(listed, steps)
        too_few = found
        while use_lp and self.most_blocks - too_few > 1:
            halfway = (too_few + self.most_blocks + 1) // 2
            if not self._prove(halfway, steps):
                too_few = halfway

    def _weigh_by_sizes(self, listed: Pool, steps: int) -> None:
        """Try the weights that need no LP, from as many sizes as can be checked."""
        for size in range(listed.size, 1, -1):
            weights = _by_smallest_block(self.nodes.count, listed.blocks, size)
            if sum(weights) // UNIT >= self.most_blocks:
                return
            # With known cells, the checker may count as blocks some sets that were not listed.
            while light := self._try(weights, steps):
                weights = _raised(weights, light)
            if light is not None:
                return

    def _prove(self, blocks: int, steps: int) -> bool:
        """Look for weights that add up to less than `blocks` + 1."""
        if blocks < self.least_provable:
            return False
        while (weights := self._evenest(blocks)) and (light := self._try(weights, steps)):
            self.columns |= dict.fromkeys(light)
        return self.most_blocks <= blocks

    def _try(self, weights: Weights, steps: int) -> list[Block] | None:
        """Keep the weights if the checker accepts them. Return light blocks; None if unsure."""
        if steps <= self._given_up.get(tuple(weights), 0):
            return None
        light = self.pricer.lighter_than_one(weights, steps, _MOST_LIGHT_BLOCKS)
        if light is None:
            self._given_up[tuple(weights)] = steps
        elif not light and sum(weights) < sum(self.weights):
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
        outcome, values, _ = solve_program(program, Options().until(self.pricer.deadline))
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
    return sum(_by_smallest_block(count, listed.blocks, listed.size)) // UNIT


def _by_smallest_block(count: int, blocks: Iterable[Block], size: int) -> Weights:
    """1/s, where s is the size of a node's smallest block. `blocks` is complete up to `size`."""
    return _raised([math.ceil(UNIT / (size + 1))] * count, blocks)


def _raised(weights: Weights, blocks: Iterable[Block]) -> Weights:
    """With at least 1/k on each node that is in one of these blocks, of k nodes."""
    raised = list(weights)
    for block in blocks:
        share = math.ceil(UNIT / len(block))
        for node in block:
            raised[node] = max(raised[node], share)
    return raised
