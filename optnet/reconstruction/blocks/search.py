"""The anytime search: a network at once, then sparser ones and a rising bound.

It goes in rounds, each with more effort than the last. Effort is counted and never timed, so the
clock only decides where the search stops.
"""

import random
import time
from dataclasses import replace
from functools import partial

from optnet import checker
from optnet.data.blocks.listing import Pool, list_blocks, list_every_block, most_blocks
from optnet.data.blocks.nodes import Block, Nodes
from optnet.data.totals import Totals
from optnet.errors import counted
from optnet.progress import announce
from optnet.reconstruction.blocks.certificate import LinksCertificate
from optnet.reconstruction.blocks.milp import BlockMilp
from optnet.reconstruction.blocks.splitting import QUICK, Effort, Splitter
from optnet.reconstruction.blocks.weights import Prover, most_by_sizes
from optnet.reconstruction.recipe import Estimate, Recipe
from optnet.solvers.outcome import MILP_SOLVERS, Outcome, whole_bound

_MOST_WORK = 3e8
_LEAST_FOR_ALL_SIZES = 25
_MOST_OF_ALL_SIZES = 1_000
_TOP_LEVEL = 6
_MILP_SIZE = 6_000
# What is kept back from the time limit, to wire the network and to start a solver.
_SECONDS_PER_BANK = 6e-5
_SECONDS_PER_COLUMN = 2e-4


def anan_blocks(totals: Totals, recipe: Recipe) -> Estimate:
    """The sparsest network found by the time limit or Ctrl-C, with a certified bound."""
    recipe.options.choose(MILP_SOLVERS)
    search, stopped = Search(totals, recipe), "time limit"
    try:
        search.run()
    except KeyboardInterrupt:
        stopped = "interrupted"
    flow = search.nodes.wire(search.best)
    network = totals.residual.network(flow)
    certified = search.certified_bound
    # A solver's bound above a network that exists is wrong, and is not believed.
    bound = search.bound if search.bound <= network.links else certified
    details = {"formulation": "blocks", "listed_block_size": search.listed.size}
    if search.outcome:
        details |= {"solver": search.outcome.solver, "solver_version": search.outcome.version}
    return Estimate(
        network,
        bound,
        None if network.links == bound and stopped != "interrupted" else stopped,
        details,
        partial(replace(search.milp, listed=search.listed).model, search.best, certified),
        LinksCertificate(totals, flow, search.prover.by_name(), certified),
    )


