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
from optnet.reconstruction.blocks.diving import Diver
from optnet.reconstruction.blocks.milp import BlockMilp
from optnet.reconstruction.blocks.pricing import Pricer
from optnet.reconstruction.blocks.splitting import QUICK, Effort, Splitter
from optnet.reconstruction.blocks.weights import MOST_LP_NODES, Prover, most_by_sizes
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
        LinksCertificate(totals, flow, search.pricer.by_name(search.prover.weights), certified),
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
        self.pricer = Pricer(totals, self.nodes, self.deadline)
        self.prover = Prover(self.pricer)
        self.diver = Diver(self.pricer, self.stream)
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
        """The block model's bound: from the sizes of its blocks, or from a solver."""
        by_solver = self.solvers_bound if self.solvers_bound <= self.links else 0
        return max(self.certified_bound, self.nodes.links(self.listed_most), by_solver)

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
        growth, repeats = 3 ** min(level, _TOP_LEVEL), 2 ** min(level, _TOP_LEVEL)
        effort = Effort(work=min(1e6 * growth, 3e7), sweeps=min(100 * growth, 3000))
        self._list(work=min(3e6 * growth, _MOST_WORK))
        if self.nodes.residual.support.closed and self.nodes.count >= _LEAST_FOR_ALL_SIZES:
            # Known cells leave few blocks, which a solver packs far sooner than the heuristics.
            self._solve(self._most_columns(repeats))
        if level:
            self._dive(effort)
        for _ in range(8 * repeats):
            self._rearrange(effort)
        if self._open():
            self._certify(min(5_000_000 * growth, checker.MAX_STEPS))
        if level:
            for _ in range(repeats // 2):
                self._dive_on_lp()
            for _ in range(8 * repeats):
                self._repack(effort)
        if level or self.nodes.count < _LEAST_FOR_ALL_SIZES:
            self._solve(self._most_columns(repeats))

    def _most_columns(self, repeats: int) -> int:
        """A solver cannot be broken off without the clock, so it gets what it is likely to finish.

        Its work grows with the blocks to choose from, and with the blocks to choose.
        """
        hardness = 1 + len(self.best) * (self.links - self.bound)
        return _MILP_SIZE * repeats // hardness

    def _open(self) -> bool:
        """Whether there is a gap, and time to close it."""
        return self.links > self.bound and time.monotonic() < self.deadline

    def _offer(self, split: list[Block]) -> None:
        """An equal split is taken too, since it leads somewhere else."""
        if len(split) >= len(self.best):
            self.best = split
        announce(f"anan: {counted(self.links, 'link')}, and the bound is {self.bound:,}")

    def _dive(self, effort: Effort) -> None:
        if self._open():
            self._offer(self.splitter.split(self.everyone, self.listed, effort, keep=self._offer))

    def _rearrange(self, effort: Effort) -> None:
        """Merge the largest block with some others, and split them anew."""
        if not self._open():
            return
        merged, others = self._merge(12 * 2 ** self.stream.uniform(0, 3.5))
        self._offer(self.splitter.split(merged, self.listed, effort.briefly()) + others)

    def _dive_on_lp(self) -> None:
        if self._open() and _LEAST_FOR_ALL_SIZES <= self.nodes.count <= MOST_LP_NODES:
            packed = self.diver.dive(self.listed, hints=self.prover.columns)
            self._offer(self._completed(packed, self.everyone))

    def _repack(self, effort: Effort) -> None:
        """Choose anew among the blocks that the LP has needed, or else among those listed."""
        if self._open():
            packed = self.splitter.repack(list(self.diver.columns) or self.listed.blocks, effort)
            self._offer(self._completed(packed, self.everyone, effort))

    def _merge(self, more: float) -> tuple[set[int], list[Block]]:
        """The largest block with so many more nodes, large blocks' sooner; and the other blocks."""
        largest, *others = sorted(self.best, key=len, reverse=True)
        others.sort(key=lambda block: len(block) * self.stream.random())
        merged = set(largest)
        while others and len(merged) < len(largest) + more:
            merged.update(others.pop())
        return merged, others

    def _completed(
        self, packed: list[Block], whole: set[int], effort: Effort = QUICK
    ) -> list[Block]:
        """A split of `whole` that keeps as many of these disjoint blocks as it can."""
        usable, rest = self.splitter.settle(packed, whole)
        return usable + self.splitter.split(rest, self.listed, effort.briefly())

    def _list_all_sizes(self) -> None:
        """Twenty or so banks with many digits have few blocks, but those may be of any size."""
        if self._open() and self.nodes.count >= _LEAST_FOR_ALL_SIZES:
            blocks, complete = list_every_block(self.nodes, _MOST_OF_ALL_SIZES, self.deadline)
            if complete:
                self._learn(blocks, self.nodes.count)

    def _list(self, work: float) -> None:
        """Raise the size up to which every block is known, while that can be done and may help."""
        nodes, most = self.nodes, most_blocks(self.nodes.count)
        while self._open() and not self.too_many_to_list:
            if not self.listed.can_grow(nodes, self.everyone, work):
                return
            size = self.listed.size + 1
            blocks, complete = list_blocks(nodes, self.everyone, size, most, self.deadline)
            self.too_many_to_list = not complete
            if complete:
                self._learn(blocks, size)

    def _learn(self, blocks: list[Block], size: int) -> None:
        self.listed = self.listed.plus(filter(self.pricer.could_be, blocks), size)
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
        # Half of the time left is kept for the weights, and for the other ways to gain.
        stop = (time.monotonic() + self.deadline) / 2 - _SECONDS_PER_COLUMN * len(listed.blocks)
        while self._open() and time.monotonic() < stop:
            options = self.options.until(stop)
            self.outcome, packed = self.milp.solve(self.best, self.certified_bound, options)
            self._offer(self._completed(packed, self.everyone))
            if self.outcome.status == "interrupted":
                raise KeyboardInterrupt
            if self.outcome.bound is not None:
                self.solvers_bound = max(self.bound, whole_bound(self.outcome.bound))
            if not self.milp.cut_off(packed):
                return
