"""The table of capital ratios."""

import numpy as np
import pandas as pd

from optnet.files.eba.ledger import by_bank

SPREAD = ("system", "min", "median", "mean", "max")


def figures_of(rows: pd.DataFrame, items: dict[str, int]) -> pd.DataFrame:
    """A row per bank and a column per named item, NaN where a bank has none."""
    return pd.DataFrame({name: by_bank(rows[rows["item"] == item]) for name, item in items.items()})


def stress_ratios(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """The paper's table, from the summary figures at both dates."""
    cet1, leverage = [], []
    for when, figures in (("before", before), ("after", after)):
        ratio = _fractions(figures["cet1_ratio"])
        base = figures["cet1"] / ratio[ratio != 0]
        cet1.append(_row("CET1", when, figures["cet1"], base, ratio))

        ratio = _fractions(figures["leverage_ratio"])
        base = figures["leverage_base"]
        if base.isna().all():
            base = figures["tier1"] / ratio[ratio != 0]
        leverage.append(_row("leverage", when, figures["tier1"], base, ratio))
    return pd.DataFrame(cet1 + leverage)


def transparency_ratios(figures: pd.DataFrame) -> pd.DataFrame:
    """Capital over total assets."""
    assets = figures["total_assets"].where(figures["total_assets"] > 0)
    capital = {"CET1 to assets": figures["cet1"], "Tier 1 to assets": figures["tier1"]}
    return pd.DataFrame(
        [_row(name, "before", x, assets, x / assets) for name, x in capital.items()]
    )


def _fractions(ratios: "pd.Series[float]") -> "pd.Series[float]":
    """Some years give ratios in percent."""
    ratios = ratios.dropna()
    return ratios / 100 if len(ratios) and ratios.median() > 1 else ratios


def _row(
    name: str,
    when: str,
    capital: "pd.Series[float]",
    base: "pd.Series[float]",
    ratios: "pd.Series[float]",
) -> dict[str, object]:
    ratios = ratios.dropna()
    both = (capital / base[base != 0]).dropna().index
    system = capital[both].sum() / base[both].sum() if len(both) else np.nan
    spread = system, ratios.min(), ratios.median(), ratios.mean(), ratios.max()
    return {"ratio": name, "when": when, "banks": len(ratios)} | dict(
        zip(SPREAD, spread, strict=True)
    )