class Search:
    """`best` is always a split into blocks and the bounds always valid: it can stop anywhere."""

    def __init__(self, totals: Totals, recipe: Recipe):
        self.options, self.stream = recipe.options, random.Random(recipe.seed)
        seconds = 0.97 * self.options.time_limit - _SECONDS_PER_BANK * len(totals.banks)
        self.deadline = time.monotonic() + seconds
        self.nodes = Nodes(totals.residual, self.stream)
        self.everyone = set(range(self.nodes.count))
        self.splitter = Splitter(self.nodes, self.stream, self.deadline)
        self.prover = Prover(totals, self.nodes, self.deadline)
        self.best: list[Block] = [tuple(sorted(self.everyone))] if self.everyone else []
        # The blocks that a network can hold, and the most that their sizes leave room for.
        self.listed, self.listed_most = Pool(), self.nodes.count
        self.too_many_to_list = False
        self.milp = BlockMilp(self.nodes)
        self.outcome: Outcome | None = None
        self.solvers_bound = 0
        self.star_links = self.nodes.star_links()

    @property
    def links(self) -> int:
        return self.star_links or self.nodes.links(len(self.best))

    @property
    def certified_bound(self) -> int:
        return self.star_links or self.nodes.links(self.prover.most_blocks)

    @property
    def bound(self) -> int:
        believed = self.solvers_bound <= self.links
        return max(self.certified_bound, self.solvers_bound * believed)

    def run(self) -> None:
        self._dive(QUICK)
        self._list_all_sizes()
        level = 0
        while self._open():
            self._round(level)
            level += 1
        if self.certified_bound < self.bound:
            self._certify(checker.MAX_STEPS)

    def _round(self, level: int) -> None:
        """Each level takes two or three times as long as the last, until its costs are capped."""
        growth = 3 ** min(level, _TOP_LEVEL)
        effort = Effort(work=min(1e6 * growth, 3e7), sweeps=min(100 * growth, 3000))
        self._list(work=min(3e6 * growth, _MOST_WORK))
        if level:
            self._dive(effort)
        for _ in range(8 * 2 ** min(level, _TOP_LEVEL)):
            self._rearrange(effort)
        self._certify(min(5_000_000 * growth, checker.MAX_STEPS))
        if level or self.nodes.count < _LEAST_FOR_ALL_SIZES:
            self._solve(self._most_columns(level))

    def _most_columns(self, level: int) -> int:
        """A solver cannot be broken off without the clock, so it gets what it is likely to finish.

        Its work grows with the blocks to choose from, and with the blocks to choose.
        """
        return (
            _MILP_SIZE
            * 2 ** min(level, _TOP_LEVEL)
            // (len(self.best) * (self.links - self.bound) + 1)
        )

    def _open(self) -> bool:
        """Whether there is a gap, and time to close it."""
        return self.links > self.bound and time.monotonic() < self.deadline

    def _may_gain(self) -> bool:
        """Whether there is time, and neither a bound nor the list rules out one more block."""
        return self._open() and len(self.best) < self.listed_most

    def _offer(self, split: list[Block]) -> None:
        if len(split) > len(self.best):
            self.best = split
        announce(f"anan: {counted(self.links, 'link')}, and the bound is {self.bound:,}")

    def _dive(self, effort: Effort) -> None:
        if self._may_gain():
            self._offer(self.splitter.split(self.everyone, self.listed, effort, keep=self._offer))

    def _rearrange(self, effort: Effort) -> None:
        """Merge the largest block with some others, and split them anew."""
        if not self._may_gain():
            return
        largest, *others = sorted(self.best, key=len, reverse=True)
        self.stream.shuffle(others)
        merged, wanted = set(largest), len(largest) + 12 * 2 ** self.stream.uniform(0, 3.5)
        while others and len(merged) < wanted:
            merged.update(others.pop())
        pieces = self.splitter.split(merged, self.listed, Effort(effort.work / 10, QUICK.sweeps))
        # An equal split is taken too, since it leads somewhere else.
        if len(pieces + others) >= len(self.best):
            self.best = pieces + others
            self._offer(self.best)

    def _list_all_sizes(self) -> None:
        """Twenty or so banks with many digits have few blocks, but those may be of any size."""
        if self._may_gain() and self.nodes.count >= _LEAST_FOR_ALL_SIZES:
            blocks, complete = list_every_block(self.nodes, _MOST_OF_ALL_SIZES, self.deadline)
            if complete:
                self._learn(blocks, self.nodes.count)

    def _list(self, work: float) -> None:
        """Raise the size up to which every block is known, while that can be done and may help."""
        nodes, most = self.nodes, most_blocks(self.nodes.count)
        while self._may_gain() and not self.too_many_to_list:
            if not self.listed.can_grow(nodes, self.everyone, work):
                return
            size = self.listed.size + 1
            blocks, complete = list_blocks(nodes, self.everyone, size, most, self.deadline)
            self.too_many_to_list = not complete
            if complete:
                self._learn(blocks, size)

    def _learn(self, blocks: list[Block], size: int) -> None:
        self.listed = self.listed.plus(filter(self.prover.could_be, blocks), size)
        self.listed_most = most_by_sizes(self.nodes.count, self.listed)

    def _certify(self, steps: int) -> None:
        if self.certified_bound < self.links and time.monotonic() < self.deadline:
            self.prover.tighten(len(self.best), self.listed, steps)

    def _solve(self, most_columns: int) -> None:
        """Solve the largest MILP that fits, cutting off each packing that leaves too little."""
        listed = self.listed.at_most(most_columns)
        if listed.size <= self.milp.listed.size:
            return
        self.milp = replace(self.milp, listed=listed)
        stop = self.deadline - _SECONDS_PER_COLUMN * len(listed.blocks)
        while self._open() and time.monotonic() < stop:
            options = self.options.until(stop)
            self.outcome, packed = self.milp.solve(self.best, self.certified_bound, options)
            usable, rest = self.splitter.settle(packed, self.everyone)
            self._offer(usable + self.splitter.split(rest, self.listed, QUICK))
            if self.outcome.status == "interrupted":
                raise KeyboardInterrupt
            if self.outcome.bound is not None:
                self.solvers_bound = max(self.bound, whole_bound(self.outcome.bound))
            if not self.milp.cut_off(packed):
                return
