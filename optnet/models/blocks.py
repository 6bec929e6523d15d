"""The block MILP: fewest links = nodes − the most blocks that the nodes split into."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import pyomo.environ as pyo

from optnet.data.blocks.listing import Pool
from optnet.data.blocks.nodes import Nodes
from optnet.data.totals import Totals
from optnet.errors import InputError

# The most sums that are spent on listing blocks of one size: about a second.
_WORK = 3e7


def block_model(
    lenders: int | Totals,
    borrowers: int = 0,
    blocks: Sequence[Sequence[int]] = (),
    listed_size: int = 1,
    *,
    known_links: int = 0,
    remainder_limits: Sequence[tuple[Mapping[int, int], int]] = (),
) -> Any:
    """A lower bound on the links of any network, given every minimal block up to `listed_size`.

    `block_model(system.totals)` lists the blocks itself, as far as they are few. Otherwise give the
    numbers of lenders and borrowers, and each block's nodes. Nodes are numbered with the lenders
    first, each side in the order of the banks, and `members[b]` holds those of block b. Blocks
    larger than `listed_size` may be given too. Each of `remainder_limits` is weights on blocks and
    a limit that every packing obeys whose leftover nodes can be wired.
    """
    if isinstance(lenders, Totals):
        return _of_totals(lenders)
    if not isinstance(lenders, Integral):
        raise InputError("block_model takes a system's totals: give it system.totals.")
    nodes = lenders + borrowers
    holding = defaultdict(list)
    for number, block in enumerate(blocks):
        for node in block:
            holding[node].append(number)

    model = pyo.ConcreteModel("minimum density, blocks")
    model.nodes = nodes
    model.members = [tuple(block) for block in blocks]
    model.use = pyo.Var(range(len(blocks)), domain=pyo.Binary)
    model.unlisted = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(0, min(lenders, borrowers)))
    model.link_count = pyo.Var(domain=pyo.NonNegativeIntegers)
    use = list(model.use.values())

    def covered(first: int, stop: int) -> Any:
        counts = (sum(first <= node < stop for node in block) for block in blocks)
        return pyo.quicksum(count * used for count, used in zip(counts, use, strict=True))

    model.node_in_one_block = pyo.Constraint(
        sorted(holding), rule=lambda _, node: pyo.quicksum(use[b] for b in holding[node]) <= 1
    )
    model.unlisted_are_large = pyo.Constraint(
        expr=covered(0, nodes) + (listed_size + 1) * model.unlisted <= nodes
    )
    model.unlisted_need_a_lender = pyo.Constraint(
        expr=covered(0, lenders) + model.unlisted <= lenders
    )
    model.unlisted_need_a_borrower = pyo.Constraint(
        expr=covered(lenders, nodes) + model.unlisted <= borrowers
    )
    model.remainder_can_be_wired = pyo.ConstraintList()
    for weights, limit in remainder_limits:
        model.remainder_can_be_wired.add(
            pyo.quicksum(weight * use[b] for b, weight in weights.items()) <= limit
        )
    model.each_block_saves_a_link = pyo.Constraint(
        expr=model.link_count + pyo.quicksum(use) + model.unlisted == nodes + known_links
    )
    model.links = pyo.Objective(expr=model.link_count)
    return model


def _of_totals(totals: Totals) -> Any:
    nodes = Nodes(totals.residual)
    everyone = set(range(nodes.count))
    listed = Pool().grown(nodes, everyone, nodes.count, _WORK, deadline=math.inf)
    # Where the rest cannot be wired, a block is in no network.
    usable = [block for block in listed.blocks if nodes.is_block(everyone.difference(block))]
    known_links = totals.residual.known_links
    return block_model(nodes.lenders, nodes.borrowers, usable, listed.size, known_links=known_links)
