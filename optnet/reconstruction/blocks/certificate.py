"""The certificate of a bound on links, as `optnet.checker` reads it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from optnet import checker
from optnet.data.arrays import exactly
from optnet.data.balance import as_decimal, beyond_decimals
from optnet.data.fitting import exact_rest
from optnet.data.network import Network
from optnet.data.stored import FORMAT
from optnet.data.totals import Totals
from optnet.data.transport import Flow, Routing
from optnet.errors import SolverError

Triple = list[int | str]


@dataclass(frozen=True, eq=False)
class LinksCertificate:
    """Node weights which show that no network has fewer than `bound` links, and one that fits.

    `weights` are by the checker's nodes and in its unit. `flow` is in that of the residual.
    """

    totals: Totals
    flow: Flow
    weights: Mapping[int, int]
    bound: int

    def __post_init__(self) -> None:
        """The checker has accepted the weights by now. Here it sees the network."""
        stated = stated_totals(self.totals)
        try:
            with exactly():
                banks = checker.Banks(stated)
                links = checker.links_in(banks, checker.Totals(banks, stated), self._network())
            checker.require(self.bound <= links, "its network has fewer links than its bound")
        except checker.Refusal as refusal:
            raise SolverError(f"The certificate on links was refused: {refusal}.") from None

    def about(self, network: Network) -> LinksCertificate:
        """The same bound beside another network, if the exact totals fit on its links."""
        residual = self.totals.residual
        support = residual.support.within((i, j) for i, j, _ in network.cells().triples())
        routing = Routing(residual.lend, residual.borrow, support)
        return replace(self, flow=routing.flow) if routing.complete() else self

    def to_dict(self) -> dict[str, object]:
        size = len(self.totals.banks)
        with exactly():
            weights = [
                Decimal(self.weights.get(node, 0)) / checker.UNIT for node in range(2 * size)
            ]
        texts = [f"{weight:f}" for weight in weights]
        return {
            "format": FORMAT,
            "kind": "links",
            "bound": self.bound,
            **stated_totals(self.totals),
            "network": self._network(),
            "weights": {"lend": texts[:size], "borrow": texts[size:]},
        }

    def _network(self) -> dict[str, list[Triple]]:
        """The loans as they are written to a file, and what makes them exact, times `over`."""
        residual = self.totals.residual
        over = beyond_decimals(residual.unit.denominator)
        unit = as_decimal(residual.unit * over)
        edges: list[Triple] = []
        adjustments: list[Triple] = []
        with exactly():
            for i, j, amount in residual.network(self.flow).cells().triples():
                edges.append([i, j, repr(amount)])
                if (i, j) not in self.flow:
                    continue
                if change := self.flow[i, j] * unit - Decimal(repr(amount)) * over:
                    adjustments.append([i, j, str(change)])
        return {"edges": edges, "adjustments": adjustments} if adjustments else {"edges": edges}


def stated_totals(totals: Totals) -> dict[str, object]:
    """The known cells, and what each bank lends and borrows besides them, times `over`."""
    lend, borrow, over = exact_rest(totals)
    return {
        "banks": list(totals.banks),
        **({"over": str(over)} if over > 1 else {}),
        "lend": list(map(str, lend)),
        "borrow": list(map(str, borrow)),
        "known": [[i, j, repr(amount)] for i, j, amount in totals.known.triples()],
    }


def checkers_blocks(totals: Totals) -> checker.Blocks:
    """The checker's own view of the totals, read from the text that a certificate holds."""
    stated = stated_totals(totals)
    with exactly():
        return checker.Blocks(checker.Totals(checker.Banks(stated), stated))
