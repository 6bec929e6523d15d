"""Making a network of floats meet its totals exactly, so that rounding never breaks a tie."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from optnet.data.arrays import Decimals, decimals, exactly
from optnet.data.balance import as_decimal, beyond_decimals
from optnet.data.network import Cells, FactoredNetwork, Network
from optnet.data.totals import Totals

Cell = tuple[int, int]

# The most by which a loan is adjusted to meet a borrower's total, as a share of that loan. In a
# system small enough to be solved in fractions it may be more: a tiny loan beside huge ones.
_MOST_BLUR = 1e-8
_MOST_BLUR_IF_SMALL = 1e-3
SMALL = 130
_SIMPLE_LINKS = 10_000
_SIMPLE_DENOMINATOR = 10_000


@dataclass(frozen=True, eq=False)
class Fit:
    """What to add to some cells, times `over`, and the largest share of a cell that this is."""

    adjustments: Mapping[Cell, Decimal] = field(default_factory=dict)
    over: int = 1
    blur: float = 0.0


class ExactTotals(NamedTuple):
    """What each bank lends and borrows, times `over`."""

    lent: Decimals
    borrowed: Decimals
    over: int


def exact_rest(totals: Totals) -> ExactTotals:
    """What each bank lends and borrows besides the known cells."""
    residual, banks = totals.residual, range(len(totals.banks))
    over = beyond_decimals(residual.unit.denominator)
    unit = as_decimal(residual.unit * over)
    with exactly():
        lend = np.array([residual.lend.get(bank, 0) * unit for bank in banks], dtype=object)
        borrow = np.array([residual.borrow.get(bank, 0) * unit for bank in banks], dtype=object)
    return ExactTotals(lend, borrow, over)


def exact_totals(totals: Totals) -> ExactTotals:
    lent, borrowed, over = exact_rest(totals)
    with exactly():
        known = decimals(totals.known.amount) * over
        np.add.at(lent, totals.known.lender, known)
        np.add.at(borrowed, totals.known.borrower, known)
    return ExactTotals(lent, borrowed, over)


def exact_cell(network: Network, lender: int, borrower: int, amount: float) -> Decimal:
    """The decimal that a cell stands for, to be called inside `exactly()`."""
    if isinstance(network, FactoredNetwork):
        return Decimal(str(network.x[lender])) * Decimal(str(network.y[borrower]))
    return Decimal(repr(amount))


def likely_blur(network: Network, totals: Totals) -> float:
    """A generous guess at a fit's `blur`, from floats alone."""
    blur = 100 * float(totals.errors(network).max())
    amounts = np.concatenate([totals.assets, totals.liabilities])
    if len(totals.banks) <= SMALL and amounts.any():
        # The rounding of the largest total may have to pass through the smallest.
        blur += 1e-15 * amounts.max() / amounts[amounts > 0].min()
    return min(blur, _MOST_BLUR_IF_SMALL)


def fit(network: Network, totals: Totals) -> Fit:
    """Adjust no known cell, open no new link, and change no loan by more than a hair.

    Where the borrowers' totals cannot be met in that way, the lenders' still are.
    """
    lent, borrowed, over = wanted = exact_totals(totals)
    with exactly():
        lending, borrowing = network.exact_sums()
        # Node i is bank i as a lender, and node size + j is bank j as a borrower.
        short = np.concatenate([lent - lending * over, borrowed - borrowing * over])
        if not any(short):
            return Fit(over=over)
        if simple := _as_simple_fractions(network, totals, wanted):
            return simple
        cells = _largest_first(network, totals.known)
        on_tree = _measured(_along_tree(cells, short.copy()), over, cells)
        if on_tree.blur <= (_MOST_BLUR_IF_SMALL if len(network.banks) <= SMALL else _MOST_BLUR):
            return on_tree
        return _measured(_along_rows(cells, short), over, cells)


