"""The anytime search: a network at once, then sparser ones and a rising bound."""

import math
import random
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from optnet import models
from optnet.data.totals import Totals
from optnet.errors import counted
from optnet.progress import announce
from optnet.reconstruction.blocks.listing import affordable, list_blocks, list_every_block
from optnet.reconstruction.blocks.nodes import Block, Nodes
from optnet.reconstruction.blocks.packing import Packer
from optnet.reconstruction.recipe import Estimate, Recipe
from optnet.solvers.outcome import MILP_SOLVERS, Outcome, whole_bound

# Effort follows the time limit and not the clock, so that a search that ends in time repeats.
_SUMS_PER_SECOND = 1e7
_QUICK_WORK = 1e5
_MOST_LISTED = 200_000
_MOST_COLUMNS = 12_000
_LEAST_FOR_ALL_SIZES = 25
_MOST_OF_ALL_SIZES = 1_000
_SECONDS_PER_COLUMN = 2e-4
_SECONDS_TO_START = 0.05

Limit = tuple[dict[Block, int], int]


def anan_blocks(totals: Totals, recipe: Recipe) -> Estimate:
    recipe.options.choose(MILP_SOLVERS)
    search, stopped = Search(totals, recipe), None
    try:
        search.run()
    except KeyboardInterrupt:
        stopped = "interrupted"
    flow = {cell: x for block in search.best for cell, x in search.nodes.wire(block).items()}
    network = totals.residual.network(flow)
    if network.links > search.bound and search.cut_short:
        stopped = stopped or "time limit"
    details = {"formulation": "blocks", "listed_block_size": search.listed_size}
    if search.outcome:
        details |= {"solver": search.outcome.solver, "solver_version": search.outcome.version}
    # A solver's bound above a network that exists is wrong, and is not believed.
    bound = search.bound if search.bound <= network.links else search.exact_bound
    return Estimate(network, bound, stopped, details, search.builder(search.best))


