"""The built-in demo: 48 fictional banks, sized like the system in the paper. All synthetic."""

import random

import numpy as np
import pandas as pd

LABEL = "the synthetic demo"
# Chosen so that equity, leverage, losses and the cascade come out near the paper's.
_SEED = 2567

_BIRDS = (
    "Albatross Avocet Bittern Bunting Condor Crane Curlew Dodo Dunlin Egret Falcon Finch Gannet "
    "Godwit Grebe Heron Hoopoe Ibis Jackdaw Jay Kestrel Kiwi Lapwing Linnet Magpie Merlin "
    "Nightjar Nuthatch Oriole Osprey Pelican Petrel Plover Puffin Quail Raven Redshank Robin "
    "Shrike Siskin Starling Swift Teal Toucan Vireo Wagtail Warbler Wren"
)
_KINDS = ("Bank", "Trust", "Savings", "Credit")
_COUNTRIES = ("Northland", "Eastmark", "Southvale", "Westmoor", "Midreach", "Farshore")
# Each class's typical weight in a portfolio, and its fall in the adverse scenario.
_CLASSES = {
    "Central governments": (16, 0.004),
    "Regional governments": (3, 0.006),
    "Public sector entities": (2, 0.008),
    "Development banks": (0.5, 0.001),
    "International organisations": (0.3, 0.001),
    "Corporates": (27, 0.046),
    "Mortgages to small firms": (2.5, 0.04),
    "Mortgages to households": (22, 0.016),
    "Revolving retail": (2, 0.085),
    "Other loans to small firms": (3, 0.075),
    "Other loans to households": (4, 0.06),
    "Small firms, standardised": (2, 0.07),
    "Commercial property": (4, 0.055),
    "High-risk items": (0.4, 0.14),
    "Covered bonds": (1, 0.005),
    "Short-term claims": (0.3, 0.01),
    "Investment funds": (0.5, 0.05),
    "General government securities": (4, 0.012),
    "Other financial firms": (3, 0.025),
    "Consumer credit": (2.5, 0.065),
}


def demo_tables() -> dict[str, pd.DataFrame]:
    """The banks, holdings and shock tables, in EUR million."""
    # Only `random()` is promised to give the same numbers in every version of Python.
    stream = random.Random(_SEED)

    def uniform(*shape: int) -> np.ndarray:
        return np.array([stream.random() for _ in range(int(np.prod(shape)))]).reshape(shape)

    birds = _BIRDS.split()
    size = len(birds)
    standing = uniform(size)
    total = 45**standing
    total *= 27_500_000 / total.sum()
    leverage = 0.034 + (0.055 - 0.04 * standing) * uniform(size) + 0.05 * uniform(size) ** 25
    interbank = total * (0.04 + 0.12 * uniform(size))
    weights, declines = np.array(list(_CLASSES.values())).T
    # Larger banks lean towards the classes that fall most.
    appetite = (declines / 0.03) ** (0.5 * uniform(size, 1) ** 2 + 0.2 * standing[:, None] - 0.5)
    mix = weights * appetite * (0.4 + 1.2 * uniform(size, len(_CLASSES)))
    holdings = (total - interbank)[:, None] * mix / mix.sum(axis=1, keepdims=True)

    ids = [f"B{number:02}" for number in range(1, size + 1)]
    banks = {
        "bank": ids,
        "name": [f"{bird} {_KINDS[at % len(_KINDS)]}" for at, bird in enumerate(birds)],
        "country": [_COUNTRIES[int(draw * len(_COUNTRIES))] for draw in uniform(size)],
        "equity": (total * leverage).round(1),
        "interbank_assets": interbank.round(6),
    }
    return {
        "banks": pd.DataFrame(banks),
        "holdings": pd.DataFrame(
            {"bank": ids, **dict(zip(_CLASSES, holdings.T.round(1), strict=True))}
        ),
        "shock": pd.DataFrame({"asset": list(_CLASSES), "decline": declines}),
    }
