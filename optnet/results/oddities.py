"""Figures that are possible, but more often come from a wrong unit, column or sign."""

from collections.abc import Iterator

import numpy as np

from optnet.data.arrays import Floats, Mask
from optnet.data.system import System
from optnet.errors import counted, listing

_HIGH_LEVERAGE = 100
_NEARLY_ALL = 0.95
_HEAVY_FALL = 0.5
_OUT_OF_SCALE = 500


def total_assets(system: System) -> Floats | None:
    if system.holdings is None:
        return None
    total: Floats = system.holdings.amounts.sum(axis=1) + system.totals.assets[: len(system.banks)]
    return total


def direct_losses(system: System) -> Floats | None:
    """What the shock takes from each bank's holdings, by class."""
    if system.holdings is None or system.shock is None:
        return None
    return system.holdings.amounts * system.shock.decline


def oddities(system: System) -> list[str]:
    return [*_of_equity(system), *_of_assets(system), *_of_shock(system), *_of_lending(system)]


def _which(system: System, marked: Mask) -> str:
    names = listing((system.titles[at] for at in np.flatnonzero(marked)), 3)
    return f"{counted(int(marked.sum()), 'bank')} ({names})"


def _of_equity(system: System) -> Iterator[str]:
    equity, assets = system.equity, total_assets(system)
    if equity is None:
        return
    if (insolvent := equity <= 0).any():
        yield f"Equity is zero or less before any shock for {_which(system, insolvent)}."
    if assets is None:
        return
    if (thin := (equity > 0) & (assets > _HIGH_LEVERAGE * equity)).any():
        yield (
            f"Leverage, total assets over equity, is above {_HIGH_LEVERAGE} for "
            f"{_which(system, thin)}, and reaches {(assets[thin] / equity[thin]).max():,.0f}. Is "
            "the equity a ratio, or in another unit?"
        )
    if (thick := equity > assets).any():
        yield f"Equity exceeds total assets for {_which(system, thick)}. Are they in one unit?"


def _of_assets(system: System) -> Iterator[str]:
    if system.holdings is None:
        return
    holdings = system.holdings
    sums = holdings.amounts.sum(axis=0)
    largest = int(sums.argmax())
    if sums.size > 1 and sums[largest] > _NEARLY_ALL * sums.sum():
        yield (
            f"The class '{holdings.classes[largest]}' is {sums[largest] / sums.sum():.1%} of all "
            "external assets. Is it an id, a date or a total, or in another unit?"
        )
    given = holdings.amounts[:, : sums.size - holdings.padded]
    for whole in (1, 100) if given.shape[1] > 1 else ():
        if np.allclose(given.sum(axis=1), whole, rtol=2e-3):
            yield f"Every bank's holdings add up to {whole}. Are they shares, and not amounts?"
    lending = system.totals.assets[: len(system.banks)].sum()
    if lending > sums.sum():
        yield "Interbank assets exceed external assets. Are they in one unit?"
    elif 0 < lending * _OUT_OF_SCALE < sums.sum():
        yield (
            f"External assets are {sums.sum() / lending:,.0f} times interbank assets. Are they in "
            "one unit?"
        )


def _of_shock(system: System) -> Iterator[str]:
    losses = direct_losses(system)
    if losses is None or system.holdings is None:
        return
    loss, held = losses.sum(), system.holdings.amounts.sum()
    if loss < 0:
        yield f"The shock is a gain of {-loss:,.12g} in all. Is its sign right?"
    elif not losses.any():
        yield "The shock changes no bank's assets."
    elif loss >= _HEAVY_FALL * held:
        yield (
            f"The shock takes {loss / held:.0%} of all external assets. Are its figures "
            "percentages, or what is left after the fall?"
        )


def _of_lending(system: System) -> Iterator[str]:
    totals = system.totals
    if not totals.assets.any():
        yield "No bank lends to another, so nothing can pass between them."
    elif totals.hub is not None and totals.hub < len(system.banks) > 3:
        yield (
            f"{system.titles[totals.hub]} is party to every loan, so only one network fits. Is it "
            "the sum of the others?"
        )
