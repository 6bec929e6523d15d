"""Naming the networks that a statement is about."""

from collections.abc import Sequence

from optnet.data.system import System
from optnet.errors import listing
from optnet.proofs.scope import totals_words
from optnet.reconstruction.source import GIVEN


def networks_words(system: System, methods: Sequence[str]) -> str:
    """Such as "the maxe and hala networks for the totals and the 2 known cells"."""
    named = f"the {listing(methods, 6)} network{'s' * (len(methods) > 1)}"
    return named if list(methods) == [GIVEN] else named + for_totals(system)


def for_totals(system: System) -> str:
    """What follows a rebuilt network's name: nothing, unless its totals are not as typed."""
    totals = totals_words(system.totals)
    return "" if totals == "the totals" else f" for {totals}"