class Search:
    """`best` is always a partition into blocks and `bound` always valid: it can stop anywhere."""

    def __init__(self, totals: Totals, recipe: Recipe):
        self.limit = recipe.options.time_limit
        self.deadline = time.monotonic() + 0.97 * self.limit - 2e-5 * len(totals.banks)
        self.options, self.stream = recipe.options, random.Random(recipe.seed)
        self.nodes = nodes = Nodes(totals.residual, self.stream)
        self.packer = Packer(nodes, self.stream, self.deadline)
        self.best: list[Block] = [tuple(range(nodes.count))] if nodes.count else []
        self.base = nodes.count + totals.residual.known_links
        self.bound = self.exact_bound = self.base - min(nodes.lenders, nodes.borrowers)
        if totals.hub is not None:
            self.bound = self.exact_bound = totals.star().links
            self.deadline = 0
        self.listed: list[Block] = []
        self.listed_size = 1
        self.limits: list[Limit] = []
        self.outcome: Outcome | None = None
        self.cut_short = False

    @property
    def proved(self) -> bool:
        return self.base - len(self.best) <= self.bound

    def run(self) -> None:
        if self._time_left() > 0 and self.nodes.count:
            self._offer(self.packer.carve(range(self.nodes.count), _QUICK_WORK, self._offer))
            more = not self._list_all_sizes()
            while more:
                more = self._list_next_size()
            self._rearrange()
        self.cut_short |= self._time_left() <= 0

    def builder(self, columns: list[Block]) -> Callable[[], Any]:
        """The model over the listed blocks and any others of `columns`."""
        columns = list(dict.fromkeys([*self.listed, *columns]))
        number = {block: at for at, block in enumerate(columns)}
        limits = [({number[b]: w for b, w in row.items()}, most) for row, most in self.limits]
        return partial(_model, self.nodes, columns, self.listed_size, limits)

    def _time_left(self) -> float:
        return self.deadline - time.monotonic()

    def _offer(self, partition: list[Block]) -> None:
        if len(partition) > len(self.best):
            self.best = partition
        links = counted(self.base - len(self.best), "link")
        announce(f"anan: {links}, and no network has fewer than {self.bound:,}")

    def _list_all_sizes(self) -> bool:
        """Twenty or so banks with many digits have few blocks, but those may be of any size."""
        if self.nodes.count < _LEAST_FOR_ALL_SIZES:
            return False
        halfway = self.deadline - self._time_left() / 2
        blocks, complete = list_every_block(self.nodes, _MOST_OF_ALL_SIZES, halfway)
        if complete:
            self._learn(blocks, self.nodes.count)
        return complete

    def _list_next_size(self) -> bool:
        """Raise the size up to which every block is known. False once that is no more use."""
        size, count = self.listed_size + 1, self.nodes.count
        if size > count or not affordable(count, size, self.limit * _SUMS_PER_SECOND):
            return False
        most = _MOST_LISTED - len(self.listed)
        halfway = self.deadline - self._time_left() / 2
        blocks, complete = list_blocks(self.nodes, range(count), size, most, halfway)
        if not complete:
            self.cut_short |= len(blocks) <= most
            return False
        self._learn(blocks, size)
        return not self.proved and len(self.listed) <= _MOST_COLUMNS

    def _learn(self, blocks: list[Block], size: int) -> None:
        """Take in the blocks that complete the list up to `size`."""
        self.listed, self.listed_size = self.listed + blocks, size
        self.exact_bound = max(self.exact_bound, self.base - self._most_blocks())
        self.bound = max(self.bound, self.exact_bound)
        if blocks and not self.proved:
            self._complete(self.packer.pack(self.listed, worth=size + 2, sweeps=60))
        if self.listed or self.proved:
            self._solve()

    def _most_blocks(self) -> int:
        """A bound that needs no solver: each node is one part in its smallest block's size."""
        smallest = [self.listed_size + 1] * self.nodes.count
        for block in reversed(self.listed):
            for node in block:
                smallest[node] = len(block)
        return math.floor(sum(Fraction(n, size) for size, n in Counter(smallest).items()))

    def _complete(self, packed: list[Block]) -> None:
        """Offer a packing together with whatever its remainder splits into."""
        packed, rest = self.packer.settle(packed, set(range(self.nodes.count)))
        self._offer(packed + self.packer.carve(rest, 10 * _QUICK_WORK))

    def _solve(self) -> None:
        """Solve the block MILP, cutting off each packing whose remainder cannot be wired."""
        while len(self.listed) <= (500 if self.proved else _MOST_COLUMNS):
            if self._time_left() < _SECONDS_TO_START + _SECONDS_PER_COLUMN * len(self.listed):
                self.cut_short = True
                return
            packed = self._solve_once()
            rest = set(range(self.nodes.count)).difference(*packed)
            if not self.proved:
                self._complete(packed)
            if self.proved or self.nodes.is_block(rest) or not self._cut(packed, rest):
                return

    def _solve_once(self) -> list[Block]:
        from optnet.solvers.milp import chosen, solve_milp

        columns = list(dict.fromkeys([*self.listed, *self.best]))
        model, start = self.builder(columns)(), set(self.best)
        for number, block in enumerate(columns):
            model.use[number].set_value(int(block in start))
        model.unlisted.set_value(0)
        model.link_count.set_value(self.base - len(self.best))
        share = max(0, min(self._time_left() / 2, self.limit / 5))
        outcome = solve_milp(model, replace(self.options, time_limit=share), warm_start=True)
        self.outcome = outcome
        if outcome.bound is not None and outcome.status != "failed":
            bound = whole_bound(outcome.bound)
            if bound <= self.base - len(self.best):
                self.bound = max(self.bound, bound)
        if outcome.status == "interrupted":
            raise KeyboardInterrupt
        self.cut_short |= outcome.status == "time limit"
        packed = [columns[number] for number in chosen(model.use)]
        disjoint = sum(map(len, packed)) == len(set().union(*packed))
        return packed if disjoint else []

    def _cut(self, packed: list[Block], rest: set[int]) -> bool:
        """Add a limit that this packing breaks and no usable one does. False if none is found."""
        if not (listed := [block for block in packed if len(block) <= self.listed_size]):
            return False
        everyone = set(range(self.nodes.count))
        for node in self.nodes.overdrawn(rest):
            # A bank's slack is the sum of its slack in each block. Rounding down keeps this valid.
            total, steps = self.nodes.slack(everyone, node) + 1, 10_000
            row = {b: self.nodes.slack(set(b), node) * steps // total for b in self.listed}
            if sum(row[block] for block in listed) >= steps:
                self.limits.append((row, steps - 1))
                return True
        if self.nodes.is_block(everyone.difference(*listed)):
            return False
        self.limits.append((dict.fromkeys(listed, 1), len(listed) - 1))
        return True

    def _rearrange(self) -> None:
        """Merge a large block with a few others and split them anew, until that stops helping."""
        idle, work = 0.0, _QUICK_WORK
        most_work = max(_QUICK_WORK, self.limit * _SUMS_PER_SECOND / 30)
        while (
            not self.proved and self._time_left() > 0 and idle < self.limit * _SUMS_PER_SECOND / 20
        ):
            blocks = self.stream.sample(self.best, len(self.best))
            blocks.insert(0, blocks.pop(max(range(len(blocks)), key=lambda at: len(blocks[at]))))
            merged = self.stream.randint(2, 2 + min(len(blocks) // 2, 30))
            pieces = self.packer.carve([node for x in blocks[:merged] for node in x], work)
            if len(pieces) > len(blocks[:merged]):
                idle = 0
            else:
                idle, work = idle + work, min(1.3 * work, most_work)
            if len(pieces) >= len(blocks[:merged]):
                self.best = pieces + blocks[merged:]
                self._offer(self.best)


def _model(
    nodes: Nodes, columns: list[Block], size: int, limits: list[tuple[dict[int, int], int]]
) -> Any:
    known = nodes.residual.known_links
    return models.block_model(
        nodes.lenders, nodes.borrowers, columns, size, known_links=known, remainder_limits=limits
    )
