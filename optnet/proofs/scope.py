"""What a claim about a system's totals depends on, as data and in words."""

from optnet.data.totals import Totals
from optnet.errors import counted, listing


def totals_scope(totals: Totals) -> dict[str, object]:
    return {
        "known_cells": int(totals.known.amount.size),
        "rebalanced": totals.rebalanced,
        "assumed_liabilities": totals.assumed,
    }


def totals_words(totals: Totals) -> str:
    """What follows "every network that fits", such as "the totals and the 2 known cells"."""
    words = "the totals"
    if totals.known.amount.size:
        words += f" and the {counted(totals.known.amount.size, 'known cell')}"
    changes = ["liabilities assumed"] if totals.assumed else []
    if totals.rebalanced:
        changes.append(totals.rebalanced)
    return f"{words} (with {listing(changes)})" if changes else words
