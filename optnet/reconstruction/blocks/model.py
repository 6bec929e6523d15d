"""The checked way back from a block model that a user has solved to a network."""

import math
import random
from typing import Any

from optnet.data.blocks.listing import Pool
from optnet.data.blocks.nodes import Nodes
from optnet.data.network import Network
from optnet.data.totals import Totals
from optnet.errors import InputError, SolverError, counted, notify
from optnet.reconstruction.blocks.splitting import QUICK, Splitter


def blocks_network(model: Any, totals: Totals) -> Network:
    """The blocks that a solved `block_model` uses, each wired as a tree in exact amounts.

    The nodes that they leave are split by a quick search. The model's optimum is only a lower
    bound, so a notice says if the network has more links, or had to do without a block.
    """
    from optnet.solvers.milp import chosen

    nodes = Nodes(totals.residual)
    everyone = set(range(nodes.count))
    if model.link_count.value is None:
        raise SolverError("The model holds no solution. Solve it, and look at the status.")
    used = [model.members[number] for number in chosen(model.use)]
    if model.nodes != nodes.count or not all(map(nodes.is_block, used)):
        raise InputError("The model was built from other totals. Give the ones it was built from.")
    if sum(map(len, used)) != len(set().union(*used)):
        raise SolverError("The solver's blocks overlap. Solve again with a smaller tolerance.")

    splitter = Splitter(nodes, random.Random(0), deadline=math.inf)
    kept, rest = splitter.settle(used, everyone)
    network = totals.residual.network(nodes.wire(kept + splitter.split(rest, Pool(), QUICK)))
    if len(kept) < len(used):
        notify(
            f"The network does without {counted(len(used) - len(kept), 'block')} of the model's, "
            "since the banks that were left could not lend to one another."
        )
    if network.links > (counted_links := round(model.link_count.value)):
        notify(
            f"The network has {network.links:,} links, where the model's {counted_links:,} is only "
            "a lower bound. reconstruct(system, 'anan') searches for the fewest."
        )
    return network
