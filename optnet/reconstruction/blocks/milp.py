"""The block MILP in the search: a solver's bound, and packings that no heuristic found."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from optnet import models
from optnet.data.blocks.listing import Pool
from optnet.data.blocks.nodes import Block, Nodes
from optnet.solvers.outcome import Options, Outcome

# A bank's slack is counted in this many parts, so that a cut's coefficients stay small.
_PARTS = 10_000


class Cut(NamedTuple):
    """Σ weights·use ≤ most, in every packing whose remainder can be wired."""

    weights: dict[Block, int]
    most: int


@dataclass(eq=False)
class BlockMilp:
    """`listed` has every block of its sizes that a network can hold."""

    nodes: Nodes
    listed: Pool = field(default_factory=Pool)
    cuts: list[Cut] = field(default_factory=list)

    def model(self, best: Sequence[Block], least_links: int) -> Any:
        """The model over the listed blocks and those of `best`, given a bound already proved."""
        columns, nodes = self._columns(best), self.nodes
        number = {block: at for at, block in enumerate(columns)}
        limits = [
            ({number[block]: weight for block, weight in cut.weights.items()}, cut.most)
            for cut in self.cuts
        ]
        model = models.block_model(
            nodes.lenders,
            nodes.borrowers,
            nodes.unshuffled(columns),
            self.listed.size,
            known_links=nodes.residual.known_links,
            remainder_limits=limits,
        )
        model.link_count.setlb(least_links)
        return model

    def solve(
        self, best: Sequence[Block], least_links: int, options: Options
    ) -> tuple[Outcome, list[Block]]:
        """Start from `best`. The packing that comes back is disjoint, whatever the solver did."""
        from optnet.solvers.milp import chosen, solve_milp

        model, columns, start = self.model(best, least_links), self._columns(best), set(best)
        for number, block in enumerate(columns):
            model.use[number].set_value(int(block in start))
        model.unlisted.set_value(0)
        model.link_count.set_value(self.nodes.links(len(best)))
        outcome = solve_milp(model, options, warm_start=True)
        packed = [columns[number] for number in chosen(model.use)]
        disjoint = sum(map(len, packed)) == len(set().union(*packed))
        return outcome, packed if disjoint else []

    def cut_off(self, packed: Sequence[Block]) -> bool:
        """Add a cut that this packing breaks, if what its listed blocks leave cannot be wired."""
        used = [block for block in packed if len(block) <= self.listed.size]
        everyone = set(range(self.nodes.count))
        rest = everyone.difference(*used)
        if self.nodes.is_block(rest):
            return False
        for lender in self.nodes.overdrawn(rest):
            cut = self._slack_cut(lender, everyone)
            if sum(cut.weights[block] for block in used) > cut.most:
                break
        else:
            cut = Cut(dict.fromkeys(used, 1), len(used) - 1)
        self.cuts.append(cut)
        return True

    def _slack_cut(self, lender: int, everyone: set[int]) -> Cut:
        """A bank's slack is the sum of its slack in each block, and none of those is negative.

        Each weight is rounded down, so blocks whose slack fits also keep within `most`.
        """
        too_much = self.nodes.slack(everyone, lender) + 1
        weights = {
            block: self.nodes.slack(block, lender) * _PARTS // too_much
            for block in self.listed.blocks
        }
        return Cut(weights, _PARTS - 1)

    def _columns(self, best: Sequence[Block]) -> list[Block]:
        return list(dict.fromkeys([*self.listed.blocks, *best]))