def _as_simple_fractions(network: Network, totals: Totals, wanted: ExactTotals) -> Fit | None:
    """A small network whose loans are thirds or sevenths is taken to mean just those."""
    if network.links > _SIMPLE_LINKS:
        return None
    unit, changes, blur = totals.residual.unit, {}, 0.0
    borrowed = [Fraction(0)] * len(totals.banks)
    for lender in range(len(totals.banks)):
        lent = Fraction(0)
        for _, borrower, amount in network.row(lender).triples():
            stored = Fraction(exact_cell(network, lender, borrower, amount))
            simple = (stored / unit).limit_denominator(_SIMPLE_DENOMINATOR) * unit
            changes[lender, borrower] = simple - stored
            blur = max(blur, abs(float(simple / stored - 1)))
            lent += simple
            borrowed[borrower] += simple
        if lent * wanted.over != wanted.lent[lender] or blur > _MOST_BLUR / 1000:
            return None
    if [amount * wanted.over for amount in borrowed] != list(wanted.borrowed):
        return None
    over = math.lcm(wanted.over, *(beyond_decimals(x.denominator) for x in changes.values()))
    return Fit({cell: as_decimal(x * over) for cell, x in changes.items() if x}, over, blur)


def _largest_first(network: Network, known: Cells) -> dict[Cell, float]:
    """The cells that may be adjusted, with their amounts."""
    size = len(network.banks)
    if isinstance(network, FactoredNetwork):
        # The rows of the two largest lenders and the columns of the two largest borrowers
        # join all the banks.
        rows = [network.row(int(bank)) for bank in np.argsort(network.x)[-2:]]
        columns = [network.transpose().row(int(bank)) for bank in np.argsort(network.y)[-2:]]
        cells = Cells.join(*rows, *(Cells(x.borrower, x.lender, x.amount) for x in columns))
    else:
        cells = network.cells()
    keys, fixed = (x.lender * size + x.borrower for x in (cells, known))
    cells = cells.take(~np.isin(keys, fixed))
    ordered = cells.take(np.argsort(-cells.amount, kind="stable"))
    return {(lender, borrower): amount for lender, borrower, amount in ordered.triples()}


def _along_tree(cells: Mapping[Cell, float], short: Decimals) -> dict[Cell, Decimal]:
    """Each node, from the leaves in, takes what it lacks through its link towards the root."""
    size, adjustments = short.size // 2, {}
    for node, parent in reversed(list(_spanning_tree(cells, size))):
        lender, borrower = sorted((node, parent))
        adjustments[lender, borrower - size] = short[node]
        short[parent] -= short[node]
    return adjustments


def _along_rows(cells: Mapping[Cell, float], short: Decimals) -> dict[Cell, Decimal]:
    """Each lender takes what it lacks through its largest loan."""
    largest: dict[int, int] = {}
    for lender, borrower in cells:
        largest.setdefault(lender, borrower)
    return {(lender, borrower): short[lender] for lender, borrower in largest.items()}


def _spanning_tree(cells: Mapping[Cell, float], size: int) -> Iterator[tuple[int, int]]:
    """Kruskal's forest of the largest cells, as (node, parent) with each parent listed first.

    Each root is a large borrower, since what cannot be placed stays there.
    """
    leader = list(range(2 * size))

    def find(node: int) -> int:
        while leader[node] != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    neighbours = defaultdict(list)
    for lender, borrower in cells:
        if (first := find(lender)) != (second := find(size + borrower)):
            leader[first] = second
            neighbours[size + borrower].append(lender)
            neighbours[lender].append(size + borrower)

    seen: set[int] = set()
    for root in neighbours:
        queue = [] if root in seen else [root]
        seen.add(root)
        for parent in queue:
            for node in neighbours[parent]:
                if node not in seen:
                    seen.add(node)
                    queue.append(node)
                    yield node, parent


def _measured(changes: Mapping[Cell, Decimal], over: int, cells: Mapping[Cell, float]) -> Fit:
    made = {cell: change for cell, change in changes.items() if change}
    shares = (abs(float(change)) / over / cells[cell] for cell, change in made.items())
    return Fit(made, over, max(shares, default=0.0))
