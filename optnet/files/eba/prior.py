"""Exposures by country as a prior, which is how Hałaj and Kok make their probability map."""

import numpy as np
import pandas as pd

# The name under which `balance = "outside"` adds its counterparty.
OUTSIDE = "outside"
# So much of each bank's lending always goes by size. No cell is then closed, and any totals fit.
LEAST_REST = 0.01


def country_shares(by_country: pd.DataFrame, total: "pd.Series[float]") -> pd.DataFrame:
    """Each bank's exposure to each country, as a share of its exposure to all.

    `by_country` has a row per bank and a column per country. No row of the result sums above 1.
    """
    by_country = by_country.fillna(0).clip(lower=0)
    whole = np.fmax(total.reindex(by_country.index), by_country.sum(axis=1))
    return by_country.div(whole, axis=0).fillna(0)


def prior(banks: pd.DataFrame, shares: pd.DataFrame) -> pd.DataFrame:
    """The share of each bank's lending that goes to each other bank, as an edge list.

    A country's share goes to the banks there, by their borrowing. The rest goes to all, likewise.
    """
    homes, borrowing = banks["country"].copy(), banks["interbank_liabilities"].copy()
    lenders = banks.index.tolist()
    surplus = banks["interbank_assets"].sum() - borrowing.sum()
    if surplus > 1e-9 * borrowing.sum():
        homes[OUTSIDE], borrowing[OUTSIDE] = "", surplus
    elif surplus < -1e-9 * borrowing.sum():
        lenders.append(OUTSIDE)

    edges = []
    for lender, own in shares.reindex(lenders, fill_value=0).iterrows():
        others = borrowing[(borrowing > 0) & (borrowing.index != lender)]
        countries = homes[others.index]
        within_country = others / others.groupby(countries).transform("sum")
        placed = within_country * own.reindex(countries, fill_value=0).to_numpy()
        if placed.sum() > 1 - LEAST_REST:
            placed *= (1 - LEAST_REST) / placed.sum()
        weights = placed + (1 - placed.sum()) * others / others.sum()
        edges += [(lender, bank, float(f"{weight:.10g}")) for bank, weight in weights.items()]
    return pd.DataFrame(edges, columns=["lender", "borrower", "amount"])
